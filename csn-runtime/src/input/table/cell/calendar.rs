//! Dates and times of day as people write them.

use jiff::civil;

pub const DAY: f64 = 86_400_000.0;
const MONTHS: &str =
    "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

/// A date, a time of day, or both.
#[derive(Clone, Copy)]
pub struct Moment {
    pub date: Option<Date>,
    /// Milliseconds since midnight UTC. A time with no offset is taken as it stands.
    pub clock: Option<f64>,
}

#[derive(Clone, Copy)]
pub enum Date {
    /// The year, the month and the day.
    Known([u16; 3]),
    /// `01/02/2024` or `01/02/24`, which the other rows may explain.
    Unordered {
        numbers: [u16; 3],
        may_start_with_year: bool,
        /// Nobody who writes dates with dots puts the month first.
        has_dots: bool,
    },
}

/// Reads `2024-01-31T14:30:00+01:00`, `31.01.2024 14:30`, `Jan 31, 2024 2:30 PM`, `20240131` and
/// their like.
pub fn parse(text: &str) -> Option<Moment> {
    let text = text.to_ascii_lowercase();
    let Some(colon) = text.find(':') else { return parse_without_colon(&text) };
    let before_hours = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let clock = parse_clock(&text[before_hours.len()..])?;
    let date = match before_hours.trim_end_matches(['t', ' ', ',', '_']) {
        "" => None,
        date => Some(parse_date(date)?),
    };
    Some(Moment { date, clock: Some(clock) })
}

fn parse_without_colon(text: &str) -> Option<Moment> {
    if let Some(date) = parse_date(text) {
        return Some(Moment { date: Some(date), clock: None });
    }
    let text = text.strip_suffix('z').unwrap_or(text);
    let dotted = text.rsplit_once('-').filter(|(_, clock)| clock.contains('.'));
    let (date, clock) = text.rsplit_once(['t', '_', ' ']).or(dotted).or(text.split_at_checked(8))?;
    Some(Moment { date: Some(parse_date(date)?), clock: Some(parse_bare_clock(clock)?) })
}

/// `14`, `1430`, `143005` or `14.30.05`, which are times of day only beside a date.
pub fn parse_bare_clock(text: &str) -> Option<f64> {
    let is_dotted = text.len() == 8 && text.split('.').map(str::len).eq([2, 2, 2]);
    let digits = if is_dotted { &text.replace('.', "") } else { text };
    if ![2, 4, 6].contains(&digits.len()) {
        return None;
    }
    let pair = |at: usize| digits.get(at..at + 2).map_or((at >= digits.len()).then_some(0), whole);
    let [hours, minutes, seconds] = [pair(0)?, pair(2)?, pair(4)?].map(f64::from);
    let clock = ((hours * 60.0 + minutes) * 60.0 + seconds) * 1e3;
    (minutes < 60.0 && seconds < 61.0 && clock <= DAY).then_some(clock)
}

/// `240131`, which is a date only where a title says so.
pub fn parse_six_digits(text: &str) -> Option<Date> {
    let pair = |at: usize| whole(text.get(at..at + 2).filter(|_| text.len() == 6)?);
    let numbers = [pair(0)?, pair(2)?, pair(4)?];
    Some(Date::Unordered { numbers, may_start_with_year: true, has_dots: false })
}

impl Moment {
    /// Since 1970, or since midnight if it has no date. `None` if there is no such day.
    pub fn milliseconds(self, order: DateOrder) -> Option<f64> {
        let midnight = self.date.map_or(Some(0.0), |date| date.midnight(order))?;
        Some(midnight + self.clock.unwrap_or(0.0))
    }
}

impl Date {
    /// The year, the month and the day, if the date can be written in that order.
    pub fn in_order(self, order: DateOrder) -> Option<[u16; 3]> {
        let [year, month, day] = match (self, order) {
            (Self::Known(date), _) => date,
            (Self::Unordered { may_start_with_year: false, .. }, DateOrder::Ymd) => return None,
            (Self::Unordered { numbers, .. }, DateOrder::Ymd) => numbers,
            (Self::Unordered { numbers: [m, d, y], has_dots: false, .. }, DateOrder::Mdy) => {
                [y, m, d]
            }
            (Self::Unordered { numbers: [d, m, y], .. }, _) => [y, m, d],
        };
        let year = match year {
            0..69 => 2000 + year,
            69..100 => 1900 + year,
            _ => year,
        };
        ((1..=12).contains(&month) && (1..=31).contains(&day)).then_some([year, month, day])
    }

    fn midnight(self, order: DateOrder) -> Option<f64> {
        let [year, month, day] = self.in_order(order)?;
        let date = civil::Date::new(year.try_into().ok()?, month as i8, day as i8).ok()?;
        Some(date.duration_since(civil::date(1970, 1, 1)).as_millis_f64())
    }
}

/// `3`, `mar` or `March`.
pub fn parse_month(text: &str) -> Option<u16> {
    whole(text).or_else(|| named(MONTHS, &text.to_ascii_lowercase()))
}

fn parse_date(text: &str) -> Option<Date> {
    if text.len() == 8 && text.bytes().all(|byte| byte.is_ascii_digit()) {
        let date = Date::Known([whole(&text[..4])?, whole(&text[4..6])?, whole(&text[6..])?]);
        let is_recent = ["18", "19", "20"].contains(&&text[..2]);
        return date.midnight(DateOrder::Ymd).filter(|_| is_recent).map(|_| date);
    }
    let parts = text.split(['-', '/', '.', ' ', ',']).filter(|part| !part.is_empty());
    let mut parts = parts.skip_while(|part| named(WEEKDAYS, part).is_some());
    let (a, b, c, None) = (parts.next()?, parts.next()?, parts.next()?, parts.next()) else {
        return None;
    };
    let small = |part: &str| whole(part).filter(|_| part.len() <= 2);
    if let (4, Some(year)) | (2, Some(year)) = (a.len(), whole(a))
        && (a.len() == 4 || c.len() == 1)
    {
        return Some(Date::Known([year, named(MONTHS, b).or(small(b))?, small(c)?]));
    }
    let year = whole(c).filter(|_| c.len() == 2 || c.len() == 4)?;
    Some(match (named(MONTHS, a), named(MONTHS, b)) {
        (Some(month), _) => Date::Known([year, month, small(b)?]),
        (_, Some(month)) => Date::Known([year, month, small(a)?]),
        _ => Date::Unordered {
            numbers: [small(a)?, small(b)?, year],
            may_start_with_year: a.len() == 2 && c.len() == 2,
            has_dots: text.contains('.'),
        },
    })
}

fn whole(digits: &str) -> Option<u16> {
    digits.parse().ok().filter(|_| !digits.starts_with('+'))
}

/// The place, from 1, of the name that starts with `text`.
fn named(names: &str, text: &str) -> Option<u16> {
    let is_word = text.len() >= 3 && text.starts_with(char::is_alphabetic);
    let mut numbered = names.split(' ').zip(1..).take_while(|_| is_word);
    numbered.find(|(name, _)| name.starts_with(text)).map(|(_, number)| number)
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
