//! Turns a batch of messages into arrivals.

use super::{Batch, Ideal};
use crate::engine::medium::floods::Fresh;
use crate::engine::medium::{Exchange, Floods, strength};
use crate::engine::message::{Arrival, Mail, Message};
use crate::engine::node::Executor;
use crate::language::code::Flooding;

/// Duplicates are sifted from so many messages at a time. Each loop is then short and regular.
const CHUNK: usize = 128;

impl Ideal {
    pub(super) fn deliver_batch(&mut self, batch: &Batch, node: &mut Executor) {
        let Self { topology, floods, exchange, fresh, scratch, .. } = self;
        let is_scoped = node.plan().settings.flooding == Flooding::Scoped;
        let payloads = is_scoped.then(|| node.payloads().clone());
        let mail = Mail {
            messages: &batch.outbox.messages,
            values: &batch.outbox.values,
            options: &batch.outbox.options,
            payloads: payloads.as_deref().map_or(&[], Vec::as_slice),
            rows: if batch.is_fixed { &batch.rows } else { &topology.rows }.words(),
        };
        node.expect_messages(mail.messages.len());
        if node.journal().needs_each_delivery
            || node.reads_rssi()
            || mail.options.iter().any(|options| options.ask.is_some())
        {
            return deliver_each(mail, is_scoped.then_some(floods), exchange, node);
        } else if !is_scoped {
            return node.receive_all(mail);
        }
        for messages in mail.messages.chunks(CHUNK) {
            if node.duplicates_are_free() {
                deliver_fresh(Mail { messages, ..mail }, floods, fresh, scratch, node);
            } else {
                deliver_each(Mail { messages, ..mail }, Some(floods), exchange, node);
            }
        }
    }
}

/// The general way: gives each arrival its turn, and sends back the acknowledgements.
fn deliver_each(
    mail: Mail<'_>,
    mut floods: Option<&mut Floods>,
    exchange: &mut Exchange,
    node: &mut Executor,
) {
    for message in mail.messages {
        let (arrival, options) = (mail.arrival(message), message.options(mail.options));
        for receiver in mail.receivers(message) {
            let floods = floods.as_deref_mut().filter(|_| node.can_hear(receiver));
            let is_duplicate = floods.is_some_and(|floods| !floods.hear(message.flood, receiver));
            let limit = options.and_then(|options| options.power);
            let rssi = node
                .reads_rssi()
                .then(|| strength::of_message(message.from, limit, receiver, node));
            let has_arrived = node.receive(&Arrival { is_duplicate, rssi, ..arrival }, receiver);
            let Some(ask) = options.and_then(|options| options.ask).filter(|_| has_arrived) else {
                continue;
            };
            match exchange.route_to(message.from, node.plan()) {
                0 => node.acknowledge(ask),
                route => exchange.fill(route, |batch| batch.manifest.acknowledged.push(ask)),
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
    node: &mut Executor,
) {
    let (fresh, duplicates) = floods.sift(mail, room);
    if duplicates == 0 {
        return node.receive_all(mail);
    }
    copies.clear();
    let copy = |&[receiver, index]: &Fresh| mail.messages[index as usize].only_for(receiver);
    copies.extend(fresh.iter().map(copy));
    node.receive_all(Mail { messages: copies, ..mail });
    let is_regular = node.duplicates_are_free() && !node.journal().has_observer();
    let duplicates = if is_regular { duplicates } else { name_duplicates(mail, fresh, node) };
    let counts = &mut node.journal_mut().counts;
    counts.delivered += duplicates as u64;
    counts.duplicates += duplicates as u64;
}

/// Tells any observer who has heard the duplicates, and counts them. In the chunk in which the first
/// sensors go off, those are the ones that came before that.
#[cold]
fn name_duplicates(mail: Mail<'_>, fresh: &[Fresh], node: &mut Executor) -> usize {
    let (mut fresh, mut off) = (fresh.iter().peekable(), foldhash::HashSet::default());
    let mut ids = Vec::with_capacity(8 * mail.messages.len());
    for (index, message) in (0..).zip(mail.messages) {
        for receiver in mail.receivers(message) {
            if fresh.next_if_eq(&&[receiver as u32, index]).is_none() {
                ids.extend((!off.contains(&receiver)).then(|| node.sensors().ids[receiver]));
            } else if node.last_flood(receiver) == Some(message.flood) {
                off.insert(receiver);
            }
        }
    }
    let time = node.exact_time();
    node.journal_mut().show(time, None, &ids);
    ids.len()
}
