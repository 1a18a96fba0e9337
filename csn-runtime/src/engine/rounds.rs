//! Takes all workers through the milliseconds in which anything happens.

use super::cluster::Order;
use super::turn::Cause;
use super::worker::{Phase, WORK_BETWEEN_AUDITS, Worker};
use super::{Engine, NEVER};
use serde::{Deserialize, Serialize};

/// What all workers together have to say after a phase.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Status {
    /// When a sensor next has a turn, events aside.
    pub next_due: u64,
    has_live_sensor: bool,
    awaits_collection: bool,
    /// The furthest that a sensor has been from its start, across the stripes.
    drift: f64,
    work: u64,
    wants_census: bool,
}

/// How far a [round](Engine::round) went.
pub struct Round {
    /// The last millisecond that ran.
    pub time: u64,
    /// Roughly how many turns' worth.
    pub work: u64,
}

/// The multiples of some periods.
pub struct Ticks {
    periods: Vec<u64>,
    next: u64,
}

impl Engine {
    /// When a sensor next has a turn or an event's condition to evaluate.
    #[inline]
    pub fn next_work(&self) -> u64 {
        let next_event = if self.status.has_live_sensor { self.events.next } else { NEVER };
        self.status.next_due.min(next_event)
    }

    /// When sensors next move. That alone keeps no run going.
    #[inline]
    pub fn next_move(&self) -> u64 {
        self.moves.next
    }

    /// Runs the millisecond of [`Engine::next_work`] or [`Engine::next_move`], whichever is first.
    /// If that leaves nothing to report, it may go on with later ones, up to `horizon`.
    #[inline]
    pub fn round(&mut self, time: u64, horizon: u64) -> Round {
        self.lead(|| Order::Round(time));
        let (earlier, work) = (self.harvest.lengths(), self.status.work);
        if self.moves.strikes(time) {
            self.phase(Phase::Move, time);
            self.crew.workers.iter_mut().for_each(|it| it.radio.post.drift = self.status.drift);
        }
        if self.events.strikes(time) {
            self.phase(Phase::Watch, time);
        }
        let last = horizon.min(self.moves.next - 1).min(self.events.next - 1);
        let time = self.give_turns(time, if self.border.is_some() { time } else { last });
        if self.status.awaits_collection {
            self.phase(Phase::Collect, time);
        }
        self.harvest.sort_after(earlier);
        if self.status.work - self.audited > WORK_BETWEEN_AUDITS {
            self.audited = self.status.work;
            self.audit(time);
            if self.status.wants_census {
                self.take_census();
            }
            if self.may_sweep {
                self.sweep_if_many_have_sent(time);
            }
        }
        Round { time, work: 1 + self.status.work - work }
    }

    /// Gives the turns of `time`, and of each later millisecond up to `last` for as long as no
    /// worker has news. Sparse networks have millions of those. Returns the last one that ran.
    fn give_turns(&mut self, mut time: u64, last: u64) -> u64 {
        if self.cause.is_some() {
            return time;
        }
        loop {
            self.crew.run(Phase::Turns, time, self.fan_out);
            let (mut next, mut has_news) = (NEVER, false);
            for worker in &self.crew.workers {
                (next, has_news) = (next.min(worker.next_due), has_news | worker.has_news);
            }
            if has_news || next > last {
                self.gather();
                return time;
            }
            time = next;
        }
    }

    /// It changes no result, so each process decides for itself.
    fn sweep_if_many_have_sent(&mut self, time: u64) {
        let sensors: usize = self.workers().map(|worker| worker.turn.sensors.len()).sum();
        let silent: usize = self.workers().map(|worker| worker.radio.links.unknown).sum();
        if (sensors - silent) * 16 > sensors && self.cause.is_none() {
            self.may_sweep = false;
            self.crew.run(Phase::Sweep, time, self.fan_out);
        }
    }

    fn phase(&mut self, phase: Phase, time: u64) {
        if self.cause.is_none() {
            self.crew.run(phase, time, self.fan_out);
            self.gather();
        }
    }

    /// Takes the news of all workers.
    fn gather(&mut self) {
        self.status = Status::NOTHING;
        for worker in &mut self.crew.workers {
            self.status = self.status.merge(Status::of(worker));
            worker.forget_news();
            worker.turn.show_glimpses();
            let journal = &mut worker.turn.journal;
            self.harvest.append(&mut journal.harvest);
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
        next_due: NEVER,
        has_live_sensor: false,
        awaits_collection: false,
        drift: 0.0,
        work: 0,
        wants_census: false,
    };

    #[inline]
    fn of(worker: &Worker) -> Self {
        Self {
            next_due: worker.next_due,
            has_live_sensor: worker.turn.off_count() < worker.turn.sensors.len(),
            awaits_collection: worker.radio.awaits_collection,
            drift: worker.drift,
            work: worker.work(),
            wants_census: worker.radio.floods.wants_census(),
        }
    }

    #[inline]
    pub fn merge(self, other: Self) -> Self {
        Self {
            next_due: self.next_due.min(other.next_due),
            has_live_sensor: self.has_live_sensor || other.has_live_sensor,
            awaits_collection: self.awaits_collection || other.awaits_collection,
            drift: self.drift.max(other.drift),
            work: self.work + other.work,
            wants_census: self.wants_census || other.wants_census,
        }
    }
}

impl Ticks {
    pub fn new(periods: impl Iterator<Item = u64>) -> Self {
        let mut periods: Vec<u64> = periods.collect();
        periods.sort_unstable();
        periods.dedup();
        Self { next: periods.first().copied().unwrap_or(NEVER), periods }
    }

    /// Whether a tick is due. If so, the next one is found.
    #[inline]
    fn strikes(&mut self, time: u64) -> bool {
        let is_due = self.next <= time;
        if is_due {
            let following =
                self.periods.iter().map(|period| (time / period + 1).saturating_mul(*period));
            self.next = following.fold(NEVER, u64::min);
        }
        is_due
    }
}
