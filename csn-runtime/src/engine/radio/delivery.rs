//! Turns a batch of broadcasts into arrivals.
//!
//! It goes a few messages at a time, and does one thing to all of those before the next. So each
//! loop is short and regular, and memory can be asked for a little before it is used.

use super::floods::Floods;
use super::{Batch, Radio};
use crate::code::Flooding;
use crate::engine::turn::{Arrival, Message, Outbox, Turn};

const CHUNK: usize = 128;
/// Fewer sensors than this stay in the processor's cache.
const CACHED_SENSORS: usize = 16_384;

/// A few messages.
struct Chunk<'a, R> {
    messages: &'a [Message],
    outbox: &'a Outbox,
    /// For a message and its index here: its sender's id, and its receivers.
    row: R,
}

/// A receiver to which a message is new, and the message's index in its chunk.
pub type Fresh = [u32; 2];

impl Radio {
    pub(super) fn deliver_batch(&mut self, batch: &Batch, turn: &mut Turn) {
        let outbox = &batch.outbox;
        turn.lookahead = self.lookahead(outbox.messages.len(), turn.sensors.len());
        let (floods, fresh, links) = (&mut self.floods, &mut self.fresh, &mut self.links);
        if turn.plan.fixes_receivers() {
            for (messages, fixed) in outbox.messages.chunks(CHUNK).zip(batch.fixed.chunks(CHUNK)) {
                let row = |index: usize, _: &Message| {
                    (fixed[index].0, &batch.receivers[fixed[index].1.clone()])
                };
                Chunk { messages, outbox, row }.deliver(floods, fresh, turn);
            }
            return;
        }
        for (number, messages) in outbox.messages.chunks(CHUNK).enumerate() {
            if turn.lookahead > 0 {
                links.expect(outbox.messages.iter().skip(CHUNK * (number + 1)).take(CHUNK));
            }
            links.find_rows(messages, turn);
            // Only an observer asks who sent a message.
            let mut senders = arrayvec::ArrayVec::<u32, CHUNK>::new();
            if turn.is_observed() {
                senders.extend(
                    messages.iter().map(|message| links.id_of(message.sender, &turn.sensors)),
                );
            }
            let row = |index: usize, message: &Message| {
                (senders.get(index).copied().unwrap_or(0), links.receivers_of(message.sender))
            };
            Chunk { messages, outbox, row }.deliver(floods, fresh, turn);
        }
    }

    /// How many of a message's last receivers are worth fetching early.
    fn lookahead(&self, messages: usize, sensors: usize) -> usize {
        match () {
            () if sensors < CACHED_SENSORS => 0,
            () if self.links.is_scattered() => 16,
            // The processor can follow a sweep over most sensors by itself.
            () if messages > sensors / 2 => 0,
            // Where ids go row by row, earlier senders have fetched the other receivers.
            () => 3,
        }
    }
}

impl<'a, R: Fn(usize, &Message) -> (u32, &'a [u32])> Chunk<'a, R> {
    #[inline(always)]
    fn deliver(&self, floods: &mut Floods, fresh: &mut Vec<Fresh>, turn: &mut Turn) {
        match turn.plan.settings.flooding {
            Flooding::Raw => self.deliver_all(floods, turn),
            Flooding::Scoped => self.deliver_fresh(floods, fresh, turn),
        }
    }

    #[inline(always)]
    fn arrival<'b>(&'b self, index: usize, floods: &'b Floods) -> Arrival<'b> {
        let message = &self.messages[index];
        let (arguments, (from, receivers)) =
            (floods.arguments(message, self.outbox), (self.row)(index, message));
        Arrival { label: message.label, arguments, flood: message.flood, from, receivers }
    }

    #[inline(never)]
    fn deliver_all(&self, floods: &Floods, turn: &mut Turn) {
        deliver_each(turn, self.messages.len(), |index| self.arrival(index, floods));
    }

    #[inline(never)]
    fn deliver_fresh(&self, floods: &mut Floods, fresh: &mut Vec<Fresh>, turn: &mut Turn) {
        let (mut heard, mut count) = (0, 0);
        for (index, message) in self.messages.iter().enumerate() {
            let (_, receivers) = (self.row)(index, message);
            heard += receivers.len();
            if fresh.len() < heard {
                fresh.resize(2 * heard, [0; 2]);
            }
            count += floods.hear(message.flood, receivers, index as u32, &mut fresh[count..]);
        }
        let (fresh, floods) = (&fresh[..count], &*floods);
        if !turn.hearing_is_free() {
            return self.deliver_in_turn(fresh, floods, turn);
        }
        for fresh in fresh.chunks(CHUNK) {
            deliver_each(turn, fresh.len(), |index| {
                let message = &self.messages[fresh[index][1] as usize];
                let (arguments, receivers) =
                    (floods.arguments(message, self.outbox), &fresh[index][..1]);
                Arrival {
                    label: message.label,
                    arguments,
                    flood: message.flood,
                    from: 0,
                    receivers,
                }
            });
        }
        let duplicates =
            if turn.off_count() == 0 { heard - count } else { self.live_duplicates(fresh, turn) };
        turn.counts.delivered += duplicates as u64;
        turn.counts.duplicates += duplicates as u64;
    }

    /// Gives each duplicate its own turn, among the others.
    fn deliver_in_turn(&self, mut fresh: &[Fresh], floods: &Floods, turn: &mut Turn) {
        for index in 0..self.messages.len() {
            let arrival = self.arrival(index, floods);
            for receiver in arrival.receivers {
                if fresh.first() == Some(&[*receiver, index as u32]) {
                    fresh = &fresh[1..];
                    turn.deliver(&mut [Arrival {
                        receivers: std::slice::from_ref(receiver),
                        ..arrival
                    }]);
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
            for &receiver in (self.row)(index, message).1 {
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

/// Delivers no more than a chunk of arrivals.
#[inline(always)]
fn deliver_each<'a>(turn: &mut Turn, count: usize, arrival: impl Fn(usize) -> Arrival<'a>) {
    // Unlike an array, it is not filled twice.
    let mut mail = arrayvec::ArrayVec::<_, CHUNK>::new();
    mail.extend((0..count.min(CHUNK)).map(arrival));
    turn.deliver(&mut mail);
}
