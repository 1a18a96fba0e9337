//! Numbers and text cut to a size that a page can hold.

use std::fmt::{self, Display, Write};
use std::ops::AddAssign;

use serde::{Serialize, Serializer};

use crate::cli::format::words::Grouped;
use crate::plan::Charge;

const LONGEST_TEXT: usize = 120;

/// The start of `value`'s text. Formatting stops there, however large the value is.
pub fn text(value: impl Display) -> String {
    cut(value, LONGEST_TEXT)
}

pub fn cut(value: impl Display, bytes: usize) -> String {
    let mut start = Start { text: String::new(), bytes };
    if write!(start, "{value}").is_err() {
        start.text.push('…');
    }
    start.text
}

struct Start {
    text: String,
    bytes: usize,
}

impl Write for Start {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            if self.text.len() >= self.bytes {
                return Err(fmt::Error);
            } else if c.is_control() {
                self.text.extend(c.escape_default());
            } else {
                self.text.push(c);
            }
        }
        Ok(())
    }
}

/// `1,000,000`
pub fn count(number: usize) -> String {
    Grouped(number as u64).to_string()
}

/// `512 ms`, `about 4.1 s`
pub fn duration(milliseconds: u64) -> String {
    let units = [("d", 86_400_000), ("h", 3_600_000), ("min", 60_000), ("s", 1000)];
    match units.into_iter().find(|&(_, length)| milliseconds >= length) {
        Some((unit, length)) => format!("about {:.1} {unit}", milliseconds as f64 / length as f64),
        None => format!("{milliseconds} ms"),
    }
}

/// A sum of costs, in the billionths to which they are exact, so that its order does not matter.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Energy(u128);

impl From<Charge> for Energy {
    fn from(cost: Charge) -> Self {
        match cost {
            Charge::Finite(billionths) => Self(billionths.unsigned_abs().into()),
            Charge::Unlimited => Self(u64::MAX.into()),
        }
    }
}

impl AddAssign for Energy {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Serialize for Energy {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.0 as f64 / 1e9)
    }
}

/// Orders things in a way that has nothing to do with their own order, for taking a fair sample.
/// Every hundredth would not be one: of a grid it might be a single column.
pub fn lot(number: usize) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&(number as u64).to_le_bytes())
}
