//! Numbers and text cut to a size that a page can hold.

use std::fmt::{self, Display, Write};

use crate::cli::format::words::Grouped;

const LONGEST_TEXT: usize = 120;

/// The start of `value`'s text. Formatting stops there, however large the value is.
pub fn shorten(value: impl Display) -> String {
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
