//! The command line of a built binary, and all that `csn` shares with it.
//!
//! Only `csn` and the code that it generates may use it, and it may change in any release.

mod arenas;
mod declarations;
mod failure;
mod faults;
mod files;
mod format;
#[cfg(feature = "mpi")]
mod mpi;
mod names;
mod node;
mod options;
mod patches;
mod provenance;
mod report;
mod run;
mod setup;
mod signals;
mod summary;
mod sweep;
mod terminal;

pub use arenas::bound_arenas;
pub use failure::{Failure, Status, conclude, print};
pub use files::{OutputFile, OutputFiles};
pub use format::words::counted;
#[cfg(feature = "mpi")]
pub use mpi::main;
pub use node::{NodeOptions, check_node, node};
pub use options::{Assignment, RunOptions, SetupOptions};
pub use patches::read_packed;
pub use run::{check_run, run};
pub use setup::Handover;
pub use signals::{is_interrupted, listen};
pub use sweep::{SweepOptions, check_sweep, sweep};
pub use terminal::{Printable, Progress, say};

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::Network;

/// Runs a sensor network that was compiled by csn.
#[derive(Parser)]
#[command(version, args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    run: RunOptions,
    #[arg(long, hide = true, global = true)]
    handover: Option<PathBuf>,
}

#[derive(Subcommand)]
enum Command {
    /// Make many runs over parameters and seeds, and write a CSV row for each
    Sweep(SweepOptions),
    /// Be one sensor of the network, in real time and over UDP
    Node(NodeOptions),
}

/// The `main` of a built binary.
#[cfg(not(feature = "mpi"))]
pub fn main(network: Network) -> ExitCode {
    bound_arenas();
    answer(network, |_| Ok(()))
}

/// Does what the command line says, unless `permit` refuses it.
fn answer(network: Network, permit: fn(&Arguments) -> Result<(), Failure>) -> ExitCode {
    let matches = Arguments::command().after_help(list_params(&network)).try_get_matches();
    let arguments = match matches.and_then(|matches| Arguments::from_arg_matches(&matches)) {
        Ok(arguments) => arguments,
        Err(usage) => {
            // There is nowhere left to say that help could not be printed.
            let _ = usage.print();
            return ExitCode::from(usage.exit_code() as u8);
        }
    };
    if let Err(failure) = permit(&arguments) {
        return conclude(Err(failure));
    }
    let handover = arguments.handover.map_or(Ok(Handover::default()), |path| Handover::take(&path));
    conclude(handover.and_then(|handover| match &arguments.command {
        Some(Command::Sweep(options)) => sweep(network, options, handover),
        Some(Command::Node(options)) => node(network, options, handover),
        None => run(network, &arguments.run, handover),
    }))
}

/// The part of `--help` that says what `--set` can change.
fn list_params(network: &Network) -> String {
    let params = network.params();
    let lines = params.iter().map(|(name, value)| format!("\n  {name} = {}", Printable(value)));
    let params = if params.is_empty() { " none".to_owned() } else { lines.collect() };
    let settings = crate::plan::Settings::names().collect::<Vec<_>>().join(", ");
    format!("Params, for --set:{params}\n\nSettings, for --set:\n  {settings}")
}
