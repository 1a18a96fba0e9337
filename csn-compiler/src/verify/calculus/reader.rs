//! A sensor as expressions see it.

use super::choices::Choices;
use super::term::{Power, Sensor};
use super::touch::Reading;
use super::world::World;
use csn_runtime::Value;
use csn_runtime::internal::code::{SensorName, StepId, StepKind};
use csn_runtime::internal::evaluate::{Figure, Surroundings};
use csn_runtime::internal::link::Library;
use csn_runtime::internal::ops::{self, Outcome};
use csn_runtime::internal::plan::{Charge, from_billionths};
use std::cell::{Cell, RefCell};

/// The draw that stands for one that plays no part. It makes `normal[]` its mean.
const ANY_DRAW: f64 = 0.25;

/// Notes what expressions read, but for what a thread never sees change.
pub struct Reader<'a> {
    world: &'a World,
    sensor: &'a Sensor,
    sender: Option<u32>,
    /// `None` outside a step, where nothing may draw.
    choices: Option<&'a Choices>,
    /// The values of a property's aggregates, by their index in the network.
    figures: &'a [(u32, Outcome<Value>)],
    ignores_draws: Cell<bool>,
    readings: RefCell<Vec<Reading>>,
}

impl<'a> Reader<'a> {
    pub fn new(world: &'a World, sensor: &'a Sensor) -> Self {
        let (ignores_draws, readings) = Default::default();
        Self { world, sensor, sender: None, choices: None, figures: &[], ignores_draws, readings }
    }

    pub(super) fn in_step(self, sender: Option<u32>, choices: &'a Choices) -> Self {
        Self { sender, choices: Some(choices), ..self }
    }

    pub fn with_figures(self, figures: &'a [(u32, Outcome<Value>)]) -> Self {
        Self { figures, ..self }
    }

    pub fn readings(self) -> Vec<Reading> {
        self.readings.into_inner()
    }

    /// The paper's `F(p)`.
    pub(super) fn measure(&self) -> Outcome<Value> {
        let point = self.world.position(self.sensor.id).point;
        self.world.plan.field.measure(Some(self.sensor.id), point, Default::default(), self)
    }

    pub(super) fn operands(&self, step: StepId, variables: &[Value]) -> Outcome<Vec<Value>> {
        let (kind, scope) = (&self.world.code()[step].kind, self.world.scope(variables));
        let evaluate = |operand| {
            self.ignores_draws.set(self.world.chance.is_ignored(operand));
            match kind {
                StepKind::For { .. } => Ok(scope.items(operand, self)?.into_saved()),
                _ => scope.value(operand, self),
            }
        };
        kind.operands().into_iter().map(evaluate).collect()
    }

    fn note(&self, reading: Reading) {
        self.readings.borrow_mut().push(reading);
    }
}

impl Surroundings for Reader<'_> {
    fn library(&self) -> &Library {
        &self.world.library
    }

    fn sensor_name(&self, name: SensorName) -> Option<Value> {
        let Sensor { id, battery, spent, power, .. } = *self.sensor;
        Some(match name {
            SensorName::Id => id.into(),
            SensorName::Sender => self.sender.unwrap_or(id).into(),
            SensorName::Position => self.world.position(id).to_value(),
            SensorName::Range => self.world.range(id).into(),
            // Going off orders all the steps of a sensor, whoever reads it.
            SensorName::Live => (power == Power::On).into(),
            SensorName::Battery => {
                if battery != Charge::Unlimited {
                    self.note(Reading::Battery(battery.to_float()));
                }
                battery.to_float().into()
            }
            SensorName::Spent => {
                self.note(Reading::Battery(battery.to_float()));
                from_billionths(spent.into()).into()
            }
            SensorName::Now | SensorName::Time | SensorName::Clock | SensorName::Rssi => {
                return None;
            }
        })
    }

    fn random(&self) -> Option<f64> {
        if self.ignores_draws.get() {
            return Some(ANY_DRAW);
        }
        let draws = &self.world.draws;
        let draw = draws[self.choices?.choose(draws.len() as u64) as usize];
        self.note(Reading::Draw(draw));
        Some(draw)
    }

    fn random_below(&self, bound: i64) -> Option<i64> {
        if self.ignores_draws.get() {
            return Some(ops::random_below(bound, ANY_DRAW));
        }
        let value = self.choices?.choose(bound as u64) as i64;
        self.note(Reading::DrawBelow(bound, value));
        Some(value)
    }

    fn get(&self, key: &Value) -> Option<Value> {
        let found = self.sensor.get(key).cloned();
        self.note(Reading::Key(key.clone(), found.clone()));
        found
    }

    fn keys(&self, table: &Value) -> Vec<Value> {
        let pairs = self.sensor.heap.iter().filter_map(|(key, _)| match key.as_tuple()? {
            [first, second] if first == table => Some(second.clone()),
            _ => None,
        });
        let keys: Vec<_> = pairs.collect();
        self.note(Reading::Table(table.clone(), keys.len()));
        keys
    }

    fn has(&self, label: &str) -> bool {
        let Some(label) = self.world.library.label(label) else { return false };
        let is_there = self.sensor.member(label).is_some();
        self.note(Reading::Member(label, is_there));
        is_there
    }

    fn pending(&self, name: &Value) -> bool {
        let is_there = self.sensor.timers.iter().any(|timer| timer.is_named(name));
        self.note(Reading::Timer(name.clone(), is_there));
        is_there
    }

    fn figure(&self, figure: Figure) -> Outcome<Option<Value>> {
        let found = self.figures.iter().find(|(index, _)| figure == Figure::Aggregate(*index));
        found.map(|(_, value)| value.clone()).transpose()
    }
}
