//! Sums over all workers: for the limits, for the summary, and to find the floods that are over.

use super::Engine;
use super::cluster::{CountsOnWire, Order};
use super::turn::Cause;
use super::worker::Worker;
use crate::language::limits::Limit;
use crate::language::problem::{Severity, Site};
use crate::outcome::Counts;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// What a summary is made of.
#[derive(Default, Serialize, Deserialize)]
pub struct Tally {
    #[serde(with = "CountsOnWire")]
    pub counts: Counts,
    pub off: u64,
    pub first_off: Option<u64>,
    /// Calls that wait at live sensors, by the number of their label.
    pub waiting: BTreeMap<u16, u64>,
}

/// How much of each of [`Holdings::LIMITS`] is held, and where it last grew.
#[derive(Serialize, Deserialize)]
struct Holdings {
    amounts: [(u64, Site); 6],
    broadcasts: u64,
    delivered: u64,
}

impl Engine {
    pub fn tally(&self) -> Tally {
        self.lead(|| Order::Tally);
        self.across(
            self.workers().map(Tally::of).fold(Tally::default(), Tally::merge),
            Tally::merge,
        )
    }

    /// Checks the limits on what all workers hold together.
    pub(super) fn audit(&mut self, time: u64) {
        let Some(own) = self.workers().map(Holdings::of).reduce(Holdings::merge) else { return };
        let Holdings { amounts, broadcasts, delivered } = self.across(own, Holdings::merge);
        let (in_flight, sender) = amounts[0];
        if let Some(fan_out) = delivered.checked_div(broadcasts.saturating_sub(in_flight)) {
            self.fan_out = fan_out.max(1) as usize;
        }
        let arrivals = (Limit::Arrivals, (in_flight.saturating_mul(self.fan_out as u64), sender));
        let limits = &self.library.limits;
        let mut held = Holdings::LIMITS.into_iter().zip(amounts).chain([arrivals]);
        if let Some((limit, (_, site))) =
            held.find(|(limit, (amount, _))| *amount > limits.of(*limit))
        {
            let fault = self.library.fault(&limits.passed(limit, site), time, None);
            self.cause.get_or_insert(Cause { severity: Severity::Limit, fault });
        }
    }

    /// Frees the floods that are over.
    pub(super) fn take_census(&mut self) {
        let mut alive = HashSet::default();
        for worker in &mut self.crew.workers {
            worker.radio.mark_floods(&worker.turn, &mut alive);
        }
        let alive = self.across(alive, |mut all, more| {
            all.extend(more);
            all
        });
        for worker in &mut self.crew.workers {
            let payloads = std::sync::Arc::make_mut(&mut worker.turn.payloads);
            worker.radio.floods.sweep(&alive, payloads);
        }
    }
}

impl Tally {
    fn of(Worker { turn, .. }: &Worker) -> Self {
        let mut waiting = BTreeMap::new();
        for (_, label, calls) in turn.waiting.census().filter(|(sensor, ..)| turn.is_live(*sensor))
        {
            *waiting.entry(label.0).or_default() += calls;
        }
        Self {
            counts: turn.counts,
            off: turn.off_count() as u64,
            first_off: turn.first_off(),
            waiting,
        }
    }

    fn merge(mut self, other: Self) -> Self {
        for (label, calls) in other.waiting {
            *self.waiting.entry(label).or_default() += calls;
        }
        Self {
            counts: self.counts.plus(other.counts),
            off: self.off + other.off,
            first_off: self.first_off.into_iter().chain(other.first_off).min(),
            waiting: self.waiting,
        }
    }
}

impl Holdings {
    const LIMITS: [Limit; 6] = [
        Limit::Messages,
        Limit::Links,
        Limit::Threads,
        Limit::Frames,
        Limit::Waiting,
        Limit::HeapKeys,
    ];

    fn of(Worker { turn, radio, .. }: &Worker) -> Self {
        let journal = &turn.journal;
        let amounts = [
            (radio.count, journal.last_broadcast),
            (radio.links.count, journal.last_broadcast),
            (turn.timers.count, journal.last_stop),
            (turn.frames(), journal.last_stop),
            (turn.waiting.count, journal.last_wait),
            (turn.heap_keys(), journal.last_new_key),
        ];
        Self { amounts, broadcasts: turn.counts.broadcasts, delivered: turn.counts.delivered }
    }

    fn merge(self, other: Self) -> Self {
        let amounts = std::array::from_fn(|index| {
            let (own, other) = (self.amounts[index], other.amounts[index]);
            (own.0 + other.0, own.max(other).1)
        });
        Self {
            amounts,
            broadcasts: self.broadcasts + other.broadcasts,
            delivered: self.delivered + other.delivered,
        }
    }
}
