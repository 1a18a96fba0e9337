//! Sums over all workers: for the limits, the summary and metrics, and to find the floods that are over.

use super::Engine;
use super::cluster::Command;
use super::worker::Worker;
use crate::engine::node::Tally;
use crate::engine::observe::Cause;
use crate::engine::observe::metrics::Accumulator;
use crate::language::code::{Aggregate, Population};
use crate::language::limits::Limit;
use crate::language::problem::{Severity, Site};
use crate::outcome::Fault;
use crate::time::Instant;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};

/// How much is held of what each limit counts, and where that last grew.
#[derive(Serialize, Deserialize)]
struct Holdings {
    amounts: [(u64, Site); 6],
    broadcasts: u64,
    delivered: u64,
}

impl Engine {
    /// The figures of the run, which has got to `now`.
    pub fn tally(&self, now: Instant) -> Tally {
        self.lead(|| Command::Tally(now));
        let tallies = self.workers().map(|worker| worker.node.tally(now));
        self.across(tallies.fold(Tally::default(), Tally::merge), Tally::merge)
    }

    /// An aggregate over sensors, in a run that has got to `now`.
    pub fn aggregate(&self, aggregate: Aggregate, now: Instant) -> Accumulator {
        self.lead(|| Command::Aggregate(aggregate, now));
        let ids = match aggregate.population {
            Population::Sensors(Some(group)) => self.plan.groups[group as usize].ids.clone(),
            _ => 0..self.plan.sensor_count(),
        };
        let shares = self.workers().map(|worker| worker.node.aggregate(aggregate, &ids, now));
        let own = shares.reduce(Accumulator::merge).unwrap_or_else(|| Accumulator::new(aggregate));
        self.across(own, Accumulator::merge)
    }

    /// Checks the limits on what all workers hold together.
    pub(super) fn audit(&mut self, time: Instant) {
        let Some(own) = self.workers().map(Holdings::of).reduce(Holdings::merge) else { return };
        let Holdings { amounts, broadcasts, delivered } = self.across(own, Holdings::merge);
        let (in_flight, sender) = amounts[0];
        if let Some(fan_out) = delivered.checked_div(broadcasts.saturating_sub(in_flight)) {
            self.fan_out = fan_out.max(1) as usize;
        }
        let arrivals = (Limit::Arrivals, (in_flight.saturating_mul(self.fan_out as u64), sender));
        let (limits, counted) =
            (&self.library.limits, held_by(&self.pool.workers[0]).map(|it| it.0));
        let mut held = counted.into_iter().zip(amounts).chain([arrivals]);
        if let Some((limit, (_, site))) =
            held.find(|(limit, (amount, _))| *amount > limits.of(*limit))
        {
            let time = self.plan.settings.timebase.time(time);
            let fault = Fault::new(&limits.passed(limit, site), time, None, &self.library);
            self.cause.get_or_insert(Cause { severity: Severity::Limit, fault });
        }
    }

    /// Frees the floods that are over.
    pub(super) fn collect_floods(&mut self) {
        let mut alive = HashSet::default();
        for worker in &mut self.pool.workers {
            worker.medium.mark_floods(&worker.node, &mut alive);
        }
        let alive = self.across(alive, |mut all, more| {
            all.extend(more);
            all
        });
        for worker in &mut self.pool.workers {
            worker.medium.floods().sweep(&alive, worker.node.payloads_mut());
        }
    }
}

/// The messages in flight come first.
fn held_by(Worker { node, medium, .. }: &Worker) -> [(Limit, u64, Site); 6] {
    let (sender, [a, b, c, d]) = (node.journal().last_broadcast, node.holdings());
    let messages = (Limit::Messages, medium.in_flight(), sender);
    [messages, (Limit::Links, medium.topology().links, sender), a, b, c, d]
}

impl Holdings {
    fn of(worker: &Worker) -> Self {
        let (amounts, counts) =
            (held_by(worker).map(|it| (it.1, it.2)), worker.node.journal().counts);
        Self { amounts, broadcasts: counts.broadcasts, delivered: counts.delivered }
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
