//! Fixes each message's receivers: those that it is meant for, less those that lose it.

use super::{Batch, Ideal};
use crate::engine::medium::Transmitter;
use crate::engine::message::{Arrival, Message, SendOptions};
use crate::engine::node::Executor;
use crate::engine::prefetch::prefetch;
use crate::language::geometry;
use crate::language::limits::Limit;
use crate::outcome::Reason;
use crate::plan::{Loss, Plan};
use crate::random::{Purpose, Stream};
use crate::time::Instant;

/// How many messages ahead memory is asked for.
const AHEAD: usize = 8;

/// Sets the draws for addressed messages apart. A worker sees all of a sender's broadcasts or none,
/// and can count them; of its addressed messages it may see some.
const ADDRESSED: u64 = 1 << 31;

/// The chance that each link loses a message.
pub struct Losses {
    kind: Kind,
    /// Beside the words of the topology's rows, and NaN until needed.
    kept: Vec<f64>,
    /// For the message at hand, where `kept` does not serve.
    offsets: Vec<u32>,
    chances: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Uniform(f64),
    ByLink,
    ByLinkAndTime,
}

impl Losses {
    pub fn new(plan: &Plan) -> Self {
        let kind = match (plan.loss, &plan.links) {
            (Loss::Constant(chance), None) => Kind::Uniform(chance),
            (Loss::Formula { reads_time: true, .. }, _) => Kind::ByLinkAndTime,
            (_, Some(links)) if links.changes() => Kind::ByLinkAndTime,
            _ => Kind::ByLink,
        };
        Self { kind, kept: Vec::new(), offsets: Vec::new(), chances: Vec::new() }
    }

    pub fn are_kept(&self) -> bool {
        self.kind == Kind::ByLink
    }

    pub fn forget(&mut self) {
        self.kept.clear();
    }
}

impl Ideal {
    /// Applies `to` and `range` where nothing is lost. An addressee needs no row of its own.
    pub(super) fn narrow_receivers(&mut self, batch: &mut Batch, node: &mut Executor) {
        if batch.outbox.options.iter().any(|options| options.range.is_some()) {
            return self.fix_receivers(batch, node);
        }
        let sensors = node.sensors();
        for message in &mut batch.outbox.messages {
            let Some(to) = message.options(&batch.outbox.options).and_then(|it| it.to) else {
                continue;
            };
            let sender = self.topology.transmitter(message.base, sensors);
            let is_reached =
                |index: &usize| sender.reaches(to, sensors.points[*index], node.plan());
            // Otherwise the message keeps the row that is not known, which is empty.
            if let Some(addressee) = sensors.index_of(to).filter(is_reached) {
                *message = message.only_for(addressee as u32);
            }
        }
    }

    /// Gives each message a row in its own batch.
    pub(super) fn fix_receivers(&mut self, batch: &mut Batch, node: &mut Executor) {
        let Batch { outbox, rows, sent, is_fixed, .. } = batch;
        let (plan, payloads) = (node.plan().clone(), node.payloads().clone());
        let same = if let Kind::Uniform(chance) = self.losses.kind { chance } else { 0.0 };
        // The last sender, and how many broadcasts it had sent before in this tick.
        let (mut last, mut broadcasts, mut arrivals) = (None, 0, 0);
        *is_fixed = true;
        for index in 0..outbox.messages.len() {
            self.prefetch(&outbox.messages[index..], node);
            let message = &mut outbox.messages[index];
            let options = message.options(&outbox.options);
            let ordinal = match options {
                Some(SendOptions { to: Some(_), ordinal, .. }) => ADDRESSED | u64::from(*ordinal),
                _ => {
                    let is_same_sender = last.replace(message.from) == Some(message.from);
                    broadcasts = if is_same_sender { broadcasts + 1 } else { 0 };
                    broadcasts
                }
            };
            let (offsets, chances) = self.links_of(message, options, *sent, node);
            arrivals += offsets.len() as u64;
            if arrivals > node.limits().of(Limit::Arrivals) || !rows.has_room(offsets.len()) {
                outbox.messages.truncate(index);
                return node.overflow(Limit::Arrivals, node.journal().last_broadcast);
            }
            if !plan.is_lossy() {
                message.row = rows.add(0, offsets);
                continue;
            }
            let stream = Stream::new(plan.settings.seed, Purpose::Loss, message.from, sent.0);
            let ids = &node.sensors().ids[..];
            message.row = rows.add_some(offsets, |link, offset| {
                let draw = stream.draw(ordinal << 32 | u64::from(ids[message.receiver(offset)]));
                draw >= *chances.get(link).unwrap_or(&same)
            });
            let reached = rows.offsets(message.row);
            if node.journal().is_observed {
                let arrival = Arrival::of(message, message.arguments(&outbox.values, &payloads));
                note_losses(message, &arrival, offsets, reached, node);
            } else {
                node.journal_mut().counts.lost += (offsets.len() - reached.len()) as u64;
            }
        }
    }

