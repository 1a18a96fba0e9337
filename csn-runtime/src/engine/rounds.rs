//! Takes all workers through the milliseconds in which anything happens.

use super::cluster::Order;
use super::turn::Cause;
use super::worker::{Phase, Worker};
use super::{Engine, NEVER};
use serde::{Deserialize, Serialize};

/// Each worker checks the limits on its own share at every step, so their sums can wait a little.
const WORK_BETWEEN_AUDITS: u64 = 256;

/// What all workers together have to say after a phase.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Status {
    /// When a sensor next has a turn, events aside.
    pub next_due: u64,
    has_live_sensor: bool,
    has_sent: bool,
    /// The furthest that a sensor has been from its start, across the stripes.
    drift: f64,
    work: u64,
    wants_census: bool,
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
    /// Returns roughly how many turns' worth of work that was.
    #[inline]
    pub fn round(&mut self, time: u64) -> u64 {
        self.lead(|| Order::Round(time));
        let (earlier, work) = (self.harvest.lengths(), self.status.work);
        if self.moves.strikes(time) {
            self.phase(Phase::Move, time);
        }
        if self.events.strikes(time) {
            self.phase(Phase::Watch, time);
        }
        self.phase(Phase::Turns { drift: self.status.drift }, time);
        if self.status.has_sent && (self.partition.workers > 1 || self.plan.fixes_receivers()) {
            self.phase(Phase::Collect, time);
        }
        self.harvest.sort_after(earlier);
        if self.status.work - self.audited > WORK_BETWEEN_AUDITS {
            self.audited = self.status.work;
            self.audit(time);
            if self.status.wants_census {
                self.take_census();
            }
        }
        1 + self.status.work - work
    }

    fn phase(&mut self, phase: Phase, time: u64) {
        if self.cause.is_some() {
            return;
        }
        self.crew.run(phase, time, self.fan_out);
        self.status = Status::NOTHING;
        for worker in &mut self.crew.workers {
            self.status = self.status.merge(Status::of(worker));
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
        has_sent: false,
        drift: 0.0,
        work: 0,
        wants_census: false,
    };

    #[inline]
    fn of(worker: &mut Worker) -> Self {
        Self {
            next_due: worker.next_due,
            has_live_sensor: worker.turn.off_count() < worker.turn.sensors.len(),
            has_sent: std::mem::take(&mut worker.has_sent),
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
            has_sent: self.has_sent || other.has_sent,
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
