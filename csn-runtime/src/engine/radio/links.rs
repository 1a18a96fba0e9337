//! Who hears whom. A sender's row of receivers is found when it first sends, and then kept.
//! Once many sensors have sent, the others are likely to, and their rows are found in one sweep.

use super::Post;
use super::reach::{Reach, Sender};
use crate::engine::turn::{RowId, Rows, Sensors, Turn};
use crate::language::geometry::Point;
use crate::language::limits::Limit;
use foldhash::HashMap;
use std::hash::BuildHasher;

/// How many rows are remembered, for later senders to share.
const RECENT: usize = 64;
/// Rows that are longer on average are not worth finding before they are needed.
const SHORT: u64 = 40;

pub struct Links {
    /// A row's note is the number of its sender's [destinations](Post::destinations).
    pub rows: Rows,
    pub reach: Reach,
    /// The links in all rows, with a shared row counted for each of its senders.
    pub count: u64,
    /// How many of this worker's sensors have no row yet.
    pub unknown: usize,
    /// By a hash of their offsets. Empty if rows are unlikely to be alike.
    recent: Vec<RowId>,
    /// Senders of other workers whose broadcasts have come here. They are numbered after the sensors.
    guests: Vec<Sender>,
    guests_by_id: HashMap<u32, (u32, RowId)>,
    found: Vec<u32>,
}

impl Links {
    pub fn new(turn: &Turn, typical_range: f64) -> Self {
        let (rows, guests, guests_by_id, found) = Default::default();
        let is_regular = turn.sensors.shuffle.is_none() && !turn.plan.has_movement;
        let may_share = is_regular && !turn.plan.loss_varies();
        Self {
            rows,
            reach: Reach::new(typical_range),
            count: 0,
            unknown: turn.sensors.len(),
            recent: vec![RowId::UNKNOWN; if may_share { RECENT } else { 0 }],
            guests,
            guests_by_id,
            found,
        }
    }

    /// Sensors have moved.
    pub fn forget(&mut self, sensors: &mut Sensors) {
        if self.unknown < sensors.len() {
            (0..sensors.len()).for_each(|sensor| sensors.states.set_row(sensor, RowId::UNKNOWN));
        }
        (self.count, self.unknown) = (0, sensors.len());
        self.reach.forget();
        self.rows.clear();
        self.guests.clear();
        self.guests_by_id.clear();
    }

    /// The row of one of this worker's sensors.
    #[inline(never)]
    pub fn row_of(&mut self, sensor: usize, post: &mut Post, turn: &mut Turn) -> RowId {
        let mut row = turn.sensors.states.state(sensor).row;
        if row == RowId::UNKNOWN {
            let sender = Sender::own(&turn.sensors, sensor);
            row = self.find_row(sender, sensor as u32, post.destinations(sender, &turn.plan), turn);
            turn.sensors.states.set_row(sensor, row);
            self.unknown -= usize::from(row != RowId::UNKNOWN);
        }
        row
    }

    /// Finds rows in the order of memory, while they are short and far from the limit.
    pub fn sweep(&mut self, post: &mut Post, turn: &mut Turn) {
        let sensors = turn.sensors.len();
        let most = turn.limits.of(Limit::Links) / 4 / post.partition.workers as u64;
        for sensor in 0..sensors {
            let known = (sensors - self.unknown) as u64;
            if self.count + sensors as u64 > most || self.count > SHORT * (known + 1) {
                return;
            }
            self.row_of(sensor, post, turn);
        }
    }

    /// The number under which another worker's sensor sends here, and its row. A sensor that moves
    /// comes with its point.
    #[inline]
    pub fn welcome(&mut self, id: u32, point: Option<&Point>, turn: &mut Turn) -> (u32, RowId) {
        self.guests_by_id.get(&id).copied().unwrap_or_else(|| self.add_guest(id, point, turn))
    }

    #[inline(never)]
    fn add_guest(&mut self, id: u32, point: Option<&Point>, turn: &mut Turn) -> (u32, RowId) {
        let point = point.copied().unwrap_or_else(|| turn.plan.position(id).point);
        // Its own worker would not have been set up if this failed.
        let range = turn.plan.range(id, &turn.library).unwrap_or(0.0);
        let (guest, number) = (Sender { id, point, range }, turn.sensors.len() + self.guests.len());
        self.guests.push(guest);
        let known = (number as u32, self.find_row(guest, number as u32, 0, turn));
        self.guests_by_id.insert(id, known);
        known
    }

    /// A sensor or a guest, by its number.
    #[inline(always)]
    pub fn sender(&self, number: u32, sensors: &Sensors) -> Sender {
        match (number as usize).checked_sub(sensors.len()) {
            Some(guest) => self.guests[guest],
            None => Sender::own(sensors, number as usize),
        }
    }

    #[inline(always)]
    pub fn id_of(&self, number: u32, sensors: &Sensors) -> u32 {
        let guest = || self.guests[number as usize - sensors.len()].id;
        sensors.ids.get(number as usize).copied().unwrap_or_else(guest)
    }

    #[inline(never)]
    fn find_row(&mut self, sender: Sender, number: u32, note: u32, turn: &mut Turn) -> RowId {
        let (sensors, most) = (&turn.sensors, turn.limits.of(Limit::Links));
        if self.count > most || !self.rows.has_room(sensors.len()) {
            turn.overflow(Limit::Links, turn.journal.last_broadcast);
            return RowId::UNKNOWN;
        }
        let offsets = self.reach.receivers(sender, number, sensors, &turn.plan, &mut self.found);
        self.count += offsets.len() as u64;
        if !self.recent.is_empty() {
            offsets.sort_unstable();
        }
        offsets.iter_mut().for_each(|receiver| *receiver = receiver.wrapping_sub(number));
        if self.recent.is_empty() {
            return self.rows.add(note, offsets);
        }
        let hash = foldhash::fast::FixedState::default().hash_one((note, &*offsets));
        let recent = &mut self.recent[hash as usize % RECENT];
        let is_same = self.rows.note(*recent) == note && self.rows.offsets(*recent) == offsets;
        if *recent == RowId::UNKNOWN || !is_same {
            *recent = self.rows.add(note, offsets);
        }
        *recent
    }
}
