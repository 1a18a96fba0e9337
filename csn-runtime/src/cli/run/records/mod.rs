//! Records on standard output, in the form that `--format` chooses.

mod columns;
mod table;
mod text;

use std::fmt::Display;
use std::io::{self, IsTerminal};

use serde::Serialize;

use crate::Record;
use crate::cli::declarations::declaration_of;
use crate::cli::failure::{Failure, print};
use crate::cli::files::BATCH;
use crate::cli::format::json::{self, Text, Values};
use crate::cli::names::SensorNames;
use crate::cli::options::Format;
use crate::cli::terminal::above_progress;
use crate::language::code::Output;

pub struct Records {
    form: Form,
    declarations: Vec<Output>,
    /// Reused, so that a record costs no allocation.
    buffer: Vec<u8>,
    is_terminal: bool,
    is_closed: bool,
}

enum Form {
    Text,
    Jsonl,
    Csv(table::Table),
}

impl Records {
    pub fn new(format: Format, declarations: Vec<Output>) -> Self {
        let form = match format {
            Format::Text => Form::Text,
            Format::Jsonl => Form::Jsonl,
            Format::Csv => Form::Csv(table::Table::default()),
        };
        let is_terminal = io::stdout().is_terminal();
        Self { form, declarations, buffer: Vec::new(), is_terminal, is_closed: false }
    }

    /// For records that must not wait, so a table gets every column that a value might need.
    pub fn at_once(format: Format, declarations: Vec<Output>, sensors: &impl SensorNames) -> Self {
        let mut records = Self::new(format, declarations);
        if let Form::Csv(table) = &mut records.form {
            table.begin(&mut records.buffer, &records.declarations, sensors, true);
        }
        records
    }

    /// Names the values of an output that has come with new code. A table can take no more columns.
    pub fn declare(&mut self, output: &Output) {
        if !matches!(self.form, Form::Csv(_)) && !self.declarations.contains(output) {
            self.declarations.push(output.clone());
        }
    }

    pub fn write(
        &mut self,
        records: Vec<Record>,
        sensors: &impl SensorNames,
    ) -> Result<(), Failure> {
        for record in records {
            let (out, declarations) = (&mut self.buffer, &self.declarations);
            match &mut self.form {
                Form::Text => {
                    let declaration = declaration_of(&record, declarations);
                    let fields = declaration.and_then(|at| declarations[at].fields.as_deref());
                    text::write(out, &record, fields.unwrap_or_default(), sensors);
                }
                Form::Jsonl => write_json(out, &record, sensors),
                Form::Csv(table) => table.write(out, record, declarations, sensors),
            }
            if self.buffer.len() >= BATCH {
                self.flush()?;
            }
        }
        self.flush()
    }

    /// Whether standard output takes no more.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn finish(mut self, sensors: &impl SensorNames) -> Result<(), Failure> {
        if let Form::Csv(table) = &mut self.form {
            table.finish(&mut self.buffer, &self.declarations, sensors);
        }
        self.flush()
    }

    fn flush(&mut self) -> Result<(), Failure> {
        if self.buffer.is_empty() || self.is_closed {
            self.buffer.clear();
            return Ok(());
        }
        let write = || print(&self.buffer);
        let is_read = if self.is_terminal { above_progress(write) } else { write() };
        self.buffer.clear();
        self.is_closed = !matches!(is_read, Ok(true));
        is_read.map(drop)
    }
}

fn write_json(out: &mut Vec<u8>, record: &Record, sensors: &impl SensorNames) {
    #[derive(Serialize)]
    #[serde(bound = "")]
    struct Line<'a, Name: Display> {
        t: json::Millis,
        id: usize,
        sensor: Text<Name>,
        output: &'a str,
        values: Values<'a>,
    }
    let line = Line {
        t: json::Millis(record.exact_time()),
        id: record.sensor,
        sensor: Text(sensors.sensor_name(record.sensor)),
        output: &record.output,
        values: Values(&record.values),
    };
    json::write_line(out, &line);
}
