//! What a sensor reads of itself and of the field, and the turns that no thread or message starts.

use super::tables::Closure;
use super::{Exit, FloodId, Flow, Seen, Turn};
use crate::language::code::{ProcedureId, SensorName};
use crate::language::evaluate::{Surroundings, Values};
use crate::language::link::{Label, Library, NamedKey};
use crate::language::ops::Outcome;
use crate::language::problem::Site;
use crate::language::value::{Tuple, Value, Word};
use crate::outcome::Rule;
use crate::plan::{Event, Start};
use crate::random::{Purpose, Stream};

impl Turn {
    #[inline]
    pub(super) fn id(&self) -> u32 {
        self.sensors.ids[self.sensor]
    }

    /// The measure that `sense` binds: R-sense.
    pub fn sense(&mut self, site: Site) -> Result<Value, Exit> {
        let measure = self.measure()?;
        let arguments = std::slice::from_ref(&measure);
        self.take(Seen { arguments, site, ..Seen::new(Rule::Sense) })?;
        Ok(measure)
    }

    #[inline]
    fn measure(&self) -> Outcome<Value> {
        self.plan.field.measure(Some(self.id()), self.sensors.points[self.sensor], self.now, self)
    }

    /// The arguments of an event's call, if the event fires at this sensor.
    pub(in crate::engine) fn watch(&mut self, sensor: usize, event: &Event) -> Option<Values> {
        if !self.begin(sensor, FloodId::NONE) {
            return None;
        }
        let fired = self.measure().and_then(|measure| event.fires(measure, self));
        fired.map_err(|problem| self.report(&problem.fatal())).ok()?
    }

    /// R-event.
    pub(in crate::engine) fn fire(&mut self, sensor: usize, event: &Event, arguments: &[Value]) {
        if self.begin(sensor, FloodId::NONE) {
            self.note(Seen::call(Rule::Event, event.label, arguments, event.site));
            self.start_call(sensor, event.label, arguments, event.site);
        }
    }

    pub(in crate::engine) fn start_call(
        &mut self,
        sensor: usize,
        label: Label,
        arguments: &[Value],
        site: Site,
    ) {
        self.start(sensor, |turn| turn.call(label, arguments, site));
    }

    pub(in crate::engine) fn start_patch(
        &mut self,
        sensor: usize,
        unit: usize,
        start: ProcedureId,
    ) {
        let library = self.library.clone();
        self.start(sensor, |turn| turn.interpret_start(&library, unit, start));
    }

    /// Gives every sensor its first turn.
    pub(in crate::engine) fn start_all(&mut self) {
        let (plan, library) = (self.plan.clone(), self.library.clone());
        for group in plan.groups.iter().filter(|group| !matches!(group.start, Start::Idle)) {
            for rank in self.sensors.among(&group.ids) {
                self.start(self.sensors.ranked(rank), |turn| match &group.start {
                    Start::Idle => Ok(()),
                    Start::Call(label, arguments) => turn.call(*label, arguments, group.site),
                    Start::Procedure(procedure, index) => {
                        match library.main().unit.compiled.and_then(|it| it.starts[*index]) {
                            Some(start) => start(turn),
                            None => turn.interpret_start(&library, 0, *procedure),
                        }
                    }
                });
            }
        }
    }

    /// Gives a turn to a new thread.
    #[inline]
    fn start(&mut self, sensor: usize, thread: impl FnOnce(&mut Self) -> Flow) {
        if self.begin(sensor, FloodId::NONE) {
            let flow = thread(self);
            self.finish(flow, None);
        }
    }

    fn interpret_start(&mut self, library: &Library, unit: usize, start: ProcedureId) -> Flow {
        self.interpret(library, &Closure { unit, kept: Tuple::EMPTY }, start, &[])
    }

    /// `id`
    #[inline]
    pub fn own_id(&self) -> i64 {
        self.id().into()
    }

    /// `now`
    #[inline]
    pub fn now(&self) -> i64 {
        self.now as i64
    }

    /// `p`
    pub fn position(&self) -> Value {
        self.sensors.position(self.sensor).to_value()
    }

    /// `r`
    #[inline]
    pub fn range(&self) -> f64 {
        self.sensors.range(self.sensor)
    }

    /// `b`
    #[inline]
    pub fn battery(&self) -> f64 {
        self.battery_of(self.sensor)
    }

    /// `random[]`
    pub fn draw(&self) -> f64 {
        let draws = &self.sensors.draws[self.sensor];
        let stream = Stream::new(self.plan.settings.seed, Purpose::Sensor, self.id(), 0);
        stream.draw(draws.replace(draws.get() + 1))
    }

    /// A `const` or `param` of the network.
    #[inline(always)]
    pub fn global(&self, index: usize) -> &Value {
        &self.globals[index]
    }

    /// A record of the network's own code.
    #[inline(never)]
    pub fn emit<const N: usize>(&mut self, output: usize, values: [Value; N], site: Site) {
        self.record(self.library.main().unit.outputs[output].clone(), values.into(), site);
    }
}

impl Surroundings for Turn {
    #[inline]
    fn library(&self) -> &Library {
        &self.library
    }

    #[inline]
    fn sensor_name(&self, name: SensorName) -> Option<Value> {
        Some(match name {
            SensorName::Position => self.position(),
            SensorName::Range => self.range().into(),
            SensorName::Battery => self.battery().into(),
            SensorName::Id => self.own_id().into(),
            SensorName::Now => self.now().into(),
            _ => return None,
        })
    }

    fn random(&self) -> Option<f64> {
        Some(self.draw())
    }

    #[inline]
    fn get(&self, key: &Value) -> Option<Value> {
        self.read(self.sensor, key, self.library.slot(key))
    }

    #[inline(always)]
    fn get_named(&self, key: &NamedKey) -> Option<Value> {
        self.read(self.sensor, &key.value, key.slot)
    }

    #[inline(always)]
    fn slot(&self, slot: u32) -> Word {
        self.sensors.states.slot(self.sensor, slot as usize, self.slots_each())
    }

    fn has(&self, label: &str) -> bool {
        self.has_method(self.sensor, label)
    }
}
