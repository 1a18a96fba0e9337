//! The options of a sweep.

use std::num::NonZero;
use std::path::PathBuf;

use clap::Args;

use crate::cli::options::{Assignment, SetupOptions};

#[derive(Args)]
pub struct SweepOptions {
    /// The values of a param or a setting: a list such as 4,8,16 or a range such as 1..10 or
    /// 0..0.5:0.1. Every combination is run
    #[arg(long, value_name = "NAME=VALUES")]
    pub set: Vec<Assignment>,
    /// Run each combination with these seeds, a list or a range
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    pub seed: Option<String>,
    /// Run each combination with the seeds from 0 to N - 1
    #[arg(long, value_name = "N", conflicts_with = "seed")]
    pub seeds: Option<NonZero<u32>>,
    /// Runs at a time [default: one for each core]
    #[arg(long, short, value_name = "N")]
    pub jobs: Option<NonZero<usize>>,
    /// Write the table to a file, in place of standard output
    #[arg(long, short, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write a CSV row for each combination, with means and 95% intervals over the seeds
    #[arg(long, value_name = "FILE")]
    pub stats: Option<PathBuf>,
    /// Plot each metric against the swept names, as one HTML page
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Keep the runs that the same sweep has already made for this --output
    #[arg(long, requires = "output")]
    pub resume: bool,
    #[command(flatten)]
    pub setup: SetupOptions,
}

impl SweepOptions {
    /// What `--seed` or `--seeds` asks for, as a list of values.
    pub(super) fn seed_list(&self) -> Option<String> {
        self.seed.clone().or(self.seeds.map(|count| format!("0..{}", count.get() - 1)))
    }
}
