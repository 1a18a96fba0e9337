//! The commands and their arguments.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};
use clap_complete::Shell;
use csn_runtime::cli::{RunOptions, SweepOptions};

use crate::source::Source;
use crate::verify::Verify;

/// Compiles and runs sensor networks written in CSN, the Calculus for Sensor Networks.
#[derive(Parser)]
#[command(name = "csn", version)]
pub enum Command {
    /// Compile a network and run it
    Run(Launch<RunOptions>),
    /// Write a standalone binary that takes the options of `run`
    Build(Build),
    /// Report the errors and warnings of a file
    Check(Check),
    /// Print the Rust that a file compiles to
    Emit(Source),
    /// Compile a patch to portable code, for --inject
    Pack(Pack),
    /// Make many runs over parameters and seeds, and write a CSV row for each
    Sweep(Launch<SweepOptions>),
    /// Check the properties of a network in every reduction of the calculus
    Verify(Verify),
    /// Empty the cache of native code
    Clean,
    /// Print a script that completes these commands in a shell
    Completions { shell: Shell },
}

#[derive(Args)]
pub struct Launch<Options: Args> {
    /// Start at once, with no native code and no Rust toolchain
    #[arg(long)]
    pub interpret: bool,
    #[command(flatten)]
    pub options: Options,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
pub struct Build {
    /// Where the binary goes
    #[arg(long, short, value_name = "BINARY")]
    pub output: PathBuf,
    /// Build for a cluster, to be run by mpiexec
    #[arg(long)]
    pub mpi: bool,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Args)]
pub struct Check {
    /// Fail on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// With `json`, print a line for each diagnostic to standard output
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t)]
    pub message_format: MessageFormat,
    #[command(flatten)]
    pub source: Source,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum MessageFormat {
    #[default]
    Human,
    Json,
}

#[derive(Args)]
pub struct Pack {
    /// Where the portable code goes
    #[arg(long, short, value_name = "FILE.csnb")]
    pub output: PathBuf,
    #[command(flatten)]
    pub source: Source,
}
