//! What every format turns into.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::input::table::error::{TableError, quote};

/// One table, as lines of text.
#[derive(Serialize, Deserialize)]
pub struct Sheet<'t> {
    /// The name of the file's format.
    pub format: Cow<'static, str>,
    /// Tells the sheet from the others of its file; empty if a file can have only one.
    pub name: String,
    /// What a line of `text` stands for in the user's file: a line, a row, a point.
    pub noun: Cow<'static, str>,
    pub framing: Framing,
    pub text: Cow<'t, str>,
    /// The code page is unknown, so letters outside ASCII may be wrong.
    pub encoding_is_guessed: bool,
    /// Why the sheet could not be read. It matters only if the sheet is chosen.
    pub fault: Option<TableError>,
}

/// How much is known of where the cells of a sheet are.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Framing {
    /// Nothing: the text is the user's own.
    Unknown,
    /// Tabs part the cells.
    Grid,
    /// Tabs part the cells, and the first line is the header. It counts as line 0.
    Records,
}

impl<'t> Sheet<'t> {
    pub const TEXT: &'static str = "text";
    pub const K7: &'static str = "k7";
    pub const WORKBOOK: &'static str = "Excel workbook";

    pub fn new(
        format: &'static str,
        noun: &'static str,
        framing: Framing,
        text: Cow<'t, str>,
    ) -> Self {
        Self {
            format: format.into(),
            name: String::new(),
            noun: noun.into(),
            framing,
            text,
            encoding_is_guessed: false,
            fault: None,
        }
    }

    /// The file's name, and the sheet's if it has one.
    pub fn title(&self, file: &str) -> String {
        match self.name.as_str() {
            "" => file.to_owned(),
            name => format!("{file}, sheet {}", quote(name)),
        }
    }
}
