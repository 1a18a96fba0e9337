//! Rows of CSV that pandas reads as they are, and that no spreadsheet takes for formulas.

use std::io::Write;

use crate::{Value, View};

/// One row, added to the end of a buffer.
pub struct Row<'a> {
    out: &'a mut Vec<u8>,
    is_empty: bool,
}

impl<'a> Row<'a> {
    pub fn new(out: &'a mut Vec<u8>) -> Self {
        Self { out, is_empty: true }
    }

    pub fn blank(&mut self) {
        self.cell();
    }

    pub fn int(&mut self, number: impl itoa::Integer) {
        self.cell().extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
    }

    pub fn time(&mut self, time: Option<crate::Time>) {
        self.blank();
        time.into_iter().for_each(|time| super::write_time(self.out, time));
    }

    pub fn float(&mut self, number: f64) {
        self.cell().extend_from_slice(zmij::Buffer::new().format(number).as_bytes());
    }

    pub fn maybe_float(&mut self, number: Option<f64>) {
        match number {
            Some(number) => self.float(number),
            None => self.blank(),
        }
    }

    pub fn text(&mut self, text: &str) {
        let out = self.cell();
        // Some spreadsheets split at semicolons or tabs, and must not find a cell in there.
        let is_quoted = text.bytes().any(|byte| b",\";\t\r\n".contains(&byte));
        let is_formula =
            text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
        out.extend(is_quoted.then_some(b'"'));
        out.extend(is_formula.then_some(b'\''));
        for c in text.chars() {
            match c {
                '"' => out.extend_from_slice(b"\"\""),
                ' '..='~' | '\t' | '\r' | '\n' => out.push(c as u8),
                _ if c.is_control() => out.extend(c.escape_unicode().map(|c| c as u8)),
                _ => out.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        out.extend(is_quoted.then_some(b'"'));
    }

    /// A tuple or a module is written as in CSN.
    pub fn value(&mut self, value: &Value) {
        match value.view() {
            View::Int(number) => self.int(number),
            View::Float(number) => self.float(number),
            View::Bool(truth) => self.text(if truth { "true" } else { "false" }),
            View::String(text) => self.text(text),
            _ => self.literal(value),
        }
    }

    pub fn maybe_value(&mut self, value: Option<&Value>) {
        match value {
            Some(value) => self.value(value),
            None => self.blank(),
        }
    }

    /// Cells that another row has written.
    pub fn cells(&mut self, written: &str) {
        self.cell().extend_from_slice(written.as_bytes());
    }

    pub fn end(self) {
        self.out.push(b'\n');
    }

    /// It starts with a bracket and its strings are escaped, so only its quotes need care.
    fn literal(&mut self, value: &Value) {
        let out = self.cell();
        out.push(b'"');
        let _ = write!(DoubledQuotes(out), "{value}");
        out.push(b'"');
    }

    fn cell(&mut self) -> &mut Vec<u8> {
        if !std::mem::take(&mut self.is_empty) {
            self.out.push(b',');
        }
        self.out
    }
}

/// A row of names.
pub fn header(out: &mut Vec<u8>, names: impl IntoIterator<Item = impl AsRef<str>>) {
    let mut row = Row::new(out);
    names.into_iter().for_each(|name| row.text(name.as_ref()));
    row.end();
}

/// Adds a column for each name. One that is taken gets `prefix` in front, until it is free.
pub fn add_columns<'a>(
    columns: &mut Vec<String>,
    names: impl Iterator<Item = &'a str>,
    prefix: &str,
) {
    let names: Vec<&str> = names.collect();
    for name in &names {
        let mut column = name.to_string();
        while columns.contains(&column) || column != *name && names.contains(&&*column) {
            column.insert_str(0, prefix);
        }
        columns.push(column);
    }
}

struct DoubledQuotes<'a>(&'a mut Vec<u8>);

impl Write for DoubledQuotes<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        for &byte in bytes {
            self.0.push(byte);
            self.0.extend((byte == b'"').then_some(byte));
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(value: impl Into<Value>, cell: &str) {
        let mut out = Vec::new();
        Row::new(&mut out).value(&value.into());
        assert_eq!(str::from_utf8(&out).unwrap(), cell);
    }

    #[test]
    fn no_string_becomes_a_formula() {
        check("=1+1", "'=1+1");
        check("  @SUM(A1)", "'  @SUM(A1)");
        check("-2", "'-2");
        check("+a,b", "\"'+a,b\"");
        check("a;=1", "\"a;=1\"");
        check(-2, "-2");
    }

    #[test]
    fn text_stays_in_its_cell() {
        check("say \"é\"\n", "\"say \"\"é\"\"\n\"");
        check("\u{1b}[2J", "\\u{1b}[2J");
        check(Value::tuple([Value::from(1), "a".into()]), "\"(1, \"\"a\"\")\"");
    }

    #[test]
    fn floats_look_like_floats() {
        check(20.0, "20.0");
        check(f64::NEG_INFINITY, "-inf");
    }
}
