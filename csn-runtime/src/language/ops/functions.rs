//! The functions whose result depends on their arguments alone.

use super::lists::{self, items};
use super::{Operand, Outcome, arithmetic, misfit, misfit_pair, not_nan, overflow};
use crate::language::code::{Arithmetic, Builtin};
use crate::language::geometry::{self, Position};
use crate::language::limits::Limits;
use crate::language::problem::{Problem, Site};
use crate::language::value::{self, Number, Value, compare_numbers};
use std::cmp::Ordering;

/// The function with as many arguments as it takes.
pub fn apply(
    function: Builtin,
    arguments: &[Value],
    limits: &Limits,
    site: Site,
) -> Outcome<Value> {
    let first = &arguments[0];
    Ok(match function {
        Builtin::Hash => hash(arguments).into(),
        Builtin::Mac => mac(arguments),
        Builtin::Abs => abs(first, site)?,
        Builtin::Min => min(first, &arguments[1], site)?,
        Builtin::Max => max(first, &arguments[1], site)?,
        Builtin::Floor => floor(first, site)?.into(),
        Builtin::Ceil => ceil(first, site)?.into(),
        Builtin::Round => round(first, site)?.into(),
        Builtin::Sqrt => sqrt(first, site)?.into(),
        Builtin::Exp => exp(first, site)?.into(),
        Builtin::Ln => ln(first, site)?.into(),
        Builtin::Sin => sin(first, site)?.into(),
        Builtin::Cos => cos(first, site)?.into(),
        Builtin::Pow => pow(first, &arguments[1], site)?.into(),
        Builtin::Dist => dist(first, &arguments[1], site)?.into(),
        Builtin::Len => len(first, site)?.into(),
        Builtin::Nth => nth(first, &arguments[1], site)?.clone(),
        Builtin::Push => push(first, &arguments[1], limits, site)?,
        Builtin::Upto => lists::upto(first, limits, site)?,
        Builtin::Sum => lists::sum(first, limits, site)?,
        Builtin::Mean => lists::mean(first, limits, site)?.into(),
        Builtin::Least => lists::least(first, site)?.clone(),
        Builtin::Greatest => lists::greatest(first, site)?.clone(),
        Builtin::Sort => lists::sort(first, limits, site)?,
        Builtin::Reverse => lists::reverse(first, limits, site)?,
        Builtin::Concat => lists::concat(first, &arguments[1], limits, site)?,
        Builtin::Contains => lists::contains(first, &arguments[1], site)?.into(),
        Builtin::Slice => lists::slice(first, &arguments[1], &arguments[2], limits, site)?,
        Builtin::Log10 => log10(first, site)?.into(),
        Builtin::Tan => tan(first, site)?.into(),
        Builtin::Atan2 => atan2(first, &arguments[1], site)?.into(),
    })
}

pub use value::hash;

/// The first argument is the key.
pub fn mac(arguments: &[Value]) -> Value {
    value::mac(&arguments[0], &arguments[1..])
}

#[inline]
pub fn abs(operand: impl Operand, site: Site) -> Outcome<Value> {
    match operand.number() {
        Some(Number::Int(int)) => {
            int.checked_abs().map(Value::from).ok_or_else(|| overflow("abs", site))
        }
        Some(Number::Float(float)) => Ok(float.abs().into()),
        None => Err(misfit("`abs` needs a number", operand, site)),
    }
}

#[inline]
pub fn min(left: impl Operand, right: impl Operand, site: Site) -> Outcome<Value> {
    choose("min", Ordering::Greater, left, right, site)
}

#[inline]
pub fn max(left: impl Operand, right: impl Operand, site: Site) -> Outcome<Value> {
    choose("max", Ordering::Less, left, right, site)
}

/// One of the two as it is: the right one if they stand in that order.
#[inline(always)]
fn choose(
    name: &str,
    right_wins: Ordering,
    left: impl Operand,
    right: impl Operand,
    site: Site,
) -> Outcome<Value> {
    let (Some(first), Some(second)) = (left.number(), right.number()) else {
        return Err(misfit_pair(name, "two numbers", left, right, site));
    };
    Ok(if compare_numbers(first, second) == Some(right_wins) { second } else { first }.into())
}

