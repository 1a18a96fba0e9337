//! The ideal radio: a message arrives one latency after it is sent, at all in range that do not
//! lose it.
//!
//! Only broadcasts are queued, in a batch for each tick. Each fans out over its sender's row of
//! receivers when it arrives.

mod delivery;
mod loss;
mod remote;
mod sort;

use super::floods::Fresh;
use super::{Exchange, FloodKey, Floods, Medium, RemoteBatch, Topology};
use crate::engine::message::{Adjacency, Change, FloodId, Message, Outbox, SendOptions};
use crate::engine::node::Executor;
use crate::language::code::Flooding;
use crate::time::{Instant, Span};
use foldhash::HashSet;
use std::collections::VecDeque;

pub struct Ideal {
    topology: Topology,
    floods: Floods,
    exchange: Exchange,
    losses: loss::Losses,
    latency: Span,
    /// Whether receivers must be found as a message is sent: sensors move, or links lose.
    fixes_receivers: bool,
    /// The oldest first. Boxes make them cheap to move.
    batches: VecDeque<Box<Batch>>,
    /// How many messages the batches hold that were sent here.
    in_flight: u64,
    /// How many of those wait for their receivers to be fixed.
    unfixed: usize,
    spare: Option<Box<Batch>>,
    sorter: sort::Sorter,
    scratch: Vec<Message>,
    fresh: Vec<Fresh>,
}

/// The messages that were sent in one tick.
#[derive(Default)]
struct Batch {
    sent: Instant,
    /// In the order of the senders' ids.
    outbox: Outbox,
    /// How many of the messages were sent here.
    own: usize,
    /// Other workers' messages, until they are merged into the outbox.
    remote: Vec<RemoteBatch>,
    /// Whether the messages' rows are in `rows`, and not in the topology.
    is_fixed: bool,
    rows: Adjacency,
}

impl Ideal {
    pub fn new(node: &mut Executor, exchange: Exchange) -> Self {
        let (plan, sensors) = (node.plan().clone(), node.sensors().len());
        let losses = loss::Losses::new(&plan);
        node.set_answer_time(plan.settings.latency.times(2));
        Self {
            topology: Topology::new(node, exchange.partition.typical_range, !losses.are_kept()),
            floods: Floods::new(exchange.worker, sensors),
            exchange,
            losses,
            latency: plan.settings.latency,
            fixes_receivers: plan.has_movement || plan.is_lossy(),
            batches: VecDeque::new(),
            in_flight: 0,
            unfixed: 0,
            spare: Some(Box::new(Batch { outbox: Outbox::with_room(sensors), ..Batch::default() })),
            sorter: sort::Sorter::default(),
            scratch: Vec::new(),
            fresh: Vec::new(),
        }
    }

    #[inline]
    fn new_batch(&mut self, sent: Instant) -> Box<Batch> {
        let mut batch = self.spare.take().unwrap_or_default();
        batch.sent = sent;
        batch
    }

    /// Makes a batch of what the node has sent.
    fn seal(&mut self, node: &mut Executor) {
        let mut batch = self.new_batch(node.instant());
        node.swap_outbox(&mut batch.outbox);
        self.sorter.sort(&mut batch.outbox.messages, node.plan().sensor_count());
        if node.plan().settings.flooding == Flooding::Scoped {
            self.start_floods(&mut batch.outbox, node);
        }
        batch.own = batch.outbox.messages.len();
        if batch.own == 0 {
            return self.recycle(batch);
        }
        self.in_flight += batch.own as u64;
        // An addressed message needs no row, and its ordinal serves only to draw a loss.
        let needs_more = |options: &SendOptions| options.to.is_none() || node.plan().is_lossy();
        let lacks_rows = self.topology.unknown > 0 || batch.outbox.options.iter().any(needs_more);
        if lacks_rows || self.exchange.has_others() {
            self.route(&mut batch.outbox, node);
        }
        if self.fixes_receivers && self.exchange.has_others() {
            self.unfixed += batch.own;
        } else if self.fixes_receivers && node.journal().cause.is_none() {
            self.fix_receivers(&mut batch, node);
        }
        self.batches.push_back(batch);
    }

