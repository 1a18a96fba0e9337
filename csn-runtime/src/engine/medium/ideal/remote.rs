//! Carries messages over the borders between workers.

use super::{Batch, Ideal};
use crate::engine::medium::RemoteBatch;
use crate::engine::medium::exchange::RemoteMessage;
use crate::engine::message::{FloodId, Message, Outbox, RowId, SendOptions};
use crate::engine::node::Executor;

impl Ideal {
    /// Finds the rows that messages lack, and copies those that may cross a border.
    pub(super) fn route(&mut self, outbox: &mut Outbox, node: &mut Executor) {
        let (mut messages, mut addressed) = (&mut outbox.messages[..], (u32::MAX, 0));
        while let Some(index) = messages.iter().position(|it| self.topology.rows.route(it.row) != 0)
        {
            let Some((message, later)) = messages[index..].split_first_mut() else { break };
            messages = later;
            let sensor = message.base as usize;
            let route = match outbox.options.get_mut(message.options as usize) {
                Some(SendOptions { to: Some(SendOptions::NOBODY), .. }) => 0,
                Some(SendOptions { to: Some(to), ordinal, .. }) => {
                    *ordinal = if addressed.0 == message.from { addressed.1 + 1 } else { 0 };
                    addressed = (message.from, *ordinal);
                    self.exchange.route_to(*to, node.plan())
                }
                _ => {
                    if message.row == RowId::UNKNOWN {
                        message.row = self.topology.row_of(sensor, &mut self.exchange, node);
                    }
                    self.topology.rows.route(message.row)
                }
            };
            let Message { from, label, count, flood, .. } = *message;
            self.exchange.fill(route, |RemoteBatch { manifest, values }| {
                let options = message.options(&outbox.options);
                manifest.options.extend(options.map(|it| (manifest.messages.len(), *it)));
                manifest.messages.push(RemoteMessage { from, label, count });
                manifest.floods.extend((flood != FloodId::NONE).then(|| self.floods.share(flood)));
                let point = node.plan().has_movement.then(|| node.sensors().points[sensor]);
                manifest.points.extend(point);
                values.extend_from_slice(message.arguments(&outbox.values, node.payloads()));
            });
        }
    }

    /// Puts another worker's messages with the batch of their tick.
    pub(super) fn file(&mut self, remote: RemoteBatch, node: &mut Executor) {
        remote.manifest.acknowledged.iter().for_each(|ask| node.acknowledge(*ask));
        if remote.manifest.messages.is_empty() {
            return self.exchange.recycle(remote);
        }
        let sent = remote.manifest.sent;
        let place = self.batches.binary_search_by_key(&sent, |batch| batch.sent);
        let place = place.unwrap_or_else(|place| {
            let batch = self.new_batch(sent);
            self.batches.insert(place, batch);
            place
        });
        self.batches[place].remote.push(remote);
    }

    /// Merges other workers' messages into a batch's own, in the order of the senders' ids.
    #[inline]
    pub(super) fn merge_remote(&mut self, batch: &mut Batch, node: &mut Executor) {
        if batch.remote.is_empty() {
            return;
        }
        self.scratch.clear();
        for mut remote in batch.remote.drain(..) {
            self.admit(&mut remote, &mut batch.outbox, node);
            self.exchange.recycle(remote);
        }
        self.scratch.sort_by_key(|message| message.from);
        merge(&mut batch.outbox.messages, &self.scratch);
    }

    /// Moves a remote batch's values and options into the outbox, and its messages into `scratch`.
    fn admit(&mut self, remote: &mut RemoteBatch, outbox: &mut Outbox, node: &mut Executor) {
        let manifest = &remote.manifest;
        let mut start = outbox.values.add(remote.values.drain(..));
        let mut stated = manifest.options.iter().peekable();
        for (index, &RemoteMessage { from, label, count }) in manifest.messages.iter().enumerate() {
            let flood = manifest.floods.get(index).map_or(FloodId::NONE, |key| {
                self.floods.join(*key, label, &outbox.values[start..][..count.into()], node)
            });
            let base = self.topology.ghost(from, manifest.points.get(index), node);
            let own = stated.next_if(|(place, _)| *place == index).map(|(_, options)| *options);
            let row = match own {
                Some(SendOptions { to: Some(_), .. }) => RowId::UNKNOWN,
                _ => self.topology.row_of_ghost(base, node),
            };
            let options = own.map_or(Message::PLAIN, |_| outbox.options.len() as u32);
            outbox.options.extend(own);
            let message =
                Message { from, base, row, label, count, start: start as u32, flood, options };
            self.scratch.push(message);
            start += usize::from(count);
        }
    }
}

/// Merges from the back, so that each message moves once and no second list is needed.
fn merge(messages: &mut Vec<Message>, mut remote: &[Message]) {
    let mut own = messages.len();
    messages.extend(remote);
    while let Some(last) = remote.last() {
        let later = count_at_end(&messages[..own], |own| own.from > last.from);
        own -= later;
        messages.copy_within(own..own + later, own + remote.len());
        let before = messages[..own].last().map(|message| message.from);
        while let Some((message, earlier)) =
            remote.split_last().filter(|it| Some(it.0.from) > before)
        {
            messages[own + earlier.len()] = *message;
            remote = earlier;
        }
    }
}

/// How many of the last messages pass a test that no earlier one passes. They are mostly few.
fn count_at_end(messages: &[Message], passes: impl Fn(&Message) -> bool) -> usize {
    let mut bound = 1;
    while messages.len().checked_sub(bound).is_some_and(|index| passes(&messages[index])) {
        bound *= 2;
    }
    let start = messages.len().saturating_sub(bound - 1);
    let unknown = &messages[start..messages.len() - bound / 2];
    messages.len() - start - unknown.partition_point(|message| !passes(message))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_are_merged_by_id_and_each_senders_keep_their_order() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..500 {
            let (share, mut all, mut own, mut remote) = (random.u8(..), vec![], vec![], vec![]);
            for from in 0..random.u32(..60) {
                let list = if random.u8(..) < share { &mut remote } else { &mut own };
                for _ in 0..random.usize(..3) {
                    list.push(Message::numbered(from, all.len() as u32));
                    all.push(all.len() as u32);
                }
            }
            merge(&mut own, &remote);
            assert_eq!(own.iter().map(|message| message.start).collect::<Vec<_>>(), all);
        }
    }
}
