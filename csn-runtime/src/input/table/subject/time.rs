//! The time of each row: a number of seconds, or a date.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::midnight;
use crate::input::table::cell::calendar::{self, DAY, Date, DateOrder, Moment};
use crate::input::table::cell::date_order::{self, Doubt};
use crate::input::table::cell::number::{looks_numeric, whole_number};
use crate::input::table::error::{Result, TableError};
use crate::input::table::reader::{Column, Row, Table};
use crate::input::table::role::{Role, letters_and_digits};

/// Times from here on, in milliseconds, are Unix times: this one is in 1973.
const EARLIEST_UNIX_TIME: f64 = 1e11;
/// Days since 1900, as a spreadsheet saves the dates from 1995 to 2064.
const SPREADSHEET_DATES: std::ops::Range<f64> = 35_000.0..60_000.0;

/// The times of a table's rows.
pub struct Times {
    /// From the start of the run.
    milliseconds: Vec<f64>,
    /// How they are written, in words.
    form: &'static str,
}

impl Times {
    /// Reads them all, since one row cannot show how dates are written. The columns in `series`
    /// tell one sensor's rows from another's.
    pub fn find(table: &Table, series: &[&Column]) -> Result<Option<Self>> {
        let Some(main) = Role::OF_TIME.iter().find_map(|&role| table.column(role)) else {
            return Ok(None);
        };
        let is_alone = Role::OF_TIME.iter().filter_map(|&role| table.column(role)).count() == 1;
        let is_whole_time = matches!(main.role, Role::Time | Role::Date) && is_alone;
        Ok(Some(match is_whole_time && holds_numbers(table, main)? {
            true => Self::of_numbers(table, main)?,
            false => Self::of_calendar(table, main, series)?,
        }))
    }

    /// Milliseconds from the start of the run.
    pub fn of(&self, row: &Row) -> f64 {
        self.milliseconds[row.index]
    }

    /// `Unix times from 0 s to 90 s of the run`
    pub fn summary(&self) -> String {
        let [first, last] = bounds(&self.milliseconds).map(|time| time / 1e3);
        format!("{} from {first} s to {last} s of the run", self.form)
    }

    fn of_numbers(table: &Table, column: &Column) -> Result<Self> {
        let unit = column.unit.as_deref().unwrap_or("s");
        let scale = Role::Time.scale(unit).ok_or_else(|| table.unknown_unit(column, unit))?;
        let mut times = Vec::new();
        table.each_row(|row| {
            times.push(bounded(row, column, row.number(column)? * scale)?);
            Ok(())
        })?;
        let [earliest, latest] = bounds(&times);
        refuse_doubtful_unit(table, column, earliest / 1e3, latest / 1e3)?;
        let is_date = earliest >= EARLIEST_UNIX_TIME;
        for time in &mut times {
            *time -= if is_date { earliest } else { 0.0 };
            // A spreadsheet's fraction of a day is not exact to the millisecond.
            *time = if unit == "serial" {
                libm::round(*time / 1e3) * 1e3
            } else {
                to_microseconds(*time)
            };
        }
        let form = match (unit, is_date) {
            ("serial", _) => "day numbers",
            (_, true) => "Unix times",
            (_, false) => "times",
        };
        Ok(Self { milliseconds: times, form })
    }

    fn of_calendar(table: &Table, main: &Column, series: &[&Column]) -> Result<Self> {
        let (mut moments, mut owners) = (Vec::<Moment>::new(), Vec::new());
        table.each_row(|row| {
            let moment = moment(table, row)?;
            if moments.first().is_some_and(|first| first.date.is_some() != moment.date.is_some()) {
                return Err(row.error(main, "and the first row do not both have a date"));
            }
            if moment.date.is_none() {
                let cells: Vec<&str> = series.iter().map(|column| row.text(column)).collect();
                owners.push(FixedState::default().hash_one(cells));
            }
            moments.push(moment);
            Ok(())
        })?;
        let dates = [Role::Date, Role::Day].iter().find_map(|&it| table.column(it)).unwrap_or(main);
        let order = match table.source.options.dates {
            Some(order) => order,
            None => date_order::settle(&moments).or_else(|doubt| ask_title(table, dates, doubt))?,
        };
        let time = |(row, moment): (usize, &Moment)| {
            let no_day = || table.error_in_row(row, dates, "is not a day of the calendar");
            moment.milliseconds(order).ok_or_else(no_day)
        };
        let mut times = moments.iter().enumerate().map(time).collect::<Result<Vec<_>>>()?;
        let form = match (moments.first().and_then(|first| first.date), order) {
            (None, _) => {
                midnight::add_days(&mut times, &owners);
                "times of day"
            }
            (Some(Date::Known(_)), _) => "dates",
            (_, DateOrder::Dmy) => "dates, day first,",
            (_, DateOrder::Mdy) => "dates, month first,",
            (_, DateOrder::Ymd) => "dates, year first,",
        };
        let [earliest, _] = bounds(&times);
        times.iter_mut().for_each(|time| *time = to_microseconds(*time - earliest));
        Ok(Self { milliseconds: times, form })
    }
}

