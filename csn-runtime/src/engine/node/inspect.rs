//! What the rest of the engine, and a host, may read of a node.

use super::heap::ComputedKey;
use super::meter::FULL;
use super::{Executor, Sensors};
use crate::engine::observe::Journal;
use crate::language::code::SensorName;
use crate::language::limits::{Limit, Limits};
use crate::language::link::Library;
use crate::language::problem::Site;
use crate::language::value::Value;
use crate::outcome::Counts;
use crate::plan::{Charge, Plan, from_billionths};
use crate::time::{Instant, Span, Time};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// What a summary is made of.
#[derive(Default, Serialize, Deserialize)]
pub struct Tally {
    #[serde(with = "crate::outcome::wire::CountsOnWire")]
    pub counts: Counts,
    pub off: u64,
    pub first_off: Option<Instant>,
    /// Calls that wait at live sensors, by the number of their label.
    pub waiting: BTreeMap<u16, u64>,
    /// The billionths spent on drain and computed costs, which the counts do not show.
    uncounted_energy: i128,
    has_infinite_energy: bool,
}

pub(super) fn reads_rssi(library: &Library) -> bool {
    library.units.iter().any(|linked| linked.unit.code.reads(SensorName::Rssi))
}

impl Executor {
    #[inline]
    pub(crate) fn instant(&self) -> Instant {
        self.now
    }

    #[inline]
    pub(crate) fn exact_time(&self) -> Time {
        self.plan().settings.timebase.time(self.now)
    }

    #[inline]
    pub(crate) fn plan(&self) -> &Arc<Plan> {
        &self.program.plan
    }

    #[inline]
    pub(crate) fn library(&self) -> &Arc<Library> {
        &self.program.library
    }

    #[inline]
    pub(crate) fn limits(&self) -> &Limits {
        &self.program.limits
    }

    #[inline]
    pub(crate) fn sensors(&self) -> &Sensors {
        &self.sensors
    }

    #[inline]
    pub(crate) fn journal(&self) -> &Journal {
        &self.journal
    }

    /// Whether a sensor is neither off nor down.
    #[inline(always)]
    pub(crate) fn is_live(&self, sensor: usize) -> bool {
        self.sensors.states.charge(sensor) >= 0
    }

    /// Whether a sensor is live, and has its receiver on.
    #[inline]
    pub(crate) fn can_hear(&self, sensor: usize) -> bool {
        self.is_live(sensor) && self.sensors.states.listens(sensor)
    }

    /// Whether a medium must give each arrival its `rssi`.
    #[inline]
    pub(crate) fn reads_rssi(&self) -> bool {
        self.program.reads_rssi
    }

    /// The time that a sensor's radio has spent listening, asleep and sending, if that is kept.
    pub(crate) fn radio_spans(&self, sensor: usize, now: Instant) -> Option<[Span; 3]> {
        self.drain.is_timed.then(|| self.drain.spans(sensor, now))
    }

    #[inline]
    pub(crate) fn all_are_off(&self) -> bool {
        self.meter.off_count == self.sensors.len()
    }

    /// Whether time alone costs any sensor something.
    #[inline]
    pub(crate) fn is_draining(&self) -> bool {
        self.drain.is_drawing()
    }

    pub(crate) fn off_at(&self, sensor: usize) -> Option<Instant> {
        self.meter.off_at(sensor)
    }

    /// The billionths in a battery, before the drain that it owes.
    fn charge_of(&self, sensor: usize) -> i64 {
        match self.sensors.states.charge(sensor) {
            charge @ 0.. => charge,
            _ => self.meter.outages[&sensor].charge,
        }
    }

    /// A node learns the time only when it has work, so those who ask say what time it is.
    #[inline]
    pub(crate) fn battery_of(&self, sensor: usize, now: Instant) -> f64 {
        if self.sensors.is_unlimited(sensor) {
            return f64::INFINITY;
        }
        from_billionths((i128::from(self.charge_of(sensor)) - self.drain.owed(sensor, now)).max(0))
    }

    pub(super) fn starting_charge(&self, sensor: usize) -> i64 {
        match self.plan().battery(self.sensors.ids[sensor], self.library()) {
            Ok(Charge::Finite(billionths)) => billionths,
            _ => FULL,
        }
    }

    pub(crate) fn energy_of(&self, sensor: usize, now: Instant) -> f64 {
        if self.meter.infinite_spenders.contains(&sensor) {
            return f64::INFINITY;
        }
        let replenished = self.meter.replenished.get(&sensor).copied().unwrap_or(0);
        let missing = self.starting_charge(sensor) - self.charge_of(sensor);
        from_billionths(replenished + i128::from(missing) + self.drain.owed(sensor, now))
    }

    /// What a sensor's heap holds for a key.
    #[inline]
    pub(crate) fn read(&self, sensor: usize, key: &Value) -> Option<Value> {
        match self.library().slot(key) {
            Some(slot) => self.read_slot(sensor, slot as usize, self.slots_each()),
            None => self.heap.get(sensor, ComputedKey::of(key)),
        }
    }

    pub(crate) fn has_method(&self, sensor: usize, name: &str) -> bool {
        let table = self.tables.get(self.sensors.states.table(sensor));
        self.library().label(name).is_some_and(|label| table.entry(label).is_some())
    }

    /// How much the node holds of what a limit counts, and where that last grew.
    pub(crate) fn holdings(&self) -> [(Limit, u64, Site); 4] {
        let journal = &self.journal;
        [
            (Limit::Threads, self.timers.count(), journal.last_stop),
            (Limit::Frames, self.tasks.frames, journal.last_stop),
            (Limit::Waiting, self.waiting.count, journal.last_wait),
            (Limit::HeapKeys, self.heap.computed_keys, journal.last_new_key),
        ]
    }

    pub(crate) fn tally(&self, now: Instant) -> Tally {
        let mut waiting = BTreeMap::new();
        for (_, label, calls) in self.waiting.counts().filter(|(at, ..)| self.is_live(*at)) {
            *waiting.entry(label.0).or_default() += calls;
        }
        let draining = if self.drain.has_rates() { 0..self.sensors.len() } else { 0..0 };
        let owed: i128 = draining.map(|sensor| self.drain.owed(sensor, now)).sum();
        Tally {
            counts: self.journal.counts,
            off: self.meter.off_count as u64,
            first_off: self.meter.first_off(),
            waiting,
            uncounted_energy: self.meter.uncounted + owed,
            has_infinite_energy: !self.meter.infinite_spenders.is_empty(),
        }
    }
}

impl Tally {
    pub fn merge(mut self, other: Self) -> Self {
        for (label, calls) in other.waiting {
            *self.waiting.entry(label).or_default() += calls;
        }
        Self {
            counts: self.counts.plus(other.counts),
            off: self.off + other.off,
            first_off: self.first_off.into_iter().chain(other.first_off).min(),
            waiting: self.waiting,
            uncounted_energy: self.uncounted_energy + other.uncounted_energy,
            has_infinite_energy: self.has_infinite_energy || other.has_infinite_energy,
        }
    }

    pub fn energy(&self, plan: &Plan) -> f64 {
        let billionths = plan.settings.costs.of_counts(&self.counts) + self.uncounted_energy;
        if self.has_infinite_energy { f64::INFINITY } else { from_billionths(billionths) }
    }
}
