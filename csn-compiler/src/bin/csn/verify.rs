//! `csn verify`.

use std::num::NonZero;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use clap::{Args, value_parser};
use csn_compiler::verify::{self, Cut, Monitor, Options};
use csn_runtime::Limits;
use csn_runtime::cli::{self, Assignment, Failure, Progress, Status, counted};
use csn_runtime::internal::{interpreted, set_text};

use crate::source::Source;

/// How often the memory is measured. A search takes a few MiB in this time.
const WATCH: Duration = Duration::from_millis(10);

#[derive(Args)]
pub struct Verify {
    /// Replace a param or a setting
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<Assignment>,
    /// Have every broadcast reach all the sensors in range, not any subset of them
    #[arg(long)]
    reliable: bool,
    /// How often each event may fire at each sensor
    #[arg(long, value_name = "N", default_value_t = Options::default().events)]
    events: u32,
    /// Try every order of steps, even those that cannot change the verdict
    #[arg(long)]
    no_reduce: bool,
    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZero<u8>>,
    /// The most states to explore
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = Options::default().max_states)]
    #[arg(value_parser = value_parser!(u32).range(1..=4_000_000_000))]
    max_states: u32,
    /// The most memory to use, in MiB
    #[arg(long, value_name = "MIB", help_heading = "Limits", default_value_t = 2048)]
    max_memory: usize,
    /// The most parts and bytes of one value
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_value_size: Option<u64>,
    /// The most levels of nesting in one value
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_value_depth: Option<u64>,
    /// The most sensors in the network
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_sensors: Option<u64>,
    #[command(flatten)]
    source: Source,
}

pub fn verify(arguments: &Verify) -> Result<Status, Failure> {
    let program = arguments.source.program()?.code;
    if program.network.is_none() {
        let file = arguments.source.file.display();
        return Err(Failure::refused(format!("`{file}` has no `network {{ ... }}` to verify")));
    }
    let network = interpreted(program).limits(limits(arguments)?);
    let mut sets = arguments.set.iter();
    let network =
        sets.try_fold(network, |network, set| set_text(network, &set.name, &set.value))?;
    let options = Options {
        is_reliable: arguments.reliable,
        events: arguments.events,
        reduces: !arguments.no_reduce,
        max_states: arguments.max_states,
        threads: arguments.threads.map(|threads| threads.get().into()),
        ..Options::default()
    };
    cli::listen();
    match watch(arguments.max_memory, |monitor| verify::verify(&network, &options, monitor)) {
        Ok(report) => cli::print(report.to_string().as_bytes()).map(|_| report.status()),
        Err(errors) => {
            let statuses = errors.into_iter().map(|error| Failure::from(error).show());
            Ok(statuses.max().unwrap_or(Status::Refused))
        }
    }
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