/// `20240131` is a date, if every cell is like it and no unit says otherwise.
fn holds_numbers(table: &Table, column: &Column) -> Result<bool> {
    if !table.first_row(|row| looks_numeric(row.text(column)))? {
        return Ok(false);
    }
    let is_date = |row: &Row| in_cell(row, column).is_ok_and(|moment| moment.date.is_some());
    if time_unit(column).is_some() || !table.first_row(is_date)? {
        return Ok(true);
    }
    let (mut dates, mut rows) = (0, 0);
    table.each_row(|row| {
        (dates, rows) = (dates + usize::from(is_date(row)), rows + 1);
        Ok(())
    })?;
    // A few that are no dates are mistakes, for the calendar to refuse.
    Ok(dates < rows && column.role != Role::Date && dates * 10 < rows * 9)
}

/// Joins the row's cells of the time, the date, and their parts.
fn moment(table: &Table, row: &Row) -> Result<Moment> {
    let day = match (table.column(Role::Date), table.column(Role::Year)) {
        (Some(column), _) => Some(in_cell(row, column)?),
        (None, Some(year)) => Some(date_in_parts(table, row, year)?),
        (None, None) => None,
    };
    let Some(day) = day else { return in_cell(row, table.needed(Role::Time)?) };
    if let Some(column) = table.column(Role::Time) {
        let time = beside_date(table, row, column, day)?;
        let days_into_year = if table.column(Role::DayOfYear).is_some() { day.clock } else { None };
        let clock = time.clock.unwrap_or(0.0) + days_into_year.unwrap_or(0.0);
        return Ok(Moment { date: time.date.or(day.date), clock: Some(clock) });
    }
    let mut clock = day.clock.unwrap_or(0.0);
    for (role, scale, most) in
        [(Role::Hour, 3.6e6, 24.0), (Role::Minute, 6e4, 59.0), (Role::Second, 1e3, 61.0)]
    {
        let Some(column) = table.column(role) else { continue };
        let number = row.number(column)?;
        if !(0.0..=most).contains(&number) {
            return Err(row.error(column, &format!("is not from 0 to {most}")));
        }
        clock += number * scale;
    }
    Ok(Moment { clock: Some(clock), ..day })
}

fn in_cell(row: &Row, column: &Column) -> Result<Moment> {
    let text = row.filled(column)?;
    let six_digits = || {
        let date = calendar::parse_six_digits(text).filter(|_| column.role == Role::Date);
        Some(Moment { date: Some(date?), clock: None })
    };
    calendar::parse(text).or_else(six_digits).ok_or_else(|| {
        let help = "write every time as seconds, or every one as in 2024-01-31 14:30:00";
        row.error(column, "is not a time").help(help)
    })
}

/// Beside a date, a number is a time of day only if it has a unit or is padded, as `0930` is.
fn beside_date(table: &Table, row: &Row, column: &Column, day: Moment) -> Result<Moment> {
    let text = row.filled(column)?;
    let is_day_alone = day.clock.is_none_or(|clock| clock % DAY == 0.0);
    let clock = match (time_unit(column), calendar::parse_bare_clock(text)) {
        (Some(scale), _) if is_day_alone && looks_numeric(text) => {
            bounded(row, column, row.number(column)? * scale)?
        }
        (_, Some(clock)) if is_day_alone && text.len() > 2 => clock,
        _ if looks_numeric(text) => {
            let cause = "the table has both dates and times that are plain numbers";
            let date = table.column(Role::Date).or(table.column(Role::Year)).unwrap_or(column);
            let error = TableError::at(table.shape.line(), cause);
            return Err(error.suggest("ignore one of them", &format!("_ = {}", date.title)));
        }
        _ => return in_cell(row, column),
    };
    if clock > DAY {
        return Err(row.error(column, "is not a time of day, and the table has dates too"));
    }
    Ok(Moment { date: None, clock: Some(clock) })
}

