//! Goes through the rows of a table, and puts each cell under its column.

use std::borrow::Cow;
use std::ops::Range;

use super::column::Column;
use super::shape::{Shape, titles};
use super::split::{Cells, Cursor, Separator, filled, is_hash_id};
use crate::input::table::cell::calendar;
use crate::input::table::cell::number::looks_numeric;
use crate::input::table::error::{Result, TableError, quote};
use crate::input::table::role::Role;

pub struct Fitter<'a, 't> {
    shape: &'a Shape<'t>,
    columns: &'a [Column],
    rest: Cursor<'t>,
    /// Where spaces part the cells, the latest line that had them all. Before that, the first.
    full_line: &'t str,
}

impl<'a, 't> Fitter<'a, 't> {
    pub fn new(shape: &'a Shape<'t>, columns: &'a [Column]) -> Self {
        let mut lines = shape.body.content_lines().take(20).map(Cursor::text);
        let full_line = lines.find(|line| line.split_whitespace().count() >= shape.width);
        Self { shape, columns, rest: shape.body, full_line: full_line.unwrap_or_default() }
    }

    /// Reads the next row into `cells`, and gives its line; `None` at the end.
    pub fn next(&mut self, cells: &mut Cells<'t>) -> Result<Option<usize>> {
        while let Some(start) = self.rest.next_row(self.shape.separator, cells)? {
            if self.repeats_header(cells) || self.is_comment(start, cells) {
                continue;
            }
            if self.shape.separator == Separator::Spaces {
                self.place_words(start.text(), cells);
            }
            self.refuse_extra_cells(cells, start.line)?;
            refuse_totals(cells, start.line)?;
            return Ok(Some(start.line));
        }
        Ok(None)
    }

    /// Files that were joined end to end keep their headers.
    fn repeats_header(&self, cells: &Cells) -> bool {
        self.shape.header.as_ref().is_some_and(|header| {
            header.titles.first().is_some_and(|first| *first == cells[0])
                && titles(cells, self.shape.separator) == header.titles
        })
    }

    /// `#1` is an id only before a full row.
    fn is_comment(&self, start: Cursor, cells: &Cells) -> bool {
        let fits = |column: &Column| match column.role {
            role if column.index == 0 => role.names_sensor(),
            Role::X | Role::Y | Role::Chance => looks_numeric(&cells[column.index]),
            _ => true,
        };
        let is_full = || {
            (filled(cells)..=cells.len()).contains(&self.shape.width)
                && cells[1..].iter().any(|cell| looks_numeric(cell) || is_hash_id(cell))
                && self.columns.iter().all(fits)
        };
        start.is_at_hash_id() && !(is_hash_id(&cells[0]) && is_full())
    }

    /// Spaces leave no trace of an empty cell, and cut a date from its time of day.
    fn place_words(&mut self, line: &'t str, cells: &mut Cells<'t>) {
        if cells.len() >= self.shape.width {
            self.full_line = line;
        } else if let Some(placed) =
            place_under(line, self.full_line).filter(|_| !line.contains(['"', '#']))
        {
            *cells = placed;
        }
        if cells.len() > self.shape.width {
            let titled = |role| self.columns.iter().find(|column| column.role == role);
            let date = titled(Role::Time).or(titled(Role::Date)).map(|column| column.index);
            if let Some(index) =
                date.or_else(|| cells.iter().position(|it| calendar::parse(it).is_some()))
                && cells.get(index + 1).is_some_and(|cell| cell.contains(':'))
            {
                let clock = cells.remove(index + 1);
                cells[index].to_mut().extend([" ", &clock]);
            }
        }
    }

    /// A row with too many cells has been cut in the wrong places, and its values would shift.
    fn refuse_extra_cells(&self, cells: &Cells, line: usize) -> Result<()> {
        let width = self.shape.width;
        let ends_in_free_text = || {
            self.shape.separator == Separator::Spaces
                && !looks_numeric(&cells[width - 1])
                && self.columns.iter().all(|column| column.index + 1 < width)
        };
        if filled(cells) <= width || ends_in_free_text() {
            return Ok(());
        }
        let cause =
            format!("this row has {} cells, but the table has {width} columns", filled(cells));
        Err(TableError::at(line, cause).help("put quotes around a cell that holds the separator"))
    }
}

/// The cells of a short line with its empty ones, if a full line shows which those are: by its
/// single spaces, or by columns that line up.
fn place_under<'t>(line: &'t str, full_line: &str) -> Option<Cells<'t>> {
    if !line.contains("  ") {
        return None;
    }
    let columns = word_spans(full_line);
    if !full_line.trim().contains("  ") && !full_line.starts_with(' ') {
        let cells: Cells = line.trim_start().split(' ').map(Cow::from).collect();
        return (filled(&cells)..=cells.len()).contains(&columns.len()).then_some(cells);
    }
    let mut cells = Cells::new();
    for (word, span) in line.split_whitespace().zip(word_spans(line)) {
        let column = columns.partition_point(|column| column.end <= span.start);
        let overlaps = |index: usize| columns.get(index).is_some_and(|it| it.start < span.end);
        if !overlaps(column) || overlaps(column + 1) || column < cells.len() {
            return None;
        }
        cells.resize(column, "".into());
        cells.push(word.into());
    }
    Some(cells)
}

/// Where each word of a line starts and ends, in characters.
fn word_spans(line: &str) -> Vec<Range<usize>> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    for (at, _) in line.chars().enumerate().filter(|(_, c)| !c.is_whitespace()) {
        match spans.last_mut() {
            Some(word) if word.end == at => word.end += 1,
            _ => spans.push(at..at + 1),
        }
    }
    spans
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
