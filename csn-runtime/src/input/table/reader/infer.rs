//! Gives roles to the columns whose titles do not: a column of dates is the time whatever it is
//! called, and `day` is part of a date only beside `year` and `month`.

use super::column::{Column, Kind, may_be_temperature};
use super::fit::Fitter;
use super::shape::Shape;
use super::split::Cells;
use crate::input::table::cell::calendar::{self, Moment};
use crate::input::table::cell::number::{is_missing, looks_numeric};
use crate::input::table::role::Role;

const SAMPLE_ROWS: usize = 100;

/// Looks for the time among the spare columns, and then drops those that cannot be measures.
pub fn roles(columns: &mut Vec<Column>, shape: &Shape, kind: &Kind) {
    if kind.roles.contains(&Role::Time) && columns.iter().any(is_spare) {
        let (mut rows, mut cells) = (Fitter::new(shape, columns), Vec::new());
        let next = || rows.next(&mut cells).ok()?.map(|_| cells.clone());
        let rows = std::iter::from_fn(next).take(SAMPLE_ROWS).collect();
        Sample { rows, columns, shape }.find_time();
    }
    let takes_any = kind.roles.contains(&Role::Value)
        && !columns.iter().any(|column| column.role == Role::Value && column.is_named);
    // A column with no title is a data frame's row number.
    let is_titled = |title: &str| !["", "#"].contains(&title) && !title.starts_with("Unnamed: ");
    columns.retain(|column| !is_spare(column) || (takes_any && is_titled(&column.title)));
}

fn is_spare(column: &Column) -> bool {
    column.role == Role::Value && !column.is_named
}

/// The first rows of a table.
struct Sample<'a, 't> {
    rows: Vec<Cells<'t>>,
    columns: &'a mut Vec<Column>,
    shape: &'a Shape<'t>,
}

impl Sample<'_, '_> {
    fn find_time(&mut self) {
        let has_date = |moment: Moment| moment.date.is_some();
        let is_clock = |moment: Moment| moment.date.is_none();
        if self.get(Role::Time).is_some_and(|time| !self.holds(time, is_clock)) {
            return;
        }
        if self.get(Role::Date).is_none() && self.get(Role::Year).is_none() {
            // Of several, the one with times of day says the most.
            let whole =
                self.spare(|it| self.holds(it, |it| it.date.is_some() && it.clock.is_some()));
            let dates = self.spare(|column| self.holds(column, has_date));
            match whole.iter().chain(&dates).find(|&&place| !self.describes_sensors(place)) {
                Some(&place) => self.assign(place, Role::Date),
                None => self.find_date_in_parts(),
            }
        }
        let has_clock = |date| !self.holds(date, |it| it.clock.is_none_or(|clock| clock == 0.0));
        let is_whole =
            self.get(Role::Date).is_some_and(|it| has_clock(it) && self.holds(it, has_date));
        if self.get(Role::Time).is_some() || is_whole {
            return;
        }
        let is_dated = self.get(Role::Date).or(self.get(Role::Year)).is_some();
        match self.spare(|column| self.holds(column, is_clock))[..] {
            // A table of days may have a `sunrise` and a `sunset`.
            [_, _, ..] if is_dated && !self.repeats_days() => {}
            [place, ..] => self.assign(place, Role::Time),
            [] if is_dated => self.find_clock_in_parts(),
            [] => {
                let is_plain_t = |it: &Column| may_be_temperature(&it.title) && it.unit.is_none();
                self.spare(is_plain_t)
                    .into_iter()
                    .take(1)
                    .for_each(|it| self.assign(it, Role::Time));
            }
        }
    }

    fn find_date_in_parts(&mut self) {
        let Some(year) = self.titled(Role::Year) else { return };
        match (self.titled(Role::Month), self.titled(Role::DayOfYear)) {
            (Some(month), _) => {
                self.assign(month, Role::Month);
                self.titled(Role::Day).into_iter().for_each(|day| self.assign(day, Role::Day));
            }
            (None, Some(day)) => self.assign(day, Role::DayOfYear),
            (None, None) => return,
        }
        self.assign(year, Role::Year);
    }

    /// Each part counts only after the one before it. Beside `max`, `min` is a minimum.
    fn find_clock_in_parts(&mut self) {
        let has_max = self.columns.iter().any(|column| column.title.eq_ignore_ascii_case("max"));
        for role in [Role::Hour, Role::Minute, Role::Second] {
            let Some(place) = self.titled(role) else { return };
            if has_max && self.columns[place].title.eq_ignore_ascii_case("min") {
                return;
            }
            self.assign(place, role);
        }
    }

    /// Whether, beside times of day, a column has a date for each sensor, as `installed` would.
    fn describes_sensors(&self, place: usize) -> bool {
        let (Some(_), Some(id)) = (self.get(Role::Time), self.get(Role::Id)) else { return false };
        let date = self.columns[place].index;
        let pairs = || self.rows.iter().flat_map(|a| self.rows.iter().map(move |b| (a, b)));
        let differing = || pairs().filter(|(a, b)| a.get(date) != b.get(date));
        differing().next().is_some() && differing().all(|(a, b)| a.get(id.index) != b.get(id.index))
    }

    /// Whether two rows are alike in their date and in every other column that has a role.
    fn repeats_days(&self) -> bool {
        let known = || self.columns.iter().filter(|column| column.role != Role::Value);
        let are_alike = |a: &Cells, b: &Cells| known().all(|it| a.get(it.index) == b.get(it.index));
        self.rows
            .iter()
            .enumerate()
            .any(|(at, row)| self.rows[..at].iter().any(|it| are_alike(row, it)))
    }

    fn get(&self, role: Role) -> Option<&Column> {
        self.columns.iter().find(|column| column.role == role)
    }

    /// The places, in `self.columns`, of the spare columns that pass a test.
    fn spare(&self, test: impl Fn(&Column) -> bool) -> Vec<usize> {
        let places = 0..self.columns.len();
        places
            .filter(|&place| is_spare(&self.columns[place]) && test(&self.columns[place]))
            .collect()
    }

    fn titled(&self, role: Role) -> Option<usize> {
        let fits = |cell: &str| looks_numeric(cell) || calendar::parse_month(cell).is_some();
        self.spare(|it| role.recognise(&it.title).is_some() && self.cells(it).all(fits))
            .first()
            .copied()
    }

    /// Whether the column has cells, and each is a date or a time that passes a test.
    fn holds(&self, column: &Column, test: impl Fn(Moment) -> bool) -> bool {
        let mut cells = self.cells(column).peekable();
        cells.peek().is_some() && cells.all(|cell| calendar::parse(cell).is_some_and(&test))
    }

    fn cells(&self, column: &Column) -> impl Iterator<Item = &str> {
        let cells = self.rows.iter().filter_map(|row| row.get(column.index));
        cells.map(|cell| &**cell).filter(|cell| !is_missing(cell))
    }

    fn assign(&mut self, place: usize, role: Role) {
        let column = &mut self.columns[place];
        column.role = role;
        column.unit = self.shape.header.as_ref().and_then(|header| header.unit(column));
    }
}
