//! Dates and times of day as people write them.

const DAY: f64 = 86_400_000.0;
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

/// A date, a time of day, or both.
#[derive(Clone, Copy)]
pub struct Moment {
    date: Option<Date>,
    /// Milliseconds since midnight UTC. A time with no offset is taken as it stands.
    clock: f64,
}

#[derive(Clone, Copy)]
enum Date {
    Known {
        year: u32,
        month: u32,
        day: u32,
    },
    /// `01/02/2024`
    EitherOrder {
        year: u32,
        first: u32,
        second: u32,
    },
}

/// Reads `2024-01-31T14:30:00+01:00`, `31.01.2024 14:30`, `Jan 31, 2024 2:30 PM` and their like.
pub fn parse(text: &str) -> Option<Moment> {
    let text = text.to_ascii_lowercase();
    let Some(colon) = text.find(':') else {
        return Some(Moment { date: Some(parse_date(&text)?), clock: 0.0 });
    };
    let before_hours = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let clock = parse_clock(&text[before_hours.len()..])?;
    let date = match before_hours.trim_end_matches(['t', ' ', ',', '_']) {
        "" => None,
        date => Some(parse_date(date)?),
    };
    Some(Moment { date, clock })
}

impl Moment {
    pub fn has_day(self) -> bool {
        self.date.is_some()
    }

    pub fn on_day_of(self, other: Self) -> Self {
        Self { date: self.date.or(other.date), ..self }
    }

    pub fn is_ambiguous(self) -> bool {
        matches!(self.date, Some(Date::EitherOrder { first, second, .. }) if first != second)
    }

    /// The order of day and month, if this date can have only one.
    pub fn evident_order(self) -> Option<DateOrder> {
        match self.date? {
            Date::EitherOrder { first: 13.., .. } => Some(DateOrder::DayFirst),
            Date::EitherOrder { second: 13.., .. } => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }

    /// Since some fixed day, or `None` if there is no such date.
    pub fn milliseconds(self, order: DateOrder) -> Option<f64> {
        let days = match (self.date, order) {
            (None, _) => 0,
            (Some(Date::Known { year, month, day }), _)
            | (Some(Date::EitherOrder { year, first: day, second: month }), DateOrder::DayFirst)
            | (
                Some(Date::EitherOrder { year, first: month, second: day }),
                DateOrder::MonthFirst,
            ) => days_since_1970(year, month, day)?,
        };
        Some(days as f64 * DAY + self.clock)
    }
}

fn days_since_1970(year: u32, month: u32, day: u32) -> Option<i64> {
    let leap_days_before = |year: i64| (year - 1) / 4 - (year - 1) / 100 + (year - 1) / 400;
    let (year, day) = (i64::from(year), i64::from(day));
    let february = 28 + leap_days_before(year + 1) - leap_days_before(year);
    let lengths = [31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (length, earlier) = lengths.get(..month as usize)?.split_last()?;
    let new_year = (year - 1970) * 365 + leap_days_before(year) - leap_days_before(1970);
    (1..=*length).contains(&day).then(|| new_year + earlier.iter().sum::<i64>() + day - 1)
}

fn parse_date(text: &str) -> Option<Date> {
    let mut parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let (a, b, c) = (parts.next()?, parts.next()?, parts.next()?);
    if parts.next().is_some() {
        return None;
    }
    let named = |part: &str| {
        let position = MONTHS.iter().position(|month| part.len() >= 3 && month.starts_with(part));
        position.map(|index| index as u32 + 1)
    };
    let small = |part: &str| part.parse().ok().filter(|_| part.len() <= 2);
    if let (4, Ok(year)) = (a.len(), a.parse()) {
        return Some(Date::Known { year, month: named(b).or(small(b))?, day: small(c)? });
    }
    let year = match (c.len(), c.parse().ok()?) {
        (4, year) => year,
        (2, year @ 69..) => 1900 + year,
        (2, year) => 2000 + year,
        _ => return None,
    };
    Some(match (named(a), named(b)) {
        (Some(month), _) => Date::Known { year, month, day: small(b)? },
        (_, Some(month)) => Date::Known { year, month, day: small(a)? },
        // Nobody who writes dates with dots puts the month first.
        _ if text.contains('.') => Date::Known { year, month: small(b)?, day: small(a)? },
        // `24-01-31` may as well start with the year.
        _ if text.contains('-') && c.len() == 2 => return None,
        _ => Date::EitherOrder { year, first: small(a)?, second: small(b)? },
    })
}

fn parse_clock(text: &str) -> Option<f64> {
    let is_in_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let (clock, suffix) = text.split_at(text.find(|c| !is_in_clock(c)).unwrap_or(text.len()));
    let mut parts = clock.splitn(3, ':');
    let hours: u32 = parts.next()?.parse().ok()?;
    let minutes: u32 = parts.next()?.parse().ok().filter(|&minutes| minutes < 60)?;
    let seconds: f64 =
        parts.next().map_or(Some(0.0), |part| part.replace(',', ".").parse().ok())?;
    let suffix = suffix.trim_start();
    let (hours, zone) = match (suffix.strip_prefix("am"), suffix.strip_prefix("pm")) {
        (None, None) => (hours, suffix),
        _ if hours > 12 => return None,
        (Some(zone), _) => (hours % 12, zone),
        (_, Some(zone)) => (hours % 12 + 12, zone),
    };
    let minutes = f64::from(hours) * 60.0 + f64::from(minutes) - parse_offset(zone.trim())?;
    (seconds < 61.0).then_some(minutes * 60_000.0 + seconds * 1000.0)
}

/// Minutes ahead of UTC.
fn parse_offset(text: &str) -> Option<f64> {
    let text = ["z", "utc", "gmt"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(text);
    let sign = match text.bytes().next() {
        None => return Some(0.0),
        Some(b'+') => 1.0,
        Some(b'-') => -1.0,
        Some(_) => return None,
    };
    let digits = text[1..].replace(':', "");
    let number = f64::from(digits.parse::<u16>().ok()?);
    let minutes = if digits.len() <= 2 {
        number * 60.0
    } else {
        libm::floor(number / 100.0) * 60.0 + number % 100.0
    };
    Some(sign * minutes)
}
