//! Carries broadcasts over the borders between workers.

use super::floods::FloodKey;
use super::{Batch, Radio, Sender};
use crate::engine::partition::Partition;
use crate::engine::turn::{FloodId, Message, Outbox, RowId, Turn};
use crate::language::geometry::Point;
use crate::language::link::Label;
use crate::language::value::Value;
use crate::plan::Plan;
use crossbeam_channel::Receiver;
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::sync::Arc;

/// One worker's broadcasts of one millisecond that may reach another's sensors.
#[derive(Default)]
pub struct Parcel {
    pub manifest: Manifest,
    /// The letters' arguments, end to end.
    pub values: Vec<Value>,
}

/// All of a parcel that is plain data. Every byte of it must pass from one core to another.
#[derive(Default, Serialize, Deserialize)]
pub struct Manifest {
    /// In the order of their senders.
    pub letters: Vec<Letter>,
    /// For each letter, if flooding is scoped.
    pub floods: Vec<FloodKey>,
    /// Where each letter's sender is, if sensors move.
    points: Vec<Point>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Letter {
    sender: u32,
    label: Label,
    pub count: u16,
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
    /// Some that came here and were emptied.
    spares: Vec<Parcel>,
    /// The letters being admitted, as messages, each after its sender's id.
    guests: Vec<(u32, Message)>,
    /// One of this worker's stripes, in which the next sender is likely to be.
    stripe: usize,
}

impl Post {
    pub fn new(
        worker: usize,
        partition: Arc<Partition>,
        inbox: Receiver<Parcel>,
        addresses: Addresses,
    ) -> Self {
        let (route_numbers, parcels, spares, guests) = Default::default();
        let routes = vec![Workers::new()];
        Self {
            worker,
            partition,
            inbox,
            addresses,
            drift: 0.0,
            routes,
            route_numbers,
            parcels,
            spares,
            guests,
            stripe: worker,
        }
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
        let (partition, reach) = (&self.partition, sender.range + self.drift);
        let mut workers: Workers = match plan.links_from(sender.id) {
            Some(links) => {
                links.iter().map(|link| partition.owner(link.to, plan)).filter(is_other).collect()
            }
            None if partition.is_deep_in(self.stripe, sender.point, reach) => return 0,
            None => {
                // A sensor that moves may stand in another worker's stripe.
                let stripe = partition.stripe(sender.point, sender.id);
                if stripe % partition.workers == self.worker {
                    self.stripe = stripe;
                }
                partition.near(sender.point, reach).filter(is_other).collect()
            }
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
    /// Finds the rows that messages lack, and sends copies of those that may cross a border.
    pub(super) fn dispatch(&mut self, outbox: &mut Outbox, turn: &mut Turn) {
        let mut messages = &mut outbox.messages[..];
        while let Some(index) = self.links.rows.first_noted(messages) {
            let Some((message, later)) = messages[index..].split_first_mut() else { break };
            messages = later;
            let sensor = message.sender as usize;
            if message.row == RowId::UNKNOWN {
                message.row = self.links.row_of(sensor, &mut self.post, turn);
            }
            let route = self.post.routes.get(self.links.rows.note(message.row) as usize);
            for &place in route.into_iter().flatten() {
                let (_, Parcel { manifest, values }) = &mut self.post.parcels[place];
                let Message { label, count, flood, .. } = *message;
                manifest.letters.push(Letter { sender: turn.sensors.ids[sensor], label, count });
                manifest.floods.extend((flood != FloodId::NONE).then(|| self.floods.share(flood)));
                manifest.points.extend(turn.plan.has_movement.then(|| turn.sensors.points[sensor]));
                values.extend_from_slice(message.arguments(&outbox.values, &turn.payloads));
            }
        }
        let Post { parcels, spares, addresses, .. } = &mut self.post;
        for (worker, parcel) in parcels.iter_mut().filter(|(_, parcel)| parcel.len() > 0) {
            let parcel = std::mem::replace(parcel, spares.pop().unwrap_or_default());
            addresses[*worker].send(parcel).expect("workers are dropped together");
            self.awaits_collection = true;
        }
    }

    /// Merges the letters from other workers into a batch, in the order of the senders' ids.
    #[inline]
    pub(super) fn open_parcels(&mut self, batch: &mut Batch, turn: &mut Turn) {
        if batch.parcels.is_empty() {
            return;
        }
        for mut parcel in batch.parcels.drain(..) {
            self.admit(&mut parcel, &mut batch.outbox, turn);
            if self.post.spares.len() < 2 * self.post.parcels.len() {
                self.post.spares.push(parcel);
            }
        }
        self.post.guests.sort_by_key(|(id, _)| *id);
        merge(&mut batch.outbox.messages, &self.post.guests, &turn.sensors.ids);
        self.post.guests.clear();
    }

    /// Empties a parcel: its values into the outbox, and its letters among the guests.
    fn admit(&mut self, parcel: &mut Parcel, outbox: &mut Outbox, turn: &mut Turn) {
        let Manifest { letters, floods, points } = &mut parcel.manifest;
        let mut start = outbox.values.add(parcel.values.drain(..));
        for (index, Letter { sender: id, label, count }) in letters.drain(..).enumerate() {
            let flood = floods.get(index).map_or(FloodId::NONE, |key| {
                let arguments = &outbox.values[start..][..count.into()];
                self.floods.join(*key, label, arguments, &mut turn.payloads)
            });
            let (sender, row) = self.links.welcome(id, points.get(index), turn);
            let message = Message { sender, label, count, start: start as u32, flood, row };
            self.post.guests.push((id, message));
            start += usize::from(count);
        }
        floods.clear();
        points.clear();
    }
}

impl Parcel {
    #[inline]
    pub fn len(&self) -> usize {
        self.manifest.letters.len()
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guests_are_merged_by_id_and_each_senders_messages_keep_their_order() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..500 {
            let share = random.u8(..);
            let (mut all, mut own, mut guests, mut ids) = (vec![], vec![], vec![], vec![]);
            for id in 0..random.u32(..60) {
                let (is_guest, sender) = (random.u8(..) < share, ids.len() as u32);
                ids.extend((!is_guest).then_some(id));
                for _ in 0..random.usize(..3) {
                    let (start, flood, row) = (all.len() as u32, FloodId::NONE, RowId::UNKNOWN);
                    let message = Message { sender, label: Label(0), count: 0, start, flood, row };
                    all.push(start);
                    if is_guest { guests.push((id, message)) } else { own.push(message) }
                }
            }
            merge(&mut own, &guests, &ids);
            assert_eq!(own.iter().map(|message| message.start).collect::<Vec<_>>(), all);
        }
    }
}
