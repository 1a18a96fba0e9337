//! The values that one parameter takes in a sweep: `4,8,16`, `1..10`, `0..1:0.25`, `1s..5s:500ms`.

use crate::language::value::parse_literal;

/// More than this in one range is a slip of the hand.
const MOST_VALUES: i128 = 10_000_000;

/// Each value as `--set` would take it.
pub fn expand(list: &str) -> Result<Vec<String>, String> {
    let mut values = Vec::new();
    for item in split(list) {
        match Range::parse(item) {
            Some(range) => values.extend(range.values().map_err(|why| format!("`{item}` {why}"))?),
            None if item.is_empty() => return Err("a value is missing".to_owned()),
            None => values.push(item.to_owned()),
        }
    }
    Ok(values)
}

/// Splits at the commas that lie in no tuple and no string.
fn split(list: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut in_string, mut escaped) = (0, false, false);
    let is_separator = move |c| {
        match c {
            _ if escaped => escaped = false,
            '\\' => escaped = in_string,
            '"' => in_string = !in_string,
            _ if in_string => {}
            '(' => depth += 1,
            ')' => depth -= 1,
            _ => return c == ',' && depth == 0,
        }
        false
    };
    list.split(is_separator).map(str::trim)
}

/// Both ends belong to it, if the steps meet the last.
struct Range {
    first: Decimal,
    last: Decimal,
    step: Option<Decimal>,
}

impl Range {
    fn parse(text: &str) -> Option<Self> {
        let (first, rest) = text.split_once("..=").or_else(|| text.split_once(".."))?;
        let (last, step) = match rest.split_once(':') {
            Some((last, step)) => (last, Some(Decimal::parse(step)?)),
            None => (rest, None),
        };
        Some(Self { first: Decimal::parse(first)?, last: Decimal::parse(last)?, step })
    }

    fn values(&self) -> Result<impl Iterator<Item = String>, String> {
        let parts = [self.first, self.last, self.step.unwrap_or(Decimal::whole(1))];
        let precise = parts.iter().filter(|part| part.digits != 0 || part.exponent < 0);
        let exponent = precise.map(|part| part.exponent).min().unwrap_or(0);
        let [Some(first), Some(last), Some(step)] = parts.map(|part| part.in_units_of(exponent))
        else {
            return Err("has a step or an end that is too small beside the others".to_owned());
        };
        if step <= 0 {
            return Err("needs a step above zero".to_owned());
        } else if last < first {
            return Err("must go from the smaller end to the larger".to_owned());
        } else if self.step.is_none() && (last - first) % step != 0 {
            return Err("needs a step, as in `0..0.5:0.1`: steps of 1 miss its end".to_owned());
        }
        let count = (last - first) / step + 1;
        if count > MOST_VALUES {
            return Err(format!("has {count} values, and a range may have {MOST_VALUES}"));
        }
        Ok((0..count).map(move |at| Decimal { digits: first + at * step, exponent }.to_string()))
    }
}

/// `digits` times ten to the `exponent`. It is exact, so that the third step of 0.1 is 0.3 and a
/// range never misses its end.
#[derive(Clone, Copy)]
struct Decimal {
    digits: i128,
    exponent: i32,
}

impl Decimal {
    fn whole(number: i64) -> Self {
        Self { digits: number.into(), exponent: 0 }
    }

    fn parse(text: &str) -> Option<Self> {
        let text = text.trim().replace('_', "");
        Self::parse_digits(&text).or_else(|| Some(Self::whole(parse_literal(&text)?.as_int()?)))
    }

    fn parse_digits(text: &str) -> Option<Self> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let digits = format!("{whole}{fraction}").parse().ok()?;
        let (exponent, places) =
            (exponent.parse::<i16>().ok()?, i16::try_from(fraction.len()).ok()?);
        Some(Self { digits, exponent: i32::from(exponent) - i32::from(places) })
    }

    /// How many times ten to the `exponent` this is, if there is room to subtract two such counts.
    fn in_units_of(self, exponent: i32) -> Option<i128> {
        if self.digits == 0 {
            return Some(0);
        }
        let scale = 10_i128.checked_pow((self.exponent - exponent).try_into().ok()?)?;
        self.digits.checked_mul(scale).filter(|units| units.unsigned_abs() < 1 << 120)
    }
}

/// As an int where it can be one, since a param of either kind takes that.
impl std::fmt::Display for Decimal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let whole = self.in_units_of(0).and_then(|whole| i64::try_from(whole).ok());
        if let -12..0 = self.exponent {
            let places = self.exponent.unsigned_abs();
            let (one, size, places) = (10_i128.pow(places), self.digits.abs(), places as usize);
            let sign = if self.digits < 0 { "-" } else { "" };
            write!(f, "{sign}{}.{:0places$}", size / one, size % one)
        } else if let (Some(whole), 0..) = (whole, self.exponent) {
            write!(f, "{whole}")
        } else {
            write!(f, "{}e{}", self.digits, self.exponent)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::expand;

    fn check(list: &str, values: &[&str]) {
        assert_eq!(expand(list).unwrap(), values);
    }

    #[test]
    fn a_list_keeps_tuples_and_strings_whole() {
        check("4, 8,16", &["4", "8", "16"]);
        check("(0, 1),(2, (3, 4))", &["(0, 1)", "(2, (3, 4))"]);
        check(r#""a,\"(",b"#, &[r#""a,\"(""#, "b"]);
        check("../a.csv,a..b", &["../a.csv", "a..b"]);
    }

    #[test]
    fn a_range_is_exact_and_has_both_ends() {
        check("1..3,7..=8", &["1", "2", "3", "7", "8"]);
        check("0.5..1.5", &["0.5", "1.5"]);
        check("0..0.3:0.1", &["0.0", "0.1", "0.2", "0.3"]);
        check("-0.5..0.3:0.25", &["-0.50", "-0.25", "0.00", "0.25"]);
        check("0.5s..1min:29750ms", &["500", "30250", "60000"]);
    }

    #[test]
    fn a_range_takes_every_way_to_write_a_number() {
        check("1e-3..3e-3:1e-3", &["0.001", "0.002", "0.003"]);
        check("0..1E3:5e+2", &["0", "500", "1000"]);
        check("0..2.5e-20:1.25e-20", &["0e-22", "125e-22", "250e-22"]);
        check("0..2e300:1e300", &["0", "1e300", "2e300"]);
        check("0x1e..0x20", &["30", "31", "32"]);
        assert!(expand("0..1e300:1e-300").unwrap_err().contains("too small beside the others"));
    }

    #[test]
    fn a_senseless_range_is_refused() {
        assert_eq!(expand("1..5:0").unwrap_err(), "`1..5:0` needs a step above zero");
        assert!(expand("5..1").unwrap_err().contains("from the smaller end"));
        assert!(expand("0..9000000000000000000").unwrap_err().contains("a range may have"));
        assert!(expand("0..0.5").unwrap_err().contains("needs a step"));
        assert_eq!(expand("1,,2").unwrap_err(), "a value is missing");
    }
}
