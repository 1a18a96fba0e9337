//! Carries broadcasts over the borders between workers.

use super::floods::FloodKey;
use super::links::Sender;
use super::{Batch, Radio};
use crate::engine::partition::Partition;
use crate::engine::turn::{FloodId, Message, Outbox, Turn};
use crate::link::Label;
use crate::value::Value;
use crossbeam_channel::Receiver;
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::sync::Arc;

/// One worker's broadcasts of one millisecond that may reach another's sensors.
#[derive(Default)]
pub struct Parcel {
    /// In the order of their senders.
    pub letters: Vec<Letter>,
    /// Their arguments, end to end.
    pub values: Vec<Value>,
}

#[derive(Serialize, Deserialize)]
pub struct Letter {
    pub sender: Sender,
    pub label: Label,
    pub count: u16,
    pub flood: Option<FloodKey>,
}

/// A worker's end of the channels.
pub struct Post {
    pub worker: usize,
    pub partition: Arc<Partition>,
    pub inbox: Receiver<Parcel>,
    /// Every worker's inbox.
    pub addresses: Arc<[crossbeam_channel::Sender<Parcel>]>,
}

impl Post {
    /// The other workers that may have a receiver for a sender, if no sensor has moved further
    /// than `drift` from where it started.
    pub fn destinations(&self, sender: Sender, turn: &Turn, drift: f64) -> SmallVec<[usize; 4]> {
        let mut workers: SmallVec<[usize; 4]> = match turn.plan.links_from(sender.id) {
            Some(links) => {
                links.iter().map(|link| self.partition.owner(link.to, &turn.plan)).collect()
            }
            None => self.partition.near(sender.point, sender.range + drift).collect(),
        };
        workers.retain(|worker| *worker != self.worker);
        workers.sort_unstable();
        workers.dedup();
        workers
    }
}

impl Radio {
    /// Sends copies of the messages that may cross a border.
    pub(super) fn dispatch(&mut self, outbox: &Outbox, turn: &Turn, drift: f64) {
        let mut parcels: HashMap<usize, Parcel> = HashMap::default();
        let crosses = |run: &&[Message]| {
            drift > 0.0 || turn.sensors.states[run[0].sender as usize].is_at_border
        };
        for run in outbox.messages.chunk_by(|a, b| a.sender == b.sender).filter(crosses) {
            let sender = Sender::own(&turn.sensors, run[0].sender as usize);
            for worker in self.post.destinations(sender, turn, drift) {
                let parcel = parcels.entry(worker).or_default();
                for message in run {
                    let flood =
                        (message.flood != FloodId::NONE).then(|| self.floods.share(message.flood));
                    parcel.letters.push(Letter {
                        sender,
                        label: message.label,
                        count: message.count,
                        flood,
                    });
                    parcel.values.extend_from_slice(self.floods.arguments(message, outbox));
                }
            }
        }
        for (worker, parcel) in parcels {
            self.post.addresses[worker].send(parcel).expect("workers are dropped together");
        }
    }

    /// Merges the letters from other workers into a batch, in the order of the senders' ids.
    pub(super) fn open_parcels(&mut self, batch: &mut Batch, turn: &mut Turn) {
        let mut guests = Vec::with_capacity(batch.parcels.iter().map(|p| p.letters.len()).sum());
        let Outbox { messages, values } = &mut batch.outbox;
        for mut parcel in batch.parcels.drain(..) {
            let mut start = values.len();
            values.append(&mut parcel.values);
            for Letter { sender, label, count, flood } in parcel.letters {
                let arguments = &values[start..][..count.into()];
                let flood = flood.map_or(FloodId::NONE, |key| {
                    self.floods.join(key, label, arguments, &mut turn.payloads)
                });
                let number = self.links.welcome(sender);
                guests.push((
                    sender.id,
                    Message { sender: number, label, count, start: start as u32, flood },
                ));
                start += usize::from(count);
            }
        }
        guests.sort_by_key(|(id, _)| *id);
        self.scratch.clear();
        let mut own = messages.as_slice();
        for (id, guest) in guests {
            let (before, after) =
                own.split_at(gallop(own, |own| turn.sensors.ids[own.sender as usize] < id));
            self.scratch.extend_from_slice(before);
            self.scratch.push(guest);
            own = after;
        }
        self.scratch.extend_from_slice(own);
        std::mem::swap(messages, &mut self.scratch);
    }
}

/// `partition_point`, for a point that is mostly near the start.
fn gallop(messages: &[Message], is_before: impl Fn(&Message) -> bool) -> usize {
    let mut bound = 1;
    while messages.get(bound - 1).is_some_and(&is_before) {
        bound *= 2;
    }
    let known = bound / 2;
    known + messages[known..(bound - 1).min(messages.len())].partition_point(is_before)
}
