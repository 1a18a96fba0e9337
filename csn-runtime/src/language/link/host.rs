//! The border with the Rust program around a run.

use super::{Library, Unit};
use crate::language::code::{ExternId, ExternKind};
use crate::language::geometry::Position;
use crate::language::limits::Limits;
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::{Value, View};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

/// Runs an `extern`. Its arguments are of the declared kinds, with ints made floats where due.
pub type Host = Arc<dyn Fn(ExternId, &[Value]) -> Value + Send + Sync>;

impl Library {
    pub fn call_host(&self, id: ExternId, arguments: &[Value], site: Site) -> Outcome<Value> {
        let declared = &self.main().unit.code[id];
        let failure = |why: &str| {
            Problem::new(Severity::Host, format!("the extern `{}` {why}", declared.name), site)
        };
        let host = self.host.as_ref().ok_or_else(|| failure("needs a Rust host"))?;
        let arguments = declared.params.iter().zip(arguments).map(|((name, kind), argument)| {
            convert(argument, *kind).ok_or_else(|| {
                let need = format!("`{name}` of `{}` must be {}", declared.name, describe(*kind));
                Problem::wrong_kind(&need, argument, site)
            })
        });
        let arguments = arguments.collect::<Outcome<Vec<Value>>>()?;
        let result = guard(|| host(id, &arguments)).map_err(|why| failure(&why))?;
        let Some(kind) = declared.result else { return Ok(Value::EMPTY) };
        self.vet(&result).map_err(|what| failure(&format!("returned {what}")))?;
        convert(&result, kind).ok_or_else(|| {
            failure(&format!("must return {}, but gave {}", describe(kind), result.described()))
        })
    }

    pub(crate) fn vet(&self, value: &Value) -> Result<(), &'static str> {
        vet(value, &self.limits, |unit| {
            self.units.get(unit.index).is_some_and(|linked| Arc::ptr_eq(&linked.unit, unit))
        })
    }
}

/// Checks that a value from outside is one that the run could have made. If not, says what it is.
pub fn vet(
    value: &Value,
    limits: &Limits,
    is_own: impl Fn(&Arc<Unit>) -> bool,
) -> Result<(), &'static str> {
    limits.admit(value.clone(), Site::NOWHERE).map_err(|_| "a value past the limits")?;
    let mut pending = vec![value];
    while let Some(value) = pending.pop() {
        match value.view() {
            View::Float(float) if float.is_nan() => return Err("a float that is not a number"),
            View::Tuple(items) => pending.extend(items),
            View::Module(module) if !module.members().iter().all(|member| is_own(&member.unit)) => {
                return Err("a module from another run");
            }
            _ => {}
        }
    }
    Ok(())
}

/// Runs the host's code. A panic comes back as "panicked: its message".
pub fn guard<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let formatted = panic.downcast_ref::<String>().map(String::as_str);
        match formatted.or_else(|| panic.downcast_ref::<&str>().copied()) {
            Some(message) => format!("panicked: {message}"),
            None => "panicked".to_owned(),
        }
    })
}

fn convert(value: &Value, kind: ExternKind) -> Option<Value> {
    match (kind, value.view()) {
        (ExternKind::Float, _) => value.as_float().map(Value::from),
        (ExternKind::Position, _) => Position::from_value(value).map(Position::to_value),
        (ExternKind::Any, _)
        | (ExternKind::Int, View::Int(_))
        | (ExternKind::Bool, View::Bool(_))
        | (ExternKind::String, View::String(_))
        | (ExternKind::Tuple, View::Tuple(_))
        | (ExternKind::Module, View::Module(_)) => Some(value.clone()),
        _ => None,
    }
}

fn describe(kind: ExternKind) -> &'static str {
    match kind {
        ExternKind::Int => "an int",
        ExternKind::Float => "a number",
        ExternKind::Bool => "a bool",
        ExternKind::String => "a string",
        ExternKind::Tuple => "a tuple",
        ExternKind::Module => "a module",
        ExternKind::Position => "a position",
        ExternKind::Any => "a value",
    }
}
