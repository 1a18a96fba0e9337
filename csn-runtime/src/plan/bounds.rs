//! What each setting may be.

use super::Charge;
use crate::language::code::{Flooding, FunctionId};
use crate::language::evaluate::{Nowhere, Scope, Surroundings};
use crate::language::geometry::Position;
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::{Value, whole};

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

pub const PERIOD: Bound<u64> =
    Bound { expected: "a whole number of milliseconds, at least 1", read: positive };

pub const END: Bound<Option<u64>> = Bound {
    expected: "a whole number of milliseconds that is not negative",
    read: |value| match value.as_float()? {
        f64::INFINITY => Some(None),
        _ => natural(value).map(Some),
    },
};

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
    value.as_int().or_else(|| whole(value.as_float()?))
}

fn natural(value: &Value) -> Option<u64> {
    integer(value)?.try_into().ok()
}

fn positive(value: &Value) -> Option<u64> {
    natural(value).filter(|number| *number > 0)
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
