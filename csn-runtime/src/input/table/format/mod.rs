//! Turns each format of file into rows of text. No format decides what a column means.
//!
//! The parsers of JSON, XML and workbooks are behind cargo features. The compiler runs them ahead
//! of time, with [`prepare`], so that the program which it builds needs none of them.

#[cfg(feature = "formats")]
mod cooja;
mod detect;
mod dialect;
#[cfg(feature = "formats")]
mod gpx;
#[cfg(feature = "json")]
mod json;
mod sheet;
#[cfg(feature = "formats")]
mod workbook;
#[cfg(feature = "json")]
mod writer;
#[cfg(feature = "formats")]
mod xml;

pub use detect::name_foreign_text;
pub use sheet::{Framing, Sheet};

use super::error::{Result, TableError, quote};
use super::options::Options;
use crate::input::text;
use detect::Format;

/// Starts the sheets that the compiler has built into a program. They are never stored elsewhere.
const PREPARED: &[u8] = b"\0csn sheets\0";

/// The rows of a file. Where it has several sheets, `options` may name one; a format that names its
/// own parts gives the first of `usual_sheets` that it has.
pub fn open<'b>(
    bytes: &'b [u8],
    options: &mut Options,
    usual_sheets: &[&str],
) -> Result<Sheet<'b>> {
    let sheets = if let Some(prepared) = bytes.strip_prefix(PREPARED) {
        postcard::from_bytes(prepared).map_err(|_| TableError::new("the file is damaged"))?
    } else if let Some(format) = Format::of(bytes)? {
        parse(format, bytes)
    } else if options.sheet.is_some() {
        Err(TableError::new("the option `sheet` is given, but the file is plain text"))
    } else {
        let text = match options.encoding {
            Some(encoding) => encoding.decode(bytes).0,
            None => text::decode(bytes),
        };
        let mut sheet = dialect::open(text, options);
        sheet.encoding_is_guessed = options.encoding.is_none() && text::is_guessed(bytes);
        return Ok(sheet);
    };
    choose(sheets?, options.sheet.as_deref(), usual_sheets)
}

/// What to build into a program in place of a file, so that reading it then takes no parser.
/// A fault in the file is kept for that time too.
///
/// # Errors
/// If this build lacks the parser. The error says what the file is.
pub fn prepare(bytes: Vec<u8>) -> std::result::Result<Vec<u8>, &'static str> {
    match Format::of(&bytes) {
        Ok(Some(format)) if format.is_heavy() && !cfg!(feature = "formats") => Err(format.name()),
        Ok(Some(format)) => {
            Ok(postcard::to_extend(&parse(format, &bytes), PREPARED.to_vec()).unwrap_or(bytes))
        }
        Ok(None) | Err(_) => Ok(bytes),
    }
}

/// Whether reading a file, or another like it, takes the cargo feature `formats`. The first 64 KiB
/// of a file that is not [`prepare`]d are enough to tell.
pub fn needs_formats(bytes: &[u8]) -> bool {
    match bytes.strip_prefix(PREPARED).map(postcard::from_bytes::<Result<Vec<Sheet>>>) {
        Some(Ok(Ok(sheets))) => sheets.iter().any(|sheet| !sheet.format.ends_with("JSON")),
        Some(_) => true,
        None => {
            bytes.starts_with(detect::ZIP)
                || matches!(Format::of(bytes), Ok(Some(it)) if it.is_heavy())
        }
    }
}

#[cfg_attr(not(feature = "json"), allow(unused_variables))]
fn parse(format: Format, bytes: &[u8]) -> Result<Vec<Sheet<'static>>> {
    match format {
        #[cfg(feature = "json")]
        Format::Json => json::read(&text::decode(bytes)),
        #[cfg(feature = "formats")]
        Format::Gpx => gpx::read(&xml::decode(bytes)),
        #[cfg(feature = "formats")]
        Format::Cooja => cooja::read(&xml::decode(bytes)),
        #[cfg(feature = "formats")]
        Format::Xlsx => workbook::read_xlsx(bytes),
        #[cfg(feature = "formats")]
        Format::Xls => workbook::read_xls(bytes),
        #[cfg(not(feature = "formats"))]
        _ => {
            let cause = format!("the file is {}, which this build cannot read", format.name());
            Err(TableError::new(cause).help(
                "build again with such a file as the param's default, or in Rust turn on the \
                 feature `formats` of csn-runtime",
            ))
        }
    }
}

fn choose<'b>(
    mut sheets: Vec<Sheet<'b>>,
    wanted: Option<&str>,
    usual: &[&str],
) -> Result<Sheet<'b>> {
    let called = |name: &str| {
        let is_called = |sheet: &Sheet| sheet.name.trim().to_lowercase() == name.to_lowercase();
        sheets.iter().position(is_called)
    };
    let index = match (wanted, sheets.first()) {
        (_, None) => return Err(TableError::new("the file has no rows")),
        (Some(wanted), _) => called(wanted).ok_or_else(|| {
            let names: Vec<_> = sheets.iter().map(|it| quote(&it.name)).collect();
            TableError::new(format!("no sheet is called {}", quote(wanted)))
                .help(format!("the file has {}", names.join(", ")))
        })?,
        (None, Some(first)) if first.format == Sheet::WORKBOOK => 0,
        (None, _) => usual.iter().find_map(|name| called(name)).unwrap_or(0),
    };
    Ok(sheets.swap_remove(index))
}
