//! The rows of a sweep, in the order of its grid whichever run ends first.

use std::collections::{BTreeMap, BTreeSet};

use super::columns::Columns;
use super::grid::Grid;
use super::journal::{Data, Run};
use super::stats::Stats;
use crate::cli::failure::{Failure, Status, print};
use crate::cli::files::{OutputFile, OutputFiles};
use crate::cli::format::csv::{self, Row};
use crate::cli::format::words::counted;
use crate::cli::terminal::{Printable, above_progress, say};

/// Past this many runs in trouble, the rest are only counted.
const MOST_SHOWN: u64 = 3;

pub struct Table<'a> {
    grid: &'a Grid,
    columns: &'a Columns,
    outputs: OutputFiles,
    /// Standard output, if there is none.
    file: Option<OutputFile>,
    /// The runs that wait for one before them.
    early: BTreeMap<u64, Run>,
    pub is_read: bool,
    pub totals: Totals,
    status: Status,
}

/// What the rows so far add up to.
#[derive(Default)]
pub struct Totals {
    pub rows: u64,
    pub interrupted: u64,
    pub troubled: u64,
    pub data: BTreeSet<Data>,
    /// `None` unless they are asked for.
    pub stats: Option<Stats>,
}

impl<'a> Table<'a> {
    pub fn new(
        grid: &'a Grid,
        columns: &'a Columns,
        outputs: OutputFiles,
        file: Option<OutputFile>,
    ) -> Result<Self, Failure> {
        let (early, totals, status) = (BTreeMap::new(), Totals::default(), Status::Success);
        let mut table = Self { grid, columns, outputs, file, early, is_read: true, totals, status };
        let mut header = Vec::new();
        csv::header(&mut header, &columns.header);
        table.write(&header)?;
        Ok(table)
    }

    pub fn add(&mut self, run: Run) -> Result<(), Failure> {
        self.early.insert(run.index, run);
        while let Some(run) = self.early.remove(&self.totals.rows) {
            self.add_row(run)?;
        }
        Ok(())
    }

    pub fn finish(self) -> (Result<Status, Failure>, Totals) {
        if let Some(hidden @ 1..) = self.totals.troubled.checked_sub(MOST_SHOWN) {
            say(format!("... and {} in trouble", counted(hidden, "more run")));
        }
        let is_cut_short = self.is_read && self.totals.rows < self.grid.len();
        let status = if is_cut_short { Status::Interrupted } else { self.status };
        (self.file.map_or(Ok(()), OutputFile::finish).map(|()| status), self.totals)
    }

    fn add_row(&mut self, Run { index, cells, status, trouble, data }: Run) -> Result<(), Failure> {
        if let Some(data) = data {
            self.outputs.protect(&data.paths)?;
            self.totals.data.insert(data);
        }
        if status == Status::Interrupted {
            self.totals.interrupted += 1;
        } else if let Some(stats) = &mut self.totals.stats {
            stats.add(self.grid.with_first_seed(index), &self.columns.numbers(&cells));
        }
        self.status = self.status.max(status);
        trouble.iter().for_each(|trouble| self.note(index, trouble));
        let mut line = Vec::new();
        let mut row = Row::new(&mut line);
        self.grid.values_at(index).for_each(|value| row.value(&value));
        cells.write(&mut row);
        row.end();
        self.totals.rows += 1;
        self.write(&line)
    }

    fn note(&mut self, index: u64, trouble: &str) {
        self.totals.troubled += 1;
        if self.totals.troubled <= MOST_SHOWN {
            let point = self.grid.names().zip(self.grid.point(index));
            let point = point.map(|(name, value)| format!(" {name}={value}"));
            let point = Printable(point.collect::<String>());
            // It may come from a journal, which anyone may have edited.
            let lines: String = trouble.lines().map(|it| format!("{}\n", Printable(it))).collect();
            say(format!("In run {}:{point}\n{lines}", index + 1));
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
