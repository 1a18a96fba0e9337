//! Numbers as people and spreadsheets write them: `1.5`, `1,5`, `1 234,5`, `−2`.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberError {
    NotANumber,
    /// `1,234`, in a file that does not show which mark is the decimal one.
    Ambiguous,
}

/// The decimal marks that a file is known to use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Notation {
    point: bool,
    comma: bool,
}

impl Notation {
    pub fn with(mark: DecimalMark) -> Self {
        Self { point: mark == DecimalMark::Point, comma: mark == DecimalMark::Comma }
    }

    /// Takes note of a cell that can be read in only one way.
    pub fn learn(&mut self, cell: &str) {
        match readings(cell) {
            (Some(_), None) => self.point |= cell.contains('.'),
            (None, Some(_)) => self.comma |= cell.contains(','),
            _ => {}
        }
    }

    /// The number in `cell`. It may be infinite, but is never NaN.
    pub fn parse(self, cell: &str) -> Result<f64, NumberError> {
        if !self.comma
            && let Some(number) = plain(cell)
        {
            return Ok(number);
        }
        match readings(cell) {
            (None, None) => Err(NumberError::NotANumber),
            (Some(number), None) | (None, Some(number)) => Ok(number),
            (Some(by_point), Some(by_comma)) => match (self.point, self.comma) {
                _ if by_point == by_comma => Ok(by_point),
                (true, false) => Ok(by_point),
                (false, true) => Ok(by_comma),
                (false, false) if !cell.contains(',') => Ok(by_point),
                _ => Err(NumberError::Ambiguous),
            },
        }
    }
}

/// Whether a cell is data rather than a title: a number, a percentage or an angle.
pub fn looks_numeric(cell: &str) -> bool {
    let number = cell.split(['%', '°']).next().unwrap_or(cell);
    let number = number.strip_suffix(['N', 'S', 'E', 'W']).unwrap_or(number);
    readings(number.trim_end()) != (None, None)
}

/// Whether a cell is empty, or says that it is.
pub fn is_missing(cell: &str) -> bool {
    const MARKS: [&str; 10] = ["", "?", "-", "–", "na", "n/a", "#n/a", "nan", "null", "none"];
    MARKS.iter().any(|mark| cell.eq_ignore_ascii_case(mark)) || is_spreadsheet_error(cell)
}

/// `#DIV/0!`, `#NAME?` and the like, in any language.
fn is_spreadsheet_error(cell: &str) -> bool {
    let is_marked = cell.ends_with(['!', '?']) || ["#NV", "#N/D", "#N/B"].contains(&cell);
    cell.starts_with('#') && is_marked && !cell.contains(char::is_lowercase)
}

/// `12` of `12`, `012` and `12.0`: how programs rewrite an id that is a number.
pub fn whole_number(cell: &str) -> Option<u64> {
    let digits = cell.strip_suffix(".0").or(cell.strip_suffix(",0")).unwrap_or(cell);
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse().ok())?
}

fn plain(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| !number.is_nan())
}

/// The cell's value if the point is the decimal mark, and if the comma is.
fn readings(cell: &str) -> (Option<f64>, Option<f64>) {
    let cell = to_ascii(cell.split_once(" #").map_or(cell, |(number, _remark)| number.trim_end()));
    (reading(&cell, '.', ','), reading(&cell, ',', '.'))
}

fn reading(text: &str, decimal: char, thousands: char) -> Option<f64> {
    let (whole, fraction) = text.split_once(decimal).unwrap_or((text, ""));
    let marks = [thousands, ' ', '\''];
    if !whole.contains(marks) {
        return if text.contains(',') && decimal == ',' {
            plain(&text.replace(',', "."))
        } else {
            plain(text)
        };
    }
    let mut groups = whole.trim_start_matches(['-', '+']).split(marks);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next()?;
    let is_grouped = (1..=3).contains(&first.len())
        && is_digits(first)
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && is_digits(group));
    is_grouped.then(|| plain(&format!("{}.{fraction}", whole.replace(marks, ""))))?
}

fn to_ascii(text: &str) -> Cow<'_, str> {
    let ascii = |c: char| match c {
        '−' | '–' => '-',
        '\u{a0}' | '\u{2009}' | '\u{202f}' => ' ',
        '’' => '\'',
        // The full-width forms of East Asian keyboards.
        '！'..='～' => char::from((u32::from(c) - 0xfee0) as u8),
        _ => c,
    };
    if text.is_ascii() { text.into() } else { text.chars().map(ascii).collect() }
}
