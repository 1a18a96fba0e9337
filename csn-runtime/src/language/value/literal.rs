//! Reads the literals that `--set` takes. A built binary has no compiler to ask.

use super::{Value, duration};
use crate::error::Error;

const MAX_NESTING: usize = 100;

/// Reads a CSN literal: a number, duration, bool, quoted string or tuple of those.
impl std::str::FromStr for Value {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse_literal(text).ok_or_else(|| Error::usage(format!("{text:?} is not a CSN literal")))
    }
}

/// A number, duration, bool, quoted string or tuple of those, with nothing after it.
pub fn parse_literal(text: &str) -> Option<Value> {
    let mut rest = text;
    let value = literal(&mut rest, 0)?;
    rest.trim().is_empty().then_some(value)
}

fn literal(rest: &mut &str, nesting: usize) -> Option<Value> {
    if eat(rest, '(') {
        return if nesting < MAX_NESTING { tuple(rest, nesting + 1) } else { None };
    }
    if eat(rest, '"') {
        return string(rest);
    }
    let (word, after) = rest.split_at(rest.find([',', ')']).unwrap_or(rest.len()));
    *rest = after;
    match word.trim() {
        "true" => Some(true.into()),
        "false" => Some(false.into()),
        "_" => Some(Value::EMPTY),
        word => number(word),
    }
}

fn eat(rest: &mut &str, expected: char) -> bool {
    rest.trim_start().strip_prefix(expected).map(|after| *rest = after).is_some()
}

fn tuple(rest: &mut &str, nesting: usize) -> Option<Value> {
    let mut items = Vec::new();
    while !eat(rest, ')') {
        items.push(literal(rest, nesting)?);
        if !eat(rest, ',') {
            eat(rest, ')').then_some(())?;
            if items.len() == 1 {
                return items.pop();
            }
            break;
        }
    }
    Some(Value::tuple(items))
}

fn string(rest: &mut &str) -> Option<Value> {
    let mut string = String::new();
    let mut characters = rest.chars();
    loop {
        match characters.next()? {
            '"' => break,
            '\\' => string.push(escape(&mut characters)?),
            character => string.push(character),
        }
    }
    *rest = characters.as_str();
    Some(string.into())
}

fn escape(characters: &mut std::str::Chars<'_>) -> Option<char> {
    let (digits, after) = match characters.next()? {
        'n' => return Some('\n'),
        'r' => return Some('\r'),
        't' => return Some('\t'),
        '0' => return Some('\0'),
        itself @ ('\\' | '"' | '\'') => return Some(itself),
        'x' => characters.as_str().split_at_checked(2)?,
        'u' => characters.as_str().strip_prefix('{')?.split_once('}')?,
        _ => return None,
    };
    *characters = after.chars();
    char::from_u32(u32::from_str_radix(digits, 16).ok()?)
}

fn number(word: &str) -> Option<Value> {
    let (sign, digits) = word.strip_prefix('-').map_or((1, word), |digits| (-1, digits));
    if digits == "inf" {
        return Some((sign as f64 * f64::INFINITY).into());
    }
    digits.starts_with(|first: char| first.is_ascii_digit()).then_some(())?;
    let digits = digits.replace('_', "");
    let int = |magnitude: u64| i64::try_from(sign * i128::from(magnitude)).ok().map(Value::from);
    for (prefix, radix) in [("0x", 16), ("0o", 8), ("0b", 2)] {
        if let Some(digits) = digits.strip_prefix(prefix) {
            return int(u64::from_str_radix(digits, radix).ok()?);
        }
    }
    for (unit, microseconds) in duration::UNITS {
        if let Some(amount) = digits.strip_suffix(unit) {
            return duration::milliseconds(amount, microseconds, sign < 0).map(Value::from);
        }
    }
    if digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return int(digits.parse().ok()?);
    }
    digits.parse::<f64>().ok().filter(|float| float.is_finite()).map(|f| (sign as f64 * f).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn literals_are_read_as_in_source() {
        for (text, expected) in [
            ("1_000", "1000"),
            ("-9223372036854775808", "-9223372036854775808"),
            ("0xff", "255"),
            ("1e3", "1000.0"),
            ("-inf", "-inf"),
            ("1.001s", "1001"),
            ("1e3ms", "1000"),
            ("250us", "0.25"),
            ("-2d", "-172800000"),
            ("2min", "120000"),
            (" ( 1, (true,), _, (2.5), ) ", "(1, (true,), (), 2.5)"),
            (r#""a,\"\u{e9}\x41)""#, r#""a,\"éA)""#),
        ] {
            assert_eq!(parse_literal(text).unwrap().to_string(), expected);
        }
    }

    #[test]
    fn other_text_is_no_literal() {
        for text in ["", "abc", "NaN", "0.5m", "1 2", "(1", "\"a", "9223372036854775808", "1e999"] {
            assert_eq!(parse_literal(text), None, "{text}");
        }
    }
}
