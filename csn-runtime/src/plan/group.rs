//! The sensors of one `[start, module] name at layout`.

use super::bounds::{Bound, CHARGE, DRIFT, POSITION, RANGE};
use super::radio::POWER;
use super::{Charge, Layout, Settings};
use crate::input::table::Traces;
use crate::language::code::{DefinitionId, FunctionId, ProcedureId, SensorName};
use crate::language::evaluate::Surroundings;
use crate::language::geometry::Position;
use crate::language::link::{Label, Library};
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::Value;
use crate::random::{Purpose, Stream};
use crate::time::{Instant, Span};
use std::cell::Cell;
use std::ops::Range;

pub struct Group {
    pub name: String,
    pub ids: Range<u32>,
    pub layout: Layout,
    pub start: Start,
    pub module: FirstModule,
    pub range: Option<PerSensor<f64>>,
    pub battery: Option<PerSensor<Charge>>,
    pub drift: Option<PerSensor<f64>>,
    pub power: Option<PerSensor<f64>>,
    pub movement: Option<Movement>,
    pub site: Site,
}

pub enum Start {
    Idle,
    /// With the group's place among those of the source.
    Procedure(ProcedureId, usize),
    Call(Label, Vec<Value>),
}

pub enum FirstModule {
    Empty,
    Function { function: FunctionId, is_same_for_all: bool },
    Named(DefinitionId, Vec<Value>),
}

#[derive(Clone, Copy)]
pub enum PerSensor<T> {
    Same(T),
    Computed(FunctionId),
}

pub struct Movement {
    pub path: Path,
    pub every: Span,
}

pub enum Path {
    Function(FunctionId),
    Traces(Traces),
}

impl FirstModule {
    pub fn is_same_for_all(&self) -> bool {
        matches!(self, Self::Empty | Self::Function { is_same_for_all: true, .. })
    }
}

impl<T> PerSensor<T> {
    pub fn new(bound: &Bound<T>, what: &str, id: FunctionId, library: &Library) -> Outcome<Self> {
        if library.main().unit.code.varies(id) {
            return Ok(Self::Computed(id));
        }
        bound.constant(what, id, library).map(Self::Same)
    }
}

impl Group {
    /// Where a sensor starts.
    #[inline]
    pub fn position(&self, id: u32, seed: u64) -> Position {
        let laid_out = self.layout.position(id - self.ids.start, id, seed);
        match &self.movement {
            Some(Movement { path: Path::Traces(traces), .. }) => {
                self.traced(traces, id, 0.0, laid_out)
            }
            _ => laid_out,
        }
    }

    pub fn first_move(&self) -> Instant {
        self.movement.as_ref().map_or(Instant::NEVER, |movement| Instant::START + movement.every)
    }

    /// When a sensor that has just moved may next be anywhere else.
    pub fn next_move(&self, id: u32, now: Instant, settings: &Settings) -> Instant {
        let Some(Movement { path, every }) = &self.movement else { return Instant::NEVER };
        let Path::Traces(traces) = path else { return now + *every };
        let (index, timebase) = ((id - self.ids.start) as usize, settings.timebase);
        let rest = traces.rests_until(index, timebase.time(now).as_float());
        now.max(timebase.start_of(rest as u64).previous()).next_multiple_of(*every)
    }

    /// Where a sensor is after it has moved at `now`.
    pub fn moved(
        &self,
        id: u32,
        start: Position,
        now: Instant,
        settings: &Settings,
        library: &Library,
    ) -> Outcome<Position> {
        let time = settings.timebase.time(now);
        match self.movement.as_ref().map(|movement| &movement.path) {
            None => Ok(start),
            Some(Path::Traces(traces)) => Ok(self.traced(traces, id, time.as_float(), start)),
            Some(Path::Function(function)) => {
                let stream = || Stream::new(settings.seed, Purpose::Movement, id, now.0);
                let at = Placed { library, id, start, stream, draws: Cell::new(0) };
                POSITION.evaluate(
                    "a movement",
                    *function,
                    &super::place_and_time(start.point, time),
                    &at,
                )
            }
        }
    }

    fn traced(&self, traces: &Traces, id: u32, time: f64, start: Position) -> Position {
        let point = traces.position((id - self.ids.start) as usize, time);
        point.map_or(start, |point| Position { point, has_z: start.has_z || traces.has_z() })
    }

