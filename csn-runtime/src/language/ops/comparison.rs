//! `== != < <= > >=`

use super::{Operand, Outcome, misfit_pair};
use crate::language::code::Comparison;
use crate::language::problem::Site;
use crate::language::value::{Number, Value, compare_numbers};
use std::cmp::Ordering;

#[inline(always)]
pub fn compare(
    operator: Comparison,
    left: impl Operand,
    right: impl Operand,
    site: Site,
) -> Outcome<bool> {
    match (left.number(), right.number()) {
        (Some(Number::Int(left)), Some(Number::Int(right))) => Ok(holds(operator, left, right)),
        (Some(Number::Float(left)), Some(Number::Float(right))) => Ok(holds(operator, left, right)),
        (Some(Number::Float(left)), Some(Number::Int(right))) if is_exact_as_float(right) => {
            Ok(holds(operator, left, right as f64))
        }
        _ => compare_others(operator, left, right, site),
    }
}

#[inline(always)]
fn is_exact_as_float(int: i64) -> bool {
    int.unsigned_abs() <= 1 << f64::MANTISSA_DIGITS
}

#[inline(always)]
fn holds<T: PartialOrd>(operator: Comparison, left: T, right: T) -> bool {
    match operator {
        Comparison::Equal => left == right,
        Comparison::Unequal => left != right,
        Comparison::Less => left < right,
        Comparison::AtMost => left <= right,
        Comparison::Greater => left > right,
        Comparison::AtLeast => left >= right,
    }
}

#[cold]
#[inline(never)]
fn compare_others(
    operator: Comparison,
    left: impl Operand,
    right: impl Operand,
    site: Site,
) -> Outcome<bool> {
    left.inspect(|left| right.inspect(|right| compare_values(operator, left, right, site)))
}

fn compare_values(operator: Comparison, left: &Value, right: &Value, site: Site) -> Outcome<bool> {
    if let Comparison::Equal | Comparison::Unequal = operator {
        return Ok(holds(operator, left == right, true));
    }
    let order = match (left.number(), right.number()) {
        (Some(left), Some(right)) => compare_numbers(left, right),
        _ => left.as_str().zip(right.as_str()).map(|(left, right)| left.cmp(right)),
    };
    order.map(|order| holds(operator, order, Ordering::Equal)).ok_or_else(|| {
        misfit_pair(operator.symbol(), "two numbers or two strings", left, right, site)
    })
}
