//! `+ - * / %` and negation.

use super::{Operand, Outcome, misfit, misfit_pair, not_a_number, overflow};
use crate::language::code::Arithmetic;
use crate::language::limits::Limits;
use crate::language::problem::{Problem, Site};
use crate::language::value::{Number, Value, View};

/// For operands of any kind.
#[inline(always)]
pub fn on_values(
    operator: Arithmetic,
    left: impl Operand,
    right: impl Operand,
    limits: &Limits,
    site: Site,
) -> Outcome<Value> {
    match (left.number(), right.number()) {
        (Some(Number::Int(left)), Some(Number::Int(right))) if operator != Arithmetic::Divide => {
            on_ints(operator, left, right, site).map(Value::from)
        }
        (Some(left), Some(right)) => {
            on_floats(operator, left.to_float(), right.to_float(), site).map(Value::from)
        }
        _ => join(operator, left, right, limits, site),
    }
}

/// For operands that give a float if they give anything.
#[inline(always)]
pub fn on_numbers(
    operator: Arithmetic,
    left: impl Operand,
    right: impl Operand,
    site: Site,
) -> Outcome<f64> {
    match (left.number(), right.number()) {
        (Some(left), Some(right)) => on_floats(operator, left.to_float(), right.to_float(), site),
        _ => Err(wrong_kinds(operator, left, right, site)),
    }
}

/// For every operator but `/`, which gives a float.
#[inline(always)]
pub fn on_ints(operator: Arithmetic, left: i64, right: i64, site: Site) -> Outcome<i64> {
    let result = match operator {
        Arithmetic::Add => int::add(left, right),
        Arithmetic::Subtract => int::subtract(left, right),
        Arithmetic::Multiply => int::multiply(left, right),
        Arithmetic::Remainder => int::remainder(left, right),
        Arithmetic::Divide => unreachable!("`/` is an operation on floats"),
    };
    result.ok_or_else(|| fault_of_ints(operator, site))
}

/// The operators on two ints. `None` is a [fault](fault_of_ints).
pub mod int {
    #[inline(always)]
    pub fn add(left: i64, right: i64) -> Option<i64> {
        left.checked_add(right)
    }

    #[inline(always)]
    pub fn subtract(left: i64, right: i64) -> Option<i64> {
        left.checked_sub(right)
    }

    #[inline(always)]
    pub fn multiply(left: i64, right: i64) -> Option<i64> {
        left.checked_mul(right)
    }

    #[inline]
    pub fn remainder(left: i64, right: i64) -> Option<i64> {
        if left >= 0 && right > 0 {
            Some(left % right)
        } else {
            (right != 0).then(|| left.wrapping_rem_euclid(right))
        }
    }
}

#[cold]
#[inline(never)]
pub fn fault_of_ints(operator: Arithmetic, site: Site) -> Problem {
    match operator {
        Arithmetic::Remainder => division_by_zero(site),
        _ => overflow(operator.symbol(), site),
    }
}

#[inline(always)]
fn on_floats(operator: Arithmetic, left: f64, right: f64, site: Site) -> Outcome<f64> {
    let result = match operator {
        Arithmetic::Add => float::add(left, right),
        Arithmetic::Subtract => float::subtract(left, right),
        Arithmetic::Multiply => float::multiply(left, right),
        Arithmetic::Divide => float::divide(left, right),
        Arithmetic::Remainder => float::remainder(left, right),
    };
    if result.is_nan() { Err(fault_of_floats(operator, right, site)) } else { Ok(result) }
}

/// The operators on two floats. NaN is a [fault](fault_of_floats).
pub mod float {
    #[inline(always)]
    pub fn add(left: f64, right: f64) -> f64 {
        left + right
    }

    #[inline(always)]
    pub fn subtract(left: f64, right: f64) -> f64 {
        left - right
    }

    #[inline(always)]
    pub fn multiply(left: f64, right: f64) -> f64 {
        left * right
    }

    #[inline(always)]
    pub fn divide(left: f64, right: f64) -> f64 {
        if right == 0.0 { f64::NAN } else { left / right }
    }

    pub fn remainder(left: f64, right: f64) -> f64 {
        // `abs` turns -0.0 into 0.0. For a tiny negative `left`, `rem_euclid` rounds up to the divisor.
        let remainder = left.rem_euclid(right).abs();
        if remainder == right.abs() { remainder.next_down() } else { remainder }
    }
}

#[cold]
#[inline(never)]
pub fn fault_of_floats(operator: Arithmetic, right: f64, site: Site) -> Problem {
    match operator {
        Arithmetic::Divide | Arithmetic::Remainder if right == 0.0 => division_by_zero(site),
        _ => not_a_number(operator.symbol(), site),
    }
}

#[cold]
#[inline(never)]
fn join(
    operator: Arithmetic,
    left: impl Operand,
    right: impl Operand,
    limits: &Limits,
    site: Site,
) -> Outcome<Value> {
    left.inspect(|left| right.inspect(|right| join_values(operator, left, right, limits, site)))
}

fn join_values(
    operator: Arithmetic,
    left: &Value,
    right: &Value,
    limits: &Limits,
    site: Site,
) -> Outcome<Value> {
    let joined = match (operator, left.view(), right.view()) {
        (Arithmetic::Add, View::String(left), View::String(right)) => [left, right].concat().into(),
        (Arithmetic::Add, View::Module(left), View::Module(right)) => left.join(right).into(),
        _ => return Err(wrong_kinds(operator, left, right, site)),
    };
    limits.admit(joined, site)
}

#[inline]
pub fn negate(operand: impl Operand, site: Site) -> Outcome<Value> {
    match operand.number() {
        Some(Number::Int(int)) => negate_int(int, site).map(Value::from),
        Some(Number::Float(float)) => Ok((-float).into()),
        None => Err(misfit("`-` needs a number", operand, site)),
    }
}

#[inline(always)]
pub fn negate_int(int: i64, site: Site) -> Outcome<i64> {
    on_ints(Arithmetic::Subtract, 0, int, site)
}

#[inline(always)]
fn wrong_kinds(
    operator: Arithmetic,
    left: impl Operand,
    right: impl Operand,
    site: Site,
) -> Problem {
    let need = match operator {
        Arithmetic::Add => "two numbers, two strings or two modules",
        _ => "two numbers",
    };
    misfit_pair(operator.symbol(), need, left, right, site)
}

#[cold]
#[inline(never)]
fn division_by_zero(site: Site) -> Problem {
    Problem::undefined("division by zero", site)
}
