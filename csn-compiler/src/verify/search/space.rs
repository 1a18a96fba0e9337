//! The state space of a whole network: its first state, and the steps from each.

use super::judge::Claim;
use super::sensors::{FloodId, LocalState, MessageId, Move, Sensors};
use crate::verify::calculus::World;
use crate::verify::{Cut, Monitor};
use csn_runtime::internal::ops::Outcome;
use foldhash::HashMap;

pub struct Space<'a> {
    pub sensors: Sensors<'a>,
    pub claims: &'a [Claim],
    pub monitor: &'a Monitor,
    is_reliable: bool,
}

/// A move, and the index of the sensor that makes it.
pub type Step<'a> = (usize, &'a Move);

/// One worker's memory of what other sensors' steps do to a sensor, and its scratch space.
#[derive(Default)]
pub struct Cache {
    delivered: HashMap<(LocalState, MessageId), LocalState>,
    forgotten: HashMap<(LocalState, FloodId), LocalState>,
    next: Vec<LocalState>,
    receivers: Vec<Receiver>,
}

/// A neighbour that a broadcast would change. The others are off, or would drop it for nothing.
#[derive(Clone)]
pub struct Receiver {
    pub index: usize,
    pub is_reached: bool,
    with_message: LocalState,
}

impl<'a> Space<'a> {
    pub fn new(
        world: &'a World,
        claims: &'a [Claim],
        is_reliable: bool,
        monitor: &'a Monitor,
    ) -> Self {
        Self { sensors: Sensors::new(world, monitor), claims, monitor, is_reliable }
    }

    /// Unless the monitor stops it on the way, which a large network gives it time to.
    pub fn first_state(&self) -> Outcome<Result<Vec<LocalState>, Cut>> {
        let (world, mut state) = (self.sensors.world, Vec::new());
        for id in 0..world.plan.sensor_count() {
            if let Err(cut) = self.monitor.check() {
                return Ok(Err(cut));
            }
            state.push(self.sensors.number(world.start(id)?));
        }
        Ok(Ok(state))
    }

    /// R-parallel: any sensor may take the next step.
    #[inline]
    pub fn r_parallel<'s>(
        &'s self,
        state: &[LocalState],
        steps: &mut Vec<Step<'s>>,
    ) -> Result<(), Cut> {
        steps.clear();
        for (index, &sensor) in state.iter().enumerate() {
            steps.extend(self.sensors.moves(sensor)?.iter().map(|step| (index, step)));
        }
        Ok(())
    }

    /// A step that may go first, so that the others need not be tried in this state.
    /// Broadcasts come last, since they may lead to many states.
    pub fn independent(&self, steps: &[Step<'_>]) -> Option<usize> {
        let facts = &self.sensors.facts;
        [false, true].into_iter().find_map(|broadcasts| {
            steps.iter().position(|(_, step)| {
                step.message.is_some() == broadcasts && facts.rely_on_none_of(&step.obstacles)
            })
        })
    }

    /// Shows `visit` each state that a step leads to, for as long as it asks for more. A broadcast
    /// leads to one for each subset of its receivers, unless it is reliable.
    #[inline]
    pub fn take(
        &self,
        state: &[LocalState],
        step: Step<'_>,
        cache: &mut Cache,
        mut visit: impl FnMut(&[LocalState]) -> Result<bool, Cut>,
    ) -> Result<(), Cut> {
        self.find_receivers(state, step, cache);
        loop {
            self.apply(state, step, cache);
            if !visit(&cache.next)? || !next_subset(&mut cache.receivers) {
                return Ok(());
            }
        }
    }

    /// Who must get a step's message for it to lead from one state to another, if it can.
    pub fn receivers_to(
        &self,
        from: &[LocalState],
        step: Step<'_>,
        to: &[LocalState],
        cache: &mut Cache,
    ) -> Option<Vec<Receiver>> {
        self.find_receivers(from, step, cache);
        for receiver in &mut cache.receivers {
            let [before, after] = [from, to].map(|state| self.sensors.get(state[receiver.index]));
            receiver.is_reached |= before.program != after.program;
        }
        self.apply(from, step, cache);
        (cache.next == to).then(|| cache.receivers.clone())
    }

    #[inline]
    fn apply(&self, state: &[LocalState], (mover, step): Step<'_>, cache: &mut Cache) {
        cache.next.clear();
        cache.next.extend_from_slice(state);
        cache.next[mover] = step.next;
        for receiver in cache.receivers.iter().filter(|receiver| receiver.is_reached) {
            cache.next[receiver.index] = receiver.with_message;
        }
        step.released.iter().for_each(|&flood| self.forget_if_over(flood, cache));
    }

    #[inline]
    fn find_receivers(&self, state: &[LocalState], (from, step): Step<'_>, cache: &mut Cache) {
        cache.receivers.clear();
        let Some(message) = step.message else { return };
        for &neighbour in self.sensors.world.neighbours(from as u32) {
            let (index, sensor) = (neighbour as usize, state[neighbour as usize]);
            let delivered = cache.delivered.entry((sensor, message));
            let with_message = *delivered.or_insert_with(|| self.sensors.deliver(sensor, message));
            if with_message != sensor {
                cache.receivers.push(Receiver {
                    index,
                    is_reached: self.is_reliable,
                    with_message,
                });
            }
        }
    }

    fn forget_if_over(&self, flood: FloodId, cache: &mut Cache) {
        if cache.next.iter().all(|&sensor| !self.sensors.carried(sensor).contains(&flood)) {
            for sensor in &mut cache.next {
                let forgotten = cache.forgotten.entry((*sensor, flood));
                *sensor = *forgotten.or_insert_with(|| self.sensors.forget(*sensor, flood));
            }
        }
    }
}

/// Counts in binary, and is false once all were reached.
fn next_subset(receivers: &mut [Receiver]) -> bool {
    receivers.iter_mut().any(|receiver| {
        receiver.is_reached = !receiver.is_reached;
        receiver.is_reached
    })
}
