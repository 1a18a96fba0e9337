//! `== != < <= > >=`

use super::{Operand, Outcome, misfit_pair};
use crate::language::code::Comparison;
use crate::language::problem::Site;
use crate::language::value::{Number, Value, View, compare_numbers};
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
    Ok(holds(operator, order(operator.symbol(), left, right, site)?, Ordering::Equal))
}

/// The order of `<`, for the operator or function that has this name.
pub fn order(name: &str, left: &Value, right: &Value, site: Site) -> Outcome<Ordering> {
    if let (Some(lefts), Some(rights)) = (left.as_tuple(), right.as_tuple()) {
        return left.bulk().descend(|| order_of_tuples(name, lefts, rights, site));
    }
    let order = order_of_numbers(left, right).or_else(|| Some(left.as_str()?.cmp(right.as_str()?)));
    order.ok_or_else(|| {
        misfit_pair(name, "two numbers, two strings or two tuples", left, right, site)
    })
}

#[inline(always)]
fn order_of_numbers(left: &Value, right: &Value) -> Option<Ordering> {
    compare_numbers(left.number()?, right.number()?)
}

/// Equal items are passed over, even those that have no order.
fn order_of_tuples(name: &str, lefts: &[Value], rights: &[Value], site: Site) -> Outcome<Ordering> {
    for (left, right) in lefts.iter().zip(rights) {
        let order = match left.view() {
            _ if let Some(order) = order_of_numbers(left, right) => order,
            View::Bool(_) | View::Module(_) if left == right => Ordering::Equal,
            _ => order(name, left, right, site)?,
        };
        if order.is_ne() {
            return Ok(order);
        }
    }
    Ok(lefts.len().cmp(&rights.len()))
}

/// An order of all values that agrees with `<` and `==`. Of differing kinds, numbers come first,
/// then bools, strings, tuples and modules.
#[inline]
pub fn total_order(left: &Value, right: &Value) -> Ordering {
    order_of_numbers(left, right).unwrap_or_else(|| order_of_others(left, right))
}

fn order_of_others(left: &Value, right: &Value) -> Ordering {
    let rank = |value: &Value| match value.view() {
        View::Int(_) | View::Float(_) => 0,
        View::Bool(_) => 1,
        View::String(_) => 2,
        View::Tuple(_) => 3,
        View::Module(_) => 4,
    };
    match (left.view(), right.view()) {
        (View::Bool(left), View::Bool(right)) => left.cmp(&right),
        (View::String(left), View::String(right)) => left.cmp(right),
        (View::Module(left), View::Module(right)) => left.fingerprint().cmp(right.fingerprint()),
        (View::Tuple(lefts), View::Tuple(rights)) => left.bulk().descend(|| {
            let mut orders = lefts.iter().zip(rights).map(|(left, right)| total_order(left, right));
            orders.find(|order| order.is_ne()).unwrap_or(lefts.len().cmp(&rights.len()))
        }),
        _ => rank(left).cmp(&rank(right)),
    }
}
