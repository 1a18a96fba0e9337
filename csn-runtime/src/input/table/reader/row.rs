//! A row of a table, and the numbers in its cells.

use super::column::Column;
use super::split::Cells;
use crate::input::table::cell::number::{Notation, NumberError, is_missing};
use crate::input::table::error::{Result, TableError, quote};

pub struct Row<'r> {
    pub line: usize,
    /// Among the table's rows, from 0.
    pub index: usize,
    pub(super) cells: &'r Cells<'r>,
    pub(super) notation: Notation,
}

/// A column of numbers, with the factor that its unit asks for.
#[derive(Clone, Copy)]
pub struct Quantity<'t> {
    pub column: &'t Column,
    pub scale: f64,
}

impl Row<'_> {
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    pub fn count_filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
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
