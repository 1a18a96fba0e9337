//! `--stats`: the mean of each figure over the seeds, with its spread.

use std::collections::BTreeMap;

use super::columns::Columns;
use super::grid::Grid;
use super::student;
use crate::cli::format::csv::{self, Row};

/// Takes runs in the order of the grid, so that its sums do not depend on `--jobs`.
#[derive(Default)]
pub struct Stats {
    /// The runs and the figures of each combination, by the index of its run with the first seed.
    combinations: BTreeMap<u64, (u64, Vec<Moments>)>,
}

pub struct Combination {
    /// The index of its run with the first seed.
    pub index: u64,
    pub runs: u64,
    /// In the order of [`Columns::figures`].
    pub estimates: Vec<Estimate>,
}

/// The spread needs two runs with a value, and is unknown round an infinite mean.
pub struct Estimate {
    pub mean: Option<f64>,
    pub deviation: Option<f64>,
    /// Half the width of the 95% interval round the mean.
    pub margin: Option<f64>,
    /// The runs that had a value.
    pub count: u64,
}

/// Welford's running mean and sum of squared deviations.
#[derive(Clone, Default)]
struct Moments {
    count: u64,
    mean: f64,
    squares: f64,
}

impl Stats {
    pub fn add(&mut self, combination: u64, figures: &[Option<f64>]) {
        let (runs, all) = self.combinations.entry(combination).or_default();
        *runs += 1;
        all.resize(figures.len(), Moments::default());
        for (moments, figure) in all.iter_mut().zip(figures) {
            figure.iter().for_each(|value| moments.add(*value));
        }
    }

    pub fn combinations(&self) -> impl Iterator<Item = Combination> {
        let mut quantiles = BTreeMap::new();
        self.combinations.iter().map(move |(&index, (runs, all))| {
            let mut t95 =
                |freedom| *quantiles.entry(freedom).or_insert_with(|| student::t95(freedom));
            let estimates = all.iter().map(|moments| moments.estimate(&mut t95)).collect();
            Combination { index, runs: *runs, estimates }
        })
    }

    pub fn to_csv(&self, grid: &Grid, columns: &Columns) -> Vec<u8> {
        let mut header = vec!["runs".to_owned()];
        for name in &columns.figures {
            header.extend(["mean", "sd", "ci95", "n"].map(|suffix| format!("{name}_{suffix}")));
        }
        let fixed = header.len();
        csv::add_columns(&mut header, grid.params(columns.swept.iter().map(|it| &**it)), "param_");
        header.rotate_left(fixed);
        let mut out = Vec::new();
        csv::header(&mut out, header);
        for Combination { index, runs, estimates } in self.combinations() {
            let mut row = Row::new(&mut out);
            grid.params(grid.values_at(index)).for_each(|value| row.value(&value));
            row.int(runs);
            for Estimate { mean, deviation, margin, count } in estimates {
                [mean, deviation, margin].into_iter().for_each(|it| row.maybe_float(it));
                row.int(count);
            }
            row.end();
        }
        out
    }
}

impl Moments {
    fn add(&mut self, value: f64) {
        self.count += 1;
        if value.is_finite() && self.mean.is_finite() {
            let before = value - self.mean;
            self.mean += before / self.count as f64;
            self.squares += before * (value - self.mean);
        } else {
            (self.mean, self.squares) = (self.mean + value, f64::NAN);
        }
    }

    fn estimate(&self, t95: impl FnOnce(u64) -> f64) -> Estimate {
        let Self { count, mean, squares } = *self;
        let deviation =
            (count > 1 && squares.is_finite()).then(|| (squares / (count - 1) as f64).sqrt());
        Estimate {
            mean: (count > 0 && !mean.is_nan()).then_some(mean),
            deviation,
            margin: deviation.map(|it| t95(count - 1) * it / (count as f64).sqrt()),
            count,
        }
    }
}
