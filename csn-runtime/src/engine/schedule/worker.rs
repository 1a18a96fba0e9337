//! One share of the sensors, and the order of a tick for them.

use super::lockstep::{Report, STRETCH, Seat};
use super::movement::Movement;
use crate::engine::medium::{Medium, Transmitter};
use crate::engine::node::{Executor, ExternalEvent};
use crate::time::{Instant, Span};

/// Each worker checks the limits on its own share at every step, so their sums can wait a little.
pub const WORK_BETWEEN_AUDITS: u64 = 1024;

/// In lockstep, a worker hands over its output once it has so much.
const OUTPUT_IN_LOCKSTEP: usize = 1024;

/// A window with less work than this for a worker is *sparse*: sharing it costs more than it saves.
pub const SPARSE_WINDOW: u64 = 64;

pub struct Worker {
    pub node: Executor,
    pub(super) medium: Box<dyn Medium>,
    pub(super) movement: Movement,
    pub(super) seat: Option<Seat>,
    /// When the worker next has a tick to run, events aside.
    pub(super) next_due: Instant,
    /// The same for its medium alone, or an earlier tick.
    medium_due: Instant,
    /// The last tick that it ran.
    pub(super) reached: Instant,
    /// Set when the medium has asked for a [`Phase::Collect`].
    pub(super) awaits_collection: bool,
    /// Set when the worker has output or a cause to hand over, or has worked enough for an audit.
    pub(super) has_news: bool,
    /// With no other worker to wait for, a window ends only at news.
    is_alone: bool,
    /// The worker's [`work`](Worker::work) when it last handed over its news.
    reported: u64,
    /// Work that no counter of steps shows.
    visits: u64,
    /// The work of the last window, as a guess at that of the next.
    last_window: usize,
    /// Its sparse windows since they were last reviewed, and the work in them.
    pub(super) sparse_windows: u64,
    pub(super) sparse_work: u64,
}

/// All workers finish one phase before any starts the next.
#[derive(Clone, Copy)]
pub enum Phase {
    /// Sensors move.
    Move(Instant),
    /// Events' conditions are evaluated.
    Watch(Instant),
    /// Sensors take their turns, in each tick from `first` to `last`.
    Turns { first: Instant, last: Instant },
    /// Phases of turns and of collecting follow each other, up to `end`, with no hand-over.
    Lockstep { first: Instant, end: Instant, window: Span },
    /// What other workers have sent up to this tick is taken in.
    Collect(Instant),
    /// Links are found before they are needed.
    BuildLinks,
}

impl Worker {
    pub(super) fn new(
        node: Executor,
        medium: Box<dyn Medium>,
        movement: Movement,
        is_alone: bool,
    ) -> Self {
        Self {
            node,
            medium,
            movement,
            seat: None,
            next_due: Instant::START,
            medium_due: Instant::START,
            reached: Instant::START,
            awaits_collection: false,
            has_news: false,
            is_alone,
            reported: 0,
            visits: 0,
            last_window: 0,
            sparse_windows: 0,
            sparse_work: 0,
        }
    }

    #[inline]
    pub(super) fn takes_part(&self, phase: Phase) -> bool {
        match phase {
            Phase::Move(_) | Phase::Watch(_) | Phase::Lockstep { .. } | Phase::BuildLinks => true,
            Phase::Turns { last, .. } => self.next_due <= last,
            Phase::Collect(_) => self.medium.to_collect().is_some(),
        }
    }

    /// A guess at how many turns' worth of work a phase will be.
    #[inline(always)]
    pub(super) fn load(&self, phase: Phase, fan_out: usize) -> usize {
        let a_message = fan_out.div_ceil(4);
        match phase {
            Phase::Turns { last, .. } if self.next_due > last => 0,
            Phase::Turns { first, last } => {
                let messages = if self.medium_due <= last { self.medium.load(last) } else { 0 };
                let known = self.node.load(last) + messages * a_message;
                if first < last { known.max(self.last_window / 2) } else { known }
            }
            Phase::Collect(_) => self.medium.to_collect().unwrap_or(0) * a_message,
            _ => self.node.sensors().len(),
        }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, phase: Phase) {
        match phase {
            Phase::Turns { last, .. } => self.run_window(last),
            Phase::Move(time) => self.visits += self.movement.run(time, &mut self.node),
            Phase::Watch(time) => {
                self.node.watch_events(time);
                self.visits += self.node.sensors().len() as u64;
                self.find_next_due();
                // The medium must learn in this tick of a sensor that has gone off.
                if self.node.has_sent() {
                    self.next_due = time;
                }
            }
            Phase::Lockstep { first, end, window } => self.run_in_lockstep(first, end, window),
            Phase::Collect(time) => self.collect(time),
            Phase::BuildLinks => self.medium.build_links(&mut self.node),
        }
    }

