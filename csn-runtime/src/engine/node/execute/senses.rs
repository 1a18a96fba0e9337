//! What a sensor reads of itself, of its message and of the field.

use crate::engine::node::heap::ComputedKey;
use crate::engine::node::tasks::Context;
use crate::engine::node::{Executor, Exit};
use crate::engine::observe::StepInfo;
use crate::language::code::SensorName;
use crate::language::evaluate::Surroundings;
use crate::language::geometry::Position;
use crate::language::link::{Library, NamedKey};
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::{Value, Word};
use crate::outcome::Rule;
use crate::random::{Purpose, Stream};

impl Executor {
    #[inline]
    pub(in crate::engine::node) fn id(&self) -> u32 {
        self.sensors.ids[self.running.sensor]
    }

    /// The measure that `sense` binds: R-sense.
    pub fn sense(&mut self, site: Site) -> Result<Value, Exit> {
        let measure = self.measure(site)?;
        self.take(StepInfo::new(Rule::Sense, std::slice::from_ref(&measure), site))?;
        Ok(measure)
    }

    /// A reading that fails is a fault at `site`. Any other problem stops the run.
    #[inline]
    pub(super) fn measure(&self, site: Site) -> Outcome<Value> {
        let point = self.sensors.points[self.running.sensor];
        self.plan()
            .field
            .measure(Some(self.id()), point, self.exact_time(), self)
            .map_err(|problem| blame(problem, site))
    }

    /// `id`
    #[inline]
    pub fn own_id(&self) -> i64 {
        self.id().into()
    }

    /// `sender`
    #[inline]
    pub fn sender(&self) -> i64 {
        match self.running.context.sender {
            Context::NO_SENDER => self.own_id(),
            sender => sender.into(),
        }
    }

    /// `rssi`
    #[inline]
    pub fn rssi(&self, site: Site) -> Outcome<f64> {
        self.running.rssi.ok_or_else(|| Problem::fault("`rssi` has no value here", site))
    }

    /// `now`
    #[inline]
    pub fn now(&self) -> i64 {
        self.exact_time().millis() as i64
    }

    /// `time`
    #[inline]
    pub fn time(&self) -> f64 {
        self.exact_time().as_float()
    }

    /// `clock`
    #[inline]
    pub fn clock(&self) -> f64 {
        self.time() * self.sensors.clock_rate(self.running.sensor)
    }

    /// `p`
    pub fn position(&self) -> Value {
        self.own_position().to_value()
    }

    #[inline]
    pub(crate) fn own_position(&self) -> Position {
        self.sensors.position(self.running.sensor)
    }

    /// `r`
    #[inline]
    pub fn range(&self) -> f64 {
        self.sensors.range(self.running.sensor)
    }

    /// `b`
    #[inline]
    pub fn battery(&self) -> f64 {
        self.battery_of(self.running.sensor, self.now)
    }

    /// `random[]`
    pub fn draw(&self) -> f64 {
        let stream = Stream::new(self.plan().settings.seed, Purpose::Sensor, self.id(), 0);
        stream.draw(self.sensors.next_draw(self.running.sensor))
    }

    /// A `const` or `param` of the network.
    #[inline(always)]
    pub fn global(&self, index: usize) -> &Value {
        &self.program.globals[index]
    }
}

#[cold]
fn blame(problem: Problem, site: Site) -> Problem {
    if problem.severity == Severity::Fault {
        Problem::fault(&problem.message, site)
    } else {
        problem
    }
}

impl Surroundings for Executor {
    #[inline]
    fn library(&self) -> &Library {
        &self.program.library
    }

    fn add_rounds(&self, more: u64, site: Site) -> Option<Outcome<u64>> {
        Some(self.count_rounds(more, site))
    }

    #[inline]
    fn sensor_name(&self, name: SensorName) -> Option<Value> {
        Some(match name {
            SensorName::Position => self.position(),
            SensorName::Range => self.range().into(),
            SensorName::Battery => self.battery().into(),
            SensorName::Id => self.own_id().into(),
            SensorName::Now => self.now().into(),
            SensorName::Sender => self.sender().into(),
            SensorName::Time => self.time().into(),
            SensorName::Clock => self.clock().into(),
            SensorName::Rssi => self.running.rssi?.into(),
            SensorName::Live => self.is_live(self.running.sensor).into(),
            SensorName::Spent => self.energy_of(self.running.sensor, self.now).into(),
        })
    }

    fn random(&self) -> Option<f64> {
        Some(self.draw())
    }

    #[inline]
    fn get(&self, key: &Value) -> Option<Value> {
        self.find_at(key)
    }

    #[inline(always)]
    fn get_named(&self, key: &NamedKey) -> Option<Value> {
        match key.slot {
            Some(slot) => self.read_own_slot(slot as usize),
            None => self.find_computed(ComputedKey::Whole(&key.value)),
        }
    }

    #[inline(always)]
    fn slot(&self, slot: u32) -> Word {
        self.sensors.states.slot(self.running.sensor, slot as usize, self.slots_each())
    }

    fn keys(&self, table: &Value) -> Vec<Value> {
        self.heap.rows(self.running.sensor, table)
    }

    fn has(&self, label: &str) -> bool {
        self.has_method(self.running.sensor, label)
    }

    fn pending(&self, name: &Value) -> bool {
        self.is_pending(name)
    }
}
