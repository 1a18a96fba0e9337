//! A table whose columns are known.

use super::column::{Column, Kind};
use super::fit::Fitter;
use super::row::{Quantity, Row};
use super::shape::Shape;
use super::split::{Cursor, Separator, is_hash_id};
use super::{infer, preamble, summary};
use crate::input::table::cell::number::{Notation, whole_number};
use crate::input::table::error::{Result, TableError, quote};
use crate::input::table::format::Framing;
use crate::input::table::role::Role;
use crate::input::table::source::Source;

pub struct Table<'t> {
    pub source: &'t Source<'t>,
    pub shape: Shape<'t>,
    pub columns: Vec<Column>,
    kind: &'t Kind,
    notation: Notation,
}

impl<'t> Table<'t> {
    pub fn open(source: &'t Source<'t>, kind: &'t Kind) -> Result<Self> {
        let table = Self::open_incomplete(source, kind)?;
        table.refuse_incomplete()?;
        Ok(table)
    }

    /// Opens a table that may lack columns which its kind needs.
    pub fn open_incomplete(source: &'t Source<'t>, kind: &'t Kind) -> Result<Self> {
        let start = Cursor::new(&source.sheet.text);
        let mut after_hashes = start.rest.split('#').skip(1);
        let with_hash_ids = (after_hashes.any(|it| it.starts_with(|c: char| c.is_ascii_digit())))
            .then(|| Self::from(Cursor { has_hash_ids: true, ..start }, source, kind).ok())
            .flatten()
            .filter(Self::has_hash_ids);
        let mut table = with_hash_ids.map_or_else(|| Self::from(start, source, kind), Ok)?;
        table.notation = match source.options.decimal {
            Some(mark) => Notation::with(mark),
            None => table.learn_notation()?,
        };
        Ok(table)
    }

    pub fn refuse_incomplete(&self) -> Result<()> {
        self.kind.check(&self.columns, &self.shape, &self.source.options)
    }

    fn from(start: Cursor<'t>, source: &'t Source<'t>, kind: &'t Kind) -> Result<Self> {
        let options = &source.options;
        let is_header =
            |titles: &[String]| options.in_order.is_empty() && kind.is_header(titles, options);
        let mut shape = match source.sheet.framing {
            Framing::Unknown => Shape::find(start, &Separator::ALL, &is_header)?,
            Framing::Grid => Shape::find(start, &[Separator::TAB], &is_header)?,
            Framing::Records => Shape::of_records(start.rest)?,
        };
        let mut columns = kind.columns(&shape, options)?;
        shape.body = preamble::skip(&shape, &columns, kind)?;
        infer::roles(&mut columns, &shape, kind);
        Ok(Self { source, shape, columns, kind, notation: Notation::default() })
    }

    /// Among ids that are plain numbers, `#3` is a row that someone has struck out.
    fn has_hash_ids(&self) -> bool {
        let (mut hashed, mut numbered, mut named) = (false, false, false);
        // A fault further down is for the reading itself to report.
        let _ = self.each_row(|row| {
            for column in self.columns.iter().filter(|column| column.role.names_sensor()) {
                match row.text(column) {
                    id if is_hash_id(id) => hashed = true,
                    id if whole_number(id).is_some() => numbered = true,
                    _ => named = true,
                }
            }
            Ok(())
        });
        hashed && (named || !numbered)
    }

    pub fn column(&self, role: Role) -> Option<&Column> {
        self.columns.iter().find(|column| column.role == role)
    }

    /// A column that the kind of table needs.
    pub fn needed(&self, role: Role) -> Result<&Column> {
        self.column(role).ok_or_else(|| self.lacks(role.name()))
    }

    pub fn lacks(&self, what: &str) -> TableError {
        let cause = format!("the table has no column for the {what}");
        self.kind.ask_for_names(TableError::at(self.shape.line(), cause))
    }

