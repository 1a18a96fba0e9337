//! The rows of a sweep, in the order of its grid whichever run ends first.

use std::collections::BTreeMap;

use crossbeam_channel::Receiver;

use super::{Grid, Run};
use crate::cli::failure::{Failure, Status, print};
use crate::cli::files::{OutputFile, OutputFiles};
use crate::cli::format::csv::{self, Row};
use crate::cli::format::words::counted;
use crate::cli::summary;
use crate::cli::terminal::{Printable, Progress, above_progress, say};

/// Past this many runs in trouble, the rest are only counted.
const MOST_SHOWN: u64 = 3;

pub struct Table<'a> {
    grid: &'a Grid,
    outputs: OutputFiles,
    /// Standard output, if there is none.
    file: Option<OutputFile>,
    is_read: bool,
    rows: u64,
    troubled: u64,
    status: Status,
}

impl<'a> Table<'a> {
    pub fn new(
        grid: &'a Grid,
        outputs: OutputFiles,
        file: Option<OutputFile>,
    ) -> Result<Self, Failure> {
        let status = Status::Success;
        let mut table = Self { grid, outputs, file, is_read: true, rows: 0, troubled: 0, status };
        let names = grid.names().map(|name| {
            let is_taken = keys().any(|key| key == name);
            if is_taken { format!("param_{name}") } else { name.to_owned() }
        });
        let mut columns = names.chain(keys().map(String::from)).collect();
        csv::add_columns(&mut columns, grid.metric_names(), "metric_");
        let mut header = Vec::new();
        csv::header(&mut header, columns);
        table.write(&header)?;
        Ok(table)
    }

    /// Takes runs until there are no more, or nobody reads their rows.
    pub fn fill(&mut self, runs: Receiver<(u64, Result<Run, Failure>)>) -> Result<(), Failure> {
        let total = self.grid.len();
        let progress = Progress::new(Some(total));
        let mut early = BTreeMap::new();
        for (done, (index, run)) in (1..).zip(runs) {
            early.insert(index, run);
            while let Some(run) = early.remove(&self.rows) {
                self.add(run)?;
            }
            if !self.is_read {
                break;
            }
            progress.update(done, || format!("{done} of {total} runs"));
        }
        Ok(())
    }

    pub fn finish(self) -> Result<Status, Failure> {
        if let Some(hidden @ 1..) = self.troubled.checked_sub(MOST_SHOWN) {
            say(format!("... and {} in trouble", counted(hidden, "more run")));
        }
        self.file.map_or(Ok(()), OutputFile::finish)?;
        let is_cut_short = self.is_read && self.rows < self.grid.len();
        Ok(if is_cut_short { Status::Interrupted } else { self.status })
    }

    fn add(&mut self, run: Result<Run, Failure>) -> Result<(), Failure> {
        let mut line = Vec::new();
        let mut row = Row::new(&mut line);
        self.grid.values_at(self.rows).for_each(|value| row.value(&value));
        match run {
            Ok(run) => {
                self.outputs.protect(&run.inputs)?;
                row.text(run.summary.stop.name());
                summary::numeric_keys()
                    .for_each(|key| row.maybe_value(run.summary.figure(key).as_ref()));
                run.summary.metrics.iter().for_each(|(_, value)| row.maybe_float(*value));
                self.note(summary::status(&run.summary), run.trouble);
            }
            Err(failure) => {
                row.text("refused");
                keys()
                    .skip(1)
                    .chain(self.grid.metric_names().map(|_| ""))
                    .for_each(|_| row.blank());
                self.note(failure.status(), Some(format!("{failure}\n")));
            }
        }
        row.end();
        self.rows += 1;
        self.write(&line)
    }

    fn note(&mut self, status: Status, trouble: Option<String>) {
        self.status = self.status.max(status);
        let Some(trouble) = trouble else { return };
        self.troubled += 1;
        if self.troubled <= MOST_SHOWN {
            let point = self.grid.names().zip(self.grid.point(self.rows));
            let point = point.map(|(name, value)| format!(" {name}={value}"));
            let point = Printable(point.collect::<String>());
            say(format!("In run {}:{point}\n{trouble}", self.rows + 1));
        }
    }

    fn write(&mut self, line: &[u8]) -> Result<(), Failure> {
        self.is_read = match &mut self.file {
            Some(file) => file.write(line).map(|()| !file.is_closed_pipe())?,
            None => above_progress(|| print(line))?,
        };
        Ok(())
    }
}

fn keys() -> impl Iterator<Item = &'static str> {
    ["stop"].into_iter().chain(summary::numeric_keys().map(|key| key.name()))
}
