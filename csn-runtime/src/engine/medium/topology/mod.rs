//! Who is in range of whom.
//!
//! A sender's row of receivers is found when it first sends, and then kept. A sender of another
//! worker is a *ghost* here, and has a number after the indices of this worker's sensors.

mod reach;

pub use reach::Transmitter;

use super::Exchange;
use crate::engine::message::{Adjacency, RowId};
use crate::engine::node::{Executor, Sensors};
use crate::language::geometry::Point;
use crate::language::limits::Limit;
use foldhash::HashMap;
use reach::Reach;
use std::hash::BuildHasher;

/// How many rows are remembered, for later senders to share.
const RECENT: usize = 64;

/// Rows that are longer on average are not worth finding before they are needed.
const SHORT: u64 = 40;

pub struct Topology {
    pub(super) rows: Adjacency,
    /// The links in all rows, with a shared row counted for each of its senders.
    pub links: u64,
    /// How many of this worker's sensors have no row yet.
    pub unknown: usize,
    reach: Reach,
    /// By a hash of their offsets. Empty if rows are unlikely to be alike.
    recent: Vec<RowId>,
    ghosts: Vec<(Transmitter, RowId)>,
    ghost_numbers: HashMap<u32, u32>,
    found: Vec<u32>,
}

impl Topology {
    /// `may_share_rows` is false if the medium keeps anything for each link.
    pub(super) fn new(node: &Executor, typical_range: f64, may_share_rows: bool) -> Self {
        let is_regular = !node.sensors().is_shuffled() && !node.plan().has_movement;
        Self {
            rows: Adjacency::default(),
            links: 0,
            unknown: node.sensors().len(),
            reach: Reach::new(typical_range),
            recent: vec![RowId::UNKNOWN; if is_regular && may_share_rows { RECENT } else { 0 }],
            ghosts: Vec::new(),
            ghost_numbers: HashMap::default(),
            found: Vec::new(),
        }
    }

    /// Sensors have moved.
    pub(super) fn forget(&mut self, node: &mut Executor) {
        let sensors = node.sensors().len();
        if self.unknown < sensors {
            (0..sensors).for_each(|sensor| node.set_row(sensor, RowId::UNKNOWN));
        }
        (self.links, self.unknown) = (0, sensors);
        self.reach.forget();
        self.rows.clear();
        self.ghosts.clear();
        self.ghost_numbers.clear();
    }

    /// The row of one of this worker's sensors.
    #[inline(never)]
    pub(super) fn row_of(
        &mut self,
        sensor: usize,
        exchange: &mut Exchange,
        node: &mut Executor,
    ) -> RowId {
        let mut row = node.row(sensor);
        if row == RowId::UNKNOWN {
            let sender = Transmitter::own(node.sensors(), sensor);
            let route = exchange.route_from(sender, node.plan());
            row = self.find_row(sender, sensor as u32, route, node);
            node.set_row(sensor, row);
            self.unknown -= usize::from(row != RowId::UNKNOWN);
        }
        row
    }

    /// Finds rows in the order of memory, while they are short and far from the limit.
    pub(super) fn build(&mut self, exchange: &mut Exchange, node: &mut Executor) {
        let sensors = node.sensors().len();
        let most = node.limits().of(Limit::Links) / 4 / exchange.partition.workers as u64;
        for sensor in 0..sensors {
            let known = (sensors - self.unknown) as u64;
            if self.links + sensors as u64 > most || self.links > SHORT * (known + 1) {
                return;
            }
            self.row_of(sensor, exchange, node);
        }
    }

    /// The number of another worker's sensor. One that moves comes with its point.
    #[inline]
    pub(super) fn ghost(&mut self, id: u32, point: Option<&Point>, node: &Executor) -> u32 {
        *self.ghost_numbers.entry(id).or_insert_with(|| {
            let point = point.copied().unwrap_or_else(|| node.plan().position(id).point);
            // The sensor's own worker would not have been set up if this failed.
            let range = node.plan().range(id, node.library()).unwrap_or(0.0);
            self.ghosts.push((Transmitter { id, point, range }, RowId::UNKNOWN));
            (node.sensors().len() + self.ghosts.len() - 1) as u32
        })
    }

    #[inline]
    pub(super) fn row_of_ghost(&mut self, number: u32, node: &mut Executor) -> RowId {
        let ghost = number as usize - node.sensors().len();
        if let (sender, RowId::UNKNOWN) = self.ghosts[ghost] {
            self.ghosts[ghost].1 = self.find_row(sender, number, 0, node);
        }
        self.ghosts[ghost].1
    }

    /// A sensor or a ghost, by its number.
    #[inline(always)]
    pub(super) fn transmitter(&self, number: u32, sensors: &Sensors) -> Transmitter {
        match (number as usize).checked_sub(sensors.len()) {
            Some(ghost) => self.ghosts[ghost].0,
            None => Transmitter::own(sensors, number as usize),
        }
    }

    /// The ids of this worker's sensors that any sender reaches.
    pub fn reached_from(&self, sender: Transmitter, node: &Executor) -> Vec<u32> {
        let (sensors, mut room) = (node.sensors(), Vec::new());
        let number = sensors.index_of(sender.id).map_or(u32::MAX, |index| index as u32);
        let found = self.reach.receivers(sender, number, sensors, node.plan(), &mut room);
        found.iter().map(|receiver| sensors.ids[*receiver as usize]).collect()
    }

    /// The indices of this worker's sensors that a sender reaches, for a medium that keeps its own
    /// links. `index` is the sender's, or no sensor's.
    pub(super) fn in_range(
        &mut self,
        sender: Transmitter,
        index: u32,
        node: &Executor,
    ) -> &mut [u32] {
        self.reach.receivers(sender, index, node.sensors(), node.plan(), &mut self.found)
    }

    #[inline(never)]
    fn find_row(
        &mut self,
        sender: Transmitter,
        number: u32,
        route: u32,
        node: &mut Executor,
    ) -> RowId {
        let (sensors, most) = (node.sensors(), node.limits().of(Limit::Links));
        if self.links > most || !self.rows.has_room(sensors.len()) {
            node.overflow(Limit::Links, node.journal().last_broadcast);
            return RowId::UNKNOWN;
        }
        let offsets = self.reach.receivers(sender, number, sensors, node.plan(), &mut self.found);
        self.links += offsets.len() as u64;
        if !self.recent.is_empty() {
            offsets.sort_unstable();
        }
        offsets.iter_mut().for_each(|receiver| *receiver = receiver.wrapping_sub(number));
        if self.recent.is_empty() {
            return self.rows.add(route, offsets);
        }
        let hash = foldhash::fast::FixedState::default().hash_one((route, &*offsets));
        let recent = &mut self.recent[hash as usize % RECENT];
        let is_same = self.rows.route(*recent) == route && self.rows.offsets(*recent) == offsets;
        if *recent == RowId::UNKNOWN || !is_same {
            *recent = self.rows.add(route, offsets);
        }
        *recent
    }
}
