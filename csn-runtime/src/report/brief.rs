//! Numbers and text cut to a size that a page can hold.

use std::fmt::{self, Display, Write};

use serde::Serializer;

const LONGEST_TEXT: usize = 120;

/// The start of `value`'s text. Formatting stops there, however large the value is.
pub fn text(value: impl Display) -> String {
    let mut start = Start(String::new());
    if write!(start, "{value}").is_err() {
        start.0.push('…');
    }
    start.0
}

struct Start(String);

impl Write for Start {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for c in text.chars() {
            if self.0.len() >= LONGEST_TEXT {
                return Err(fmt::Error);
            } else if c.is_control() {
                self.0.extend(c.escape_default());
            } else {
                self.0.push(c);
            }
        }
        Ok(())
    }
}

/// `1,000,000`
pub fn count(number: usize) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", count(number / 1000), number % 1000),
    }
}

/// Writes a sum of costs to the nine decimal places to which costs are exact.
pub fn energy<S: Serializer>(energy: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_f64((energy * 1e9).round() / 1e9)
}

/// Orders things in a way that has nothing to do with their own order, for taking a fair sample.
/// Every hundredth would not be one: of a grid it might be a single column.
pub fn lot(number: usize) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&(number as u64).to_le_bytes())
}
