//! The operators and functions of the language, for compiled and interpreted code both.
//!
//! Each takes plain numbers as well as values, so a kind that the compiler knows costs no test.

pub mod arithmetic;
pub mod comparison;
pub mod functions;
pub mod lists;
mod numbers;
mod operands;

pub use crate::language::value::default_bytes;
pub use lists::sorted_keys;
pub use numbers::{normal, random_below, random_bound, whole_number, without_noise};
pub use operands::{Bits, MOST_OPERANDS, Operand, Operands, PlainOperands};

use crate::language::problem::{Problem, Site};
use crate::language::value::{Module, Number, Value};

pub type Outcome<T> = Result<T, Problem>;

/// A condition: what `if`, `assert`, `!`, `&&` and `||` take.
#[inline]
pub fn truth(operand: impl Operand, site: Site) -> Outcome<bool> {
    operand.inspect(|value| {
        value
            .as_bool()
            .ok_or_else(|| Problem::wrong_kind("a condition must be a bool", value, site))
    })
}

#[inline]
pub fn assert(holds: bool, site: Site) -> Outcome<()> {
    if holds { Ok(()) } else { Err(Problem::fault("the assertion is false", site)) }
}

/// `tuple.index`
#[inline]
pub fn item(tuple: &Value, index: u32, site: Site) -> Outcome<&Value> {
    functions::nth(tuple, i64::from(index), site)
}

/// The items of a tuple that a binder with `count` names takes apart.
#[inline]
pub fn parts(tuple: &Value, count: usize, site: Site) -> Outcome<&[Value]> {
    tuple.as_tuple().filter(|items| items.len() == count).ok_or_else(|| {
        Problem::wrong_kind(&format!("{count} names need a tuple of {count}"), tuple, site)
    })
}

/// `get[key, default]`, given what the heap holds.
#[inline(always)]
pub fn or(found: Option<Value>, default: impl Operand) -> Value {
    found.unwrap_or_else(|| default.value())
}

#[cold]
#[inline(never)]
pub fn missing_key(key: &Value, site: Site) -> Problem {
    Problem::fault(&format!("the heap has no key {}", key.brief()), site)
}

#[cold]
pub fn wrong_count(label: &str, count: u32, given: usize, site: Site) -> Problem {
    let plural = if count == 1 { "" } else { "s" };
    Problem::fault(&format!("`{label}` takes {count} argument{plural}, but got {given}"), site)
}

/// What `has` takes.
#[inline]
pub fn label(value: &Value, site: Site) -> Outcome<&str> {
    value.as_str().ok_or_else(|| Problem::wrong_kind("`has` needs a string", value, site))
}

/// What `install` takes.
#[inline]
pub fn module(value: &Value, site: Site) -> Outcome<&Module> {
    value.as_module().ok_or_else(|| Problem::wrong_kind("`install` needs a module", value, site))
}

/// A duration, a charge or a range that a step is given.
#[inline(always)]
pub fn amount(step: &str, operand: impl Operand, site: Site) -> Outcome<Number> {
    #[cold]
    #[inline(never)]
    fn problem(step: &str, found: Value, site: Site) -> Problem {
        Problem::wrong_kind(&format!("`{step}` needs a number that is not negative"), &found, site)
    }
    let number = operand.number().filter(|number| number.to_float() >= 0.0);
    number.ok_or_else(|| problem(step, operand.value(), site))
}

/// What `sleep` takes.
pub fn delay(operand: impl Operand, site: Site) -> Outcome<Number> {
    amount("sleep", operand, site)
}

#[cold]
#[inline(never)]
fn misfit(need: &str, found: impl Operand, site: Site) -> Problem {
    Problem::wrong_kind(need, &found.value(), site)
}

#[cold]
#[inline(never)]
fn misfit_pair(
    name: &str,
    need: &str,
    left: impl Operand,
    right: impl Operand,
    site: Site,
) -> Problem {
    let (left, right) = (left.value().described(), right.value().described());
    Problem::fault(&format!("`{name}` needs {need}, but got {left}, and {right}"), site)
}

#[cold]
#[inline(never)]
fn overflow(name: &str, site: Site) -> Problem {
    Problem::fault(&format!("the result of `{name}` overflows an int"), site)
}

#[inline(always)]
fn not_nan(float: f64, name: &str, site: Site) -> Outcome<f64> {
    if float.is_nan() { Err(not_a_number(name, site)) } else { Ok(float) }
}

#[cold]
#[inline(never)]
fn not_a_number(name: &str, site: Site) -> Problem {
    Problem::fault(&format!("the result of `{name}` is not a number"), site)
}
