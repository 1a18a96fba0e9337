//! The commands and their arguments.

use clap::{Args, Parser, ValueEnum};
use clap_complete::Shell;

use crate::source::Source;

/// Compiles and runs sensor networks written in CSN, the Calculus for Sensor Networks.
#[derive(Parser)]
#[command(name = "csn", version)]
pub enum Command {
    /// Report the errors and warnings of a file
    Check(Check),
    /// Print a script that completes these commands in a shell
    Completions { shell: Shell },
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
