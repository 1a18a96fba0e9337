//! What a worker keeps for each of its sensors.

use super::meter::FULL;
use super::tables::TableId;
use crate::geometry::{Point, Position};
use crate::link::Library;
use crate::plan::{Charge, Plan};
use crate::problem::Problem;
use std::cell::Cell;
use std::ops::Range;

/// A sensor's index here is not its id, but the two are in the same order.
pub struct Sensors {
    pub ids: Vec<u32>,
    pub states: Vec<State>,
    pub points: Vec<Point>,
    ranges: Ranges,
    /// How many random numbers each has drawn. Empty while no code draws any.
    pub(super) draws: Vec<Cell<u64>>,
}

/// What every delivery touches.
#[derive(Clone, Copy)]
pub struct State {
    /// In billionths.
    pub(super) charge: i64,
    pub(super) table: TableId,
    pub(super) is_unlimited: bool,
    pub has_z: bool,
    /// Its broadcasts may reach another worker's sensors.
    pub is_at_border: bool,
}

enum Ranges {
    Same(f64),
    Each(Vec<f64>),
}

impl Sensors {
    pub(super) fn new(
        ids: Vec<u32>,
        plan: &Plan,
        library: &Library,
    ) -> Result<Self, (u32, Problem)> {
        let mut states = Vec::with_capacity(ids.len());
        let mut points = Vec::with_capacity(ids.len());
        let mut ranges = Ranges::Same(0.0);
        for (index, &id) in ids.iter().enumerate() {
            let Position { point, has_z } = plan.position(id);
            ranges.push(index, plan.range(id, library).map_err(|problem| (id, problem))?);
            let battery = plan.battery(id, library).map_err(|problem| (id, problem))?;
            let is_unlimited = battery == Charge::Unlimited;
            let charge = if is_unlimited { FULL } else { battery.billionths() };
            states.push(State { charge, table: 0, is_unlimited, has_z, is_at_border: false });
            points.push(point);
        }
        let mut sensors = Self { ids, states, points, ranges, draws: Vec::new() };
        sensors.prepare_for(library);
        Ok(sensors)
    }

    pub(super) fn prepare_for(&mut self, library: &Library) {
        if library.units.iter().any(|linked| linked.unit.draws_random) {
            self.draws.resize(self.ids.len(), Cell::new(0));
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    #[inline]
    pub fn range(&self, sensor: usize) -> f64 {
        match &self.ranges {
            Ranges::Same(range) => *range,
            Ranges::Each(ranges) => ranges[sensor],
        }
    }

    #[inline]
    pub fn position(&self, sensor: usize) -> Position {
        Position { point: self.points[sensor], has_z: self.states[sensor].has_z }
    }

    #[inline]
    pub fn index_of(&self, id: u32) -> Option<usize> {
        // One worker has every id, at its own index.
        if self.ids.get(id as usize) == Some(&id) {
            return Some(id as usize);
        }
        self.ids.binary_search(&id).ok()
    }

    /// The indices of the sensors whose ids are in a range.
    pub fn among(&self, ids: &Range<u32>) -> Range<usize> {
        let below = |bound: u32| self.ids.partition_point(|id| *id < bound);
        below(ids.start)..below(ids.end)
    }
}

impl Ranges {
    #[inline]
    fn push(&mut self, index: usize, range: f64) {
        match self {
            Self::Same(same) if index == 0 || *same == range => *same = range,
            Self::Same(same) => {
                *self = Self::Each(std::iter::repeat_n(*same, index).chain([range]).collect());
            }
            Self::Each(ranges) => ranges.push(range),
        }
    }
}
