//! Takes all workers through the windows in which anything happens.

use super::Engine;
use super::cluster::Command;
use super::status::Status;
use super::worker::{Phase, WORK_BETWEEN_AUDITS};
use crate::engine::observe::Cause;
use crate::time::{Instant, Span};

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
            self.run_turns(first, last);
        }
        let time = first.max(self.status.reached);
        let round = Round { time, work: 1 + self.status.work - work };
        self.output.sort_after(earlier);
        if self.status.work - self.audited > WORK_BETWEEN_AUDITS {
            self.audited = self.status.work;
            self.audit(time);
            if self.status.wants_flood_collection {
                self.collect_floods();
            }
            self.build_links_if_many_have_sent();
            self.review_workers(time);
        }
        round
    }

    /// Runs windows in the way that has been faster.
    #[inline]
    fn run_turns(&mut self, first: Instant, end: Instant) {
        let Some(pacer) = &self.pacer else { return self.run_windows(first, end) };
        let (start, work) = (std::time::Instant::now(), self.status.work);
        if pacer.is_in_lockstep() {
            self.pool.share_out(Phase::Lockstep { first, end, window: self.window });
            self.gather();
        } else {
            self.run_windows(first, end);
        }
        self.pacer.iter_mut().for_each(|it| it.record(self.status.work - work, start.elapsed()));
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
                break;
            }
            first = next;
        }
        self.gather();
        if self.status.awaits_collection {
            self.run_phase(Phase::Collect(self.status.reached));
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
