//! The `csn` command.

mod arguments;
mod commands;
mod source;

use std::process::ExitCode;

use clap::Parser;
use csn_runtime::cli::{self, Failure, Status};

use arguments::Command;

#[global_allocator]
static ALLOCATOR: cli::Allocator = cli::Allocator;

fn main() -> ExitCode {
    cli::conclude(perform(Command::parse()))
}

fn perform(command: Command) -> Result<Status, Failure> {
    match command {
        Command::Check(arguments) => commands::check(&arguments),
        Command::Completions { shell } => commands::completions(shell),
    }
}
