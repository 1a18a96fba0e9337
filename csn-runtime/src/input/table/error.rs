//! Why a data file was refused.

use std::fmt::{self, Display, Write};

pub(super) type Result<T> = std::result::Result<T, TableError>;

/// Shows on one line, as `file:line: cause; help`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableError {
    file: String,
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

fn write_escaped(f: &mut fmt::Formatter, text: &str) -> fmt::Result {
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
