//! Carries a worker's broadcasts from the millisecond that sends them to the one that hears them.
//!
//! Only broadcasts are queued. Each fans out over its sender's row of receivers when it arrives.

mod delivery;
mod floods;
mod heard;
mod links;
mod loss;
mod post;
mod reach;
mod sort;

pub use floods::FloodKey;
pub use post::{Addresses, Manifest, Parcel, Post};
pub use reach::Sender;

use super::NEVER;
use super::turn::{FloodId, Message, Outbox, Rows, Turn};
use crate::language::code::Flooding;
use floods::Floods;
use foldhash::HashSet;
use links::Links;
use std::collections::VecDeque;

pub struct Radio {
    pub links: Links,
    pub floods: Floods,
    pub post: Post,
    /// Beside the words of the links' rows: the chance that each link loses a message, or NaN until
    /// that is needed. Empty if it is the same for all.
    losses: Vec<f64>,
    /// The oldest first. Boxes make them cheap to move.
    in_flight: VecDeque<Box<Batch>>,
    /// This worker's own broadcasts among them.
    pub count: u64,
    /// Whether what was just sent needs a phase of [collecting](Radio::collect), here or elsewhere.
    pub awaits_collection: bool,
    spare: Option<Box<Batch>>,
    scratch: Vec<Message>,
    fresh: Vec<heard::Fresh>,
}

/// The messages that arrive in one millisecond.
#[derive(Default)]
struct Batch {
    due: u64,
    outbox: Outbox,
    own: usize,
    parcels: Vec<Parcel>,
    /// If sensors move or links lose, receivers are fixed at sending, and the messages' rows are here.
    rows: Rows,
    /// For an observer, the id of each message's sender.
    senders: Vec<u32>,
}

impl Radio {
    pub fn new(turn: &Turn, post: Post) -> Self {
        let sensors = turn.sensors.len();
        Self {
            links: Links::new(turn, post.partition.typical_range),
            floods: Floods::new(post.worker, sensors),
            post,
            losses: Vec::new(),
            in_flight: VecDeque::new(),
            count: 0,
            awaits_collection: false,
            spare: Some(Box::new(Batch { outbox: Outbox::with_room(sensors), ..Batch::default() })),
            scratch: Vec::new(),
            fresh: Vec::new(),
        }
    }

    /// Sensors have moved.
    pub fn forget_links(&mut self, turn: &mut Turn) {
        self.links.forget(&mut turn.sensors);
        self.losses.clear();
    }

    #[inline]
    pub fn next_due(&self) -> u64 {
        self.in_flight.front().map_or(NEVER, |batch| batch.due.min(NEVER))
    }

    /// How many broadcasts arrive at `time`, if none does before.
    #[inline]
    pub fn due_at(&self, time: u64) -> usize {
        self.in_flight.front().filter(|batch| batch.due == time).map_or(0, |batch| {
            batch.outbox.messages.len() + batch.parcels.iter().map(Parcel::len).sum::<usize>()
        })
    }

    /// Takes the broadcasts of the millisecond that is ending.
    pub fn seal(&mut self, turn: &mut Turn) {
        let mut batch = self.new_batch(turn);
        std::mem::swap(&mut batch.outbox, &mut turn.outbox);
        let Outbox { messages, values } = &mut batch.outbox;
        sort::by_sender(messages, &turn.sensors, &mut self.scratch);
        if turn.plan.settings.flooding == Flooding::Scoped {
            let payloads = std::sync::Arc::make_mut(&mut turn.payloads);
            for message in messages.iter_mut().filter(|message| message.flood == FloodId::NONE) {
                let arguments = message.arguments(values, &[]);
                message.flood =
                    self.floods.start(message.sender, message.label, arguments, payloads);
            }
        }
        batch.own = messages.len();
        self.count += batch.own as u64;
        self.awaits_collection = turn.plan.fixes_receivers();
        if self.links.unknown > 0 || self.post.has_others() {
            self.dispatch(&mut batch.outbox, turn);
        }
        self.in_flight.push_back(batch);
    }

    #[inline]
    fn new_batch(&mut self, turn: &Turn) -> Box<Batch> {
        let mut batch = self.spare.take().unwrap_or_default();
        batch.due = turn.now.saturating_add(turn.plan.settings.latency);
        batch
    }

    /// How many broadcasts [`Radio::collect`] would find receivers for, or `None` if it has nothing
    /// at all to do.
    #[inline]
    pub fn to_collect(&self, turn: &Turn, time: u64) -> Option<usize> {
        let due = time.saturating_add(turn.plan.settings.latency);
        let sent =
            self.in_flight.back().filter(|batch| batch.due == due && turn.plan.fixes_receivers());
        sent.map(|batch| batch.own).or((!self.post.inbox.is_empty()).then_some(0))
    }

    /// Takes in the other workers' broadcasts, once all have sealed theirs.
    pub fn collect(&mut self, turn: &mut Turn) {
        let due = turn.now.saturating_add(turn.plan.settings.latency);
        let sealed = self.in_flight.pop_back_if(|batch| batch.due == due);
        let mut batch = sealed.unwrap_or_else(|| self.new_batch(turn));
        batch.parcels.extend(self.post.inbox.try_iter());
        if turn.plan.fixes_receivers() {
            self.open_parcels(&mut batch, turn);
            self.fix_receivers(&mut batch, turn);
        }
        self.in_flight.push_back(batch);
    }

    /// Gives a turn to each message that arrives now, at each of its receivers.
    #[inline]
    pub fn deliver(&mut self, turn: &mut Turn) {
        if let Some(mut batch) = self.in_flight.pop_front_if(|batch| batch.due == turn.now) {
            if !turn.plan.fixes_receivers() {
                self.open_parcels(&mut batch, turn);
                self.name_senders(&mut batch, turn);
            }
            self.deliver_batch(&batch, turn);
            self.recycle(batch);
        }
    }

    /// Guests keep their numbers only until sensors move.
    #[inline]
    fn name_senders(&self, batch: &mut Batch, turn: &Turn) {
        if turn.is_observed() {
            let id = |message: &Message| self.links.id_of(message.sender, &turn.sensors);
            batch.senders.extend(batch.outbox.messages.iter().map(id));
        }
    }

    #[inline]
    fn recycle(&mut self, mut batch: Box<Batch>) {
        self.count -= std::mem::take(&mut batch.own) as u64;
        batch.outbox.messages.clear();
        batch.outbox.values.clear();
        batch.rows.clear();
        batch.senders.clear();
        self.spare = Some(batch);
    }

    /// The first half of a census of floods: see [`Floods::mark`].
    pub fn mark_floods(&mut self, turn: &Turn, alive: &mut HashSet<FloodKey>) {
        let batches = self.in_flight.iter();
        let parcels = batches.clone().flat_map(|batch| &batch.parcels);
        alive.extend(parcels.flat_map(|parcel| &parcel.manifest.floods));
        let messages = batches.flat_map(|batch| &batch.outbox.messages);
        self.floods.mark(messages.map(|message| message.flood).chain(turn.floods_in_use()), alive);
    }
}
