//! `--format csv`: all records as one table, a row each.

use std::fmt::Write;

use super::columns::Columns;
use crate::Record;
use crate::cli::declarations::declaration_of;
use crate::cli::format::csv::{self, Row};
use crate::cli::names::SensorNames;
use crate::language::code::Output;

/// A declaration does not say which values are positions, so the header waits for this many records.
const SAMPLE: usize = 10_000;

/// Or for fewer, once their values have this many parts and bytes.
const SAMPLE_SIZE: u64 = 10_000_000;

#[derive(Default)]
pub struct Table {
    sample: Vec<Record>,
    sample_size: u64,
    columns: Option<Columns>,
    name: String,
}

impl Table {
    pub fn write(
        &mut self,
        out: &mut Vec<u8>,
        record: Record,
        declarations: &[Output],
        sensors: &impl SensorNames,
    ) {
        if self.columns.is_none() && self.sample.len() < SAMPLE && self.sample_size < SAMPLE_SIZE {
            self.sample_size += record.values.iter().map(|value| value.bulk().size).sum::<u64>();
            return self.sample.push(record);
        }
        self.begin(out, declarations, sensors, true);
        let Some(columns) = &self.columns else { return };
        self.name.clear();
        let _ = write!(self.name, "{}", sensors.sensor_name(record.sensor));
        let mut row = Row::new(out);
        row.time(Some(record.exact_time()));
        row.int(record.sensor);
        row.text(&self.name);
        row.text(&record.output);
        columns.fill(&mut row, declaration_of(&record, declarations), &record.values);
        row.end();
    }

    pub fn finish(&mut self, out: &mut Vec<u8>, all: &[Output], sensors: &impl SensorNames) {
        self.begin(out, all, sensors, false);
    }

    /// Writes the header and the records that waited for it, unless that is done.
    pub fn begin(
        &mut self,
        out: &mut Vec<u8>,
        declarations: &[Output],
        sensors: &impl SensorNames,
        more_follow: bool,
    ) {
        if self.columns.is_some() {
            return;
        }
        let sample = std::mem::take(&mut self.sample);
        let seen = sample
            .iter()
            .filter_map(|record| Some((declaration_of(record, declarations)?, &record.values[..])));
        let columns = self.columns.insert(Columns::infer(declarations, seen, more_follow));
        csv::header(out, columns.names());
        for record in sample {
            self.write(out, record, declarations, sensors);
        }
    }
}
