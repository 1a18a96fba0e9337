//! What each setting may be.

use super::Charge;
use crate::language::code::{Flooding, FunctionId};
use crate::language::evaluate::{Nowhere, Scope, Surroundings};
use crate::language::geometry::Position;
use crate::language::link::Library;
use crate::language::ops::{self, Outcome};
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::{Number, Value};
use crate::time::{Instant, Span, Timebase};

/// The values that something may have, and the Rust type that they become.
pub struct Bound<T> {
    /// Follows "must be".
    pub expected: &'static str,
    pub read: fn(&Value) -> Option<T>,
}

pub const RANGE: Bound<f64> = Bound {
    expected: "a number that is not negative",
    read: |value| value.as_float().filter(|range| *range >= 0.0),
};

pub const LENGTH: Bound<f64> = Bound {
    expected: "a finite number",
    read: |value| value.as_float().filter(|length| length.is_finite()),
};

pub const CHARGE: Bound<Charge> = Bound {
    expected: "a number that is not negative and at most 9e9, or `inf`",
    read: |value| Charge::new(value.number()?),
};

pub const CHANCE: Bound<f64> = Bound {
    expected: "a number from 0 to 1",
    read: |value| value.as_float().filter(|chance| (0.0..=1.0).contains(chance)),
};

pub const COUNT: Bound<u64> =
    Bound { expected: "a whole number that is not negative", read: natural };

pub const QUANTUM: Bound<u64> = Bound { expected: "a whole number, at least 1", read: positive };

pub const RATE: Bound<Charge> = Bound {
    expected: "a number that is not negative and at most 9e9",
    read: |value| Charge::new(value.number()?).filter(|rate| *rate != Charge::Unlimited),
};

pub const DRIFT: Bound<f64> = Bound {
    expected: "a number of parts per million, above -1e6 and at most 1e6",
    read: |value| value.as_float().filter(|drift| *drift > -1e6 && *drift <= 1e6),
};

pub const TICK: Bound<Timebase> = Bound {
    expected: "`1ms`, or a whole number of microseconds that divides it, such as `50us`",
    read: |value| Timebase::new(value.as_float()?),
};

pub const ANY: Bound<Value> = Bound { expected: "a value", read: |value| Some(value.clone()) };

pub const SEED: Bound<u64> =
    Bound { expected: "a whole number", read: |value| integer(value).map(i64::cast_unsigned) };

pub const POSITION: Bound<Position> = Bound {
    expected: "a position: two or three finite numbers",
    read: |value| Position::from_value(value).filter(|position| position.is_finite()),
};

pub const FLOODING: Bound<Flooding> = Bound {
    expected: "`raw` or `scoped`",
    read: |value| match value.as_str()? {
        "raw" => Some(Flooding::Raw),
        "scoped" => Some(Flooding::Scoped),
        _ => None,
    },
};

pub const TEXT: Bound<String> =
    Bound { expected: "a string", read: |value| value.as_str().map(str::to_owned) };

pub const MEASURE: Bound<Value> = Bound {
    expected: "a number or a tuple of numbers",
    read: |value| match value.as_tuple() {
        Some(parts) => {
            let parts: Option<smallvec::SmallVec<[f64; 4]>> =
                parts.iter().map(Value::as_float).collect();
            parts.map(Value::tuple)
        }
        None => value.as_float().map(Value::from),
    },
};

/// `1e6` and `side / 2` are floats, and good counts all the same.
fn integer(value: &Value) -> Option<i64> {
    ops::whole_number(value.number()?)
}

fn natural(value: &Value) -> Option<u64> {
    integer(value)?.try_into().ok()
}

fn positive(value: &Value) -> Option<u64> {
    natural(value).filter(|number| *number > 0)
}

/// A duration of at least one tick.
pub fn period(what: &str, value: &Value, timebase: Timebase, site: Site) -> Outcome<Span> {
    let span = ticks(value, timebase).filter(|span| *span >= Span::TICK);
    span.ok_or_else(|| not_ticks(what, ", at least 1", value, timebase, site))
}

/// The last tick of a run, or `None` for no end.
pub fn end(what: &str, value: &Value, timebase: Timebase, site: Site) -> Outcome<Option<Instant>> {
    if value.as_float() == Some(f64::INFINITY) {
        return Ok(None);
    }
    let end = ticks(value, timebase).map(|span| Some(Instant::START + span));
    end.ok_or_else(|| not_ticks(what, " that is not negative", value, timebase, site))
}

fn ticks(value: &Value, timebase: Timebase) -> Option<Span> {
    match value.number()? {
        Number::Int(millis) => Some(timebase.span(millis.try_into().ok()?)),
        Number::Float(millis) => timebase.exact_span(millis),
    }
}

fn not_ticks(what: &str, bound: &str, value: &Value, timebase: Timebase, site: Site) -> Problem {
    let unit = match timebase.micros_per_tick() {
        1000 => "milliseconds".to_owned(),
        1 => "microseconds".to_owned(),
        micros => format!("ticks of {micros}us"),
    };
    let mut problem =
        format!("{what} must be a whole number of {unit}{bound}, but is {}", value.brief());
    if ticks(value, timebase).is_none() && ticks(value, Timebase::MICROSECONDS).is_some() {
        problem.push_str("; for a finer time, set `tick = 1us`");
    }
    Problem::new(Severity::Refusal, problem, site)
}

impl<T> Bound<T> {
    /// `what` is the subject of "must be".
    pub fn check(&self, what: &str, value: &Value, site: Site) -> Outcome<T> {
        (self.read)(value).ok_or_else(|| {
            let message = format!("{what} must be {}, but is {}", self.expected, value.brief());
            Problem::new(Severity::Refusal, message, site)
        })
    }

    /// Evaluates a setting that needs no sensor.
    pub fn constant(&self, what: &str, function: FunctionId, library: &Library) -> Outcome<T> {
        self.evaluate(what, function, &[], &Nowhere(library))
    }

    pub fn evaluate(
        &self,
        what: &str,
        function: FunctionId,
        params: &[Value],
        at: &impl Surroundings,
    ) -> Outcome<T> {
        let scope = Scope::new(at.library().main(), params, &[]);
        let value = scope.function(function, at).map_err(Problem::fatal)?;
        self.check(what, &value, scope.site(scope.code[function].body))
    }
}
