//! What lies between the sensors: the field, loss and events.

use super::bounds::{Bound, CHANCE, MEASURE};
use crate::input::table::FieldTable;
use crate::language::code::FunctionId;
use crate::language::evaluate::{Nowhere, Scope, Surroundings, Values};
use crate::language::geometry::{self, Point, Position};
use crate::language::link::{Label, Library, guard};
use crate::language::ops::{self, Outcome};
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::Value;
use crate::time::{Span, Time};
use std::sync::Arc;

pub type HostField = Arc<dyn Fn(Point, u64) -> Value + Send + Sync>;

pub enum Field {
    Constant(Value),
    Function(FunctionId),
    Table(Box<FieldTable>),
    Host(HostField),
    /// A live node's real sensor, which may fail to give a reading.
    #[cfg(feature = "live")]
    Probe(Arc<dyn Fn() -> Result<Value, String> + Send + Sync>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Loss {
    Constant(f64),
    Formula { function: FunctionId, reads_time: bool, reads_places: bool },
}

pub struct Event {
    pub label: Label,
    pub condition: FunctionId,
    pub every: Span,
    pub site: Site,
}

impl Field {
    pub fn written(function: FunctionId, library: &Library) -> Outcome<Self> {
        if library.main().unit.code.varies(function) {
            return Ok(Self::Function(function));
        }
        MEASURE.constant("the field", function, library).map(Self::Constant)
    }

    pub fn measure(
        &self,
        sensor: Option<u32>,
        point: Point,
        time: Time,
        at: &impl Surroundings,
    ) -> Outcome<Value> {
        match self {
            Self::Constant(measure) => Ok(measure.clone()),
            Self::Function(function) => {
                MEASURE.evaluate("the field", *function, &place_and_time(point, time), at)
            }
            Self::Table(table) => {
                Ok(match *table.measure(sensor.map(|id| id as usize), point, time.millis()) {
                    [single] => single.into(),
                    ref parts => Value::tuple(parts.iter().copied()),
                })
            }
            Self::Host(field) => guard(|| field(point, time.millis()))
                .and_then(|value| vet_measure(&value, at.library()))
                .map_err(|why| {
                    Problem::new(Severity::Host, format!("the field {why}"), Site::NOWHERE)
                }),
            #[cfg(feature = "live")]
            Self::Probe(read) => {
                let blame = |why| format!("the sensor {why}");
                let value = guard(|| read()).map_err(blame).flatten();
                let measure = value.and_then(|it| vet_measure(&it, at.library()).map_err(blame));
                measure.map_err(|why| Problem::fault(&why, Site::NOWHERE))
            }
        }
    }
}

fn vet_measure(value: &Value, library: &Library) -> Result<Value, String> {
    library.vet(value).map_err(|what| format!("gave {what}"))?;
    (MEASURE.read)(value)
        .ok_or_else(|| format!("must be {}, but gave {}", MEASURE.expected, value.described()))
}

/// The values of `x`, `y`, `z` and `t`.
#[inline]
pub fn place_and_time([x, y, z]: Point, time: Time) -> [Value; 4] {
    [x.into(), y.into(), z.into(), time.to_value()]
}

impl Loss {
    pub const NONE: Self = Self::Constant(0.0);

    pub fn written(function: FunctionId, library: &Library) -> Outcome<Self> {
        let code = &library.main().unit.code;
        if code.varies(function) {
            let reads = |param| code.reads_param(function, param);
            return Ok(Self::Formula {
                function,
                reads_time: reads(1),
                reads_places: reads(2) || reads(3),
            });
        }
        CHANCE.constant("`loss`", function, library).map(Self::Constant)
    }

    /// The chance that a message is lost between two places.
    pub fn between(self, ends: [Position; 2], time: Time, library: &Library) -> Outcome<f64> {
        const CLAMPED: Bound<f64> =
            Bound { expected: "a number", read: |value| Some(value.as_float()?.clamp(0.0, 1.0)) };
        match self {
            Self::Constant(chance) => Ok(chance),
            Self::Formula { function, reads_places, .. } => {
                let distance = geometry::distance(ends[0].point, ends[1].point);
                let [from, to] =
                    ends.map(|end| if reads_places { end.to_value() } else { Value::EMPTY });
                let params = [distance.into(), time.to_value(), from, to];
                CLAMPED.evaluate("`loss`", function, &params, &Nowhere(library))
            }
        }
    }
}

impl Event {
    /// The arguments of the event's call, if its condition holds for this measure.
    pub fn fires(&self, measure: Value, at: &impl Surroundings) -> Outcome<Option<Values>> {
        let main = at.library().main();
        let condition = &main.unit.code[self.condition];
        let names = match condition.variables.params as usize {
            0 => Values::new(),
            1 => Values::from_iter([measure]),
            count => ops::parts(&measure, count, self.site)?.iter().cloned().collect(),
        };
        let holds = Scope::new(main, &names, &[]).truth(condition.body, at)?;
        Ok(holds.then_some(names))
    }
}