/// A day of the year comes as the time since New Year.
fn date_in_parts(table: &Table, row: &Row, year: &Column) -> Result<Moment> {
    let part = |column: &Column| {
        let text = row.filled(column)?;
        let number = match (column.role, whole_number(text)) {
            (Role::Month, None) => calendar::parse_month(text),
            (Role::DayOfYear, Some(0 | 367..)) => None,
            (_, number) => number.and_then(|number| number.try_into().ok()),
        };
        number.ok_or_else(|| row.error(column, &format!("is not a {}", column.role.name())))
    };
    let or_first = |role| table.column(role).map_or(Ok(1), part);
    let date = Date::Known([part(year)?, or_first(Role::Month)?, or_first(Role::Day)?]);
    Ok(Moment { date: Some(date), clock: Some(f64::from(or_first(Role::DayOfYear)? - 1) * DAY) })
}

/// A title such as `Date (MM/DD/YYYY)` settles what the rows do not.
fn ask_title(table: &Table, column: &Column, doubt: Doubt) -> Result<DateOrder> {
    let title = letters_and_digits(&column.title);
    let patterns =
        [("yymmdd", DateOrder::Ymd), ("ddmmyy", DateOrder::Dmy), ("mmddyy", DateOrder::Mdy)];
    if let Some((_, order)) = patterns.into_iter().find(|(pattern, _)| title.contains(pattern)) {
        return Ok(order);
    }
    let [(first, one), (second, other)] = doubt.orders.map(|order| match order {
        DateOrder::Dmy => ("day", "dmy"),
        DateOrder::Mdy => ("month", "mdy"),
        DateOrder::Ymd => ("year", "ymd"),
    });
    let complaint = format!("may have the {first} or the {second} first");
    let error = table.error_in_row(doubt.row, column, &complaint);
    Err(error.suggest(&format!("say which with {one} or {other}"), &format!("dates = {one}")))
}

/// Numbers with no unit are seconds, unless they look like something else.
fn refuse_doubtful_unit(table: &Table, column: &Column, earliest: f64, latest: f64) -> Result<()> {
    let (other, unit) = if column.unit.is_some() {
        return Ok(());
    } else if earliest >= EARLIEST_UNIX_TIME {
        ("Unix times in a smaller unit", "ms")
    } else if column.role == Role::Date
        || (SPREADSHEET_DATES.contains(&earliest) && SPREADSHEET_DATES.contains(&latest))
    {
        ("a spreadsheet's dates", "serial")
    } else {
        return Ok(());
    };
    let cause = format!("the times start at {earliest}, and may be seconds or {other}");
    let example = format!("time({unit}) = {}", column.title);
    let action = format!("give the unit, s or {unit}");
    Err(TableError::at(table.shape.line(), cause).suggest(&action, &example))
}

/// The milliseconds in the column's unit, if that is one of time.
fn time_unit(column: &Column) -> Option<f64> {
    Role::Time.scale(column.unit.as_deref()?)
}

fn bounded(row: &Row, column: &Column, time: f64) -> Result<f64> {
    if time.abs() < 1e18 { Ok(time) } else { Err(row.error(column, "is too large for a time")) }
}

fn bounds(times: &[f64]) -> [f64; 2] {
    let widen = |[low, high]: [f64; 2], &time: &f64| [low.min(time), high.max(time)];
    times.iter().fold([f64::INFINITY, f64::NEG_INFINITY], widen)
}

/// So that 1.1 seconds is 1100 milliseconds, not a hair more.
pub fn to_microseconds(milliseconds: f64) -> f64 {
    libm::round(milliseconds * 1e3) / 1e3 + 0.0
}
