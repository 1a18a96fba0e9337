//! Fixes a broadcast's receivers as it is sent, where sensors move or links lose messages.

use super::{Batch, Radio};
use crate::engine::prefetch::prefetch;
use crate::engine::turn::{Arrival, Message, Turn};
use crate::language::geometry;
use crate::language::limits::Limit;
use crate::plan::Loss;
use crate::random::{Purpose, Stream};

/// How many messages ahead memory is asked for.
const AHEAD: usize = 8;

impl Radio {
    /// Gives each message a row in its own batch.
    pub(super) fn fix_receivers(&mut self, batch: &mut Batch, turn: &mut Turn) {
        self.name_senders(batch, turn);
        let (is_lossy, payloads) = (turn.plan.is_lossy(), turn.payloads.clone());
        let Batch { outbox, rows, .. } = batch;
        // The last sender, and how many messages it had sent before, in this millisecond.
        let (mut last, mut ordinal, mut arrivals) = (None, 0, 0);
        for index in 0..outbox.messages.len() {
            self.expect(&outbox.messages[index..], turn);
            let message = &mut outbox.messages[index];
            let length = self.links.rows.offsets(message.row).len();
            arrivals += length as u64;
            if arrivals > turn.limits.of(Limit::Arrivals) || !rows.has_room(length) {
                outbox.messages.truncate(index);
                return turn.overflow(Limit::Arrivals, turn.journal.last_broadcast);
            }
            if !is_lossy {
                message.row = rows.add(0, self.links.rows.offsets(message.row));
                continue;
            }
            ordinal =
                if last.replace(message.sender) == Some(message.sender) { ordinal + 1 } else { 0 };
            if turn.plan.loss_varies() {
                self.find_losses(message, turn);
            }
            let from = self.links.id_of(message.sender, &turn.sensors);
            let (offsets, ids) = (self.links.rows.offsets(message.row), &turn.sensors.ids[..]);
            let stream = Stream::new(turn.plan.settings.seed, Purpose::Loss, from, turn.now);
            let same = if let Loss::Constant(chance) = turn.plan.loss { chance } else { 0.0 };
            let losses = self.losses.get(message.row.first_link()..).unwrap_or_default();
            let row = rows.add_some(offsets, |link, offset| {
                let draw = stream.draw(ordinal << 32 | u64::from(ids[message.receiver(offset)]));
                draw >= *losses.get(link).unwrap_or(&same)
            });
            let mut reached = rows.offsets(row);
            if turn.is_observed() {
                let arguments = message.arguments(&outbox.values, &payloads);
                let arrival =
                    Arrival { label: message.label, arguments, flood: message.flood, from };
                for offset in offsets {
                    match reached.split_first() {
                        Some((first, others)) if first == offset => reached = others,
                        _ => turn.miss(&arrival, message.receiver(*offset)),
                    }
                }
            } else {
                turn.counts.lost += (length - reached.len()) as u64;
            }
            message.row = row;
        }
    }

    /// Asks for the row of a far message, and for the ids along that of a nearer one.
    #[inline(always)]
    fn expect(&self, messages: &[Message], turn: &Turn) {
        let (Some(far), rows) = (messages.get(2 * AHEAD), &self.links.rows) else { return };
        prefetch(rows.words(), far.row.first_link() - 1);
        prefetch(rows.words(), far.row.first_link() + AHEAD);
        let near = &messages[AHEAD];
        prefetch(&turn.sensors.ids, near.sender as usize);
        if let [first, .., last] = rows.offsets(near.row) {
            prefetch(&turn.sensors.ids, near.receiver(*first));
            prefetch(&turn.sensors.ids, near.receiver(*last));
        }
    }

    /// Sees to it that each link of a message's row has its chance of loss.
    fn find_losses(&mut self, message: &Message, turn: &mut Turn) {
        self.losses.resize(self.links.rows.words().len(), f64::NAN);
        let offsets = self.links.rows.offsets(message.row);
        let losses = &mut self.losses[message.row.first_link()..][..offsets.len()];
        if losses.first().is_some_and(|loss| loss.is_nan()) {
            let sender = self.links.sender(message.sender, &turn.sensors);
            for (loss, offset) in losses.iter_mut().zip(offsets) {
                *loss = chance_of_loss(sender, message.receiver(*offset), turn);
            }
        }
    }
}

/// A fault in `loss` stops the run.
fn chance_of_loss(sender: super::Sender, receiver: usize, turn: &mut Turn) -> f64 {
    let distance = geometry::distance(sender.point, turn.sensors.points[receiver]);
    let loss = turn.plan.loss.over(distance, &turn.library).unwrap_or_else(|problem| {
        turn.report_at(receiver, &problem);
        0.0
    });
    let Some(links) = turn.plan.links_from(sender.id) else { return loss };
    let link = links.partition_point(|link| link.to < turn.sensors.ids[receiver]);
    1.0 - links[link].chance * (1.0 - loss)
}
