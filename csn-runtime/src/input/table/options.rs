//! The second argument of `csv[path, "columns"]`.

use encoding_rs::Encoding;

use super::cell::calendar::DateOrder;
use super::cell::number::DecimalMark;
use super::error::{Result, TableError, quote};

/// Items between commas: names for the columns in order (`id _ x y`), a name for the column with
/// some title (`x = Easting`), or the answer to a doubt (`decimal = comma`).
#[derive(Default)]
pub(super) struct Options {
    pub in_order: Vec<String>,
    /// A name, and the title of its column.
    pub by_title: Vec<(String, String)>,
    pub decimal: Option<DecimalMark>,
    pub dates: Option<DateOrder>,
    pub encoding: Option<&'static Encoding>,
    /// Rows about sensors that the network lacks are left out, not refused.
    pub skip_unknown: bool,
    /// A moving sensor jumps from row to row, rather than glide.
    pub jumps: bool,
    /// What a logger writes where it has no value, such as `-9999`.
    pub missing: Vec<String>,
    pub sheet: Option<String>,
    /// Of links that were measured on several channels, the one to keep.
    pub channel: Option<f64>,
    /// The names are those of the file's format, not the user's.
    pub names_are_implied: bool,
}

impl Options {
    pub fn parse(text: &str) -> Result<Self> {
        let mut options = Self::default();
        for item in text.split(',') {
            match item.split_once('=') {
                Some((key, value)) => options.set(key.trim(), value.trim())?,
                None => options.in_order.extend(join_units(item.split_whitespace())),
            }
        }
        if !options.in_order.is_empty() && !options.by_title.is_empty() {
            let help = "write either \"id x y\" or \"id = Name, x = East, y = North\", \
                        with a comma before each option";
            return Err(
                TableError::new("the columns are named both in order and by title").help(help)
            );
        }
        Ok(options)
    }

    fn set(&mut self, key: &str, value: &str) -> Result<()> {
        let wrong = |choices: &str| {
            TableError::new(format!("the option `{key}` takes {choices}, not {}", quote(value)))
        };
        match (key, value) {
            ("decimal", "point") => self.decimal = Some(DecimalMark::Point),
            ("decimal", "comma") => self.decimal = Some(DecimalMark::Comma),
            ("decimal", _) => return Err(wrong("`point` or `comma`")),
            ("dates", "dmy") => self.dates = Some(DateOrder::Dmy),
            ("dates", "mdy") => self.dates = Some(DateOrder::Mdy),
            ("dates", "ymd") => self.dates = Some(DateOrder::Ymd),
            ("dates", _) => return Err(wrong("`dmy`, `mdy` or `ymd`")),
            ("unknown", "skip" | "refuse") => self.skip_unknown = value == "skip",
            ("unknown", _) => return Err(wrong("`skip` or `refuse`")),
            ("motion", "jump" | "glide") => self.jumps = value == "jump",
            ("motion", _) => return Err(wrong("`jump` or `glide`")),
            ("missing", _) => self.missing.push(value.to_owned()),
            ("sheet", _) => self.sheet = Some(value.to_owned()),
            ("channel", _) if value.parse::<f64>().is_ok() => self.channel = value.parse().ok(),
            ("encoding", _) => {
                let encoding = Encoding::for_label_no_replacement(value.as_bytes());
                let choices = "a name such as `windows-1251`, `gbk` or `shift_jis`";
                self.encoding = Some(encoding.ok_or_else(|| wrong(choices))?);
            }
            _ => self.by_title.push((key.to_owned(), value.to_owned())),
        }
        Ok(())
    }
}

/// Undoes the cut that spaces make in `x (m)`.
pub(super) fn join_units(words: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    let mut titles: Vec<String> = Vec::new();
    for word in words {
        match (titles.last_mut(), word.as_ref()) {
            (Some(title), unit) if unit.starts_with(['(', '[']) => title.extend([" ", unit]),
            (_, title) => titles.push(title.to_owned()),
        }
    }
    titles
}
