//! When values are equal, and how numbers are ordered.

use super::{Module, Number, Repr, Value};
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// 2^63, the first float above every int.
const INT_BOUND: f64 = -(i64::MIN as f64);

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (&*self.0, &*other.0) {
            (Repr::Int(left), Repr::Int(right)) => left == right,
            _ => self.equals_other(other),
        }
    }
}

/// No value inside a run is NaN.
impl Eq for Value {}

impl Value {
    fn equals_other(&self, other: &Self) -> bool {
        if let (Some(left), Some(right)) = (self.number(), other.number()) {
            return compare_numbers(left, right).is_some_and(Ordering::is_eq);
        }
        match (&*self.0, &*other.0) {
            (Repr::Bool(left), Repr::Bool(right)) => left == right,
            (Repr::String(left), Repr::String(right)) => left == right,
            (Repr::Module(left), Repr::Module(right)) => left == right,
            (Repr::Tuple(left), Repr::Tuple(right)) => {
                left.address() == right.address() || left.bulk().descend(|| **left == **right)
            }
            _ => false,
        }
    }

    /// Whether two values have one [identity](Value::identity). It compiles to two comparisons.
    #[inline(always)]
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        match (&*self.0, &*other.0) {
            (Repr::Int(left), Repr::Int(right)) => left == right,
            (Repr::FloatBits(left), Repr::FloatBits(right))
            | (Repr::Bool(left), Repr::Bool(right)) => left == right,
            (Repr::String(left), Repr::String(right)) => arcstr::ArcStr::ptr_eq(left, right),
            (Repr::Tuple(left), Repr::Tuple(right)) => left.address() == right.address(),
            (Repr::Module(left), Repr::Module(right)) => left.address() == right.address(),
            _ => false,
        }
    }

    /// Values with one identity cannot be told apart. It takes no walk to find.
    pub(crate) fn identity(&self) -> (u8, u64) {
        match &*self.0 {
            Repr::Int(int) => (0, *int as u64),
            Repr::FloatBits(bits) => (1, *bits),
            Repr::Bool(truth) => (2, *truth),
            Repr::String(string) => (3, string.as_ptr().addr() as u64),
            Repr::Tuple(tuple) => (4, tuple.address() as u64),
            Repr::Module(module) => (5, module.address() as u64),
        }
    }
}

impl Hash for Value {
    #[inline(always)]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match *self.0 {
            Repr::Int(int) => state.write_i64(int),
            _ => self.hash_other(state),
        }
    }
}

impl Value {
    fn hash_other<H: Hasher>(&self, state: &mut H) {
        match &*self.0 {
            Repr::Int(int) => state.write_i64(*int),
            Repr::FloatBits(bits) => {
                state.write_i64(whole(f64::from_bits(*bits)).unwrap_or(*bits as i64));
            }
            Repr::Bool(truth) => state.write_u64(*truth),
            Repr::String(string) => string.hash(state),
            Repr::Tuple(tuple) => tuple.bulk().descend(|| (**tuple).hash(state)),
            Repr::Module(module) => state.write(module.fingerprint()),
        }
    }
}

impl PartialEq for Module {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address() || self.fingerprint() == other.fingerprint()
    }
}

impl Eq for Module {}

/// The int that equals a float, if one does.
pub fn whole(float: f64) -> Option<i64> {
    let int = float as i64;
    (int as f64 == float && float < INT_BOUND).then_some(int)
}

/// The exact order: a large int is not rounded to meet a float.
#[inline(always)]
pub fn compare_numbers(left: Number, right: Number) -> Option<Ordering> {
    match (left, right) {
        (Number::Int(left), Number::Int(right)) => Some(left.cmp(&right)),
        (Number::Float(left), Number::Float(right)) => left.partial_cmp(&right),
        (Number::Int(left), Number::Float(right)) => compare_mixed(left, right),
        (Number::Float(left), Number::Int(right)) => {
            compare_mixed(right, left).map(Ordering::reverse)
        }
    }
}

#[inline]
fn compare_mixed(int: i64, float: f64) -> Option<Ordering> {
    match (int as f64).partial_cmp(&float) {
        Some(Ordering::Equal) if float >= INT_BOUND => Some(Ordering::Less),
        Some(Ordering::Equal) => Some(int.cmp(&(float as i64))),
        order => order,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ints_are_not_rounded_to_meet_floats() {
        let power = 1_i64 << 53;
        assert_eq!(Value::from(power), Value::from(power as f64));
        assert_ne!(Value::from(power + 1), Value::from(power as f64));
        assert_eq!(compare_mixed(i64::MAX, INT_BOUND), Some(Ordering::Less));
        assert_eq!(compare_mixed(i64::MIN, -INT_BOUND), Some(Ordering::Equal));
    }

    #[test]
    fn deep_values_are_compared_printed_and_dropped_within_the_stack() {
        let nest = || (0..200_000).fold(Value::EMPTY, |inner, _| Value::tuple([inner]));
        assert!(nest() == nest());
        assert_eq!(nest().to_string().len(), 3 * 200_000 + 2);
    }
}
