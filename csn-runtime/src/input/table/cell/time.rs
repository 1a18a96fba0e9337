//! The time of a row: a number of seconds, or a date.

use super::calendar::{self, DateOrder, Moment};
use super::number::looks_numeric;
use crate::input::table::error::{Result, TableError};
use crate::input::table::reader::column::Column;
use crate::input::table::reader::role::Role;
use crate::input::table::reader::{Row, Table};

/// Times from here on, in milliseconds, are Unix times: this one is in 1973.
const EARLIEST_UNIX_TIME: f64 = 1e11;
/// Days since 1900, as a spreadsheet saves the dates from 1995 to 2064.
const SPREADSHEET_DATES: std::ops::Range<f64> = 35_000.0..60_000.0;

/// The column of times, or a column of dates beside one of times of day.
pub struct TimeColumns<'t> {
    time: &'t Column,
    date: Option<&'t Column>,
    form: Form,
    /// What is subtracted from every time.
    start: f64,
}

#[derive(Clone, Copy)]
enum Form {
    Number { milliseconds: f64 },
    Calendar(Option<DateOrder>),
}

impl<'t> TimeColumns<'t> {
    /// Goes through the whole column, since one row cannot show how dates are written.
    pub fn find(table: &'t Table) -> Result<Option<Self>> {
        let (time, date) = match (table.column(Role::Time), table.column(Role::Date)) {
            (Some(time), date) => (time, date),
            (None, Some(date)) => (date, None),
            (None, None) => return Ok(None),
        };
        let mut columns = Self { time, date, form: Form::Calendar(None), start: 0.0 };
        columns.form = columns.learn_form(table)?;
        let (mut earliest, mut latest) = (f64::INFINITY, f64::NEG_INFINITY);
        table.each_row(|row| {
            let time = columns.unrounded(row)?;
            (earliest, latest) = (earliest.min(time), latest.max(time));
            Ok(())
        })?;
        if let Form::Number { .. } = columns.form {
            columns.refuse_doubtful_unit(table, earliest / 1e3, latest / 1e3)?;
        }
        if matches!(columns.form, Form::Calendar(_)) || earliest >= EARLIEST_UNIX_TIME {
            columns.start = earliest;
        }
        Ok(Some(columns))
    }

    /// Milliseconds from the start of the run.
    pub fn read(&self, row: &Row) -> Result<f64> {
        let time = self.unrounded(row)? - self.start;
        // A spreadsheet's fraction of a day is not exact to the millisecond.
        let is_in_days = self.time.unit.as_deref() == Some("serial");
        Ok(if is_in_days { libm::round(time / 1e3) * 1e3 } else { to_microseconds(time) })
    }

    fn unrounded(&self, row: &Row) -> Result<f64> {
        let time = match self.form {
            Form::Number { milliseconds } => row.number(self.time)? * milliseconds,
            Form::Calendar(order) => {
                let column = self.date.unwrap_or(self.time);
                let moment = self.moment(row)?;
                if order.is_none() && moment.is_ambiguous() {
                    let error = row.error(column, "may have the day or the month first");
                    return Err(error.suggest("say which with dmy or mdy", "dates = dmy"));
                }
                let time = moment.milliseconds(order.unwrap_or(DateOrder::DayFirst));
                time.ok_or_else(|| row.error(column, "is not a day of the calendar"))?
            }
        };
        if time.abs() < 1e18 {
            Ok(time)
        } else {
            Err(row.error(self.time, "is too large for a time"))
        }
    }

    fn moment(&self, row: &Row) -> Result<Moment> {
        let parse = |column: &Column| {
            calendar::parse(row.filled(column)?).ok_or_else(|| {
                let help = "write every time as seconds, or every one as in 2024-01-31 14:30:00";
                row.error(column, "is not a time").help(help)
            })
        };
        let time = parse(self.time)?;
        Ok(match self.date {
            Some(date) => time.on_day_of(parse(date)?),
            None => time,
        })
    }

    fn learn_form(&self, table: &Table) -> Result<Form> {
        let (mut is_numeric, mut has_day) = (None, None);
        let mut order = table.source.options.dates;
        table.each_row(|row| {
            if !*is_numeric.get_or_insert_with(|| looks_numeric(row.text(self.time))) {
                let moment = self.moment(row)?;
                if *has_day.get_or_insert(moment.has_day()) != moment.has_day() {
                    return Err(row.error(self.time, "and the first row do not both have a date"));
                }
                order = order.or(moment.evident_order());
            }
            Ok(())
        })?;
        if is_numeric == Some(false) {
            return Ok(Form::Calendar(order));
        }
        if let Some(date) = self.date {
            let cause = "the table has both dates and times that are plain numbers";
            let error = TableError::at(table.shape.line(), cause);
            return Err(error.suggest("ignore one of them", &format!("_ = {}", date.title)));
        }
        let unit = self.time.unit.as_deref().unwrap_or("s");
        let milliseconds =
            Role::Time.scale(unit).ok_or_else(|| table.unknown_unit(self.time, unit))?;
        Ok(Form::Number { milliseconds })
    }

    /// Numbers with no unit are seconds, unless they look like something else.
    fn refuse_doubtful_unit(&self, table: &Table, earliest: f64, latest: f64) -> Result<()> {
        let (other, unit) = if self.time.unit.is_some() {
            return Ok(());
        } else if earliest >= EARLIEST_UNIX_TIME {
            ("Unix times in a smaller unit", "ms")
        } else if self.time.role == Role::Date
            || (SPREADSHEET_DATES.contains(&earliest) && SPREADSHEET_DATES.contains(&latest))
        {
            ("a spreadsheet's dates", "serial")
        } else {
            return Ok(());
        };
        let cause = format!("the times start at {earliest}, and may be seconds or {other}");
        let example = format!("time({unit}) = {}", self.time.title);
        let action = format!("give the unit, s or {unit}");
        Err(TableError::at(table.shape.line(), cause).suggest(&action, &example))
    }
}

/// So that 1.1 seconds is 1100 milliseconds, not a hair more.
pub fn to_microseconds(milliseconds: f64) -> f64 {
    libm::round(milliseconds * 1e3) / 1e3 + 0.0
}
