//! Small networks whose verdicts are worked out by hand. The tests on generated networks need
//! native code, and are in the workspace's `tests` folder.

mod liveness;
mod paths;
mod protocols;
mod rules;
mod search;

use super::{Fairness, Monitor, Options, Report, verify};
use crate::compile::{Unit, compile};
use crate::load::MemoryLoader;
use csn_runtime::cli::Status;
use csn_runtime::{Network, internal};

fn network(source: &str) -> Network {
    network_with(source, MemoryLoader::default())
}

fn network_with(source: &str, mut files: MemoryLoader) -> Network {
    let compilation = compile("t.csn", source, &mut files, &crate::compile::Options::default());
    match compilation.unit {
        Some(Unit::Program(program)) => internal::interpreted(program),
        _ => panic!("{}", compilation.render(false)),
    }
}

fn reliable() -> Options {
    Options { is_reliable: true, threads: Some(2), max_states: 100_000, ..Options::default() }
}

fn lossy() -> Options {
    Options { is_reliable: false, ..reliable() }
}

fn atomic(options: Options) -> Options {
    Options { is_atomic: true, ..options }
}

fn weak(options: Options) -> Options {
    Options { fairness: Fairness::Weak, ..options }
}

fn report(network: &Network, options: &Options) -> Report {
    verify(network, options, &Monitor::default()).unwrap()
}

/// The report of the plain search, whose verdict reductions must keep.
#[track_caller]
fn decide(network: &Network, options: &Options, expected: Status) -> String {
    let reduced = report(network, &Options { plain_states: 0, ..options.clone() });
    assert_eq!(reduced.status(), expected, "with reductions:\n{reduced}");
    let plain = report(network, &Options { reduces: false, ..options.clone() });
    assert_eq!(plain.status(), expected, "{plain}");
    plain.to_string()
}

#[track_caller]
fn holds(source: &str, options: Options) -> String {
    decide(&network(source), &options, Status::Success)
}

#[track_caller]
fn fails(source: &str, options: Options, words: &str) {
    let report = decide(&network(source), &options, Status::Refused);
    assert!(report.contains(words), "`{words}` is not in:\n{report}");
}

#[track_caller]
fn vacuous(source: &str, options: Options, words: &str) {
    let report = decide(&network(source), &options, Status::Faulted);
    assert!(report.contains("vacuous: ") && report.contains(words), "{report}");
}

/// One sensor, called `one`.
fn alone(entries: &str, program: &str, module: &str) -> String {
    format!("network {{ range = 1; {entries} [{program}, {module}] one at (0, 0) }}")
}

/// `from` runs a program, and `to` has a module. Each can hear the other.
fn pair(entries: &str, program: &str, module: &str) -> String {
    let sensors = format!("[{program}, {{}}] from at (0, 0) | [idle, {module}] to at (1, 0)");
    format!("network {{ range = 2; {entries} {sensors} }}")
}
