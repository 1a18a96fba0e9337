//! From a file's bytes to the sheet that a reader works on, and from its result back to words.

use std::fmt;

use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::error::{Result, write_escaped};
use super::format::{self, Framing, Sheet};
use super::options::Options;

/// The file of a `csv[path]` or `csv[path, "columns"]`.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// What errors call the file.
    pub name: &'a str,
    pub bytes: &'a [u8],
    pub columns: Option<&'a str>,
}

/// The rows of a file, and what its user said of them.
pub(super) struct Source<'a> {
    pub sheet: Sheet<'a>,
    pub options: Options,
}

impl Input<'_> {
    /// Opens the file for `read`, which also says how it understood it. That goes into `summaries`.
    /// Both it and any error get the file's name.
    pub(super) fn read<T>(
        self,
        usual_sheets: &[&str],
        summaries: &mut Vec<String>,
        read: impl FnOnce(&Source) -> Result<(T, String)>,
    ) -> Result<T> {
        let source = self.open(usual_sheets).map_err(|error| error.in_file(self.name))?;
        let (sheet, title) = (&source.sheet, source.sheet.title(self.name));
        let (result, summary) =
            sheet.fault.clone().map_or_else(|| read(&source), Err).map_err(|error| {
                let is_text = sheet.framing == Framing::Unknown;
                let foreign = is_text.then(|| format::name_foreign_text(self.name, &sheet.text));
                foreign.flatten().unwrap_or(error).in_part(&title, &sheet.noun)
            })?;
        summaries
            .push(fmt::from_fn(|f| write_escaped(f, &format!("{title}: {summary}"))).to_string());
        Ok(result)
    }

    fn open(&self, usual_sheets: &[&str]) -> Result<Source<'_>> {
        let mut options = Options::parse(self.columns.unwrap_or_default())?;
        let mut sheet = format::open(self.bytes, &mut options, usual_sheets)?;
        // An accent may be stored apart from its letter, and ids must match across files.
        if !sheet.text.is_ascii() && !is_nfc(&sheet.text) {
            sheet.text = sheet.text.nfc().collect();
        }
        Ok(Source { sheet, options })
    }
}
