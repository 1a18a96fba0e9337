//! `--metrics`: a CSV row for each sample, and for the end.

use crate::cli::failure::Failure;
use crate::cli::files::OutputFile;
use crate::cli::format::csv::{self, Row};
use crate::{Sample, Simulation, Summary, Time};

pub struct MetricsTable {
    file: OutputFile,
    out: Vec<u8>,
    last: Option<Time>,
}

impl MetricsTable {
    pub fn new(file: OutputFile, simulation: &Simulation) -> Self {
        let (mut out, mut columns) = (Vec::new(), vec!["t".to_owned()]);
        csv::add_columns(&mut columns, simulation.metric_names(), "metric_");
        csv::header(&mut out, columns);
        Self { file, out, last: None }
    }

    pub fn write(&mut self, samples: &[Sample]) -> Result<(), Failure> {
        samples.iter().for_each(|sample| self.add(sample.time, sample.values.iter().copied()));
        self.file.write_if_full(&mut self.out)
    }

    pub fn is_closed_pipe(&self) -> bool {
        self.file.is_closed_pipe()
    }

    /// A run that ends at a sample has one row for both.
    pub fn finish(mut self, summary: &Summary) -> Result<(), Failure> {
        if self.last != Some(summary.exact_time()) {
            self.add(summary.exact_time(), summary.metrics.iter().map(|(_, value)| *value));
        }
        self.file.finish_with(&self.out)
    }

    fn add(&mut self, time: Time, values: impl Iterator<Item = Option<f64>>) {
        let mut row = Row::new(&mut self.out);
        row.time(Some(time));
        values.for_each(|value| row.maybe_float(value));
        row.end();
        self.last = Some(time);
    }
}
