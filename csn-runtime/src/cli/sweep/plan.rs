//! A sweep that is ready to start, and how it makes its runs.

use std::collections::BTreeSet;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;

use crossbeam_channel::{Receiver, Sender};

use super::columns::{Cells, Columns};
use super::grid::Grid;
use super::journal::{Data, Earlier, Heading, Run};
use super::options::SweepOptions;
use crate::cli::failure::Failure;
use crate::cli::faults::{describe, describe_cause};
use crate::cli::files::OutputFiles;
use crate::cli::format::words::Grouped;
use crate::cli::provenance::Provenance;
use crate::cli::setup::{Handover, Setup};
use crate::cli::signals::{self, Watched};
use crate::cli::summary;
use crate::{Network, Threads};

/// A report with more combinations than this would be too large to open.
const MOST_PLOTTED: u64 = 20_000;

pub struct Sweep {
    pub setup: Setup,
    pub grid: Grid,
    pub columns: Columns,
    pub provenance: Provenance,
    /// Those that every combination runs with, as `--seed` takes them.
    pub seeds: Option<String>,
    jobs: u64,
}

impl Sweep {
    pub fn prepare(
        network: Network,
        options: &SweepOptions,
        handover: Handover,
    ) -> Result<(Self, OutputFiles), Failure> {
        let grid = Grid::new(options, &network)?;
        let (combinations, most) = (grid.len() / grid.seed_count(), MOST_PLOTTED);
        if options.report.is_some() && combinations > most {
            let (combinations, most) = (Grouped(combinations), Grouped(most));
            let message =
                format!("a report holds {most} combinations, and this has {combinations}");
            return Err(Failure::usage(message).help("`--stats` takes any number"));
        }
        let cores = || thread::available_parallelism().unwrap_or(NonZero::<usize>::MIN);
        let jobs = (options.jobs.unwrap_or_else(cores).get() as u64).min(grid.len());
        // Whole runs share the cores better than the threads of one run do.
        let threads = if jobs == 1 { Threads::Auto } else { Threads::Count(1) };
        let setup = Setup::new(network.threads(threads), &options.setup, handover)?;
        // Any value may name a data file, and its run may never come to say so.
        let inputs = setup.inputs.iter().cloned().chain(grid.texts().map(PathBuf::from));
        let outputs = OutputFiles::beside(inputs.collect());
        let columns = Columns::new(&grid, &setup.network);
        let provenance = Provenance::new(&setup, &options.set, &options.setup, &[]);
        let own_seed = || setup.network.description.seed().map(|it| it.cast_signed().to_string());
        let is_set = provenance.set.contains_key("seed");
        let seeds = options.seed_list().or_else(|| own_seed().filter(|_| !is_set));
        Ok((Self { setup, grid, columns, provenance, seeds, jobs }, outputs))
    }

    pub fn heading(&self) -> Heading {
        let (limits, columns) = (&self.setup.network.description.limits, &self.columns.header);
        Heading::new(self.provenance.clone(), self.grid.digest(), limits, columns.clone())
    }

    pub fn earlier(&self, table: Option<&Path>) -> Result<Option<Earlier>, Failure> {
        let no_file = || Failure::usage("`--resume` needs a table that is a file, not a stream");
        let digest = |paths: &[PathBuf]| self.setup.network.description.digest(paths);
        Earlier::read(table.ok_or_else(no_file)?, &self.heading(), digest)
    }

    /// Makes runs on `jobs` threads for as long as `collect` takes them.
    pub fn run_all_but(
        &self,
        done: &BTreeSet<u64>,
        collect: impl FnOnce(Receiver<Run>) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (sender, finished) = crossbeam_channel::unbounded();
        let next = AtomicU64::new(0);
        let work = |sender: Sender<Run>| {
            while !signals::is_interrupted() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let is_new = !done.contains(&index);
                if index >= self.grid.len() || is_new && sender.send(self.run(index)).is_err() {
                    break;
                }
            }
        };
        thread::scope(|scope| {
            for job in 0..self.jobs {
                let sender = sender.clone();
                match thread::Builder::new().spawn_scoped(scope, move || work(sender)) {
                    Err(error) if job == 0 => return Err(Failure::refused(error)),
                    Err(_) => break,
                    Ok(_) => {}
                }
            }
            drop(sender);
            let result = collect(finished);
            // Whatever still runs has nobody left to read its row.
            signals::interrupt();
            result
        })
    }

    fn run(&self, index: u64) -> Run {
        self.try_run(index).unwrap_or_else(|failure| Run {
            index,
            cells: self.columns.refused(),
            status: failure.status(),
            trouble: Some(failure.to_string()),
            data: None,
        })
    }

    fn try_run(&self, index: u64) -> Result<Run, Failure> {
        let network = self.grid.choose(self.setup.network.clone(), index)?;
        let mut simulation = self.setup.start(network)?;
        let _watched = Watched::new(simulation.interrupter());
        let data = Some(simulation.inputs()).filter(|paths| !paths.is_empty()).map(|paths| Data {
            paths: paths.to_vec(),
            digest: self.setup.network.description.digest(paths),
        });
        let (mut first_fault, mut goes_on) = (None, true);
        while goes_on {
            goes_on = simulation.advance(u64::MAX)?;
            simulation.take_records();
            first_fault = first_fault.or(simulation.take_faults().into_iter().next());
        }
        self.setup.warn_of_missed_patches(&simulation);
        let ending = simulation.summary();
        let trouble = describe_cause(&ending, &simulation)
            .or_else(|| Some(describe("fault", &first_fault?, &simulation)));
        Ok(Run {
            index,
            cells: Cells::of(&ending),
            status: summary::status(&ending),
            trouble,
            data,
        })
    }
}
