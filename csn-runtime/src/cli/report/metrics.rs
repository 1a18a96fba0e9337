//! The metrics over time.

use serde::Serialize;

use super::text;
use crate::cli::format::json::Float;
use crate::{Sample, Summary};

const MOST_SAMPLES: usize = 1000;

/// Every sample, or every second, fourth and so on of a long run.
#[derive(Default)]
pub struct History {
    samples: Vec<Sample>,
    seen: u64,
    halvings: u32,
}

#[derive(Serialize)]
pub struct Metrics {
    names: Vec<String>,
    /// A time, and each metric's value then. The last is the run's end.
    samples: Vec<(f64, Vec<Option<Float>>)>,
}

impl History {
    pub fn add(&mut self, sample: &Sample) {
        self.seen += 1;
        if self.seen.trailing_zeros() >= self.halvings {
            self.samples.push(sample.clone());
        }
        if self.samples.len() == MOST_SAMPLES {
            self.samples = self.samples.drain(..).skip(1).step_by(2).collect();
            self.halvings += 1;
        }
    }

    pub fn note(&self) -> Option<String> {
        let every = || text::count(1 << self.halvings);
        (self.halvings > 0).then(|| format!("The plots of metrics show one sample in {}.", every()))
    }

    pub fn finish(&self, summary: &Summary) -> Metrics {
        let at_end = summary.metrics.iter().map(|(_, value)| *value).collect();
        let end = Sample { time: summary.exact_time(), values: at_end };
        let samples = self.samples.iter().filter(|it| it.time < end.time).chain([&end]);
        let row = |sample: &Sample| {
            (sample.time.as_float(), sample.values.iter().map(|it| it.map(Float)).collect())
        };
        Metrics {
            names: summary.metrics.iter().map(|(name, _)| text::shorten(name)).collect(),
            samples: samples.map(row).collect(),
        }
    }
}
