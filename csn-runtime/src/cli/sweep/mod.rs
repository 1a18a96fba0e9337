//! Many runs of one network, several at a time, and a CSV row for each.

mod grid;
mod table;
mod values;

use std::num::NonZero;
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use clap::Args;

use super::failure::{Failure, Status};
use super::faults::{describe, describe_cause};
use super::files::OutputFiles;
use super::options::{Assignment, SetupOptions};
use super::setup::{Handover, Setup};
use super::signals::{self, Watched};
use crate::{Network, Summary, Threads};
use grid::Grid;
use table::Table;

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
    #[command(flatten)]
    pub setup: SetupOptions,
}

pub fn sweep(
    network: Network,
    options: &SweepOptions,
    handover: Handover,
) -> Result<Status, Failure> {
    signals::listen();
    let (sweep, mut outputs) = prepare(network, options, handover)?;
    let file = options.output.as_ref().map(|path| outputs.create(path)).transpose()?;
    let mut table = Table::new(&sweep.grid, outputs, file)?;
    let (sender, finished) = crossbeam_channel::unbounded();
    let next = AtomicU64::new(0);
    let work = |sender: crossbeam_channel::Sender<_>| {
        while !signals::is_interrupted() {
            let index = next.fetch_add(1, Ordering::Relaxed);
            if index >= sweep.grid.len() || sender.send((index, sweep.run(index))).is_err() {
                break;
            }
        }
    };
    thread::scope(|scope| {
        for job in 0..sweep.jobs {
            let sender = sender.clone();
            match thread::Builder::new().spawn_scoped(scope, move || work(sender)) {
                Err(error) if job == 0 => return Err(Failure::refused(error)),
                Err(_) => break,
                Ok(_) => {}
            }
        }
        drop(sender);
        let result = table.fill(finished);
        // Whatever still runs has nobody left to read its row.
        signals::interrupt();
        result
    })?;
    table.finish()
}

/// Refuses what [`sweep`] would refuse before its first run.
pub fn check_sweep(
    network: Network,
    options: &SweepOptions,
    handover: Handover,
) -> Result<(), Failure> {
    let (_, mut outputs) = prepare(network, options, handover)?;
    options.output.iter().try_for_each(|path| outputs.try_out(path))
}

fn prepare(
    network: Network,
    options: &SweepOptions,
    handover: Handover,
) -> Result<(Sweep, OutputFiles), Failure> {
    let grid = Grid::new(options, &network)?;
    let cores = || thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
    let jobs = (options.jobs.unwrap_or_else(cores).get() as u64).min(grid.len());
    // Whole runs share the cores better than the threads of one run do.
    let threads = if jobs == 1 { Threads::Auto } else { Threads::Count(1) };
    let setup = Setup::new(network.threads(threads), &options.setup, handover)?;
    // Any value may name a data file, and its run may never come to say so.
    let inputs = setup.inputs.iter().cloned().chain(grid.texts().map(PathBuf::from));
    let outputs = OutputFiles::beside(inputs.collect());
    Ok((Sweep { setup, grid, jobs }, outputs))
}

struct Sweep {
    setup: Setup,
    grid: Grid,
    jobs: u64,
}

/// What is kept of one run.
struct Run {
    summary: Summary,
    /// What stopped it, or else its first fault.
    trouble: Option<String>,
    inputs: Vec<PathBuf>,
}

impl Sweep {
    fn run(&self, index: u64) -> Result<Run, Failure> {
        let network = self.grid.choose(self.setup.network.clone(), index)?;
        let mut simulation = self.setup.start(network)?;
        let _watched = Watched::new(simulation.interrupter());
        let (mut first_fault, mut goes_on) = (None, true);
        while goes_on {
            goes_on = simulation.advance(u64::MAX)?;
            simulation.take_records();
            first_fault = first_fault.or(simulation.take_faults().into_iter().next());
        }
        self.setup.warn_of_missed_patches(&simulation);
        let summary = simulation.summary();
        let trouble = describe_cause(&summary, &simulation)
            .or_else(|| Some(describe("fault", &first_fault?, &simulation)));
        Ok(Run { summary, trouble, inputs: simulation.inputs().to_vec() })
    }
}
