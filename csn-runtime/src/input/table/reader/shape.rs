//! Finds the table in a file: its separator, its header if it has one, and its first row.

use std::borrow::Cow;
use std::cmp::Reverse;

use super::split::{Cells, Cursor, Separator, comment, filled};
use crate::input::table::cell::calendar;
use crate::input::table::cell::number::{is_missing, looks_numeric, whole_number};
use crate::input::table::error::{Result, TableError};
use crate::input::table::options::join_units;
use crate::input::table::role::{Role, bare_unit};

/// How many lines are searched for the start of the table.
const SEARCHED_LINES: usize = 200;
/// How many rows below a possible header are asked to bear it out.
const WITNESS_ROWS: usize = 20;

pub struct Shape<'t> {
    pub separator: Separator,
    pub header: Option<Header>,
    /// Where the rows start.
    pub body: Cursor<'t>,
    pub width: usize,
}

pub struct Header {
    pub line: usize,
    pub titles: Vec<String>,
    /// The row of units below the titles; empty if there is none.
    pub units: Vec<String>,
}

type IsHeader<'a> = &'a dyn Fn(&[String]) -> bool;

impl<'t> Shape<'t> {
    /// Goes by the header where `is_header` knows one, and otherwise by where the numbers are.
    pub fn find(start: Cursor<'t>, separators: &[Separator], is_header: IsHeader) -> Result<Self> {
        let lines: Vec<Cursor> = start.content_lines().take(SEARCHED_LINES).collect();
        let Some(first) = lines.first() else {
            return Err(TableError::new("the file has no rows"));
        };
        let shape = match (
            best_header(&lines, separators, is_header),
            by_numbers(&lines, separators),
        ) {
            (Some((fit, shape)), bare) if fit > 0 || bare.is_none() => shape,
            (Some((_, shape)), Some(bare)) if shape.separator == bare.separator => {
                let cause = format!(
                    "this line names {} columns, but the rows have {}",
                    shape.width, bare.width
                );
                let help = "put a title with spaces in quotes, or start the line with # if it is \
                            no header";
                return Err(TableError::at(shape.line(), cause).help(help));
            }
            (_, Some(bare)) => return Ok(bare.with_header_above(start, is_header)),
            (_, None) => {
                let help = "separate the cells by commas, semicolons, tabs or spaces";
                return Err(TableError::at(
                    first.line,
                    "found neither a header nor a row of numbers",
                )
                .help(help));
            }
        };
        shape.refuse_rows_above(&lines)?;
        Ok(shape)
    }

    /// The table of a format whose first line is always the header. Its rows count from 1.
    pub fn of_records(text: &'t str) -> Result<Self> {
        let (separator, mut cells) = (Separator::TAB, Vec::new());
        let body = Cursor { line: 0, ..Cursor::new(text) }.split(separator, &mut cells)?;
        let header = Header { line: 0, titles: titles(&cells, separator), units: Vec::new() };
        Ok(Self { separator, width: header.titles.len(), header: Some(header), body })
    }

    /// The line of the header, or else of the first row.
    pub fn line(&self) -> usize {
        self.header.as_ref().map_or(self.body.line, |header| header.line)
    }

    /// The table whose header is the row at `line`.
    fn under(line: Cursor<'t>, separator: Separator) -> Option<Self> {
        let mut cells = Vec::new();
        let mut body = line.split(separator, &mut cells).ok()?;
        let mut titles = titles(&cells, separator);
        if has_row_numbers(body, separator, titles.len()) {
            titles.insert(0, String::new());
        }
        let mut units = Vec::new();
        let mut below = body;
        // In a table with no numbers, `m` and `s` are names.
        let has_numbers = |rows: Cursor| {
            rows.content_lines().take(WITNESS_ROWS).any(|row| numbers(&row.cells(separator)) > 0)
        };
        let has_row = matches!(below.next_row(separator, &mut cells), Ok(Some(_)));
        if has_row && are_units(&cells) && has_numbers(below) {
            units = cells.iter().map(|cell| cell.to_string()).collect();
            body = below;
        }
        let width = titles.len();
        Some(Self {
            separator,
            header: Some(Header { line: line.line, titles, units }),
            body,
            width,
        })
    }

