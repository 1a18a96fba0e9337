//! A sum of floats that is rounded once, so that the order of its terms does not matter.

use serde::{Deserialize, Serialize};

const DIGIT_BITS: u32 = 32;
const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// The power of two of the least float above zero.
const LEAST_EXPONENT: i32 = -1074;
/// Enough for the largest float, and for the carries of 2^42 terms.
const DIGITS: usize = 68;

/// A fixed-point number that is wide enough for any float. Digits carry only when it is read.
#[derive(Clone, Serialize, Deserialize)]
pub struct ExactSum {
    digits: Vec<i128>,
    /// The sum of the infinite terms.
    infinite: f64,
}

impl ExactSum {
    pub fn new() -> Self {
        Self { digits: vec![0; DIGITS], infinite: 0.0 }
    }

    #[inline]
    pub fn add(&mut self, term: f64) {
        if term.is_infinite() {
            self.infinite += term;
            return;
        }
        let bits = term.abs().to_bits();
        let shift = (bits >> FRACTION_BITS).saturating_sub(1);
        let magnitude = i128::from(bits - (shift << FRACTION_BITS)) << (shift as u32 % DIGIT_BITS);
        self.digits[(shift as u32 / DIGIT_BITS) as usize] +=
            if term < 0.0 { -magnitude } else { magnitude };
    }

    pub fn merge(&mut self, other: &Self) {
        self.digits.iter_mut().zip(&other.digits).for_each(|(own, other)| *own += other);
        self.infinite += other.infinite;
    }

    /// The float that is nearest to the sum. It is NaN if both infinities are among the terms.
    pub fn value(&self) -> f64 {
        if self.infinite != 0.0 {
            return self.infinite;
        }
        match self.carried(1) {
            (digits, 0) => nearest_float(&digits),
            _ => -nearest_float(&self.carried(-1).0),
        }
    }

    /// The digits of the sum times a sign, and the last carry, which is negative if that is.
    fn carried(&self, sign: i128) -> ([u32; DIGITS], i128) {
        let mut carry = 0;
        let digits = std::array::from_fn(|index| {
            let total = sign * self.digits[index] + carry;
            carry = total >> DIGIT_BITS;
            total as u32
        });
        (digits, carry)
    }
}

fn nearest_float(digits: &[u32]) -> f64 {
    let length = digits.iter().rposition(|digit| *digit != 0).map_or(0, |last| last + 1);
    let (low, high) = digits[..length].split_at(length.saturating_sub(4));
    let leading = high.iter().rev().fold(0, |it, digit| it << DIGIT_BITS | u128::from(*digit));
    // The digits that do not fit can only break a tie.
    let leading = leading | u128::from(low.iter().any(|digit| *digit != 0));
    libm::scalbn(leading as f64, low.len() as i32 * DIGIT_BITS as i32 + LEAST_EXPONENT)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sum(terms: &[f64]) -> f64 {
        let mut sum = ExactSum::new();
        terms.iter().for_each(|term| sum.add(*term));
        sum.value()
    }

    #[test]
    fn a_sum_is_rounded_once() {
        assert_eq!(sum(&[0.1; 10]), 1.0);
        assert_eq!(sum(&[1e308, 1e308, -3.5, -1e308, -1e308]), -3.5);
        assert_eq!(sum(&[1.0, f64::EPSILON / 2.0, 1e-300]), 1.0 + f64::EPSILON);
        assert_eq!(sum(&[f64::MAX, f64::MAX]), f64::INFINITY);
        assert_eq!([sum(&[]), sum(&[5e-324, 5e-324])], [0.0, 1e-323]);
        assert!(sum(&[f64::INFINITY, 1.0, f64::NEG_INFINITY]).is_nan());
    }

    #[test]
    fn two_terms_add_as_the_processor_adds_them() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let one = f64::from_bits(random.u64(..));
            let other = one * (random.f64() - 0.5) * 2_f64.powi(random.i32(-70..3));
            if one.is_finite() {
                assert_eq!(sum(&[one, other]), one + other, "{one:e} + {other:e}");
            }
        }
    }
}
