//! The commands and their arguments.

use std::num::NonZero;
use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum, value_parser};
use clap_complete::Shell;
use csn_compiler::internal::verify;
use csn_runtime::cli::{Assignment, NodeOptions, RunOptions, SweepOptions};

use crate::format::Fmt;
use crate::input::Input;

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
    /// Lay files out in the one style
    Fmt(Fmt),
    /// Serve an editor on standard input and output, as its language server
    Lsp {
        /// Ignored, but some editors pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print the Rust that a file compiles to
    Emit(Input),
    /// Compile a patch to portable code, for --inject
    Pack(Pack),
    /// Make many runs over parameters and seeds, and write a CSV row for each
    Sweep(Launch<SweepOptions>),
    /// Be one sensor of a network, in real time and over UDP
    Node(Launch<NodeOptions>),
    /// Make the secret that live nodes share
    Key {
        /// A new file for it, which only you can read [default: standard output]
        #[arg(long, short, value_name = "FILE")]
        output: Option<PathBuf>,
    },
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
    pub input: Input,
}

#[derive(Args)]
pub struct Build {
    /// Where the binary goes
    #[arg(long, short, value_name = "BINARY")]
    pub output: PathBuf,
    /// Build for a cluster, to be run by mpiexec
    #[arg(long)]
    pub mpi: bool,
    /// Build for another machine, such as aarch64-unknown-linux-gnu
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<String>,
    #[command(flatten)]
    pub input: Input,
}

#[derive(Args)]
pub struct Check {
    /// Fail on warnings too
    #[arg(long)]
    pub deny_warnings: bool,
    /// Say in a line how each table was understood
    #[arg(long, short)]
    pub verbose: bool,
    /// With `json`, print a line for each diagnostic to standard output
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t)]
    pub message_format: MessageFormat,
    #[command(flatten)]
    pub input: Input,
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
    pub input: Input,
}

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum ReportFormat {
    #[default]
    Text,
    Json,
}

#[derive(Args)]
pub struct Verify {
    /// Replace a param or a setting
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<Assignment>,
    /// Have every broadcast reach all the sensors in range, not any subset of them
    #[arg(long)]
    pub reliable: bool,
    /// Make each turn one step, as on a node whose handlers run to completion
    #[arg(long)]
    pub atomic: bool,
    /// The runs that `eventually` speaks of
    #[arg(long, value_enum, value_name = "KIND", default_value_t)]
    pub fairness: verify::Fairness,
    /// Go on after a failure, and give a verdict for each property
    #[arg(long)]
    pub all: bool,
    /// How the report is printed
    #[arg(long, value_enum, value_name = "FORMAT", default_value_t)]
    pub format: ReportFormat,
    /// Write an HTML page that draws each counterexample as a sequence chart
    #[arg(long, value_name = "FILE.html")]
    pub report: Option<PathBuf>,
    /// How often each event may fire at each sensor
    #[arg(long, value_name = "N", default_value_t = verify::Options::default().events)]
    pub events: u32,
    /// Try every order of steps, even those that cannot change the verdict
    #[arg(long)]
    pub no_reduce: bool,
    /// Worker threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZero<u8>>,
    /// The most states to explore
    #[arg(long, value_name = "N", help_heading = "Limits")]
    #[arg(default_value_t = verify::Options::default().max_states)]
    #[arg(value_parser = value_parser!(u32).range(1..=4_000_000_000))]
    pub max_states: u32,
    /// The most memory to use, in MiB
    #[arg(long, value_name = "MIB", help_heading = "Limits", default_value_t = 2048)]
    pub max_memory: usize,
    /// The most parts and bytes of one value
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_value_size: Option<u64>,
    /// The most levels of nesting in one value
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_value_depth: Option<u64>,
    /// The most sensors in the network
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_sensors: Option<u64>,
    #[command(flatten)]
    pub input: Input,
}
