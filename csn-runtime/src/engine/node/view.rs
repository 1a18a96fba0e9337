//! Sensors as an aggregate sees them: between two ticks, and with nothing changed by the look.

use super::Executor;
use crate::engine::observe::metrics::Accumulator;
use crate::language::code::{Aggregate, SensorName};
use crate::language::evaluate::Surroundings;
use crate::language::link::{Library, NamedKey};
use crate::language::value::{Value, Word};
use crate::time::Instant;
use std::ops::Range;

impl Executor {
    /// An aggregate over those of this node's sensors whose ids are in a range.
    pub(crate) fn aggregate(&self, of: Aggregate, ids: &Range<u32>, now: Instant) -> Accumulator {
        let mut accumulator = Accumulator::new(of);
        for rank in self.sensors.among(ids) {
            let sensor = self.sensors.ranked(rank);
            accumulator.add(self.sensors.ids[sensor], &[], &SensorView { node: self, sensor, now });
        }
        accumulator
    }
}

struct SensorView<'a> {
    node: &'a Executor,
    sensor: usize,
    now: Instant,
}

impl Surroundings for SensorView<'_> {
    fn library(&self) -> &Library {
        self.node.library()
    }

    fn sensor_name(&self, name: SensorName) -> Option<Value> {
        let Self { node, sensor, now } = *self;
        let time = || node.plan().settings.timebase.time(now);
        Some(match name {
            SensorName::Position => node.sensors.position(sensor).to_value(),
            SensorName::Range => node.sensors.range(sensor).into(),
            SensorName::Battery => node.battery_of(sensor, now).into(),
            SensorName::Id => i64::from(node.sensors.ids[sensor]).into(),
            SensorName::Now => (time().millis() as i64).into(),
            SensorName::Time => time().as_float().into(),
            SensorName::Clock => (time().as_float() * node.sensors.clock_rate(sensor)).into(),
            SensorName::Live => node.is_live(sensor).into(),
            SensorName::Spent => node.energy_of(sensor, now).into(),
            SensorName::Sender | SensorName::Rssi => return None,
        })
    }

    fn get(&self, key: &Value) -> Option<Value> {
        self.node.read(self.sensor, key)
    }

    fn get_named(&self, key: &NamedKey) -> Option<Value> {
        match key.slot {
            Some(slot) => self.node.read_slot(self.sensor, slot as usize, self.node.slots_each()),
            None => self.get(&key.value),
        }
    }

    fn slot(&self, slot: u32) -> Word {
        self.node.sensors.states.slot(self.sensor, slot as usize, self.node.slots_each())
    }

    fn keys(&self, table: &Value) -> Vec<Value> {
        self.node.heap.rows(self.sensor, table)
    }

    fn has(&self, label: &str) -> bool {
        self.node.has_method(self.sensor, label)
    }

    fn pending(&self, name: &Value) -> bool {
        self.node.timers.pending.has(self.sensor, self.node.timers.pending.name(name))
    }
}
