//! What a worker keeps for each of its sensors.

use super::meter::FULL;
use super::states::States;
use crate::language::geometry::{Point, Position};
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::Problem;
use crate::plan::{Charge, Plan};
use std::cell::Cell;
use std::ops::Range;

/// A sensor is known here by its *index* in these lists. Its *rank* is its place in the order of
/// the worker's ids. The two are the same unless that would put neighbours far apart in memory.
pub struct Sensors {
    pub ids: Vec<u32>,
    pub points: Vec<Point>,
    pub(super) states: States,
    traits: Vec<Traits>,
    ranges: Column,
    /// How fast each clock runs: 1 unless it drifts.
    clock_rates: Column,
    /// How many random numbers each has drawn. Empty while no code draws any.
    draws: Vec<Cell<u64>>,
    /// The index at each rank, if they differ.
    indices: Option<Vec<u32>>,
}

#[derive(Clone, Copy)]
struct Traits {
    is_unlimited: bool,
    has_z: bool,
}

/// A number for each sensor, stored once while all are the same.
enum Column {
    Same(f64),
    Each(Vec<f64>),
}

impl Sensors {
    /// `ids` are in order, and `ranks` say which goes where. A problem comes with its sensor's id.
    pub fn new(
        mut ids: Vec<u32>,
        ranks: Option<Vec<u32>>,
        plan: &Plan,
        library: &Library,
    ) -> Result<Self, (u32, Problem)> {
        if let Some(ranks) = &ranks {
            ids = ranks.iter().map(|rank| ids[*rank as usize]).collect();
        }
        let mut sensors = Self {
            ids: Vec::new(),
            points: Vec::with_capacity(ids.len()),
            states: States::with_room(ids.len(), library.slot_count()),
            traits: Vec::with_capacity(ids.len()),
            ranges: Column::Same(0.0),
            clock_rates: Column::Same(1.0),
            draws: Vec::new(),
            indices: ranks.as_deref().map(inverse),
        };
        let problems =
            ids.iter().filter_map(|&id| Some((id, sensors.add(id, plan, library).err()?)));
        if let Some(first) = problems.min_by_key(|(id, _)| *id) {
            return Err(first);
        }
        sensors.ids = ids;
        sensors.prepare_for(library);
        Ok(sensors)
    }

    #[inline]
    fn add(&mut self, id: u32, plan: &Plan, library: &Library) -> Outcome<()> {
        let Position { point, has_z } = plan.position(id);
        self.ranges.push(self.points.len(), plan.range(id, library)?);
        let battery = plan.battery(id, library)?;
        if plan.has_drift {
            self.clock_rates.push(self.points.len(), 1.0 + plan.drift(id, library)? / 1e6);
        }
        let is_unlimited = battery == Charge::Unlimited;
        self.states.push(if is_unlimited { FULL } else { battery.billionths() });
        self.traits.push(Traits { is_unlimited, has_z });
        self.points.push(point);
        Ok(())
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
        self.ranges.get(sensor)
    }

    #[inline]
    pub(super) fn clock_rate(&self, sensor: usize) -> f64 {
        self.clock_rates.get(sensor)
    }

    #[inline]
    pub(super) fn is_unlimited(&self, sensor: usize) -> bool {
        self.traits[sensor].is_unlimited
    }

    /// The place in its stream of the sensor's next random number.
    #[inline]
    pub(super) fn next_draw(&self, sensor: usize) -> u64 {
        self.draws[sensor].replace(self.draws[sensor].get() + 1)
    }

    #[inline]
    pub fn position(&self, sensor: usize) -> Position {
        Position { point: self.points[sensor], has_z: self.traits[sensor].has_z }
    }

    pub(super) fn set_position(&mut self, sensor: usize, Position { point, has_z }: Position) {
        (self.points[sensor], self.traits[sensor].has_z) = (point, has_z);
    }

    /// Whether sensors lie in memory by place, and not by id.
    pub fn is_shuffled(&self) -> bool {
        self.indices.is_some()
    }

    #[inline]
    pub fn index_of(&self, id: u32) -> Option<usize> {
        let with_id = |rank| Some(self.ranked(rank)).filter(|sensor| self.ids[*sensor] == id);
        let at_rank = |rank| (rank < self.len()).then(|| with_id(rank))?;
        // A lone worker has every id, at its own rank.
        at_rank(id as usize).or_else(|| at_rank(self.count_below(id)))
    }

    /// The index of the sensor that has a rank.
    #[inline]
    pub fn ranked(&self, rank: usize) -> usize {
        self.indices.as_ref().map_or(rank, |indices| indices[rank] as usize)
    }

    /// The ranks of the sensors whose ids are in a range.
    pub fn among(&self, ids: &Range<u32>) -> Range<usize> {
        self.count_below(ids.start)..self.count_below(ids.end)
    }

    fn count_below(&self, bound: u32) -> usize {
        match &self.indices {
            Some(indices) => indices.partition_point(|at| self.ids[*at as usize] < bound),
            None => self.ids.partition_point(|id| *id < bound),
        }
    }
}

fn inverse(permutation: &[u32]) -> Vec<u32> {
    let mut inverse = vec![0; permutation.len()];
    (0..).zip(permutation).for_each(|(place, item)| inverse[*item as usize] = place);
    inverse
}

impl Column {
    #[inline]
    fn get(&self, index: usize) -> f64 {
        match self {
            Self::Same(number) => *number,
            Self::Each(numbers) => numbers[index],
        }
    }

    #[inline]
    fn push(&mut self, index: usize, number: f64) {
        match self {
            Self::Same(same) if index == 0 || *same == number => *same = number,
            Self::Same(same) => {
                *self = Self::Each(std::iter::repeat_n(*same, index).chain([number]).collect());
            }
            Self::Each(numbers) => numbers.push(number),
        }
    }
}
