//! `csn verify`.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use csn_compiler::internal::verify::{self, Cut, Monitor, Options};
use csn_runtime::Limits;
use csn_runtime::cli::{self, Failure, OutputFiles, Progress, Status, counted};
use csn_runtime::internal::{interpreted, set_text};

use crate::arguments::{ReportFormat, Verify};
use crate::input::Compiled;

/// How often the memory is measured. A search takes a few MiB in this time.
const WATCH: Duration = Duration::from_millis(10);

pub fn verify(arguments: &Verify) -> Result<Status, Failure> {
    let Compiled { result: program, inputs } = arguments.input.network()?;
    let mut files = OutputFiles::beside(inputs);
    let page = arguments.report.as_ref().map(|path| files.create(path)).transpose()?;
    let network = interpreted(program).limits(limits(arguments)?);
    let mut sets = arguments.set.iter();
    let network =
        sets.try_fold(network, |network, set| set_text(network, &set.name, &set.value))?;
    let options = Options {
        is_reliable: arguments.reliable,
        is_atomic: arguments.atomic,
        fairness: arguments.fairness,
        events: arguments.events,
        checks_all: arguments.all,
        reduces: !arguments.no_reduce,
        max_states: arguments.max_states,
        threads: arguments.threads.map(|threads| threads.get().into()),
        ..Options::default()
    };
    cli::listen();
    let report = match watch(arguments.max_memory, |it| verify::verify(&network, &options, it)) {
        Ok(report) => report,
        Err(errors) => {
            let statuses = errors.into_iter().map(|error| Failure::from(error).show());
            return Ok(statuses.max().unwrap_or(Status::Refused));
        }
    };
    let sets: Vec<_> = arguments.set.iter().map(|set| (&*set.name, &*set.value)).collect();
    let text = match arguments.format {
        ReportFormat::Text => report.to_string(),
        ReportFormat::Json => format!("{}\n", report.to_json(&sets)),
    };
    cli::print(text.as_bytes())?;
    if let Some(page) = page {
        files.protect(&report.paths_read)?;
        page.finish_with(report.to_html(&sets).as_bytes())?;
    }
    Ok(report.status())
}

/// Those of a run's limits that a search can meet.
fn limits(arguments: &Verify) -> Result<Limits, Failure> {
    let mut limits = Limits::default();
    for (name, given) in [
        ("value-size", arguments.max_value_size),
        ("value-depth", arguments.max_value_depth),
        ("sensors", arguments.max_sensors),
        ("memory", Some(arguments.max_memory as u64)),
    ] {
        given.map_or(Ok(()), |most| limits.set(name, most))?;
    }
    Ok(limits)
}

/// Shows the progress of a search, and stops it at Ctrl-C or when it has taken too much memory.
fn watch<T>(max_mebibytes: usize, search: impl FnOnce(&Monitor) -> T) -> T {
    let (monitor, (searching, done)) = (&Monitor::default(), mpsc::channel::<()>());
    thread::scope(|scope| {
        scope.spawn(move || {
            let progress = Progress::new(None);
            while done.recv_timeout(WATCH) == Err(RecvTimeoutError::Timeout) {
                let mebibytes = memory_stats::memory_stats().map_or(0, |it| it.physical_mem >> 20);
                if cli::is_interrupted() {
                    monitor.stop(Cut::Interrupted);
                } else if mebibytes >= max_mebibytes {
                    monitor.stop(Cut::Memory);
                }
                progress.update(0, || describe(monitor, mebibytes));
            }
        });
        // Dropping it ends the watch, after a panic too.
        let _searching = searching;
        search(monitor)
    })
}

fn describe(monitor: &Monitor, mebibytes: usize) -> String {
    let (states, depth) = monitor.progress();
    let aim = if monitor.is_shortening() { "it fails; looking for a shortest way: " } else { "" };
    format!("{aim}{}, depth {depth}, {mebibytes} MiB", counted(states, "state"))
}