    /// How well the first rows, up to any other header, agree with this one; 0 if not at all.
    fn fit(&self, is_header: IsHeader) -> usize {
        let (mut cursor, mut cells) = (self.body, Vec::new());
        let next_fit = || {
            cursor.next_row(self.separator, &mut cells).ok()??;
            // Spaces leave no trace of an empty cell, so a short row says nothing for the header.
            let least = if self.separator == Separator::Spaces { self.width } else { 2 };
            let fit = usize::from(cells.len() >= least) + usize::from(filled(&cells) == self.width);
            match numbers(&cells) {
                0 => (!is_header(&titles(&cells, self.separator))).then_some(0),
                _ => Some(fit),
            }
        };
        std::iter::from_fn(next_fit).take(WITNESS_ROWS).sum()
    }

    /// What stands above the header is dropped as a title, which must not happen to data.
    fn refuse_rows_above(&self, lines: &[Cursor]) -> Result<()> {
        let mut above = lines.iter().take_while(|line| line.line < self.line());
        let first = self.body.content_lines().next().map(|line| line.cells(self.separator));
        let is_row = |cells: Cells| {
            let is_like_first = first.as_ref().is_none_or(|first| are_alike(&cells, first));
            filled(&cells) == self.width && numbers(&cells) > 1 && is_like_first
        };
        let Some(row) = above.find(|line| is_row(line.cells(self.separator))) else {
            return Ok(());
        };
        let cause = format!("this looks like a row, but the header is on line {}", self.line());
        Err(TableError::at(row.line, cause).help("move it below the header, or start it with #"))
    }

    /// Takes as the header a line of the right width just above the rows, or a comment that names
    /// the columns (`#node time(s) x y`).
    fn with_header_above(self, start: Cursor<'t>, is_header: IsHeader) -> Self {
        let above = || start.lines().take_while(|line| line.line < self.body.line);
        let plain: Vec<_> = start.content_lines().take_while(|l| l.line < self.body.line).collect();
        let unknown_header = plain[plain.len().saturating_sub(2)..]
            .iter()
            .filter_map(|&line| Self::under(line, self.separator))
            .find(|shape| {
                let next = shape.body.content_lines().next();
                next.is_some_and(|next| next.line == self.body.line) && shape.is_as_wide_as(&self)
            });
        if let Some(shape) = unknown_header {
            return Self { width: shape.width.max(self.width), ..shape };
        }
        if let Some(shape) = self.under_numbered_titles() {
            return shape;
        }
        let skipped = self.body.line.saturating_sub(SEARCHED_LINES);
        let in_comment = |line| commented_header(line, self.width, is_header);
        Self { header: above().skip(skipped).filter_map(in_comment).last(), ..self }
    }

    /// Titles may be numbers, as the ids of sensors are. A title above dates shows such a header.
    fn under_numbered_titles(&self) -> Option<Self> {
        let mut rows = self.body.content_lines().map(|line| line.cells(self.separator));
        let (first, second) = (rows.next()?, rows.next()?);
        let is_title = !first.first()?.contains(|c: char| c.is_ascii_digit());
        let is_header = is_title && is_time(second.first()?) && filled(&first) == self.width;
        Self::under(self.body, self.separator).filter(|_| is_header)
    }

    /// Whether this could be the header of `rows`, whose last columns may be empty.
    fn is_as_wide_as(&self, rows: &Self) -> bool {
        self.width == rows.width
            || (self.width > 1 && self.separator != Separator::Spaces && self.width > rows.width)
    }
}

/// Of the lines that name the needed columns, the one that the rows below fit best, and that fit.
fn best_header<'t>(
    lines: &[Cursor<'t>],
    separators: &[Separator],
    is_header: IsHeader,
) -> Option<(usize, Shape<'t>)> {
    let mut candidates: Vec<Shape> = Vec::new();
    let mut seen = Vec::new();
    for &line in lines {
        if seen.contains(&line.text()) {
            continue;
        }
        seen.push(line.text());
        let is_candidate = |&separator: &Separator| {
            let titles = titles(&line.cells(separator), separator);
            let has_other_separator = line.text().contains([',', ';']);
            titles.len() > 1
                && !(separator == Separator::Spaces && has_other_separator)
                && is_header(&titles)
        };
        // Ties go to the last: the lowest line, and the separator that is first in the list.
        let separators = separators.iter().copied().rev().filter(is_candidate);
        candidates.extend(separators.filter_map(|separator| Shape::under(line, separator)));
    }
    candidates.into_iter().map(|shape| (shape.fit(is_header), shape)).max_by_key(|(fit, _)| *fit)
}

/// The shape with no header that puts the most numbers in rows of one width.
fn by_numbers<'t>(lines: &[Cursor<'t>], separators: &[Separator]) -> Option<Shape<'t>> {
    let shapes = separators.iter().filter_map(|&separator| by_numbers_with(lines, separator));
    shapes.min_by_key(|(numbers, _)| Reverse(*numbers)).map(|(_, shape)| shape)
}

