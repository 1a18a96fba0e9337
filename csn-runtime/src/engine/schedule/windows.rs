//! Takes all workers through the windows in which anything happens.

use super::Engine;
use super::cluster::Command;
use super::worker::{Phase, WORK_BETWEEN_AUDITS, Worker};
use crate::engine::observe::Cause;
use crate::time::{Instant, Span};
use serde::{Deserialize, Serialize};

/// What all workers together have to say after a phase.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Status {
    /// When a worker next has a tick to run, events aside.
    pub next_due: Instant,
    pub next_move: Instant,
    /// The last tick that any worker ran.
    reached: Instant,
    all_are_off: bool,
    is_draining: bool,
    awaits_collection: bool,
    /// The furthest that a sensor has been from its start, across the stripes.
    max_displacement: f64,
    work: u64,
    wants_flood_collection: bool,
}

/// How far a [round](Engine::round) went.
pub struct Round {
    /// The last tick that ran.
    pub time: Instant,
    /// Roughly how many turns' worth.
    pub work: u64,
}

/// The multiples of some periods.
pub struct Multiples {
    periods: Vec<Span>,
    next: Instant,
}

impl Engine {
    /// When a sensor next has a turn or an event's condition to evaluate. Drain alone keeps a run
    /// going until its end, if it has one.
    #[inline]
    pub fn next_work(&self) -> Instant {
        let next_event = if self.status.all_are_off { Instant::NEVER } else { self.events.next };
        let end = self.plan.settings.until.filter(|_| self.status.is_draining);
        self.status.next_due.min(next_event).min(end.map_or(Instant::NEVER, |end| end + Span::TICK))
    }

    /// When sensors next move. That alone keeps no run going.
    #[inline]
    pub fn next_move(&self) -> Instant {
        self.status.next_move
    }

    /// Runs the tick of [`Engine::next_work`] or [`Engine::next_move`], whichever is first. It may
    /// go on with later ones, up to `horizon`.
    #[inline]
    pub fn round(&mut self, first: Instant, horizon: Instant) -> Round {
        self.lead(|| Command::Round { first, horizon });
        let (earlier, work) = (self.output.lengths(), self.status.work);
        if self.status.next_move == first {
            self.run_phase(Phase::Move(first));
            for worker in &mut self.pool.workers {
                worker.medium.forget_places(&mut worker.node, self.status.max_displacement);
            }
        }
        if self.events.are_due(first) {
            self.run_phase(Phase::Watch(first));
        }
        let last = horizon.min(self.status.next_move.min(self.events.next).previous());
        if self.cause.is_none() {
            self.run_windows(first, last);
        }
        let time = first.max(self.status.reached);
        if self.status.awaits_collection {
            self.run_phase(Phase::Collect(time));
        }
        self.output.sort_after(earlier);
        if self.status.work - self.audited > WORK_BETWEEN_AUDITS {
            self.audited = self.status.work;
            self.audit(time);
            if self.status.wants_flood_collection {
                self.collect_floods();
            }
            self.build_links_if_many_have_sent();
        }
        Round { time, work: 1 + self.status.work - work }
    }

    /// Runs windows for as long as no worker has news. Sparse networks have millions of those.
    fn run_windows(&mut self, mut first: Instant, end: Instant) {
        loop {
            let last = end.min((first + self.window).previous());
            self.pool.run(Phase::Turns { first, last }, self.fan_out);
            let (mut next, mut has_news) = (Instant::NEVER, self.border.is_some());
            for worker in &self.pool.workers {
                (next, has_news) = (next.min(worker.next_due), has_news | worker.has_news);
            }
            if has_news || next > end {
                return self.gather();
            }
            first = next;
        }
    }

    /// Once many sensors have sent, the others are likely to. This changes no result, so each
    /// process decides for itself.
    fn build_links_if_many_have_sent(&mut self) {
        if !self.may_build_links || self.cause.is_some() {
            return;
        }
        let sensors: usize = self.workers().map(|worker| worker.node.sensors().len()).sum();
        let silent: usize = self.workers().map(|worker| worker.medium.topology().unknown).sum();
        if (sensors - silent) * 16 > sensors {
            self.may_build_links = false;
            self.pool.run(Phase::BuildLinks, self.fan_out);
        }
    }

    fn run_phase(&mut self, phase: Phase) {
        if self.cause.is_none() {
            self.pool.run(phase, self.fan_out);
            self.gather();
        }
    }

    /// Takes the news of all workers.
    fn gather(&mut self) {
        self.status = Status::NOTHING;
        for worker in &mut self.pool.workers {
            self.status = self.status.merge(Status::of(worker));
            worker.forget_news();
            let time = worker.node.exact_time();
            let journal = worker.node.journal_mut();
            journal.show_events(time);
            self.output.append(&mut journal.output);
            if journal.cause.is_some() {
                self.cause = Cause::first(self.cause.take(), journal.cause.take());
            }
        }
        if self.border.is_some() {
            self.cross_border();
        }
    }
}

impl Status {
    pub const NOTHING: Self = Self {
        next_due: Instant::NEVER,
        next_move: Instant::NEVER,
        reached: Instant::START,
        all_are_off: true,
        is_draining: false,
        awaits_collection: false,
        max_displacement: 0.0,
        work: 0,
        wants_flood_collection: false,
    };

    #[inline]
    fn of(worker: &mut Worker) -> Self {
        Self {
            next_due: worker.next_due,
            next_move: worker.movement.next_move(),
            reached: worker.reached,
            all_are_off: worker.node.all_are_off(),
            is_draining: worker.node.is_draining(),
            awaits_collection: worker.awaits_collection,
            max_displacement: worker.movement.max_displacement,
            work: worker.work(),
            wants_flood_collection: worker.medium.floods().want_collection(),
        }
    }

    #[inline]
    pub fn merge(self, other: Self) -> Self {
        Self {
            next_due: self.next_due.min(other.next_due),
            next_move: self.next_move.min(other.next_move),
            reached: self.reached.max(other.reached),
            all_are_off: self.all_are_off && other.all_are_off,
            is_draining: self.is_draining || other.is_draining,
            awaits_collection: self.awaits_collection || other.awaits_collection,
            max_displacement: self.max_displacement.max(other.max_displacement),
            work: self.work + other.work,
            wants_flood_collection: self.wants_flood_collection || other.wants_flood_collection,
        }
    }
}

impl Multiples {
    pub fn new(periods: impl Iterator<Item = Span>) -> Self {
        let mut periods: Vec<Span> = periods.collect();
        periods.sort_unstable();
        periods.dedup();
        Self {
            next: periods.first().map_or(Instant::NEVER, |first| Instant::START + *first),
            periods,
        }
    }

    /// Whether a multiple has come by `time`. If so, the next one is found.
    #[inline]
    fn are_due(&mut self, time: Instant) -> bool {
        let are_due = self.next <= time;
        if are_due {
            let following = self.periods.iter().map(|period| time.next_multiple_of(*period));
            self.next = following.fold(Instant::NEVER, Instant::min);
        }
        are_due
    }
}
