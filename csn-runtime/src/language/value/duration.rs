//! Durations, as source and the command line write them.

use super::{Number, whole};

/// Each unit with its microseconds. None ends one that comes after it.
pub const UNITS: [(&str, u128); 6] = [
    ("us", 1),
    ("ms", 1_000),
    ("s", 1_000_000),
    ("min", 60_000_000),
    ("h", 3_600_000_000),
    ("d", 86_400_000_000),
];

/// The milliseconds in a decimal number of a unit: an int if they are whole, and otherwise the
/// nearest float. It multiplies in decimal, so that `1.001s` is exact. `None` if the number is
/// malformed, or the result does not fit.
pub fn milliseconds(decimal: &str, unit: u128, is_negative: bool) -> Option<Number> {
    let (mantissa, exponent) = decimal.split_once(['e', 'E']).unwrap_or((decimal, "0"));
    let (before_point, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits: i128 = format!("{before_point}{fraction}").parse().ok()?;
    let digits = digits.checked_mul(unit as i128)? * if is_negative { -1 } else { 1 };
    let exponent = i64::from(exponent.parse::<i32>().ok()?) - fraction.len() as i64 - 3;
    let power = u32::try_from(exponent.abs()).ok().and_then(|power| 10_i128.checked_pow(power));
    let exact = match power {
        _ if exponent >= 0 => digits.checked_mul(power?)?,
        Some(power) if digits % power == 0 => digits / power,
        _ => {
            let float: f64 = format!("{digits}e{exponent}").parse().ok()?;
            return whole(float.trunc()).map(|_| Number::Float(float));
        }
    };
    exact.try_into().ok().map(Number::Int)
}
