//! Reads users' data files: layouts, fields, measured links and movement.
//!
//! One `reader` lies under all four, and `cell` makes sense of what it finds. Nothing here touches
//! the disk.

mod cell;
mod error;
mod field;
mod layout;
mod links;
mod movement;
mod options;
mod reader;
#[cfg(test)]
mod tests;

pub use cell::lookup::SensorLookup;
pub use error::TableError;
pub use field::{FieldTable, read_field};
pub use layout::{LayoutTable, read_layout};
pub use links::{Link, LinkMeasure, LinkTable, read_links};
pub use movement::{Traces, read_movement};

use unicode_normalization::{UnicodeNormalization, is_nfc};

use cell::position::Projection;
use error::Result;
use options::Options;

/// The file of a `csv[path]` or `csv[path, "columns"]`.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// What errors call the file.
    pub name: &'a str,
    pub bytes: &'a [u8],
    pub columns: Option<&'a str>,
}

/// What the tables of one network share.
#[derive(Debug, Default)]
pub struct Context {
    projection: Projection,
    /// The network's `range`, against which coordinates may look like degrees.
    pub range: Option<f64>,
    /// How each table so far was understood, in a line.
    pub summaries: Vec<String>,
}

impl Context {
    pub fn new(range: Option<f64>) -> Self {
        Self { range, ..Self::default() }
    }
}

/// A decoded file, and what its user said of it.
struct Source<'a> {
    text: &'a str,
    options: Options,
    /// The code page is unknown, so letters outside ASCII may be wrong.
    encoding_is_guessed: bool,
}

impl Input<'_> {
    /// Decodes the file for `read`, and puts the file's name on any error.
    fn read<T>(self, read: impl FnOnce(&Source) -> Result<T>) -> Result<T> {
        let decode_and_read = |options: Options| {
            let text = match options.encoding {
                Some(encoding) => encoding.decode(self.bytes).0,
                None => crate::input::text::decode(self.bytes),
            };
            refuse_binary(self.bytes)?;
            // An accent may be stored apart from its letter, and ids must match across files.
            let text = if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() };
            let encoding_is_guessed =
                options.encoding.is_none() && crate::input::text::is_guessed(self.bytes);
            read(&Source { text: &text, options, encoding_is_guessed })
        };
        Options::parse(self.columns.unwrap_or_default())
            .and_then(decode_and_read)
            .map_err(|error| error.in_file(self.name))
    }
}

fn refuse_binary(bytes: &[u8]) -> Result<()> {
    let (what, help) = match bytes {
        [b'P', b'K', 3, 4, ..] => ("a spreadsheet or a zip archive", "save the table as CSV"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("a spreadsheet", "save the table as CSV"),
        [0x1f, 0x8b, ..] => ("compressed", "unpack it with gunzip"),
        _ => return Ok(()),
    };
    Err(TableError::new(format!("the file is {what}, not text")).help(help))
}
