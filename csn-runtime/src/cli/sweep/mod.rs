//! Many runs of one network, several at a time: a CSV row for each, and their means.

mod columns;
mod grid;
mod journal;
mod options;
mod pace;
mod plan;
mod plots;
mod stats;
mod student;
mod table;
mod values;

pub use options::SweepOptions;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::failure::{Failure, Status};
use super::files::OutputFile;
use super::format::words::{Grouped, counted};
use super::setup::Handover;
use super::signals;
use super::terminal::say;
use crate::Network;
use journal::{Journal, Run};
use pace::Pace;
use plan::Sweep;
use stats::Stats;
use table::Table;

/// How often the progress is shown anew while no run ends.
const REFRESH: Duration = Duration::from_millis(250);

pub fn sweep(
    network: Network,
    options: &SweepOptions,
    handover: Handover,
) -> Result<Status, Failure> {
    signals::listen();
    let (sweep, mut outputs) = Sweep::prepare(network, options, handover)?;
    let mut create =
        |path: &Option<PathBuf>| path.as_ref().map(|it| outputs.create(it)).transpose();
    let (file, stats, report) =
        (create(&options.output)?, create(&options.stats)?, create(&options.report)?);
    let destination = file.as_ref().and_then(OutputFile::destination);
    let earlier = if options.resume { sweep.earlier(destination)? } else { None };
    let journal = destination.map(|table| match &earlier {
        Some(earlier) => Journal::reopen(table, earlier),
        None => Journal::create(table, &sweep.heading()),
    });
    let (journal, kept) = (journal.transpose()?, earlier.map(|it| it.runs).unwrap_or_default());
    let is_resumable = journal.is_some();

    let mut table = Table::new(&sweep.grid, &sweep.columns, outputs, file)?;
    table.totals.stats = (stats.is_some() || report.is_some()).then(Stats::default);
    let done: BTreeSet<u64> = kept.keys().copied().filter(|it| *it < sweep.grid.len()).collect();
    if options.resume {
        say(format!(
            "Kept {} of {}.",
            Grouped(done.len() as u64),
            counted(sweep.grid.len(), "run")
        ));
    }
    kept.into_values().take(done.len()).try_for_each(|run| table.add(run))?;
    sweep.run_all_but(&done, |runs| {
        collect(runs, journal, &mut table, Pace::new(sweep.grid.len(), done.len() as u64))
    })?;

    // One file that cannot be written must not cost the others.
    let (status, totals) = table.finish();
    let stats = stats.zip(totals.stats.as_ref()).map_or(Ok(()), |(file, stats)| {
        file.finish_with(&stats.to_csv(&sweep.grid, &sweep.columns))
    });
    let report =
        report.map_or(Ok(()), |it| it.finish_with(plots::page(&sweep, &totals).as_bytes()));
    if is_resumable && matches!(status, Ok(Status::Interrupted)) {
        say("Interrupted. The same command with `--resume` goes on from here.");
    }
    stats.and(report).and(status)
}

/// Refuses what [`sweep`] would refuse before its first run.
pub fn check_sweep(
    network: Network,
    options: &SweepOptions,
    handover: Handover,
) -> Result<(), Failure> {
    let (_, mut outputs) = Sweep::prepare(network, options, handover)?;
    let paths = [&options.output, &options.stats, &options.report];
    paths.into_iter().flatten().try_for_each(|path| outputs.try_out(path))
}

/// Takes runs until there are no more, or nobody reads their rows.
fn collect(
    runs: Receiver<Run>,
    mut journal: Option<Journal>,
    table: &mut Table<'_>,
    mut pace: Pace,
) -> Result<(), Failure> {
    // Means are still wanted when only the reader of the rows has left.
    while table.is_read || table.totals.stats.is_some() {
        match runs.recv_timeout(REFRESH) {
            Ok(run) => {
                // A run that could not start may do so next time.
                let has_ended = matches!(run.status, Status::Success | Status::Faulted);
                journal.iter_mut().filter(|_| has_ended).try_for_each(|it| it.add(&run))?;
                table.add(run)?;
                pace.count_run();
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break,
        }
        pace.show();
    }
    Ok(())
}
