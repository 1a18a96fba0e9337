//! Turns a batch of broadcasts into arrivals.

use super::floods::Floods;
use super::heard::Fresh;
use super::{Batch, Radio};
use crate::engine::turn::{Arrival, Lookahead, Mail, Message, RowId, Sensors, Turn};
use crate::language::code::Flooding;

/// Duplicates are sifted from so many messages at a time. Each loop is then short and regular.
const CHUNK: usize = 128;
/// Fewer sensors than this stay in the processor's cache.
const CACHED_SENSORS: usize = 16_384;

impl Radio {
    pub(super) fn deliver_batch(&mut self, batch: &Batch, turn: &mut Turn) {
        let is_scoped = turn.plan.settings.flooding == Flooding::Scoped;
        let payloads = is_scoped.then(|| turn.payloads.clone());
        let rows = if turn.plan.fixes_receivers() { &batch.rows } else { &self.links.rows };
        let mail = Mail {
            messages: &batch.outbox.messages,
            values: &batch.outbox.values,
            payloads: payloads.as_deref().map_or(&[], Vec::as_slice),
            rows: rows.words(),
        };
        turn.lookahead = lookahead(mail.messages.len(), &turn.sensors);
        if turn.is_observed() {
            let floods = is_scoped.then_some(&mut self.floods);
            return deliver_in_turn(mail, &batch.senders, floods, &mut self.fresh, turn);
        } else if !is_scoped {
            return turn.deliver(mail);
        }
        for messages in mail.messages.chunks(CHUNK) {
            let (mail, floods) = (Mail { messages, ..mail }, &mut self.floods);
            if turn.hearing_is_free() {
                deliver_fresh(mail, floods, &mut self.fresh, &mut self.scratch, turn);
            } else {
                deliver_in_turn(mail, &[], Some(floods), &mut self.fresh, turn);
            }
        }
    }
}

fn lookahead(messages: usize, sensors: &Sensors) -> Lookahead {
    if sensors.len() < CACHED_SENSORS {
        Lookahead::None
    } else if sensors.shuffle.is_some() {
        Lookahead::All
    } else if messages > sensors.len() / 2 {
        // The processor can follow a sweep over most sensors by itself.
        Lookahead::None
    } else {
        Lookahead::Last
    }
}

/// Gives each arrival its turn, one by one. `senders` has each message's sender's id, or is empty.
fn deliver_in_turn(
    mail: Mail<'_>,
    senders: &[u32],
    mut floods: Option<&mut Floods>,
    room: &mut Vec<Fresh>,
    turn: &mut Turn,
) {
    for (index, message) in mail.messages.iter().enumerate() {
        let arrival = Arrival::of(message, &mail, senders.get(index).copied().unwrap_or(0));
        let Some(floods) = floods.as_deref_mut() else {
            mail.receivers(message).for_each(|receiver| turn.receive(&arrival, receiver));
            continue;
        };
        let (mut fresh, _) =
            floods.sift(Mail { messages: std::slice::from_ref(message), ..mail }, room);
        for receiver in mail.receivers(message) {
            if fresh.first().is_some_and(|[first, _]| *first as usize == receiver) {
                fresh = &fresh[1..];
                turn.receive(&arrival, receiver);
            } else {
                turn.drop_duplicate(&arrival, receiver);
            }
        }
    }
}

/// Gives turns only where messages are new. The duplicates, which change nothing, are just counted.
#[inline(never)]
fn deliver_fresh(
    mail: Mail<'_>,
    floods: &mut Floods,
    room: &mut Vec<Fresh>,
    copies: &mut Vec<Message>,
    turn: &mut Turn,
) {
    let (fresh, mut duplicates) = floods.sift(mail, room);
    if duplicates == 0 {
        return turn.deliver(mail);
    }
    copies.clear();
    copies.extend(fresh.iter().map(|&[receiver, index]| Message {
        sender: receiver,
        row: RowId::SENDER,
        ..mail.messages[index as usize]
    }));
    turn.deliver(Mail { messages: copies, ..mail });
    if turn.off_count() > 0 {
        duplicates = live_duplicates(mail, fresh, turn);
    }
    turn.counts.delivered += duplicates as u64;
    turn.counts.duplicates += duplicates as u64;
}

/// In the chunk in which the first sensors go off, counts the duplicates that came in time.
/// A sensor goes off in the turn of a message that is new to it, whose flood tells which.
#[cold]
fn live_duplicates(mail: Mail<'_>, mut fresh: &[Fresh], turn: &Turn) -> usize {
    let (mut duplicates, mut off) = (0, foldhash::HashSet::default());
    for (index, message) in (0..).zip(mail.messages) {
        for receiver in mail.receivers(message) {
            if fresh.first() != Some(&[receiver as u32, index]) {
                duplicates += usize::from(!off.contains(&receiver));
                continue;
            }
            fresh = &fresh[1..];
            if turn.last_flood(receiver) == Some(message.flood) {
                off.insert(receiver);
            }
        }
    }
    duplicates
}
