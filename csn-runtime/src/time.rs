//! Simulated time.
//!
//! A run counts in *ticks*, whose length its [`Timebase`] gives: a millisecond unless the network
//! asks for less. Users see a [`Time`], which means the same in every run.

use crate::language::ops::without_noise;
use crate::language::value::Value;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Display, Formatter};
use std::ops::Add;

/// A moment of a run, to the microsecond. It displays as exact milliseconds: `20` or `1.55`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time {
    millis: u64,
    micros: u16,
}

/// The ticks since a run began.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Instant(pub u64);

/// A number of ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span(pub u64);

/// The length of a tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timebase {
    ticks_per_milli: u64,
}

#[warn(missing_docs)]
impl Time {
    pub(crate) fn new(millis: u64, micros: u16) -> Self {
        Self { millis, micros }
    }

    /// The fields in which records, faults and steps keep it.
    pub(crate) fn parts(self) -> (u64, u16) {
        (self.millis, self.micros)
    }

    /// The whole milliseconds, as `now` reads them.
    pub fn millis(self) -> u64 {
        self.millis
    }

    /// The microseconds past the last whole millisecond, from 0 to 999.
    pub fn micros(self) -> u16 {
        self.micros
    }

    /// The milliseconds: an int if they are whole.
    pub(crate) fn to_value(self) -> Value {
        if self.micros == 0 { (self.millis as i64).into() } else { self.as_float().into() }
    }

    /// The milliseconds with their fraction, as `time` reads them.
    pub fn as_float(self) -> f64 {
        match self.micros {
            0 => self.millis as f64,
            // One division gives the float that is nearest to the decimal.
            micros => (self.millis as f64 * 1e3 + f64::from(micros)) / 1e3,
        }
    }
}

impl Display for Time {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        if self.micros == 0 {
            return self.millis.fmt(formatter);
        }
        formatter.pad(format!("{}.{:03}", self.millis, self.micros).trim_end_matches('0'))
    }
}

impl Instant {
    pub const START: Self = Self(0);
    /// No run gets here.
    pub const NEVER: Self = Self(i64::MAX as u64);

    #[inline]
    pub fn since(self, earlier: Self) -> Span {
        Span(self.0.saturating_sub(earlier.0))
    }

    #[inline]
    pub fn previous(self) -> Self {
        Self(self.0.saturating_sub(1))
    }

    pub fn is_multiple_of(self, period: Span) -> bool {
        self.0.is_multiple_of(period.0)
    }

    /// The last multiple that is not after this instant.
    pub fn last_multiple_of(self, period: Span) -> Self {
        Self(self.0 - self.0 % period.0)
    }

    /// The first multiple that is after this instant.
    pub fn next_multiple_of(self, period: Span) -> Self {
        self.last_multiple_of(period) + period
    }
}

impl Add<Span> for Instant {
    type Output = Self;

    /// Stops at [`Instant::NEVER`].
    #[inline(always)]
    fn add(self, span: Span) -> Self {
        Self(self.0.saturating_add(span.0).min(Self::NEVER.0))
    }
}

impl Span {
    pub const TICK: Self = Self(1);

    #[inline]
    pub fn times(self, factor: u64) -> Self {
        Self(self.0.saturating_mul(factor))
    }
}

impl Timebase {
    pub const MILLISECONDS: Self = Self { ticks_per_milli: 1 };
    pub const MICROSECONDS: Self = Self { ticks_per_milli: 1000 };

    /// `None` unless the tick is a whole number of microseconds that divides a millisecond.
    pub fn new(tick_in_millis: f64) -> Option<Self> {
        let micros = nearly_whole(tick_in_millis * 1e3).filter(|micros| *micros >= 1.0)? as u64;
        1000_u64.is_multiple_of(micros).then(|| Self { ticks_per_milli: 1000 / micros })
    }

    pub fn micros_per_tick(self) -> u64 {
        1000 / self.ticks_per_milli
    }

    /// So many whole milliseconds.
    #[inline(always)]
    pub fn span(self, millis: u64) -> Span {
        Span(millis).times(self.ticks_per_milli)
    }

    /// `None` if the milliseconds are negative, or no whole number of ticks.
    pub fn exact_span(self, millis: f64) -> Option<Span> {
        let ticks = nearly_whole(millis * self.ticks_per_milli as f64)?;
        (ticks >= 0.0).then_some(Span(ticks as u64))
    }

    /// The fewest ticks that last so many milliseconds.
    #[inline]
    pub fn span_covering(self, millis: f64) -> Span {
        let ticks = millis * self.ticks_per_milli as f64;
        Span(without_noise(ticks).ceil() as u64)
    }

    /// The first tick of a millisecond.
    pub fn start_of(self, millis: u64) -> Instant {
        Instant::START + self.span(millis)
    }

    /// The last tick of a millisecond.
    pub fn end_of(self, millis: u64) -> Instant {
        self.start_of(millis.saturating_add(1)).previous()
    }

    #[inline]
    pub fn time(self, Instant(ticks): Instant) -> Time {
        match self.ticks_per_milli {
            1 => Time::new(ticks, 0),
            each => Time::new(ticks / each, (ticks % each * self.micros_per_tick()) as u16),
        }
    }
}

/// The whole number that a float is but for noise.
fn nearly_whole(float: f64) -> Option<f64> {
    Some(without_noise(float)).filter(|float| float.fract() == 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_up_forgives_only_noise() {
        let cover = |millis| Timebase::MILLISECONDS.span_covering(millis).0;
        assert_eq!([1.1 * 100.0, 110.001, 1e-12, 0.0].map(cover), [110, 111, 1, 0]);
        assert_eq!([1e15, f64::INFINITY].map(cover), [1_000_000_000_000_000, u64::MAX]);
    }

    #[test]
    fn a_tick_divides_a_millisecond() {
        let micros = |tick| Timebase::new(tick).map(Timebase::micros_per_tick);
        assert_eq!([1.0, 0.05, 0.001].map(micros), [Some(1000), Some(50), Some(1)]);
        assert_eq!([2.0, 0.3, 0.0005, 0.0, -1.0, f64::INFINITY].map(micros), [None; 6]);
    }

    #[test]
    fn a_time_is_written_as_an_exact_decimal() {
        let shown = |ticks| Timebase::MICROSECONDS.time(Instant(ticks)).to_string();
        assert_eq!([20_000, 1550, 9_999_601, 7].map(shown), ["20", "1.55", "9999.601", "0.007"]);
        assert_eq!(Time::new(9999, 601).as_float(), 9999.601);
    }
}
