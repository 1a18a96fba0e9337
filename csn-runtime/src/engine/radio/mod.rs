//! Carries a worker's broadcasts from the millisecond that sends them to the one that hears them.
//!
//! Only broadcasts are queued. Each fans out over its sender's row of receivers when it arrives.

mod delivery;
mod floods;
mod index;
mod links;
mod loss;
mod post;
mod sort;

pub use floods::FloodKey;
pub use links::Sender;
pub use post::{Letter, Parcel, Post};

use super::NEVER;
use super::turn::{FloodId, Message, Outbox, Turn};
use crate::code::Flooding;
use floods::Floods;
use foldhash::HashSet;
use links::Links;
use std::collections::VecDeque;
use std::ops::Range;

pub struct Radio {
    pub links: Links,
    pub floods: Floods,
    pub post: Post,
    /// The oldest first.
    in_flight: VecDeque<Batch>,
    /// This worker's own broadcasts among them.
    pub count: u64,
    spare: Batch,
    scratch: Vec<Message>,
    fresh: Vec<delivery::Fresh>,
}

/// The messages that arrive in one millisecond.
#[derive(Default)]
struct Batch {
    due: u64,
    outbox: Outbox,
    own: usize,
    parcels: Vec<Parcel>,
    /// If sensors move or links lose, receivers are fixed at sending. These are each message's
    /// sender's id, and where its receivers are.
    fixed: Vec<(u32, Range<usize>)>,
    receivers: Vec<u32>,
}

impl Radio {
    pub fn new(turn: &mut Turn, post: Post) -> Self {
        let sensors = turn.sensors.len();
        if post.addresses.len() > 1 {
            for sensor in 0..sensors {
                let others = post.destinations(Sender::own(&turn.sensors, sensor), turn, 0.0);
                turn.sensors.states[sensor].is_at_border = !others.is_empty();
            }
        }
        Self {
            links: Links::new(sensors, post.partition.typical_range),
            floods: Floods::new(post.worker, sensors),
            post,
            in_flight: VecDeque::new(),
            count: 0,
            spare: Batch { outbox: Outbox::with_room(sensors), ..Batch::default() },
            scratch: Vec::new(),
            fresh: Vec::new(),
        }
    }

    #[inline]
    pub fn next_due(&self) -> u64 {
        self.in_flight.front().map_or(NEVER, |batch| batch.due.min(NEVER))
    }

    /// How many broadcasts arrive at `time`, if none does before.
    #[inline]
    pub fn due_at(&self, time: u64) -> usize {
        self.in_flight.front().filter(|batch| batch.due == time).map_or(0, |batch| {
            batch.outbox.messages.len()
                + batch.parcels.iter().map(|p| p.letters.len()).sum::<usize>()
        })
    }

    /// Takes the broadcasts of the millisecond that is ending.
    pub fn seal(&mut self, turn: &mut Turn, drift: f64) {
        let mut batch = self.new_batch(turn);
        std::mem::swap(&mut batch.outbox, &mut turn.outbox);
        let Outbox { messages, values } = &mut batch.outbox;
        sort::by_sender(messages, turn.sensors.len(), &mut self.scratch);
        if turn.plan.settings.flooding == Flooding::Scoped {
            for message in messages.iter_mut().filter(|message| message.flood == FloodId::NONE) {
                let arguments = message.own_arguments(values).unwrap_or_default();
                message.flood =
                    self.floods.start(message.sender, message.label, arguments, &mut turn.payloads);
            }
        }
        batch.own = messages.len();
        self.count += batch.own as u64;
        if self.post.addresses.len() > 1 {
            self.dispatch(&batch.outbox, turn, drift);
        }
        self.in_flight.push_back(batch);
    }

    fn new_batch(&mut self, turn: &Turn) -> Batch {
        Batch {
            due: turn.now.saturating_add(turn.plan.settings.latency),
            ..std::mem::take(&mut self.spare)
        }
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
            if !batch.parcels.is_empty() {
                self.open_parcels(&mut batch, turn);
            }
            self.fix_receivers(&mut batch, turn);
        }
        self.in_flight.push_back(batch);
    }

    /// Gives a turn to each message that arrives now, at each of its receivers.
    #[inline]
    pub fn deliver(&mut self, turn: &mut Turn) {
        if let Some(mut batch) = self.in_flight.pop_front_if(|batch| batch.due == turn.now) {
            if !batch.parcels.is_empty() {
                self.open_parcels(&mut batch, turn);
            }
            self.deliver_batch(&batch, turn);
            self.recycle(batch);
        }
    }

    fn recycle(&mut self, mut batch: Batch) {
        self.count -= std::mem::take(&mut batch.own) as u64;
        batch.outbox.messages.clear();
        batch.outbox.values.clear();
        batch.fixed.clear();
        batch.receivers.clear();
        self.spare = batch;
    }

    /// The first half of a census of floods: see [`Floods::mark`].
    pub fn mark_floods(&mut self, turn: &Turn, alive: &mut HashSet<FloodKey>) {
        let batches = self.in_flight.iter();
        let letters =
            batches.clone().flat_map(|batch| &batch.parcels).flat_map(|parcel| &parcel.letters);
        alive.extend(letters.filter_map(|letter| letter.flood));
        let messages = batches.flat_map(|batch| &batch.outbox.messages);
        self.floods.mark(messages.map(|message| message.flood).chain(turn.floods_in_use()), alive);
    }
}
