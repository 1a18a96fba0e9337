//! Numbers, which are written as in Rust, and durations.

use csn_runtime::internal::value::{
    self,
    duration::{UNITS, milliseconds},
};
use litrs::{FloatLit, IntegerLit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    Float(f64),
}

/// Rust's, which a macro may put on the numbers that it hands to `csn!`. They change nothing.
const INT_SUFFIXES: [&str; 12] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];
const TOO_LARGE: &str = "this number does not fit in 64 bits";
const MALFORMED: &str = "this is not a number";
const UNKNOWN_UNIT: &str = "the unit of a duration is `us`, `ms`, `s`, `min`, `h` or `d`";

/// How many bytes the number at the start of `text` has. An index has no point, so that
/// `t.0.1` is two of them.
pub fn length(text: &str, is_index: bool) -> usize {
    let word_end = |from: usize| {
        let is_end = |c: char| !c.is_alphanumeric() && c != '_';
        text[from..].find(is_end).map_or(text.len(), |at| from + at)
    };
    let mut end = word_end(0);
    if is_index || text.starts_with("0x") {
        return end;
    }
    let is_plain = text[..end].bytes().all(|byte| byte.is_ascii_digit() || byte == b'_');
    let after_point = text[end..].strip_prefix('.');
    let ends_number = |c: char| c.is_alphabetic() || c == '_' || c == '.';
    if is_plain && after_point.is_some_and(|rest| !rest.starts_with(ends_number)) {
        end = word_end(end + 1);
    }
    let after_sign = text[end..].strip_prefix(['+', '-']);
    let has_digits = after_sign.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
    if text[..end].ends_with(['e', 'E']) && has_digits {
        end = word_end(end + 1);
    }
    end
}

pub fn is_unit(word: &str) -> bool {
    UNITS.iter().any(|(unit, _)| *unit == word)
}

/// The value of a number token. The sign is part of it, since the least int has no opposite.
pub fn value(text: &str, is_negative: bool) -> Result<Number, &'static str> {
    let int = |magnitude: u128| {
        let magnitude = i128::try_from(magnitude).map_err(|_| TOO_LARGE)?;
        let signed = if is_negative { -magnitude } else { magnitude };
        i64::try_from(signed).map(Number::Int).map_err(|_| TOO_LARGE)
    };
    let (digits, suffix, is_float) = match (IntegerLit::parse(text), FloatLit::parse(text)) {
        (Ok(literal), _) => {
            let digits = literal.value::<u128>().ok_or(TOO_LARGE)?.to_string();
            (digits, literal.suffix().to_owned(), false)
        }
        (_, Ok(literal)) => (literal.number_part().replace('_', ""), literal.suffix().into(), true),
        _ => return Err(MALFORMED),
    };
    if let Some((_, unit)) = UNITS.iter().find(|(name, _)| *name == suffix) {
        return Ok(match milliseconds(&digits, *unit, is_negative).ok_or(TOO_LARGE)? {
            value::Number::Int(int) => Number::Int(int),
            value::Number::Float(float) => Number::Float(float),
        });
    }
    match (suffix.as_str(), is_float) {
        (_, false) if suffix.is_empty() || INT_SUFFIXES.contains(&&*suffix) => {
            int(digits.parse().map_err(|_| TOO_LARGE)?)
        }
        ("" | "f32" | "f64", _) => {
            let float: f64 = digits.parse().map_err(|_| MALFORMED)?;
            let signed = if is_negative { -float } else { float };
            if float.is_finite() { Ok(Number::Float(signed)) } else { Err(TOO_LARGE) }
        }
        _ => Err(UNKNOWN_UNIT),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_and_durations_have_exact_values() {
        let ints = [
            ("1_000", 1_000),
            ("0xff", 255),
            ("0b101", 5),
            ("7i64", 7),
            ("7usize", 7),
            ("1.001s", 1_001),
            ("1.5min", 90_000),
            ("2h", 7_200_000),
            ("2d", 172_800_000),
            ("0x2d", 45),
            ("3000us", 3),
            ("1e3ms", 1_000),
            ("25e-3s", 25),
        ];
        for (text, expected) in ints {
            assert_eq!(value(text, false), Ok(Number::Int(expected)), "{text}");
        }
        for (text, expected) in [("1.", 1.0), ("1e3", 1e3), ("2.5E-1", 0.25), ("3f32", 3.0)] {
            assert_eq!(value(text, false), Ok(Number::Float(expected)), "{text}");
        }
        assert_eq!(value("9223372036854775808", true), Ok(Number::Int(i64::MIN)));
        assert_eq!(value("9223372036854775808", false), Err(TOO_LARGE));
        assert_eq!(value("1e999", false), Err(TOO_LARGE));
        assert_eq!(value("1.5ms", true), Ok(Number::Float(-1.5)));
        assert_eq!(value("100us", false), Ok(Number::Float(0.1)));
        assert_eq!(value("1e30d", false), Err(TOO_LARGE));
        assert_eq!(value("5sec", false), Err(UNKNOWN_UNIT));
    }

    #[test]
    fn a_number_ends_where_it_does_in_rust() {
        let cases = [("1.5s;", 4), ("1e-3+2", 4), ("0x1e-3", 4), ("1.max", 1), ("1.)", 2)];
        for (text, expected) in cases {
            assert_eq!(length(text, false), expected, "{text}");
        }
        assert_eq!(length("0.1", true), 1);
    }
}
