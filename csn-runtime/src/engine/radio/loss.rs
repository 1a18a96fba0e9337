//! Fixes a broadcast's receivers as it is sent, where sensors move or links lose messages.

use super::{Batch, Radio};
use crate::engine::prefetch::prefetch;
use crate::engine::turn::{Arrival, Message, Turn};
use crate::limits::Limit;
use crate::plan::Loss;
use crate::random::{Purpose, Stream};
use std::ops::Range;

/// How many messages ahead memory is asked for.
const AHEAD: usize = 8;

impl Radio {
    pub(super) fn fix_receivers(&mut self, batch: &mut Batch, turn: &mut Turn) {
        let Batch { outbox, fixed, receivers, .. } = batch;
        let messages = &outbox.messages;
        self.links.expect(messages.iter().take(AHEAD));
        for (index, message) in messages.iter().enumerate() {
            self.links.expect(messages.get(index + AHEAD).into_iter());
            fixed.push((
                self.links.id_of(message.sender, &turn.sensors),
                self.links.row(message.sender, turn),
            ));
        }
        // How many messages the sender has sent before this one, in this millisecond.
        let mut ordinal = 0;
        for (index, message) in messages.iter().enumerate() {
            if let Some((_, later)) = fixed.get(index + AHEAD) {
                prefetch(&self.links.receivers, later.start);
            }
            if receivers.len() as u64 > turn.limits.of(Limit::Arrivals) {
                fixed.truncate(index);
                return turn.overflow(Limit::Arrivals, turn.journal.last_broadcast);
            }
            let (start, (from, row)) = (receivers.len(), fixed[index].clone());
            receivers.extend_from_slice(&self.links.receivers[row.clone()]);
            if turn.plan.is_lossy() {
                let is_same = |earlier: &Message| earlier.sender == message.sender;
                ordinal =
                    if messages[..index].last().is_some_and(is_same) { ordinal + 1 } else { 0 };
                let (label, arguments) = (message.label, self.floods.arguments(message, outbox));
                let arrival = Arrival { label, arguments, from, ..Arrival::NONE };
                let reached = self.lose_some(&mut receivers[start..], row, &arrival, ordinal, turn);
                receivers.truncate(start + reached);
            }
            fixed[index].1 = start..receivers.len();
        }
    }

    /// Moves the receivers that do not miss a message to the front, and says how many they are.
    #[inline(always)]
    fn lose_some(
        &self,
        receivers: &mut [u32],
        row: Range<usize>,
        arrival: &Arrival<'_>,
        ordinal: u64,
        turn: &mut Turn,
    ) -> usize {
        let stream = Stream::new(turn.plan.settings.seed, Purpose::Loss, arrival.from, turn.now);
        let same = if let Loss::Constant(chance) = turn.plan.loss { chance } else { 0.0 };
        let (losses, is_observed) =
            (self.links.losses.get(row).unwrap_or_default(), turn.is_observed());
        let is_alone = self.post.addresses.len() == 1;
        let mut reached = 0;
        for link in 0..receivers.len() {
            let receiver = receivers[link];
            let id = if is_alone { receiver } else { turn.sensors.ids[receiver as usize] };
            let is_lost =
                stream.draw(ordinal << 32 | u64::from(id)) < *losses.get(link).unwrap_or(&same);
            // With no branch on chance, which no predictor can guess.
            receivers[reached] = receiver;
            reached += usize::from(!is_lost);
            if is_observed && is_lost {
                turn.miss(arrival, receiver as usize);
            }
        }
        if !is_observed {
            turn.counts.lost += (receivers.len() - reached) as u64;
        }
        reached
    }
}