    fn collect(&mut self, time: Instant) {
        self.node.set_time(time);
        self.medium.collect(&mut self.node);
        self.find_next_due();
    }

    fn run_in_lockstep(&mut self, mut first: Instant, end: Instant, window: Span) {
        loop {
            self.run_window(end.min((first + window).previous()));
            let mut all = self.meet();
            if all.awaits_collection && !all.has_cause {
                if self.medium.to_collect().is_some() {
                    self.collect(all.reached);
                }
                self.awaits_collection = false;
                let wants_break = all.wants_break;
                all = self.meet();
                all.wants_break |= wants_break;
            }
            if all.has_cause || all.wants_break || all.next_due > end {
                return;
            }
            first = all.next_due;
        }
    }

    fn meet(&mut self) -> Report {
        let journal = self.node.journal();
        let report = Report {
            next_due: self.next_due,
            reached: self.reached,
            has_cause: journal.cause.is_some(),
            awaits_collection: self.awaits_collection,
            wants_break: journal.output.len() > OUTPUT_IN_LOCKSTEP
                || self.work() - self.reported > STRETCH / 4,
        };
        self.seat.as_mut().map_or(report, |seat| seat.meet(report))
    }

    fn run_window(&mut self, last: Instant) {
        let before = self.work();
        while self.next_due <= last {
            self.run_tick(self.next_due);
            let journal = self.node.journal();
            self.has_news = self.awaits_collection
                || journal.has_news()
                || self.work() - self.reported > WORK_BETWEEN_AUDITS;
            if self.has_news && (self.is_alone || journal.cause.is_some()) {
                break;
            }
        }
        let work = self.work() - before;
        self.last_window = work as usize;
        if (1..SPARSE_WINDOW).contains(&work) {
            self.sparse_windows += 1;
            self.sparse_work += work;
        }
    }

    #[inline(always)]
    fn run_tick(&mut self, now: Instant) {
        // A tick counts for one turn, so that no row of empty ticks escapes the audits.
        self.visits += 1 + self.node.advance(now) as u64;
        // In a sparse network the medium has no part in most ticks.
        let is_due = self.medium_due <= now;
        if is_due {
            self.medium.deliver(&mut self.node);
        }
        self.node.end_tick();
        if is_due || self.node.has_sent() {
            self.awaits_collection |= self.medium.transmit(&mut self.node);
            self.medium_due = self.medium.next_due();
        }
        (self.reached, self.next_due) = (now, self.node.next_due().min(self.medium_due));
    }

    fn find_next_due(&mut self) {
        self.medium_due = self.medium.next_due();
        self.next_due = self.node.next_due().min(self.medium_due);
    }

    /// A measure of all that the worker has done.
    #[inline]
    pub(super) fn work(&self) -> u64 {
        let counts = &self.node.journal().counts;
        self.visits + counts.calls + counts.broadcasts + counts.delivered
    }

    pub(super) fn forget_news(&mut self) {
        (self.has_news, self.awaits_collection, self.reported) = (false, false, self.work());
    }

    pub(super) fn schedule(&mut self, time: Instant, sensor: usize, event: ExternalEvent) {
        self.node.schedule(time, sensor, event);
        self.next_due = self.next_due.min(time);
    }

    /// The ids of this worker's sensors that a sensor of `home` reaches.
    pub fn reached_from(&self, home: &Self, sensor: usize) -> Vec<u32> {
        self.medium
            .topology()
            .reached_from(Transmitter::own(home.node.sensors(), sensor), &self.node)
    }
}