    /// The column of `role`, if there is one. A unit that it cannot have is an error.
    pub fn quantity(&self, role: Role) -> Result<Option<Quantity<'_>>> {
        let Some(column) = self.column(role) else { return Ok(None) };
        let Some(unit) = &column.unit else { return Ok(Some(Quantity { column, scale: 1.0 })) };
        let scale = role.scale(unit).ok_or_else(|| self.unknown_unit(column, unit))?;
        Ok(Some(Quantity { column, scale }))
    }

    pub fn unknown_unit(&self, column: &Column, unit: &str) -> TableError {
        let (role, title) = (column.role, &column.title);
        let cause = format!("{} is not a unit for the {}", quote(unit), role.name());
        let example = format!("{}({}) = {title}", role.name(), role.usual_unit().unwrap_or("%"));
        TableError::at(self.shape.line(), cause).suggest("give the unit", &example)
    }

    /// Whether the columns were taken from their number alone.
    pub fn is_unnamed(&self) -> bool {
        self.shape.header.is_none() && self.source.options.in_order.is_empty()
    }

    /// The second argument of `csv` that would give these columns these names.
    pub fn naming(&self, names: &[(&Column, &str)]) -> String {
        if self.shape.header.is_some() {
            let items = names.iter().map(|(column, name)| format!("{name} = {}", column.title));
            return items.collect::<Vec<_>>().join(", ");
        }
        let mut all = vec!["_"; self.shape.width];
        self.columns.iter().for_each(|column| all[column.index] = column.role.name());
        names.iter().for_each(|(column, name)| all[column.index] = name);
        all.join(" ")
    }

    /// `line 3`, or `row 3` in a workbook.
    pub fn place(&self, line: usize) -> String {
        format!("{} {line}", self.source.sheet.noun)
    }

    /// Says in a line how the table was read: its format, these columns, its rows, and any remarks.
    pub fn summary<'c>(
        &self,
        columns: impl IntoIterator<Item = &'c Column>,
        rows: usize,
        remarks: impl IntoIterator<Item = String>,
    ) -> String {
        let of_time = self.columns.iter().filter(|column| Role::OF_TIME.contains(&column.role));
        let columns = of_time.cloned().chain(columns.into_iter().cloned()).collect();
        let parts = summary::parts(self.kind, &self.source.sheet, &self.shape, columns, rows);
        parts.into_iter().chain(remarks).collect::<Vec<_>>().join("; ")
    }

    /// Calls `visit` with each row, and counts them. A table with none is an error.
    pub fn each_row(&self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<usize> {
        self.rows_while(&mut |row| visit(row).map(|()| true))
    }

    pub fn first_row(&self, test: impl Fn(&Row) -> bool) -> Result<bool> {
        let mut holds = false;
        self.rows_while(&mut |row| {
            holds = test(row);
            Ok(false)
        })?;
        Ok(holds)
    }

    /// [`Row::error`] for the row with this index.
    pub fn error_in_row(&self, index: usize, column: &Column, complaint: &str) -> TableError {
        let fail =
            |row: &Row| if row.index == index { Err(row.error(column, complaint)) } else { Ok(()) };
        self.each_row(fail).err().unwrap_or_else(|| TableError::new(complaint))
    }

    fn rows_while(&self, visit: &mut dyn FnMut(&Row) -> Result<bool>) -> Result<usize> {
        let (mut rows, mut cells) = (Fitter::new(&self.shape, &self.columns), Vec::new());
        let mut index = 0;
        while let Some(line) = rows.next(&mut cells)? {
            for mark in &self.source.options.missing {
                let number = |text: &str| text.replace(',', ".").parse::<f64>().ok();
                let is_mark = |cell: &str| {
                    cell == mark || number(mark).is_some_and(|it| number(cell) == Some(it))
                };
                cells.iter_mut().filter(|cell| is_mark(cell)).for_each(|cell| *cell = "".into());
            }
            let goes_on = visit(&Row { line, index, cells: &cells, notation: self.notation })?;
            index += 1;
            if !goes_on {
                break;
            }
        }
        match index {
            0 => Err(TableError::at(self.shape.line(), "the table has a header but no rows")),
            count => Ok(count),
        }
    }

    /// Looks through the numbers for which mark is the decimal one, if any could have a comma.
    fn learn_notation(&self) -> Result<Notation> {
        let mut notation = Notation::default();
        let (body, by_commas) =
            (self.shape.body.rest, self.shape.separator == Separator::Byte(b','));
        if !body.contains(',') || (by_commas && !body.contains('"')) {
            return Ok(notation);
        }
        let mut is_numeric = vec![false; self.shape.width];
        for column in &self.columns {
            is_numeric[column.index] = !column.role.names_sensor();
        }
        self.each_row(|row| {
            let numeric = row.cells.iter().zip(&is_numeric).filter(|(_, is_numeric)| **is_numeric);
            numeric.for_each(|(cell, _)| notation.learn(cell.trim_end_matches(['%', ' '])));
            Ok(())
        })?;
        Ok(notation)
    }
}