    fn start_floods(&mut self, outbox: &mut Outbox, node: &mut Executor) {
        let Outbox { messages, values, changes, .. } = outbox;
        let payloads = node.payloads_mut();
        for message in messages.iter_mut().filter(|message| message.flood == FloodId::NONE) {
            let arguments = message.arguments(values, &[]);
            message.flood = self.floods.start(message.base, message.label, arguments, payloads);
        }
        let down = changes.iter().filter(|(_, change)| *change == Change::Down);
        down.for_each(|(sensor, _)| self.floods.forget(*sensor));
    }

    #[inline]
    fn recycle(&mut self, mut batch: Box<Batch>) {
        self.in_flight -= std::mem::take(&mut batch.own) as u64;
        batch.outbox.clear();
        batch.rows.clear();
        batch.is_fixed = false;
        self.spare = Some(batch);
    }
}

impl Medium for Ideal {
    fn look_ahead(&self, node: &Executor) -> Span {
        // A loss is a step at the receiver, in the very tick of the sending.
        if node.plan().is_lossy() && node.journal().is_tracing { Span::TICK } else { self.latency }
    }

    fn next_due(&self) -> Instant {
        self.batches.front().map_or(Instant::NEVER, |batch| batch.sent + self.latency)
    }

    fn load(&self, time: Instant) -> usize {
        let due = self.batches.iter().take_while(|batch| batch.sent + self.latency <= time);
        let remote = |batch: &RemoteBatch| batch.manifest.messages.len();
        due.map(|batch| {
            batch.outbox.messages.len() + batch.remote.iter().map(remote).sum::<usize>()
        })
        .sum()
    }

    fn deliver(&mut self, node: &mut Executor) {
        let is_due = |batch: &mut Box<Batch>| batch.sent + self.latency == node.instant();
        let Some(mut batch) = self.batches.pop_front_if(is_due) else { return };
        self.merge_remote(&mut batch, node);
        if !batch.is_fixed && !batch.outbox.options.is_empty() {
            self.narrow_receivers(&mut batch, node);
        }
        self.deliver_batch(&batch, node);
        self.recycle(batch);
    }

    fn transmit(&mut self, node: &mut Executor) -> bool {
        if node.has_sent() {
            self.seal(node);
        }
        self.exchange.post(node.instant()) || self.unfixed > 0
    }

    fn to_collect(&self) -> Option<usize> {
        (self.unfixed > 0 || self.exchange.has_received()).then_some(self.unfixed)
    }

    fn collect(&mut self, node: &mut Executor) {
        while let Some(remote) = self.exchange.receive() {
            self.file(remote, node);
        }
        if !self.fixes_receivers {
            return;
        }
        let mut batches = std::mem::take(&mut self.batches);
        for batch in batches.iter_mut().rev().take_while(|batch| !batch.is_fixed) {
            self.merge_remote(batch, node);
            self.fix_receivers(batch, node);
        }
        (self.batches, self.unfixed) = (batches, 0);
    }

    fn forget_places(&mut self, node: &mut Executor, max_displacement: f64) {
        self.topology.forget(node);
        self.losses.forget();
        self.exchange.max_displacement = max_displacement;
    }

    fn build_links(&mut self, node: &mut Executor) {
        self.topology.build(&mut self.exchange, node);
    }

    fn mark_floods(&mut self, node: &Executor, alive: &mut HashSet<FloodKey>) {
        let remote = self.batches.iter().flat_map(|batch| &batch.remote);
        alive.extend(remote.flat_map(|batch| &batch.manifest.floods));
        let messages = self.batches.iter().flat_map(|batch| &batch.outbox.messages);
        self.floods.mark(messages.map(|message| message.flood).chain(node.floods_in_use()), alive);
    }

    fn floods(&mut self) -> &mut Floods {
        &mut self.floods
    }

    fn topology(&self) -> &Topology {
        &self.topology
    }

    fn in_flight(&self) -> u64 {
        self.in_flight
    }
}