    /// `None` if nothing gives the sensor a range.
    #[inline]
    pub fn range(&self, id: u32, settings: &Settings, library: &Library) -> Outcome<Option<f64>> {
        match (self.range, self.layout.table()) {
            (Some(PerSensor::Same(range)), _) => Ok(Some(range)),
            (Some(PerSensor::Computed(function)), _) => {
                let at = self.placed(id, Purpose::Range, settings.seed, library);
                RANGE.evaluate("a range", function, &[], &at).map(Some)
            }
            (None, Some(table)) => Ok(self.cell(table.ranges.as_deref(), id).or(settings.range)),
            (None, None) => Ok(settings.range),
        }
    }

    #[inline]
    pub fn battery(&self, id: u32, settings: &Settings, library: &Library) -> Outcome<Charge> {
        match (self.battery, self.layout.table()) {
            (Some(PerSensor::Same(charge)), _) => Ok(charge),
            (Some(PerSensor::Computed(function)), _) => {
                let at = self.placed(id, Purpose::Battery, settings.seed, library);
                CHARGE.evaluate("a battery", function, &[], &at)
            }
            (None, Some(table)) => match self.cell(table.batteries.as_deref(), id) {
                Some(charge) => CHARGE.check("a battery in the layout", &charge.into(), self.site),
                None => Ok(settings.battery),
            },
            (None, None) => Ok(settings.battery),
        }
    }

    /// The parts per million by which the sensor's clock runs fast.
    pub fn drift(&self, id: u32, settings: &Settings, library: &Library) -> Outcome<f64> {
        match self.drift {
            Some(PerSensor::Same(drift)) => Ok(drift),
            Some(PerSensor::Computed(function)) => {
                let at = self.placed(id, Purpose::Drift, settings.seed, library);
                DRIFT.evaluate("a drift", function, &[], &at)
            }
            None => Ok(settings.drift.unwrap_or(0.0)),
        }
    }

    /// In dBm. `None` if nothing states the sensor's power.
    pub fn power(&self, id: u32, settings: &Settings, library: &Library) -> Outcome<Option<f64>> {
        match self.power {
            Some(PerSensor::Same(power)) => Ok(Some(power)),
            Some(PerSensor::Computed(function)) => {
                let at = self.placed(id, Purpose::Power, settings.seed, library);
                POWER.evaluate("a power", function, &[], &at).map(Some)
            }
            None => Ok(settings.radio.power),
        }
    }

    fn cell(&self, column: Option<&[Option<f64>]>, id: u32) -> Option<f64> {
        column?[(id - self.ids.start) as usize]
    }

    fn placed<'a>(
        &self,
        id: u32,
        purpose: Purpose,
        seed: u64,
        library: &'a Library,
    ) -> impl Surroundings + 'a {
        let stream = move || Stream::new(seed, purpose, id, 0);
        Placed { library, id, start: self.position(id, seed), stream, draws: Cell::new(0) }
    }

    /// What the sensor's layout file calls it.
    pub fn key(&self, id: u32) -> Option<&str> {
        Some(&self.layout.table()?.names.as_ref()?[(id - self.ids.start) as usize])
    }

    pub fn sensor_name(&self, id: u32) -> impl std::fmt::Display {
        std::fmt::from_fn(move |formatter| match (&self.layout, self.key(id)) {
            (Layout::Point(_), _) => formatter.write_str(&self.name),
            (_, Some(key)) => write!(formatter, "{}[{key}]", self.name),
            (_, None) => write!(formatter, "{}[{}]", self.name, id - self.ids.start),
        })
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        let key = match (&self.layout, name.strip_prefix(&self.name)?) {
            (Layout::Point(_), rest) => return rest.is_empty().then_some(self.ids.start),
            (_, rest) => rest.strip_prefix('[')?.strip_suffix(']')?,
        };
        match self.layout.table().and_then(|table| table.names.as_ref()) {
            Some(keys) => self.ids.clone().nth(keys.iter().position(|known| known == key)?),
            None => self.ids.clone().nth(key.parse().ok()?),
        }
    }

    pub fn lacks_range(&self, id: u32) -> Problem {
        let message = format!("the sensor `{}` has no range", self.sensor_name(id));
        Problem::new(Severity::Refusal, message, self.site)
    }
}

/// A sensor that has a place, and as yet nothing else.
struct Placed<'a, S> {
    library: &'a Library,
    id: u32,
    start: Position,
    stream: S,
    draws: Cell<u64>,
}

impl<S: Fn() -> Stream> Surroundings for Placed<'_, S> {
    fn library(&self) -> &Library {
        self.library
    }

    fn sensor_name(&self, name: SensorName) -> Option<Value> {
        match name {
            SensorName::Id => Some(self.id.into()),
            SensorName::Position => Some(self.start.to_value()),
            _ => None,
        }
    }

    fn random(&self) -> Option<f64> {
        Some((self.stream)().draw(self.draws.replace(self.draws.get() + 1)))
    }
}
