//! A worker's end of the channels between workers.

use super::floods::FloodKey;
use super::frame::Header;
use super::topology::Transmitter;
use crate::engine::message::{AskId, SendOptions};
use crate::engine::space::Partition;
use crate::language::geometry::Point;
use crate::language::link::Label;
use crate::language::value::Value;
use crate::plan::Plan;
use crate::time::Instant;
use crossbeam_channel::{Receiver, Sender};
use foldhash::HashMap;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::sync::Arc;

/// What one worker has for another after a tick.
#[derive(Default)]
pub struct RemoteBatch {
    pub manifest: Manifest,
    /// The messages' arguments, end to end.
    pub values: Vec<Value>,
}

/// All of a batch that is plain data. It is kept small, as it must pass from one core to another.
#[derive(Default, Serialize, Deserialize)]
pub struct Manifest {
    /// The tick in which the batch was sent.
    pub(super) sent: Instant,
    /// In the order of their senders.
    pub(super) messages: Vec<RemoteMessage>,
    /// For each message, if flooding is scoped.
    pub(super) floods: Vec<FloodKey>,
    /// Where each message's sender is, if sensors move.
    pub(super) points: Vec<Point>,
    /// For the messages that have options, with their places among all.
    pub(super) options: Vec<(usize, SendOptions)>,
    pub(super) acknowledged: Vec<AskId>,
    /// A physical radio sends these in place of all the above.
    pub(super) frames: Vec<RemoteFrame>,
    /// The ids of the senders that have gone off or down with a frame under way.
    pub(super) silenced: Vec<u32>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct RemoteFrame {
    pub header: Header,
    pub count: u16,
    pub flood: Option<FloodKey>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct RemoteMessage {
    pub from: u32,
    pub label: Label,
    pub count: u16,
}

/// The way to every worker's inbox.
pub type Outboxes = Arc<[Sender<RemoteBatch>]>;

type Workers = SmallVec<[usize; 4]>;

pub struct Exchange {
    pub(super) worker: usize,
    pub(super) partition: Arc<Partition>,
    /// No sensor of any worker is further than this from its start, across the stripes.
    pub(super) max_displacement: f64,
    inbox: Receiver<RemoteBatch>,
    outboxes: Outboxes,
    /// A *route* is a set of other workers, given here as places in `filling`. Route 0 is empty.
    routes: Vec<Workers>,
    route_numbers: HashMap<Workers, u32>,
    /// The batches of this tick, each with the worker that it is for.
    filling: Vec<(usize, RemoteBatch)>,
    /// Batches that came here and were emptied.
    spares: Vec<RemoteBatch>,
    /// One of this worker's stripes, in which the next sender is likely to be.
    stripe: usize,
}

impl Exchange {
    pub fn new(
        worker: usize,
        partition: Arc<Partition>,
        inbox: Receiver<RemoteBatch>,
        outboxes: Outboxes,
    ) -> Self {
        Self {
            worker,
            partition,
            max_displacement: 0.0,
            inbox,
            outboxes,
            routes: vec![Workers::new()],
            route_numbers: HashMap::default(),
            filling: Vec::new(),
            spares: Vec::new(),
            stripe: worker,
        }
    }

    #[inline]
    pub(super) fn has_others(&self) -> bool {
        self.outboxes.len() > 1
    }

    /// The route to the other workers that may have a sensor in range of a sender.
    #[inline]
    pub(super) fn route_from(&mut self, sender: Transmitter, plan: &Plan) -> u32 {
        if !self.has_others() {
            return 0;
        }
        let (partition, reach) = (&self.partition, sender.range + self.max_displacement);
        let workers = match plan.links_from(sender.id) {
            Some(links) => links.iter().map(|link| partition.owner(link.to, plan)).collect(),
            None if partition.is_deep_in(self.stripe, sender.point, reach) => return 0,
            None => {
                // A sensor that moves may stand in another worker's stripe.
                let stripe = partition.stripe(sender.point, sender.id);
                if stripe % partition.workers == self.worker {
                    self.stripe = stripe;
                }
                partition.near(sender.point, reach).collect()
            }
        };
        self.route(workers)
    }

    /// The route to the worker that has a sensor.
    #[inline]
    pub(super) fn route_to(&mut self, id: u32, plan: &Plan) -> u32 {
        let owner = if self.has_others() { self.partition.owner(id, plan) } else { self.worker };
        if owner == self.worker { 0 } else { self.route(Workers::from_slice(&[owner])) }
    }

    fn route(&mut self, mut workers: Workers) -> u32 {
        workers.retain(|worker| *worker != self.worker);
        if workers.is_empty() {
            return 0;
        }
        workers.sort_unstable();
        workers.dedup();
        *self.route_numbers.entry(workers).or_insert_with_key(|workers| {
            let place = |worker: &usize| {
                self.filling.iter().position(|(known, _)| known == worker).unwrap_or_else(|| {
                    self.filling.push((*worker, RemoteBatch::default()));
                    self.filling.len() - 1
                })
            };
            self.routes.push(workers.iter().map(place).collect());
            self.routes.len() as u32 - 1
        })
    }

    /// Adds something to the batch for each worker on a route.
    #[inline]
    pub(super) fn fill(&mut self, route: u32, mut add: impl FnMut(&mut RemoteBatch)) {
        for &place in self.routes.get(route as usize).into_iter().flatten() {
            add(&mut self.filling[place].1);
        }
    }

    /// Sends the batches of a tick. Returns whether there were any.
    #[inline]
    pub(super) fn post(&mut self, now: Instant) -> bool {
        let mut has_posted = false;
        for (worker, batch) in self.filling.iter_mut().filter(|(_, batch)| !batch.is_empty()) {
            let mut batch = std::mem::replace(batch, self.spares.pop().unwrap_or_default());
            batch.manifest.sent = now;
            self.outboxes[*worker].send(batch).expect("workers are dropped together");
            has_posted = true;
        }
        has_posted
    }

    #[inline]
    pub(super) fn has_received(&self) -> bool {
        !self.inbox.is_empty()
    }

    pub(super) fn receive(&mut self) -> Option<RemoteBatch> {
        self.inbox.try_recv().ok()
    }

    /// Keeps the memory of a batch that has been read.
    pub(super) fn recycle(&mut self, mut batch: RemoteBatch) {
        if self.spares.len() < 2 * self.filling.len() {
            let Manifest {
                sent: _,
                messages,
                floods,
                points,
                options,
                acknowledged,
                frames,
                silenced,
            } = &mut batch.manifest;
            messages.clear();
            floods.clear();
            points.clear();
            options.clear();
            acknowledged.clear();
            frames.clear();
            silenced.clear();
            batch.values.clear();
            self.spares.push(batch);
        }
    }
}

impl RemoteBatch {
    #[inline]
    fn is_empty(&self) -> bool {
        let Manifest { messages, acknowledged, frames, silenced, .. } = &self.manifest;
        messages.is_empty() && acknowledged.is_empty() && frames.is_empty() && silenced.is_empty()
    }
}

impl Manifest {
    /// How many values go with it.
    pub fn value_count(&self) -> usize {
        let of_frames = self.frames.iter().map(|frame| frame.count);
        self.messages.iter().map(|message| message.count).chain(of_frames).map(usize::from).sum()
    }
}
