//! The table reader that layouts, fields, links and movement share.
//!
//! `split` cuts text into cells, `shape` finds the separator and the header, and `column` gives
//! each column its `role`. A [`Table`] then hands out the rows.

pub mod column;
pub mod role;
mod shape;
pub mod split;

use super::Source;
use super::cell::number::{Notation, NumberError, is_missing};
use super::error::{Result, TableError, quote};
use column::{Column, Kind};
use role::Role;
use shape::{Shape, filled, titles};
use split::{Cells, Separator};

pub struct Table<'t> {
    pub source: &'t Source<'t>,
    pub shape: Shape<'t>,
    pub columns: Vec<Column>,
    kind: &'t Kind,
    notation: Notation,
}

pub struct Row<'r> {
    pub line: usize,
    cells: &'r Cells<'r>,
    notation: Notation,
}

/// A column of numbers, with the factor that its unit asks for.
#[derive(Clone, Copy)]
pub struct Quantity<'t> {
    pub column: &'t Column,
    pub scale: f64,
}

impl<'t> Table<'t> {
    pub fn open(source: &'t Source<'t>, kind: &'t Kind) -> Result<Self> {
        let options = &source.options;
        let is_header =
            |titles: &[String]| options.in_order.is_empty() && kind.is_header(titles, options);
        let shape = Shape::find(source.text, &is_header)?;
        let columns = kind.columns(&shape, options)?;
        let mut table = Self { source, shape, columns, kind, notation: Notation::default() };
        table.notation = match options.decimal {
            Some(mark) => Notation::with(mark),
            None => table.learn_notation()?,
        };
        Ok(table)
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
        let usual = ["m", "deg", "s", "%"].into_iter().find(|unit| role.scale(unit).is_some());
        let cause = format!("{} is not a unit for the {}", quote(unit), role.name());
        let example = format!("{}({}) = {title}", role.name(), usual.unwrap_or_default());
        TableError::at(self.shape.line(), cause).suggest("give the unit", &example)
    }

    /// Whether the columns were taken from their number alone.
    pub fn is_unnamed(&self) -> bool {
        self.shape.header.is_none() && self.source.options.in_order.is_empty()
    }

    /// Calls `visit` with each row. A table with none is an error.
    pub fn each_row(&self, mut visit: impl FnMut(&Row) -> Result<()>) -> Result<()> {
        let (mut cursor, mut cells) = (self.shape.body, Vec::new());
        let mut is_empty = true;
        while let Some(line) = cursor.next_row(self.shape.separator, &mut cells)? {
            if self.repeats_header(&cells) {
                continue;
            }
            self.fit_to_width(&mut cells, line)?;
            refuse_totals(&cells, line)?;
            visit(&Row { line, cells: &cells, notation: self.notation })?;
            is_empty = false;
        }
        match is_empty {
            true => Err(TableError::at(self.shape.line(), "the table has a header but no rows")),
            false => Ok(()),
        }
    }

    /// Files that were joined end to end keep their headers.
    fn repeats_header(&self, cells: &Cells) -> bool {
        self.shape.header.as_ref().is_some_and(|header| {
            header.titles.first().is_some_and(|first| *first == cells[0])
                && titles(cells, self.shape.separator) == header.titles
        })
    }

    /// A row with too many cells has been cut in the wrong places, and its values would shift.
    fn fit_to_width(&self, cells: &mut Cells, line: usize) -> Result<()> {
        let width = self.shape.width;
        let by_spaces = self.shape.separator == Separator::Spaces;
        if cells.len() > width && by_spaces {
            self.rejoin_date_and_time(cells);
        }
        let ends_in_free_text = || {
            let is_text = |cell: &str| self.notation.parse(cell).is_err();
            by_spaces
                && is_text(&cells[width - 1])
                && self.columns.iter().all(|column| column.index + 1 < width)
        };
        if filled(cells) <= width || ends_in_free_text() {
            return Ok(());
        }
        let cause =
            format!("this row has {} cells, but the table has {width} columns", filled(cells));
        Err(TableError::at(line, cause).help("put quotes around a cell that holds the separator"))
    }

    fn rejoin_date_and_time(&self, cells: &mut Cells) {
        if let Some(&Column { index, .. }) = self.column(Role::Time).or(self.column(Role::Date))
            && cells.get(index + 1).is_some_and(|cell| cell.contains(':'))
        {
            let clock = cells.remove(index + 1);
            cells[index].to_mut().extend([" ", &clock]);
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
            is_numeric[column.index] = !matches!(column.role, Role::Id | Role::From | Role::To);
        }
        self.each_row(|row| {
            let numeric = row.cells.iter().zip(&is_numeric).filter(|(_, is_numeric)| **is_numeric);
            numeric.for_each(|(cell, _)| notation.learn(cell.trim_end_matches(['%', ' '])));
            Ok(())
        })?;
        Ok(notation)
    }
}

fn refuse_totals(cells: &Cells, line: usize) -> Result<()> {
    let first = cells[0].trim_end_matches(':');
    let words = ["total", "totals", "grand total", "subtotal", "sum", "average", "mean"];
    if words.iter().any(|word| first.eq_ignore_ascii_case(word)) {
        let cause = format!("{} looks like a row of totals, not of data", quote(first));
        return Err(TableError::at(line, cause).help("delete the row, or start it with #"));
    }
    Ok(())
}

impl Row<'_> {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The cell of `column`; empty if the row ends before it.
    pub fn text(&self, column: &Column) -> &str {
        self.cells.get(column.index).map_or("", |cell| cell)
    }

    /// A cell that must not be empty.
    pub fn filled(&self, column: &Column) -> Result<&str> {
        match self.text(column) {
            "" => Err(TableError::at(self.line, format!("{} is empty", quote(&column.title)))),
            text => Ok(text),
        }
    }

    /// A finite number.
    pub fn number(&self, column: &Column) -> Result<f64> {
        let number = self.parse(column, self.filled(column)?)?;
        if number.is_finite() { Ok(number) } else { Err(self.error(column, "is not finite")) }
    }

    /// A number, maybe infinite, or `None` for an empty cell.
    pub fn optional_number(&self, column: &Column) -> Result<Option<f64>> {
        let text = self.text(column);
        if is_missing(text) { Ok(None) } else { self.parse(column, text).map(Some) }
    }

    /// The number in `text`, which is all or part of the cell of `column`.
    pub fn parse(&self, column: &Column, text: &str) -> Result<f64> {
        self.notation.parse(text).map_err(|error| match error {
            NumberError::NotANumber => self.error(column, "is not a number"),
            NumberError::Ambiguous => self
                .error(column, "has a mark that may be for decimals or for thousands")
                .suggest("say whether decimals follow a point or a comma", "decimal = comma"),
        })
    }

    /// An error that shows the cell of `column`, followed by `complaint`.
    pub fn error(&self, column: &Column, complaint: &str) -> TableError {
        let (cell, title) = (quote(self.text(column)), quote(&column.title));
        TableError::at(self.line, format!("{cell} in column {title} {complaint}"))
    }
}

impl Quantity<'_> {
    /// Converts from the column's unit. Dividing keeps 35 cm the same float as 0.35 m.
    pub fn convert(self, number: f64) -> f64 {
        let inverse = libm::round(1.0 / self.scale);
        if inverse * self.scale == 1.0 { number / inverse } else { number * self.scale }
    }
}
