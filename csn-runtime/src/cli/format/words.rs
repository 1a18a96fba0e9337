//! Counts and times as people read them.

use std::fmt::{self, Display, Formatter};

/// "1 call", "2,000 calls"
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", Grouped(count), if count == 1 { "" } else { "s" })
}

/// `1,000,000`
pub struct Grouped(pub u64);

impl Display for Grouped {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 / 1000 {
            0 => write!(f, "{}", self.0),
            thousands => write!(f, "{},{:03}", Self(thousands), self.0 % 1000),
        }
    }
}

/// A number to six significant digits, or all of its whole part.
pub struct Rounded(pub f64);

impl Display for Rounded {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rounded = format!("{:.5e}", self.0).parse().unwrap_or(self.0);
        match self.0.abs() {
            1e5..1e15 => write!(f, "{:.0}", self.0),
            0.0 | 1e-5..1e5 => write!(f, "{rounded}"),
            _ => write!(f, "{rounded:e}"),
        }
    }
}

/// A moment as CSN would write it, to the microsecond.
pub struct Moment(pub crate::Time);

impl Display for Moment {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.micros() == 0 { Time(self.0.millis()).fmt(f) } else { write!(f, "{}ms", self.0) }
    }
}

/// A duration as CSN would write it, so that it can be given to `--until`.
pub struct Time(pub u64);

impl Display for Time {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            ms @ ..1000 => write!(f, "{ms}ms"),
            ms if ms % 3_600_000 == 0 => write!(f, "{}h", ms / 3_600_000),
            ms if ms % 60_000 == 0 => write!(f, "{}min", ms / 60_000),
            ms => {
                let seconds = format!("{}.{:03}", ms / 1000, ms % 1000);
                write!(f, "{}s", seconds.trim_end_matches('0').trim_end_matches('.'))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_written_for_people() {
        let times = [0, 999, 1000, 10_050, 120_000, 86_400_000].map(|ms| Time(ms).to_string());
        assert_eq!(times, ["0ms", "999ms", "1s", "10.05s", "2min", "24h"]);
        assert_eq!([counted(1, "call"), counted(1_002_030, "call")], ["1 call", "1,002,030 calls"]);
        let numbers = [2.0 / 3.0, -9.0, 12_345_678.9, 1.5e-9, f64::INFINITY];
        let numbers = numbers.map(|number| Rounded(number).to_string());
        assert_eq!(numbers, ["0.666667", "-9", "12345679", "1.5e-9", "inf"]);
    }
}
