//! Why a data file was refused.

use std::fmt::{self, Display, Write};

use serde::{Deserialize, Serialize};

pub(super) type Result<T> = std::result::Result<T, TableError>;

/// Shows on one line, as `file:line: cause; help`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TableError {
    file: String,
    /// Or the number of whatever else the file is made of.
    line: Option<usize>,
    cause: String,
    help: Option<String>,
}

impl TableError {
    pub(super) fn new(cause: impl Into<String>) -> Self {
        Self { file: String::new(), line: None, cause: cause.into(), help: None }
    }

    pub(super) fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Help that shows what to write as the second argument of `csv`.
    pub(super) fn suggest(self, action: &str, columns: &str) -> Self {
        self.help(format!("{action}, as in csv[file, \"{columns}\"]"))
    }

    /// For a file that is not made of lines, but of rows or points. The header of those is at 0.
    pub(super) fn in_part(self, file: &str, noun: &str) -> Self {
        match self.line {
            _ if noun == "line" => self.in_file(file),
            Some(number @ 1..) => {
                Self { line: None, ..self }.in_file(&format!("{file}, {noun} {number}"))
            }
            _ => Self { line: None, ..self }.in_file(file),
        }
    }

    pub(super) fn in_file(self, file: &str) -> Self {
        Self { file: file.to_owned(), ..self }
    }
}

impl Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write_escaped(f, &self.file)?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        f.write_str(": ")?;
        write_escaped(f, &self.cause)?;
        if let Some(help) = &self.help {
            f.write_str("; ")?;
            write_escaped(f, help)?;
        }
        Ok(())
    }
}

impl std::error::Error for TableError {}

pub(super) fn write_escaped(f: &mut fmt::Formatter, text: &str) -> fmt::Result {
    text.chars().try_for_each(|c| match c.is_control() {
        true => write!(f, "{}", c.escape_default()),
        false => f.write_char(c),
    })
}

/// A piece of the user's file, in backticks and cut to fit a message.
pub(super) fn quote(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// `1 row`, `2 rows`.
pub(super) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
