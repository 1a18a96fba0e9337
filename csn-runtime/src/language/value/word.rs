//! A number or a bool in 64 bits, for heap slots and for formulas.
//!
//! No value is NaN, so a float stands as itself and all else hides among the NaNs.

use super::{Value, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Word(pub i64);

/// An int is stored less this. Those that then lie in the top 51 bits' worth of NaNs fit.
const BIAS: i64 = 1 << 50;
const LOWEST_INT: i64 = -2 * BIAS;

/// Rust's type for one kind of value.
pub trait Plain: Copy + Into<Value> {
    /// Whether some values of the type fit no word.
    const MAY_BE_BOXED: bool = false;

    fn of(value: &Value) -> Option<Self>;

    fn from_word(word: Word) -> Option<Self>;

    /// `None` for an int that is too large.
    fn to_word(self) -> Option<Word>;

    /// For a place whose kind is known.
    fn to_bits(self) -> u64;

    fn from_bits(bits: u64) -> Self;
}

impl Word {
    pub const ABSENT: Self = Self(LOWEST_INT - 1);
    /// The value is kept elsewhere.
    pub const BOXED: Self = Self(LOWEST_INT - 2);
    const FALSE: Self = Self(LOWEST_INT - 3);
    const TRUE: Self = Self(LOWEST_INT - 4);

    #[inline(always)]
    pub fn of(value: &Value) -> Option<Self> {
        match value.view() {
            View::Int(int) => int.to_word(),
            View::Float(float) => float.to_word(),
            View::Bool(truth) => truth.to_word(),
            _ => None,
        }
    }

    /// `None` if it is absent or boxed.
    #[inline(always)]
    pub fn value(self) -> Option<Value> {
        if let Some(int) = i64::from_word(self) {
            Some(int.into())
        } else if let Some(float) = f64::from_word(self) {
            Some(float.into())
        } else {
            bool::from_word(self).map(Value::from)
        }
    }
}

impl Plain for i64 {
    const MAY_BE_BOXED: bool = true;

    #[inline(always)]
    fn of(value: &Value) -> Option<Self> {
        value.as_int()
    }

    #[inline(always)]
    fn from_word(Word(word): Word) -> Option<Self> {
        (LOWEST_INT..0).contains(&word).then(|| word + BIAS)
    }

    #[inline(always)]
    fn to_word(self) -> Option<Word> {
        (-BIAS..BIAS).contains(&self).then(|| Word(self - BIAS))
    }

    #[inline(always)]
    fn to_bits(self) -> u64 {
        self.cast_unsigned()
    }

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        bits.cast_signed()
    }
}

impl Plain for f64 {
    #[inline(always)]
    fn of(value: &Value) -> Option<Self> {
        if let View::Float(float) = value.view() { Some(float) } else { None }
    }

    #[inline(always)]
    fn from_word(Word(word): Word) -> Option<Self> {
        Some(Self::from_bits(word.cast_unsigned())).filter(|float| !float.is_nan())
    }

    #[inline(always)]
    fn to_word(self) -> Option<Word> {
        Some(Word(self.to_bits().cast_signed()))
    }

    #[inline(always)]
    fn to_bits(self) -> u64 {
        self.to_bits()
    }

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        Self::from_bits(bits)
    }
}

impl Plain for bool {
    #[inline(always)]
    fn of(value: &Value) -> Option<Self> {
        value.as_bool()
    }

    #[inline(always)]
    fn from_word(word: Word) -> Option<Self> {
        matches!(word, Word::TRUE | Word::FALSE).then_some(word == Word::TRUE)
    }

    #[inline(always)]
    fn to_word(self) -> Option<Word> {
        Some(if self { Word::TRUE } else { Word::FALSE })
    }

    #[inline(always)]
    fn to_bits(self) -> u64 {
        self.into()
    }

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        bits != 0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_that_fits_comes_back_the_same() {
        let ints = [0, 1, -1, BIAS - 1, -BIAS].map(Value::from);
        let floats = [0.0, -0.0, 5e-324, -5e-324, f64::MIN, f64::INFINITY, f64::NEG_INFINITY];
        let bools = [true, false].map(Value::from);
        for value in ints.into_iter().chain(floats.map(Value::from)).chain(bools) {
            let back = Word::of(&value).and_then(Word::value);
            assert!(back.is_some_and(|back| back.is_identical(&value)), "{value}");
        }
        for value in [BIAS, -BIAS - 1, i64::MAX, i64::MIN].map(Value::from) {
            assert!(Word::of(&value).is_none(), "{value}");
        }
        assert_eq!((Word::ABSENT.value(), Word::BOXED.value()), (None, None));
    }
}