macro_rules! to_int {
    ($($name:ident: $quick:expr,)*) => {$(
        #[inline]
        pub fn $name(operand: impl Operand, site: Site) -> Outcome<i64> {
            let name = stringify!($name);
            match operand.number() {
                Some(Number::Int(int)) => Ok(int),
                // Plain x86-64 has no instruction for rounding, but it can cut the fraction off.
                Some(Number::Float(float)) if float.abs() < 1e15 => {
                    let step: fn(f64) -> i64 = $quick;
                    Ok(float as i64 + step(float - (float as i64) as f64))
                }
                Some(Number::Float(float)) => {
                    value::whole(float.$name()).ok_or_else(|| overflow(name, site))
                }
                None => Err(misfit(concat!("`", stringify!($name), "` needs a number"), operand, site)),
            }
        }
    )*};
}

to_int! {
    floor: |fraction| -i64::from(fraction < 0.0),
    ceil: |fraction| i64::from(fraction > 0.0),
    round: |fraction| i64::from(fraction >= 0.5) - i64::from(fraction <= -0.5),
}

/// `floor[left / right]`, with the sites of `/` and `floor`. It is how programs divide ints.
#[inline]
pub fn floor_of_quotient(left: i64, right: i64, division: Site, floor: Site) -> Outcome<i64> {
    #[cold]
    #[inline(never)]
    fn as_written(left: i64, right: i64, division: Site, floor: Site) -> Outcome<i64> {
        self::floor(arithmetic::on_numbers(Arithmetic::Divide, left, right, division)?, floor)
    }
    // Below this, no quotient is rounded up to a whole number.
    const EXACT: i64 = 1 << 50;
    if (-EXACT..EXACT).contains(&left) && (1..EXACT).contains(&right) {
        Ok(left.div_euclid(right))
    } else {
        as_written(left, right, division, floor)
    }
}

macro_rules! to_float {
    ($($name:ident = $function:path,)*) => {$(
        #[inline]
        pub fn $name(operand: impl Operand, site: Site) -> Outcome<f64> {
            match operand.number() {
                Some(number) => not_nan($function(number.to_float()), stringify!($name), site),
                None => Err(misfit(concat!("`", stringify!($name), "` needs a number"), operand, site)),
            }
        }
    )*};
}

// The platform's own functions differ in their last bits; only `sqrt` is exact everywhere.
to_float! {
    sqrt = f64::sqrt,
    exp = libm::exp,
    ln = libm::log,
    sin = libm::sin,
    cos = libm::cos,
    tan = libm::tan,
    log10 = libm::log10,
}

#[inline]
pub fn pow(base: impl Operand, exponent: impl Operand, site: Site) -> Outcome<f64> {
    match (base.number(), exponent.number()) {
        (Some(base), Some(exponent)) => {
            not_nan(libm::pow(base.to_float(), exponent.to_float()), "pow", site)
        }
        _ => Err(misfit_pair("pow", "two numbers", base, exponent, site)),
    }
}

#[inline]
pub fn atan2(y: impl Operand, x: impl Operand, site: Site) -> Outcome<f64> {
    match (y.number(), x.number()) {
        (Some(y), Some(x)) => Ok(libm::atan2(y.to_float(), x.to_float())),
        _ => Err(misfit_pair("atan2", "two numbers", y, x, site)),
    }
}

pub fn dist(from: &Value, to: &Value, site: Site) -> Outcome<f64> {
    match (Position::from_value(from), Position::from_value(to)) {
        (Some(from), Some(to)) => not_nan(geometry::distance(from.point, to.point), "dist", site),
        _ => Err(misfit_pair("dist", "two positions", from, to, site)),
    }
}

#[inline]
pub fn len(tuple: &Value, site: Site) -> Outcome<i64> {
    Ok(items(tuple, "`len` needs a tuple", site)?.len() as i64)
}

#[inline]
pub fn nth(tuple: &Value, index: impl Operand, site: Site) -> Outcome<&Value> {
    let items = items(tuple, "only a tuple has items", site)?;
    let Some(Number::Int(index)) = index.number() else {
        return Err(misfit("an index must be an int", index, site));
    };
    let item = usize::try_from(index).ok().and_then(|index| items.get(index));
    item.ok_or_else(|| out_of_range(index, items.len(), site))
}

pub fn push(tuple: &Value, item: &Value, limits: &Limits, site: Site) -> Outcome<Value> {
    let no_tuple = || Problem::wrong_kind("`push` needs a tuple", tuple, site);
    limits.admit(tuple.shared_tuple().ok_or_else(no_tuple)?.with(item).into(), site)
}

#[cold]
fn out_of_range(index: i64, length: usize, site: Site) -> Problem {
    Problem::fault(&format!("index {index} is out of range for a tuple of {length}"), site)
}
