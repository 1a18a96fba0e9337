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
    pub states: States,
    pub points: Vec<Point>,
    pub traits: Vec<Traits>,
    ranges: Ranges,
    /// How many random numbers each has drawn. Empty while no code draws any.
    pub(super) draws: Vec<Cell<u64>>,
    pub shuffle: Option<Shuffle>,
}

#[derive(Clone, Copy)]
pub struct Traits {
    pub(super) is_unlimited: bool,
    pub has_z: bool,
}

pub struct Shuffle {
    /// By index.
    pub ranks: Vec<u32>,
    /// By rank.
    pub indices: Vec<u32>,
}

enum Ranges {
    Same(f64),
    Each(Vec<f64>),
}

impl Sensors {
    /// `ids` are in order, and `ranks` say where each goes. A problem comes with its sensor's id.
    pub(in crate::engine) fn new(
        mut ids: Vec<u32>,
        ranks: Option<Vec<u32>>,
        plan: &Plan,
        library: &Library,
    ) -> Result<Self, (u32, Problem)> {
        if let Some(ranks) = &ranks {
            ids = ranks.iter().map(|rank| ids[*rank as usize]).collect();
        }
        let mut sensors = Self {
            states: States::with_room(ids.len(), library.slot_count()),
            points: Vec::with_capacity(ids.len()),
            traits: Vec::with_capacity(ids.len()),
            ranges: Ranges::Same(0.0),
            draws: Vec::new(),
            shuffle: ranks.map(Shuffle::new),
            ids: Vec::new(),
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
        match &self.ranges {
            Ranges::Same(range) => *range,
            Ranges::Each(ranges) => ranges[sensor],
        }
    }

    #[inline]
    pub fn position(&self, sensor: usize) -> Position {
        Position { point: self.points[sensor], has_z: self.traits[sensor].has_z }
    }

    #[inline]
    pub fn index_of(&self, id: u32) -> Option<usize> {
        let with_id = |rank| Some(self.ranked(rank)).filter(|sensor| self.ids[*sensor] == id);
        let at_rank = |rank| (rank < self.len()).then(|| with_id(rank))?;
        // One worker has every id, at its own rank.
        at_rank(id as usize).or_else(|| at_rank(self.count_below(id)))
    }

    /// The index of the sensor that has a rank.
    #[inline]
    pub fn ranked(&self, rank: usize) -> usize {
        self.shuffle.as_ref().map_or(rank, |shuffle| shuffle.indices[rank] as usize)
    }

    /// The ranks of the sensors whose ids are in a range.
    pub fn among(&self, ids: &Range<u32>) -> Range<usize> {
        self.count_below(ids.start)..self.count_below(ids.end)
    }

    fn count_below(&self, bound: u32) -> usize {
        match &self.shuffle {
            Some(shuffle) => shuffle.indices.partition_point(|at| self.ids[*at as usize] < bound),
            None => self.ids.partition_point(|id| *id < bound),
        }
    }
}

impl Shuffle {
    fn new(ranks: Vec<u32>) -> Self {
        let mut indices = vec![0; ranks.len()];
        (0..).zip(&ranks).for_each(|(index, rank)| indices[*rank as usize] = index);
        Self { ranks, indices }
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
