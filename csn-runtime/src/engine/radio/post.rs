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
        // From the back, so that each message moves once and needs no second list.
        let mut own = messages.len();
        messages.extend(guests.iter().map(|(_, guest)| guest));
        for (earlier, &(id, guest)) in guests.iter().enumerate().rev() {
            let later =
                count_at_end(&messages[..own], |own| turn.sensors.ids[own.sender as usize] > id);
            own -= later;
            messages.copy_within(own..own + later, own + earlier + 1);
            messages[own + earlier] = guest;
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
