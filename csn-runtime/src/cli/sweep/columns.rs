//! The names of a sweep's columns, and the cells of one run.

use serde::{Deserialize, Serialize};

use super::grid::Grid;
use crate::cli::format::csv::{self, Row};
use crate::cli::summary::numeric_keys;
use crate::{Network, Summary};

/// Where two things have one name, a key of the summary keeps it, and then a swept name.
pub struct Columns {
    pub swept: Vec<String>,
    /// The metrics, and then the summary's numeric keys.
    pub figures: Vec<String>,
    pub metric_count: usize,
    /// Of the table of runs.
    pub header: Vec<String>,
}

/// A row from `stop` on. Each cell is a word, a number or empty, and reads back exactly.
#[derive(Serialize, Deserialize)]
pub struct Cells(String);

impl Columns {
    pub fn new(grid: &Grid, network: &Network) -> Self {
        let written = network.description.program.network.iter();
        let metrics = written.flat_map(|it| &it.metrics).map(|metric| metric.name.as_str());
        let mut figures: Vec<String> = numeric_keys().map(|key| key.name().into()).collect();
        let key_count = figures.len();

        let mut header = [vec!["stop".to_owned()], figures.clone()].concat();
        csv::add_columns(&mut header, grid.names(), "param_");
        let swept = header[1 + key_count..].to_vec();
        header.rotate_right(swept.len());
        csv::add_columns(&mut header, metrics.clone(), "metric_");

        csv::add_columns(&mut figures, metrics, "metric_");
        figures.rotate_left(key_count);
        Self { swept, metric_count: figures.len() - key_count, figures, header }
    }

    /// Those of a run that could not start.
    pub fn refused(&self) -> Cells {
        Cells(format!("refused{}", ",".repeat(self.figures.len())))
    }

    /// In the order of [`Columns::figures`].
    pub fn numbers(&self, cells: &Cells) -> Vec<Option<f64>> {
        let mut numbers: Vec<_> = cells.0.split(',').skip(1).map(|it| it.parse().ok()).collect();
        numbers.resize(self.figures.len(), None);
        numbers.rotate_right(self.metric_count);
        numbers
    }
}

impl Cells {
    pub fn of(summary: &Summary) -> Self {
        let mut out = Vec::new();
        let mut row = Row::new(&mut out);
        row.text(summary.stop.name());
        numeric_keys().for_each(|key| row.maybe_value(summary.figure(key).as_ref()));
        summary.metrics.iter().for_each(|(_, value)| row.maybe_float(*value));
        Self(String::from_utf8_lossy(&out).into_owned())
    }

    pub fn write(&self, row: &mut Row<'_>) {
        row.cells(&self.0);
    }
}
