//! Finds the sensors that a broadcast reaches.

use crate::engine::node::Sensors;
use crate::engine::space::CellIndex;
use crate::language::geometry::{self, Point, Wall};
use crate::plan::Plan;
use smallvec::SmallVec;
use std::cell::OnceCell;

pub struct Reach {
    index: OnceCell<CellIndex>,
    typical_range: f64,
    /// The least square that is out of the typical range.
    typical_bound: f64,
}

#[derive(Clone, Copy)]
pub struct Transmitter {
    pub id: u32,
    pub point: Point,
    pub range: f64,
}

impl Transmitter {
    #[inline]
    pub fn own(sensors: &Sensors, sensor: usize) -> Self {
        Self {
            id: sensors.ids[sensor],
            point: sensors.points[sensor],
            range: sensors.range(sensor),
        }
    }

    /// Whether it reaches one other sensor, which stands at `point`.
    #[inline]
    pub fn reaches(&self, id: u32, point: Point, plan: &Plan) -> bool {
        if let Some(links) = plan.links_from(self.id) {
            return links.binary_search_by_key(&id, |link| link.to).is_ok();
        }
        geometry::is_in_range(geometry::distance(self.point, point), self.range)
            && !plan.walls.iter().any(|wall| geometry::touches(wall, self.point, point))
    }
}

impl Reach {
    pub fn new(typical_range: f64) -> Self {
        let typical_bound = geometry::least_square_out_of(typical_range);
        Self { index: OnceCell::new(), typical_range, typical_bound }
    }

    /// Sensors have moved.
    pub fn forget(&mut self) {
        self.index.take();
    }

    /// The indices of this worker's sensors that a sender reaches, at the start of `room`.
    /// `number` is the sender's own index, or no sensor's.
    pub fn receivers<'a>(
        &self,
        sender: Transmitter,
        number: u32,
        sensors: &Sensors,
        plan: &Plan,
        room: &'a mut Vec<u32>,
    ) -> &'a mut [u32] {
        if let Some(links) = plan.links_from(sender.id) {
            room.clear();
            room.extend(links.iter().filter_map(|link| Some(sensors.index_of(link.to)? as u32)));
            return room;
        }
        let index = self.index.get_or_init(|| CellIndex::new(&sensors.points, self.typical_range));
        let (Transmitter { point, range, .. }, mut count) = (sender, 0);
        let is_typical = range == self.typical_range;
        let bound =
            if is_typical { self.typical_bound } else { geometry::least_square_out_of(range) };
        index.near(point, range, |candidates| {
            if room.len() < count + candidates.len() {
                room.resize(count + candidates.len(), 0);
            }
            let (room, points) = (&mut room[..], &sensors.points[..]);
            for &sensor in candidates {
                let square = geometry::squared_distance(point, points[sensor as usize]);
                // With no branch on the distance, which no predictor can guess.
                room[count] = sensor;
                count += usize::from((square < bound) & (sensor != number));
            }
        });
        if index.may_repeat() || !plan.walls.is_empty() {
            room.truncate(count);
            room.sort_unstable();
            room.dedup();
            let walls = walls_near(sender, plan);
            room.retain(|&to| {
                !walls
                    .iter()
                    .any(|wall| geometry::touches(wall, point, sensors.points[to as usize]))
            });
            count = room.len();
        }
        &mut room[..count]
    }
}

fn walls_near(sender: Transmitter, plan: &Plan) -> SmallVec<[&Wall; 8]> {
    let [x, y, _] = sender.point;
    let reach = [-sender.range, sender.range].map(|reach| [x + reach, y + reach]);
    plan.walls.iter().filter(|wall| geometry::boxes_meet(wall, &reach)).collect()
}
