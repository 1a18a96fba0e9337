//! Moves a worker's sensors.

use crate::engine::node::Executor;
use crate::engine::space::Partition;
use crate::plan::Plan;
use crate::time::Instant;
use std::sync::Arc;

pub struct Movement {
    partition: Arc<Partition>,
    /// When each group may next move.
    next_moves: Vec<Instant>,
    /// The furthest that a sensor has been from its start, across the stripes.
    pub max_displacement: f64,
}

impl Movement {
    pub fn new(plan: &Plan, partition: Arc<Partition>) -> Self {
        let next_moves = plan.groups.iter().map(|group| group.first_move()).collect();
        Self { partition, next_moves, max_displacement: 0.0 }
    }

    pub fn next_move(&self) -> Instant {
        self.next_moves.iter().copied().min().unwrap_or(Instant::NEVER)
    }

    /// Moves the groups that are due. Returns how many sensors that was.
    pub fn run(&mut self, now: Instant, node: &mut Executor) -> u64 {
        node.set_time(now);
        let (plan, library, mut moved) = (node.plan().clone(), node.library().clone(), 0);
        let groups = plan.groups.iter().zip(&mut self.next_moves);
        for (group, next_move) in groups.filter(|(_, next_move)| **next_move == now) {
            *next_move = Instant::NEVER;
            for rank in node.sensors().among(&group.ids) {
                let sensor = node.sensors().ranked(rank);
                let id = node.sensors().ids[sensor];
                let start = group.position(id, plan.settings.seed);
                match group.moved(id, start, now, &plan.settings, &library) {
                    Ok(position) => {
                        let displacement = self.partition.displacement(start.point, position.point);
                        self.max_displacement = self.max_displacement.max(displacement);
                        node.move_sensor(sensor, position);
                    }
                    Err(problem) => node.report_at(sensor, &problem),
                }
                *next_move = group.next_move(id, now, &plan.settings).min(*next_move);
                moved += 1;
            }
        }
        moved
    }
}
