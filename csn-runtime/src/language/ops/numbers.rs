//! Whole numbers out of floats, and random numbers out of uniform draws.

use super::{Operand, Outcome, misfit};
use crate::language::problem::Site;
use crate::language::value::{Number, whole};

/// The share of a float by which it may miss a whole number and still count as one.
const NOISE: f64 = 1e-9;

/// The whole number that a float was meant to be, as `1.1 * 100` is 110, or else the float.
#[inline]
pub fn without_noise(float: f64) -> f64 {
    let nearest = float.round();
    if (float - nearest).abs() <= NOISE * float.abs() { nearest } else { float }
}

/// An int, or a float that is whole but for noise.
#[inline]
pub fn whole_number(number: Number) -> Option<i64> {
    match number {
        Number::Int(int) => Some(int),
        Number::Float(float) => whole(without_noise(float)),
    }
}

/// What `random[bound]` takes. It is checked before the draw, so a fault draws nothing.
#[inline]
pub fn random_bound(operand: impl Operand, site: Site) -> Outcome<i64> {
    let bound = operand.number().and_then(whole_number).filter(|bound| *bound > 0);
    bound.ok_or_else(|| misfit("`random` needs a whole number above 0", operand, site))
}

/// `random[bound]`: a uniform draw times the bound, exactly, rounded down.
#[inline]
pub fn random_below(bound: i64, draw: f64) -> i64 {
    const BITS: u32 = f64::MANTISSA_DIGITS;
    let numerator = (draw * (1_u64 << BITS) as f64) as u64;
    ((u128::from(numerator) * bound as u128) >> BITS) as i64
}

/// `normal[]`, by the method of Box and Muller, from two uniform draws in the order drawn.
#[inline]
pub fn normal(first: f64, second: f64) -> f64 {
    (-2.0 * libm::log(1.0 - first)).sqrt() * libm::cos(std::f64::consts::TAU * second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noise_is_forgiven_and_a_true_fraction_is_not() {
        assert_eq!(whole_number(Number::Float(1.1 * 100.0)), Some(110));
        assert_eq!(whole_number(Number::Float(-0.07 * 100.0)), Some(-7));
        for float in [110.000_001, 1e-12, f64::INFINITY] {
            assert_eq!(whole_number(Number::Float(float)), None, "{float}");
        }
    }

    #[test]
    fn the_extreme_draws_stay_within_bounds() {
        let highest = 1_f64.next_down();
        for bound in [1, 3, 1 << 53, i64::MAX] {
            assert_eq!(random_below(bound, 0.0), 0);
            assert!(random_below(bound, highest) < bound);
        }
        assert_eq!(random_below(3, highest), 2);
        assert!(normal(highest, 0.0).is_finite() && normal(0.0, 0.0) == 0.0);
    }
}
