//! Who hears whom. A sender's row of receivers is found when it first sends, and then kept.

use super::index::CellIndex;
use crate::engine::prefetch::prefetch;
use crate::engine::turn::{Message, Sensors, Turn};
use crate::geometry::{self, Point, Wall};
use crate::limits::Limit;
use crate::plan::{Loss, Plan};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::cell::OnceCell;
use std::ops::Range;

pub struct Links {
    index: OnceCell<CellIndex>,
    typical_range: f64,
    /// For this worker's sensors, and then for its guests.
    rows: Vec<Row>,
    pub receivers: Vec<u32>,
    /// The chance that each link loses a message. Empty if that is the same for all.
    pub losses: Vec<f64>,
    /// Senders of other workers whose broadcasts have come here.
    guests: Vec<Sender>,
    guest_numbers: HashMap<u32, u32>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Sender {
    pub id: u32,
    pub point: Point,
    pub range: f64,
}

#[derive(Clone, Copy, PartialEq)]
struct Row {
    start: u32,
    end: u32,
}

const UNKNOWN: Row = Row { start: u32::MAX, end: 0 };

impl Sender {
    #[inline]
    pub fn own(sensors: &Sensors, sensor: usize) -> Self {
        Self {
            id: sensors.ids[sensor],
            point: sensors.points[sensor],
            range: sensors.range(sensor),
        }
    }
}

impl Links {
    pub fn new(sensors: usize, typical_range: f64) -> Self {
        // Room that is never used costs nothing, and growing would leave copies behind.
        let receivers = Vec::with_capacity(8 * sensors);
        let (index, losses, guests, guest_numbers) = Default::default();
        let rows = vec![UNKNOWN; sensors];
        Self { index, typical_range, rows, receivers, losses, guests, guest_numbers }
    }

    /// Sensors have moved.
    pub fn forget(&mut self) {
        self.index.take();
        self.rows.truncate(self.rows.len() - self.guests.len());
        self.rows.fill(UNKNOWN);
        self.receivers.clear();
        self.losses.clear();
        self.guests.clear();
        self.guest_numbers.clear();
    }

    /// The number under which another worker's sensor sends here.
    pub fn welcome(&mut self, guest: Sender) -> u32 {
        *self.guest_numbers.entry(guest.id).or_insert_with(|| {
            self.guests.push(guest);
            self.rows.push(UNKNOWN);
            self.rows.len() as u32 - 1
        })
    }

    #[inline(always)]
    pub fn id_of(&self, sender: u32, sensors: &Sensors) -> u32 {
        let guest = || self.guests[sender as usize - sensors.len()].id;
        sensors.ids.get(sender as usize).copied().unwrap_or_else(guest)
    }

    /// A hint that the rows of these messages' senders will soon be wanted.
    #[inline(always)]
    pub fn expect<'a>(&self, messages: impl Iterator<Item = &'a Message>) {
        messages.for_each(|message| prefetch(&self.rows, message.sender as usize));
    }

    /// Whether sensors that are near in space are far apart in memory.
    pub fn is_scattered(&self) -> bool {
        self.index.get().is_some_and(CellIndex::is_scattered)
    }

    /// Where a sender's links are in [`Links::receivers`].
    #[inline(always)]
    pub fn row(&mut self, sender: u32, turn: &mut Turn) -> Range<usize> {
        let mut row = self.rows[sender as usize];
        if row.start > row.end {
            row = self.find_row(sender as usize, turn);
        }
        row.start as usize..row.end as usize
    }

    /// Sees to it that the senders of these messages have rows.
    #[inline(always)]
    pub fn find_rows(&mut self, messages: &[Message], turn: &mut Turn) {
        for message in messages {
            let row = self.row(message.sender, turn);
            prefetch(&self.receivers, row.end.wrapping_sub(1));
        }
    }

    /// A row that has been found. One that there was no room for is empty.
    #[inline(always)]
    pub fn receivers_of(&self, sender: u32) -> &[u32] {
        let row = self.rows[sender as usize];
        self.receivers.get(row.start as usize..row.end as usize).unwrap_or_default()
    }

    #[inline(never)]
    fn find_row(&mut self, number: usize, turn: &mut Turn) -> Row {
        let start = self.receivers.len();
        if start as u64 > turn.limits.of(Limit::Links) {
            turn.overflow(Limit::Links, turn.journal.last_broadcast);
            return Row { start: 0, end: 0 };
        }
        let sender = match number.checked_sub(turn.sensors.len()) {
            Some(guest) => self.guests[guest],
            None => Sender::own(&turn.sensors, number),
        };
        let mut receivers = std::mem::take(&mut self.receivers);
        self.find_receivers((sender, number), &turn.sensors, &turn.plan, &mut receivers);
        self.receivers = receivers;
        if turn.plan.links.is_some() || matches!(turn.plan.loss, Loss::ByDistance(_)) {
            let losses = self.receivers[start..].iter().map(|&to| loss(sender, to as usize, turn));
            self.losses.extend(losses);
        }
        self.rows[number] = Row { start: start as u32, end: self.receivers.len() as u32 };
        self.rows[number]
    }

    /// Appends this worker's sensors that a sender reaches. It comes with its number here.
    pub fn find_receivers(
        &self,
        (sender, number): (Sender, usize),
        sensors: &Sensors,
        plan: &Plan,
        found: &mut Vec<u32>,
    ) {
        if let Some(links) = plan.links_from(sender.id) {
            let own = links.iter().filter_map(|link| sensors.index_of(link.to));
            return found.extend(own.map(|sensor| sensor as u32));
        }
        let index = self.index.get_or_init(|| CellIndex::new(&sensors.points, self.typical_range));
        let Sender { point, range, .. } = sender;
        let start = found.len();
        index.near(point, range, |candidates| {
            let (before, mut count) = (found.len(), 0);
            found.resize(before + candidates.len(), 0);
            let room = &mut found[before..];
            for &sensor in candidates {
                let distance = geometry::distance(point, sensors.points[sensor as usize]);
                // With no branch on the distance, which no predictor can guess.
                room[count] = sensor;
                count += usize::from(
                    geometry::is_in_range(distance, range) & (sensor as usize != number),
                );
            }
            found.truncate(before + count);
        });
        if index.may_repeat() || !plan.walls.is_empty() {
            let mut row: SmallVec<[u32; 32]> = found.drain(start..).collect();
            row.sort_unstable();
            row.dedup();
            let walls = walls_near(sender, plan);
            let is_blocked = |to: u32| {
                walls.iter().any(|wall| geometry::touches(wall, point, sensors.points[to as usize]))
            };
            found.extend(row.into_iter().filter(|&to| !is_blocked(to)));
        }
    }
}

fn walls_near(sender: Sender, plan: &Plan) -> SmallVec<[&Wall; 8]> {
    let [x, y, _] = sender.point;
    let reach = [-sender.range, sender.range].map(|reach| [x + reach, y + reach]);
    plan.walls.iter().filter(|wall| geometry::boxes_meet(wall, &reach)).collect()
}

/// The chance that one link loses a message. A fault in `loss` stops the run.
fn loss(sender: Sender, receiver: usize, turn: &mut Turn) -> f64 {
    let distance = geometry::distance(sender.point, turn.sensors.points[receiver]);
    let loss = turn.plan.loss.over(distance, &turn.library).unwrap_or_else(|problem| {
        turn.report_at(receiver, &problem);
        0.0
    });
    let Some(links) = turn.plan.links_from(sender.id) else { return loss };
    let link = links.partition_point(|link| link.to < turn.sensors.ids[receiver]);
    1.0 - links[link].chance * (1.0 - loss)
}
