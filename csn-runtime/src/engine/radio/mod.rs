//! Carries a worker's broadcasts from the millisecond that sends them to the one that hears them.
//!
//! Only broadcasts are queued. Each fans out over its sender's row of receivers when it arrives.

mod floods;
mod index;
mod links;
mod post;
mod sort;

pub use floods::FloodKey;
pub use links::Sender;
pub use post::{Parcel, Post};

use super::NEVER;
use super::turn::{Arrival, FloodId, Message, Outbox, Turn};
use crate::code::Flooding;
use crate::limits::Limit;
use crate::plan::Loss;
use crate::random::{Purpose, Stream};
use crate::value::Value;
use floods::Floods;
use foldhash::HashSet;
use links::Links;
use std::collections::VecDeque;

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
    fresh: Vec<u32>,
}

/// The messages that arrive in one millisecond.
#[derive(Default)]
struct Batch {
    due: u64,
    outbox: Outbox,
    own: usize,
    parcels: Vec<Parcel>,
    /// If sensors move or links lose, receivers are fixed at sending. These are each message's
    /// sender's id, and where its receivers end.
    fixed: Vec<(u32, usize)>,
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
            spare: Batch::default(),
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

    fn fix_receivers(&mut self, batch: &mut Batch, turn: &mut Turn) {
        let Batch { outbox, fixed, receivers, .. } = batch;
        for run in outbox.messages.chunk_by(|a, b| a.sender == b.sender) {
            let row = self.links.row(run[0].sender, turn);
            let from = self.links.id_of(run[0].sender, &turn.sensors);
            let stream = Stream::new(turn.plan.settings.seed, Purpose::Loss, from, turn.now);
            for (ordinal, message) in (0_u64..).zip(run) {
                if receivers.len() as u64 > turn.limits.of(Limit::Arrivals) {
                    return turn.overflow(Limit::Arrivals, turn.journal.last_broadcast);
                }
                if !turn.plan.is_lossy() {
                    receivers.extend_from_slice(&self.links.receivers[row.clone()]);
                } else {
                    let arrival =
                        Arrival::of(message, arguments(message, outbox, &self.floods), from);
                    let draw = |receiver: u32| stream.draw(ordinal << 32 | u64::from(receiver));
                    self.lose_some(row.clone(), draw, &arrival, turn, receivers);
                }
                fixed.push((from, receivers.len()));
            }
        }
    }

    /// Appends the receivers in a row that do not miss a message.
    #[inline]
    fn lose_some(
        &self,
        row: std::ops::Range<usize>,
        draw: impl Fn(u32) -> f64,
        arrival: &Arrival<'_>,
        turn: &mut Turn,
        reached: &mut Vec<u32>,
    ) {
        let same = if let Loss::Constant(chance) = turn.plan.loss { chance } else { 0.0 };
        let (start, is_observed) = (reached.len(), turn.is_observed());
        reached.resize(start + row.len(), 0);
        let mut end = start;
        for link in row.clone() {
            let receiver = self.links.receivers[link];
            let loss = self.links.losses.get(link).copied().unwrap_or(same);
            let is_lost = draw(turn.sensors.ids[receiver as usize]) < loss;
            reached[end] = receiver;
            end += usize::from(!is_lost);
            if is_observed && is_lost {
                turn.miss(arrival, receiver as usize);
            }
        }
        if !is_observed {
            turn.counts.lost += (start + row.len() - end) as u64;
        }
        reached.truncate(end);
    }

    /// Gives a turn to each message that arrives now, at each of its receivers.
    #[inline]
    pub fn deliver(&mut self, turn: &mut Turn) {
        if let Some(batch) = self.in_flight.pop_front_if(|batch| batch.due == turn.now) {
            self.deliver_batch(batch, turn);
        }
    }

    fn deliver_batch(&mut self, mut batch: Batch, turn: &mut Turn) {
        if !batch.parcels.is_empty() {
            self.open_parcels(&mut batch, turn);
        }
        let Self { links, floods, fresh, .. } = self;
        let outbox = &batch.outbox;
        if turn.plan.fixes_receivers() {
            let mut start = 0;
            for (message, &(from, end)) in outbox.messages.iter().zip(&batch.fixed) {
                fan_out(message, from, &batch.receivers[start..end], outbox, floods, fresh, turn);
                start = end;
            }
        } else {
            for message in &outbox.messages {
                let row = links.row(message.sender, turn);
                // Only a trace asks who sent a message.
                let from =
                    if turn.is_observed() { links.id_of(message.sender, &turn.sensors) } else { 0 };
                fan_out(message, from, &links.receivers[row], outbox, floods, fresh, turn);
            }
        }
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

#[inline(always)]
fn fan_out(
    message: &Message,
    from: u32,
    receivers: &[u32],
    outbox: &Outbox,
    floods: &mut Floods,
    fresh: &mut Vec<u32>,
    turn: &mut Turn,
) {
    let mut new_to = receivers;
    if message.flood != FloodId::NONE {
        if fresh.len() < receivers.len() {
            fresh.resize(receivers.len(), 0);
        }
        let count = floods.hear(message.flood, receivers, fresh);
        new_to = &fresh[..count];
        if turn.hearing_is_free() {
            let duplicates = (receivers.len() - count) as u64;
            turn.counts.delivered += duplicates;
            turn.counts.duplicates += duplicates;
        } else {
            let arrival = Arrival::of(message, arguments(message, outbox, floods), from);
            turn.drop_duplicates(&arrival, receivers, new_to);
        }
    }
    if !new_to.is_empty() {
        turn.deliver(&Arrival::of(message, arguments(message, outbox, floods), from), new_to);
    }
}

#[inline(always)]
fn arguments<'a>(message: &Message, outbox: &'a Outbox, floods: &'a Floods) -> &'a [Value] {
    message.own_arguments(&outbox.values).unwrap_or_else(|| &floods.get(message.flood).arguments)
}
