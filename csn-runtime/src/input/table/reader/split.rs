//! Cuts text into lines and cells.
//!
//! This is CSV as people write it, which a strict parser does not take: runs of spaces as one
//! separator, padding around quotes, comments, and any mix of line ends.

use std::borrow::Cow;

use crate::input::table::error::{Result, TableError};

pub type Cells<'t> = Vec<Cow<'t, str>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    Byte(u8),
    /// Any run of spaces and tabs.
    Spaces,
}

impl Separator {
    /// In order of preference. The comma is last because it may be a decimal mark.
    pub const ALL: [Self; 5] =
        [Self::Byte(b'\t'), Self::Byte(b';'), Self::Byte(b'|'), Self::Spaces, Self::Byte(b',')];

    pub const TAB: Self = Self::Byte(b'\t');

    pub fn name(self) -> &'static str {
        match self {
            Self::Byte(b'\t') => "tabs",
            Self::Byte(b';') => "semicolons",
            Self::Byte(b'|') => "bars",
            Self::Byte(_) => "commas",
            Self::Spaces => "spaces",
        }
    }

    fn ends_cell(self, byte: u8) -> bool {
        is_line_end(byte)
            || match self {
                Self::Byte(separator) => byte == separator,
                Self::Spaces => byte == b' ' || byte == b'\t',
            }
    }

    fn skip_padding(self, text: &str) -> &str {
        text.trim_start_matches(|c| c == ' ' || (c == '\t' && self != Self::Byte(b'\t')))
    }
}

/// The start of a line. Copy it to look ahead.
#[derive(Clone, Copy)]
pub struct Cursor<'t> {
    pub rest: &'t str,
    /// Counted from 1.
    pub line: usize,
    /// `#1` is a cell, and starts no comment.
    pub has_hash_ids: bool,
}

impl<'t> Cursor<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { rest: text, line: 1, has_hash_ids: false }
    }

    /// This line and each one after it.
    pub fn lines(self) -> impl Iterator<Item = Self> {
        let next = |cursor: &Self| Some(cursor.next_line());
        std::iter::successors(Some(self), next).take_while(|cursor| !cursor.rest.is_empty())
    }

    /// The lines that are neither blank nor comments.
    pub fn content_lines(self) -> impl Iterator<Item = Self> {
        self.lines().filter(|cursor| cursor.is_at_hash_id() || is_content(cursor.text()))
    }

    /// This line, without its end.
    pub fn text(self) -> &'t str {
        &self.rest[..self.rest.bytes().position(is_line_end).unwrap_or(self.rest.len())]
    }

    fn next_line(self) -> Self {
        let end = &self.rest[self.text().len()..];
        let rest = end.strip_prefix("\r\n").or(end.get(1..)).unwrap_or_default();
        Self { rest, line: self.line + 1, ..self }
    }

    /// Reads the next row that has anything in it, and gives its start; `None` at the end.
    pub fn next_row(&mut self, by: Separator, cells: &mut Cells<'t>) -> Result<Option<Self>> {
        while let Some(start) = self.content_lines().next() {
            *self = start.split(by, cells)?;
            if cells.iter().any(|cell| !cell.is_empty()) {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }

    /// The cells of the row that starts here, or none if it is malformed.
    pub fn cells(self, separator: Separator) -> Cells<'t> {
        let mut cells = Vec::new();
        self.split(separator, &mut cells).map_or_else(|_| Vec::new(), |_| cells)
    }

    /// Fills `cells` with the row that starts here, and gives the line after it.
    pub fn split(mut self, separator: Separator, cells: &mut Cells<'t>) -> Result<Self> {
        cells.clear();
        loop {
            self.rest = separator.skip_padding(self.rest);
            if separator == Separator::Spaces && self.is_at_end_or_remark(cells.len()) {
                return Ok(self.next_line());
            }
            let quoted = self.quoted_cell(separator)?;
            cells.push(quoted.unwrap_or_else(|| self.bare_cell(separator).into()));
            if self.rest.bytes().next().is_none_or(is_line_end) {
                return Ok(self.next_line());
            }
            self.rest = &self.rest[1..];
        }
    }

    /// Ids stand among the first cells of a row, and remarks after its last.
    fn is_at_end_or_remark(self, cells_before: usize) -> bool {
        let is_id = cells_before < 3 && self.is_at_hash_id();
        self.rest.bytes().next().is_none_or(is_line_end)
            || (starts_hash_comment(self.rest) && !is_id)
    }

    pub fn is_at_hash_id(self) -> bool {
        self.has_hash_ids && is_hash_id(first_word(self.rest.trim_start_matches([' ', '\t'])))
    }

    fn bare_cell(&mut self, separator: Separator) -> &'t str {
        let end = self.rest.bytes().position(|byte| separator.ends_cell(byte));
        let (cell, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        trim(cell)
    }

    /// `None` unless quotes enclose the whole cell.
    fn quoted_cell(&mut self, separator: Separator) -> Result<Option<Cow<'t, str>>> {
        let Some(inside) = self.rest.strip_prefix('"') else { return Ok(None) };
        let length = closing_quote(inside)
            .ok_or_else(|| TableError::at(self.line, "a quote opens here and is never closed"))?;
        let (cell, after) = (&inside[..length], &inside[length + 1..]);
        let after =
            if separator == Separator::Spaces { after } else { separator.skip_padding(after) };
        if !after.bytes().next().is_none_or(|byte| separator.ends_cell(byte)) {
            return Ok(None);
        }
        self.line += cell.bytes().filter(|&byte| is_line_end(byte)).count();
        self.line -= cell.matches("\r\n").count();
        self.rest = after;
        let cell = trim(cell);
        Ok(Some(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() }))
    }
}

fn closing_quote(text: &str) -> Option<usize> {
    let mut from = 0;
    loop {
        let quote = from + text[from..].find('"')?;
        if !text[quote + 1..].starts_with('"') {
            return Some(quote);
        }
        from = quote + 2;
    }
}

/// The words of a comment line, or `None` if the line is no comment.
pub fn comment(line: &str) -> Option<&str> {
    let line = trim(line);
    let is_comment = starts_hash_comment(line)
        || ["//", "%", "```", "sep="].iter().any(|mark| line.starts_with(mark));
    is_comment.then(|| line.trim_start_matches(['#', '/', '%']))
}

/// `#1`, as people number things.
pub fn is_hash_id(cell: &str) -> bool {
    cell.strip_prefix('#')
        .is_some_and(|it| !it.is_empty() && it.bytes().all(|it| it.is_ascii_digit()))
}

/// A spreadsheet's errors start with `#` too.
fn starts_hash_comment(text: &str) -> bool {
    const ERRORS: [&str; 7] = ["N/A", "REF!", "DIV/0!", "VALUE!", "NAME?", "NUM!", "NULL!"];
    text.strip_prefix('#').is_some_and(|rest| !ERRORS.iter().any(|error| rest.starts_with(error)))
}

fn first_word(text: &str) -> &str {
    text.split([' ', '\t', ',', ';', '|', '\r', '\n']).next().unwrap_or_default()
}

/// The number of cells, less the empty ones at the end.
pub fn filled(cells: &Cells) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

fn is_content(line: &str) -> bool {
    let is_ruling = line.bytes().all(|byte| b"-=+|: \t".contains(&byte));
    !is_ruling && !trim(line).is_empty() && comment(line).is_none()
}

fn is_line_end(byte: u8) -> bool {
    byte == b'\n' || byte == b'\r'
}

/// Also drops what exports leave unseen: padding NULs, DOS's end mark, a second byte-order mark.
fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{feff}'))
}
