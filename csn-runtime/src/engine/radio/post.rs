//! Carries broadcasts over the borders between workers.

use super::floods::FloodKey;
use super::{Batch, Radio, Sender};
use crate::engine::partition::Partition;
use crate::engine::turn::{FloodId, Message, Outbox, Turn};
use crate::link::Label;
use crate::plan::Plan;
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

/// Every worker's inbox.
pub type Addresses = Arc<[crossbeam_channel::Sender<Parcel>]>;

type Workers = SmallVec<[usize; 4]>;

/// A worker's end of the channels.
pub struct Post {
    pub worker: usize,
    pub partition: Arc<Partition>,
    pub inbox: Receiver<Parcel>,
    addresses: Addresses,
    /// No sensor of any worker is further than this from its start, across the stripes.
    pub drift: f64,
    /// Each set of other workers that a sender here may reach, as places in `parcels`. The first
    /// is empty.
    routes: Vec<Workers>,
    route_numbers: HashMap<Workers, u32>,
    /// Those being filled, each with the worker that it is for.
    parcels: Vec<(usize, Parcel)>,
}

impl Post {
    pub fn new(
        worker: usize,
        partition: Arc<Partition>,
        inbox: Receiver<Parcel>,
        addresses: Addresses,
    ) -> Self {
        let (route_numbers, parcels) = Default::default();
        let routes = vec![Workers::new()];
        Self { worker, partition, inbox, addresses, drift: 0.0, routes, route_numbers, parcels }
    }

    #[inline]
    pub fn has_others(&self) -> bool {
        self.addresses.len() > 1
    }

    /// A number for the other workers that may have a receiver for a sender. It is 0 for none.
    #[inline]
    pub fn destinations(&mut self, sender: Sender, plan: &Plan) -> u32 {
        if !self.has_others() {
            return 0;
        }
        let is_other = |worker: &usize| *worker != self.worker;
        let mut workers: Workers = match plan.links_from(sender.id) {
            Some(links) => links
                .iter()
                .map(|link| self.partition.owner(link.to, plan))
                .filter(is_other)
                .collect(),
            None => self
                .partition
                .near(sender.point, sender.range + self.drift)
                .filter(is_other)
                .collect(),
        };
        if workers.is_empty() {
            return 0;
        }
        workers.sort_unstable();
        workers.dedup();
        *self.route_numbers.entry(workers).or_insert_with_key(|workers| {
            let place = |worker: &usize| {
                self.parcels.iter().position(|(known, _)| known == worker).unwrap_or_else(|| {
                    self.parcels.push((*worker, Parcel::default()));
                    self.parcels.len() - 1
                })
            };
            self.routes.push(workers.iter().map(place).collect());
            self.routes.len() as u32 - 1
        })
    }
}

impl Radio {
    /// Sends copies of the messages that may cross a border.
    pub(super) fn dispatch(&mut self, outbox: &Outbox, turn: &Turn) {
        let (Post { routes, parcels, addresses, .. }, rows) = (&mut self.post, &self.links.rows);
        for message in outbox.messages.iter().filter(|message| rows.note(message.row) != 0) {
            let Message { label, count, flood, .. } = *message;
            let sender = Sender::own(&turn.sensors, message.sender as usize);
            let flood = (flood != FloodId::NONE).then(|| self.floods.share(flood));
            for &place in &routes[rows.note(message.row) as usize] {
                let (_, parcel) = &mut parcels[place];
                parcel.letters.push(Letter { sender, label, count, flood });
                parcel.values.extend_from_slice(message.arguments(&outbox.values, &turn.payloads));
            }
        }
        for (worker, parcel) in parcels.iter_mut().filter(|(_, parcel)| !parcel.letters.is_empty())
        {
            // The next parcel is likely to be about as large.
            let next = Parcel {
                letters: Vec::with_capacity(parcel.letters.len() * 9 / 8),
                values: Vec::with_capacity(parcel.values.len() * 9 / 8),
            };
            let parcel = std::mem::replace(parcel, next);
            addresses[*worker].send(parcel).expect("workers are dropped together");
            self.awaits_collection = true;
        }
    }

    /// Merges the letters from other workers into a batch, in the order of the senders' ids.
    #[inline]
    pub(super) fn open_parcels(&mut self, batch: &mut Batch, turn: &mut Turn) {
        if !batch.parcels.is_empty() {
            let guests = self.admit_letters(batch, turn);
            merge(&mut batch.outbox.messages, &guests, &turn.sensors.ids);
        }
    }

    /// Each letter as a message, after its sender's id, in the order of those.
    fn admit_letters(&mut self, batch: &mut Batch, turn: &mut Turn) -> Vec<(u32, Message)> {
        let mut guests = Vec::with_capacity(batch.parcels.iter().map(|p| p.letters.len()).sum());
        let values = &mut batch.outbox.values;
        for parcel in batch.parcels.drain(..) {
            let mut start = values.add(parcel.values);
            for &Letter { ref sender, label, count, flood } in &parcel.letters {
                let arguments = &values[start..][..count.into()];
                let flood = flood.map_or(FloodId::NONE, |key| {
                    self.floods.join(key, label, arguments, &mut turn.payloads)
                });
                let (number, row) = self.links.welcome(sender, turn);
                let message =
                    Message { sender: number, label, count, start: start as u32, flood, row };
                guests.push((sender.id, message));
                start += usize::from(count);
            }
        }
        guests.sort_by_key(|(id, _)| *id);
        guests
    }
}

/// From the back, so that each message moves once and needs no second list.
fn merge(messages: &mut Vec<Message>, mut guests: &[(u32, Message)], ids: &[u32]) {
    let id_of = |own: &Message| ids[own.sender as usize];
    let mut own = messages.len();
    messages.extend(guests.iter().map(|(_, guest)| guest));
    while let Some((last, _)) = guests.last() {
        let later = count_at_end(&messages[..own], |own| id_of(own) > *last);
        own -= later;
        messages.copy_within(own..own + later, own + guests.len());
        let before = messages[..own].last().map(id_of);
        while let Some(((_, guest), earlier)) =
            guests.split_last().filter(|((id, _), _)| Some(*id) > before)
        {
            messages[own + earlier.len()] = *guest;
            guests = earlier;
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