fn by_numbers_with<'t>(lines: &[Cursor<'t>], separator: Separator) -> Option<(usize, Shape<'t>)> {
    let rows: Vec<(Cursor, Cells, usize)> = (lines.iter())
        .map(|&line| (line, line.cells(separator)))
        .map(|(line, cells)| (numbers(&cells), line, cells))
        .filter_map(|(numbers, line, cells)| (numbers > 0).then_some((line, cells, numbers)))
        .collect();
    let of_length = |length: usize| rows.iter().filter(move |(_, cells, _)| cells.len() == length);
    let weight = |length: usize| of_length(length).map(|(.., numbers)| numbers).sum::<usize>();
    let (_, usual, _) = (rows.iter().filter(|(_, cells, _)| cells.len() > 1))
        .max_by_key(|(_, cells, _)| weight(cells.len()))?;
    // A title may have a number in it (`Floor 2`). Whatever may be a damaged row counts as a row,
    // so that it is refused rather than dropped.
    let may_be_row = |cells: &Cells| {
        cells.len() == usual.len()
            || looks_numeric(&cells[0])
            || (!looks_numeric(&usual[0]) && looks_numeric(&cells[cells.len() - 1]))
    };
    let width = of_length(usual.len()).map(|(_, cells, _)| filled(cells)).max()?;
    // Whatever stands above a full line of titles is a note, though.
    let is_titles = |line: &Cursor| {
        let cells = line.cells(separator);
        numbers(&cells) == 0 && filled(&cells) == width && !cells.iter().any(|cell| is_time(cell))
    };
    let (full, ..) = rows.iter().find(|(_, cells, _)| filled(cells) == width)?;
    let above = lines.iter().take_while(|line| line.line < full.line).last();
    let body = match above.is_some_and(is_titles) {
        true => full,
        false => &rows.iter().find(|(_, cells, _)| may_be_row(cells))?.0,
    };
    Some((weight(usual.len()), Shape { separator, header: None, body: *body, width }))
}

fn commented_header(line: Cursor, width: usize, is_header: IsHeader) -> Option<Header> {
    let text = comment(line.text())?;
    let text = text.split_once(": ").map_or(text, |(_label, text)| text);
    let titles = (Separator::ALL.into_iter().rev())
        .map(|separator| titles(&Cursor::new(text).cells(separator), separator))
        .find(|titles| titles.len() == width && is_header(titles))?;
    Some(Header { line: line.line, titles, units: Vec::new() })
}

pub fn titles(cells: &Cells, separator: Separator) -> Vec<String> {
    let cells = &cells[..filled(cells)];
    match separator {
        Separator::Spaces => join_units(cells),
        Separator::Byte(_) => cells.iter().map(|cell| cell.to_string()).collect(),
    }
}

/// R writes a number in quotes before each row, and no title above it. The points show that the
/// extra cell does not come from a decimal comma.
fn has_row_numbers(body: Cursor, separator: Separator, titles: usize) -> bool {
    let is_numbered = |line: Cursor| {
        let cells = line.cells(separator);
        line.text().starts_with('"')
            && cells.len() == titles + 1
            && whole_number(&cells[0]).is_some()
    };
    let rows = || body.content_lines().take(WITNESS_ROWS);
    rows().all(is_numbered) && rows().any(|line| line.text().contains('.'))
}

fn are_units(cells: &Cells) -> bool {
    let is_known = |unit: String| {
        let roles = [Role::X, Role::Latitude, Role::Time, Role::Chance];
        unit.starts_with('°') || roles.iter().any(|role| role.scale(&unit).is_some())
    };
    let mut units = cells.iter().filter_map(|cell| bare_unit(cell)).peekable();
    numbers(cells) == 0 && (units.peek().is_none() || units.any(is_known))
}

/// Whether two lines could be rows of one table, though one may have a damaged cell.
fn are_alike(one: &Cells, other: &Cells) -> bool {
    let difference = |(a, b): (&Cow<str>, &Cow<str>)| match is_missing(a) || is_missing(b) {
        true => 0,
        false if is_time(a) != is_time(b) => 2,
        false => usize::from(looks_numeric(a) != looks_numeric(b)),
    };
    one.iter().zip(other).map(difference).sum::<usize>() < 2
}

fn is_time(cell: &str) -> bool {
    calendar::parse(cell).is_some()
}

fn numbers(cells: &Cells) -> usize {
    cells.iter().filter(|cell| looks_numeric(cell)).count()
}