    /// The offsets of the receivers that a message is meant for, and the chance that each loses it.
    /// There are no chances if all links have the same.
    #[inline(always)]
    fn links_of(
        &mut self,
        message: &Message,
        options: Option<&SendOptions>,
        sent: Instant,
        node: &mut Executor,
    ) -> (&[u32], &[f64]) {
        let is_narrowed = options.is_some_and(|it| it.to.is_some() || it.range.is_some());
        match self.losses.kind {
            Kind::Uniform(_) if !is_narrowed => (self.topology.rows.offsets(message.row), &[]),
            Kind::ByLink if !is_narrowed => self.kept_links(message, sent, node),
            _ => self.fresh_links(message, options.copied().unwrap_or_default(), sent, node),
        }
    }

    fn kept_links(
        &mut self,
        message: &Message,
        sent: Instant,
        node: &mut Executor,
    ) -> (&[u32], &[f64]) {
        self.losses.kept.resize(self.topology.rows.words().len(), f64::NAN);
        let offsets = self.topology.rows.offsets(message.row);
        let chances = &mut self.losses.kept[message.row.first_link()..][..offsets.len()];
        if chances.first().is_some_and(|chance| chance.is_nan()) {
            let sender = self.topology.transmitter(message.base, node.sensors());
            for (chance, offset) in chances.iter_mut().zip(offsets) {
                *chance = chance_of_loss(sender, message.receiver(*offset), sent, node);
            }
        }
        (offsets, chances)
    }

    fn fresh_links(
        &mut self,
        message: &Message,
        options: SendOptions,
        sent: Instant,
        node: &mut Executor,
    ) -> (&[u32], &[f64]) {
        let Losses { kind, offsets, chances, .. } = &mut self.losses;
        let (sender, sensors) =
            (self.topology.transmitter(message.base, node.sensors()), node.sensors());
        offsets.clear();
        match options.to {
            None => offsets.extend(self.topology.rows.offsets(message.row)),
            Some(to) => {
                let addressee = sensors.index_of(to);
                let reached =
                    addressee.filter(|it| sender.reaches(to, sensors.points[*it], node.plan()));
                offsets.extend(reached.map(|index| (index as u32).wrapping_sub(message.base)));
            }
        }
        if let Some(range) = options.range {
            let distance =
                |offset| geometry::distance(sender.point, sensors.points[message.receiver(offset)]);
            offsets.retain(|offset| geometry::is_in_range(distance(*offset), range));
        }
        chances.clear();
        if !matches!(kind, Kind::Uniform(_)) {
            let chance =
                |offset: &u32| chance_of_loss(sender, message.receiver(*offset), sent, node);
            chances.extend(offsets.iter().map(chance));
        }
        (offsets, chances)
    }

    /// Asks for the row of a far message, and for the ids along that of a nearer one.
    #[inline(always)]
    fn prefetch(&self, messages: &[Message], node: &Executor) {
        let (Some(far), rows) = (messages.get(2 * AHEAD), &self.topology.rows) else { return };
        prefetch(rows.words(), far.row.first_link() - 1);
        prefetch(rows.words(), far.row.first_link() + AHEAD);
        let near = &messages[AHEAD];
        if let [first, .., last] = rows.offsets(near.row) {
            prefetch(&node.sensors().ids, near.receiver(*first));
            prefetch(&node.sensors().ids, near.receiver(*last));
        }
    }
}

/// `reached` is a part of `meant`, in the same order.
fn note_losses(
    message: &Message,
    arrival: &Arrival<'_>,
    meant: &[u32],
    reached: &[u32],
    node: &mut Executor,
) {
    let mut reached = reached.iter().peekable();
    for offset in meant {
        if reached.next_if_eq(&offset).is_none() {
            node.miss(arrival, message.receiver(*offset), Reason::Lost);
        }
    }
}

/// A fault in `loss` stops the run.
fn chance_of_loss(sender: Transmitter, receiver: usize, sent: Instant, node: &mut Executor) -> f64 {
    let (plan, sensors) = (node.plan(), node.sensors());
    let to = (sensors.ids[receiver], sensors.position(receiver));
    let chance = plan.chance_of_loss((sender.id, sender.point), to, sent, node.library());
    chance.unwrap_or_else(|problem| {
        node.report_at(receiver, &problem);
        0.0
    })
}
