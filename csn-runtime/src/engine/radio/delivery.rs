//! Turns a batch of broadcasts into arrivals.
//!
//! It goes a few messages at a time, and does one thing to all of those before the next. So each
//! loop is short and regular, and memory can be asked for a little before it is used.

use super::floods::Floods;
use super::{Batch, Radio};
use crate::code::Flooding;
use crate::engine::prefetch::prefetch;
use crate::engine::turn::{Arrival, Message, Outbox, Turn};
use std::ops::Range;

const CHUNK: usize = 32;
/// Fewer sensors than this stay in the processor's cache.
const CACHED_SENSORS: usize = 16_384;

/// A few messages, and where their receivers are.
struct Chunk<'a> {
    messages: &'a [Message],
    outbox: &'a Outbox,
    rows: &'a [Row; CHUNK],
    receivers: &'a [u32],
    prefetches: bool,
}

/// The sender's id, and a part of a list of receivers.
pub type Row = (u32, Range<usize>);

/// A receiver to which a message is new, and the message's place in its chunk.
pub type Fresh = [u32; 2];

impl Radio {
    pub(super) fn deliver_batch(&mut self, batch: &Batch, turn: &mut Turn) {
        let (outbox, is_fixed) = (&batch.outbox, turn.plan.fixes_receivers());
        let prefetches = turn.sensors.len() > CACHED_SENSORS
            && (self.links.is_scattered() || outbox.messages.len() < turn.sensors.len() / 2);
        let mut rows = [const { (0, 0..0) }; CHUNK];
        let mut fixed = batch.fixed.iter().cloned();
        for (number, messages) in outbox.messages.chunks(CHUNK).enumerate() {
            let receivers = if is_fixed {
                rows[..messages.len()].fill_with(|| fixed.next().unwrap_or_default());
                &batch.receivers
            } else {
                if prefetches {
                    self.links
                        .expect(outbox.messages.iter().skip(CHUNK * (number + 1)).take(CHUNK));
                }
                self.find_rows(messages, &mut rows, turn);
                &self.links.receivers
            };
            let chunk = Chunk { messages, outbox, rows: &rows, receivers, prefetches };
            match turn.plan.settings.flooding {
                Flooding::Raw => chunk.deliver_all(&self.floods, turn),
                Flooding::Scoped => chunk.deliver_fresh(&mut self.floods, &mut self.fresh, turn),
            }
        }
    }

    #[inline(always)]
    fn find_rows(&mut self, messages: &[Message], rows: &mut [Row], turn: &mut Turn) {
        let is_observed = turn.is_observed();
        for (message, row) in messages.iter().zip(rows) {
            let from =
                if is_observed { self.links.id_of(message.sender, &turn.sensors) } else { 0 };
            *row = (from, self.links.row(message.sender, turn));
            prefetch(&self.links.receivers, row.1.start);
        }
    }
}

impl<'a> Chunk<'a> {
    #[inline(always)]
    fn row(&self, index: usize) -> &'a [u32] {
        &self.receivers[self.rows[index % CHUNK].1.clone()]
    }

    #[inline(always)]
    fn arrival(&self, index: usize, receivers: &'a [u32], floods: &'a Floods) -> Arrival<'a> {
        let message = &self.messages[index];
        let (arguments, from) =
            (floods.arguments(message, self.outbox), self.rows[index % CHUNK].0);
        Arrival { label: message.label, arguments, flood: message.flood, from, receivers }
    }

    #[inline(never)]
    fn deliver_all(&self, floods: &Floods, turn: &mut Turn) {
        let mut mail = [Arrival::NONE; CHUNK];
        let mail = &mut mail[..self.messages.len()];
        for (index, arrival) in mail.iter_mut().enumerate() {
            *arrival = self.arrival(index, self.row(index), floods);
            if self.prefetches {
                arrival.receivers.iter().for_each(|receiver| turn.expect(*receiver));
            }
        }
        turn.deliver(mail);
    }

    #[inline(never)]
    fn deliver_fresh(&self, floods: &mut Floods, fresh: &mut Vec<Fresh>, turn: &mut Turn) {
        let (mut heard, mut count) = (0, 0);
        for (index, message) in self.messages.iter().enumerate() {
            let receivers = self.row(index);
            heard += receivers.len();
            if fresh.len() < heard {
                fresh.resize(2 * heard, [0; 2]);
            }
            count += floods.hear(message.flood, receivers, index as u32, &mut fresh[count..]);
        }
        let fresh = &fresh[..count];
        if self.prefetches {
            fresh.iter().for_each(|[receiver, _]| turn.expect(*receiver));
        }
        if !turn.hearing_is_free() {
            return self.deliver_in_turn(fresh, floods, turn);
        }
        let mut mail = [Arrival::NONE; CHUNK];
        for fresh in fresh.chunks(CHUNK) {
            for (arrival, fresh) in mail.iter_mut().zip(fresh) {
                *arrival = self.arrival(fresh[1] as usize, &fresh[..1], floods);
            }
            turn.deliver(&mut mail[..fresh.len()]);
        }
        let duplicates =
            if turn.off_count() == 0 { heard - count } else { self.live_duplicates(fresh, turn) };
        turn.counts.delivered += duplicates as u64;
        turn.counts.duplicates += duplicates as u64;
    }

    /// Gives each duplicate its own turn, among the others.
    fn deliver_in_turn(&self, mut fresh: &[Fresh], floods: &Floods, turn: &mut Turn) {
        for index in 0..self.messages.len() {
            let mut arrival = self.arrival(index, &[], floods);
            for receiver in self.row(index) {
                if fresh.first() == Some(&[*receiver, index as u32]) {
                    fresh = &fresh[1..];
                    arrival.receivers = std::slice::from_ref(receiver);
                    turn.deliver(&mut [arrival]);
                } else {
                    turn.drop_duplicate(&arrival, *receiver as usize);
                }
            }
        }
    }

    /// In the chunk in which the first sensors go off, counts the duplicates that came in time.
    /// A sensor goes off in the turn of a message that is new to it, whose flood tells which.
    #[cold]
    fn live_duplicates(&self, mut fresh: &[Fresh], turn: &Turn) -> usize {
        let (mut duplicates, mut off) = (0, foldhash::HashSet::default());
        for (index, message) in self.messages.iter().enumerate() {
            for &receiver in self.row(index) {
                if fresh.first() != Some(&[receiver, index as u32]) {
                    duplicates += usize::from(!off.contains(&receiver));
                    continue;
                }
                fresh = &fresh[1..];
                if turn.last_flood(receiver as usize) == Some(message.flood) {
                    off.insert(receiver);
                }
            }
        }
        duplicates
    }
}
