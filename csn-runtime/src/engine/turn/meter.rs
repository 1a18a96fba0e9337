//! Paying for steps.
//!
//! A step subtracts its cost and compares the rest with one number, the alarm. All that is rare
//! hides behind that comparison: going off, topping up an unlimited battery, tracing, and giving
//! up a millisecond that has met a limit. So none of them costs anything until it is wanted.

use super::{Exit, FloodId, Flow, Seen, Turn};
use crate::outcome::Rule;
use crate::plan::{Charge, Costs, from_billionths};
use foldhash::HashMap;

/// The charge that stands for an unlimited battery. It is below the highest alarm.
pub const FULL: i64 = i64::MAX - 1;

pub struct Meter {
    pub alarm: i64,
    pub call: i64,
    pub broadcast: i64,
    pub receive: i64,
    /// A sensor whose charge is below this is off.
    threshold: i64,
    /// What unlimited batteries had spent when they were last topped up.
    topped_up: HashMap<usize, i128>,
    /// When each sensor that is off went off, and the flood of the thread that was running.
    off_at: HashMap<usize, (u64, FloodId)>,
}

impl Meter {
    pub fn new(costs: &Costs, is_observed: bool) -> Self {
        let threshold = match costs.threshold() {
            Charge::Finite(billionths) => billionths,
            Charge::Unlimited => Charge::MOST_FINITE + 1,
        };
        Self {
            alarm: if is_observed { i64::MAX } else { threshold },
            call: costs.call.billionths(),
            broadcast: costs.broadcast.billionths(),
            receive: costs.receive.billionths(),
            threshold,
            topped_up: HashMap::default(),
            off_at: HashMap::default(),
        }
    }
}

impl Turn {
    /// Counts a step, and pays for it.
    #[inline(always)]
    pub(super) fn take(&mut self, step: Seen<'_>) -> Flow {
        if let Some(count) = self.counts.of(step.rule) {
            *count += 1;
        }
        let cost = if step.rule == Rule::Deliver { self.meter.receive } else { self.meter.call };
        let charge = self.sensors.states.state(self.sensor).charge;
        *charge -= cost;
        if *charge >= self.meter.alarm { Ok(()) } else { self.settle(&[step]) }
    }

    /// After steps that have left the battery below the alarm.
    #[cold]
    #[inline(never)]
    pub(super) fn settle(&mut self, steps: &[Seen<'_>]) -> Flow {
        let charge = self.sensors.states.state(self.sensor).charge;
        if self.sensors.traits[self.sensor].is_unlimited && *charge < self.meter.threshold {
            *self.meter.topped_up.entry(self.sensor).or_default() += i128::from(FULL - *charge);
            *charge = FULL;
        }
        steps.iter().for_each(|step| self.observe(*step));
        if !self.is_live(self.sensor) {
            self.go_off();
            return Err(Exit::Ended);
        }
        if self.journal.is_abandoned() { Err(Exit::Ended) } else { Ok(()) }
    }

    pub(super) fn go_off(&mut self) {
        self.meter.off_at.insert(self.sensor, (self.now, self.flood));
        self.observe(Seen::new(Rule::Off));
    }

    #[inline(always)]
    pub(crate) fn is_live(&self, sensor: usize) -> bool {
        self.sensors.states.charge(sensor) >= self.meter.threshold
    }

    /// Whether hearing a message can neither change a sensor nor fail to count.
    #[inline]
    pub(in crate::engine) fn hearing_is_free(&self) -> bool {
        let meter = &self.meter;
        meter.receive == 0 && meter.alarm == meter.threshold && meter.off_at.is_empty()
    }

    #[inline]
    pub(crate) fn battery_of(&self, sensor: usize) -> f64 {
        let (traits, charge) = (self.sensors.traits[sensor], self.sensors.states.charge(sensor));
        if traits.is_unlimited { f64::INFINITY } else { from_billionths(charge.into()) }
    }

    pub(crate) fn energy_of(&self, sensor: usize) -> f64 {
        let start = match self.plan.battery(self.sensors.ids[sensor], &self.library) {
            Ok(Charge::Finite(billionths)) => billionths.into(),
            _ => i128::from(FULL) + self.meter.topped_up.get(&sensor).copied().unwrap_or(0),
        };
        from_billionths(start - i128::from(self.sensors.states.charge(sensor)))
    }

    pub(crate) fn off_at(&self, sensor: usize) -> Option<u64> {
        self.meter.off_at.get(&sensor).map(|(time, _)| *time)
    }

    /// For a sensor that is off, the flood in whose turn it went off.
    pub(in crate::engine) fn last_flood(&self, sensor: usize) -> Option<FloodId> {
        self.meter.off_at.get(&sensor).map(|(_, flood)| *flood)
    }

    #[inline]
    pub(crate) fn off_count(&self) -> usize {
        self.meter.off_at.len()
    }

    pub(crate) fn first_off(&self) -> Option<u64> {
        self.meter.off_at.values().map(|(time, _)| *time).min()
    }
}
