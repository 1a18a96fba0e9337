//! The commands that run no network.

use clap::CommandFactory;
use clap_complete::Shell;
use csn_runtime::cli::{Failure, Status, print};

use crate::arguments::{Check, Command, MessageFormat};
use crate::source::show_diagnostics;

pub fn check(arguments: &Check) -> Result<Status, Failure> {
    let compilation = arguments.source.compile()?;
    match arguments.message_format {
        MessageFormat::Human => show_diagnostics(&compilation),
        MessageFormat::Json => drop(print(compilation.to_json_lines().as_bytes())?),
    }
    if compilation.unit.is_none() {
        Ok(Status::Refused)
    } else if arguments.deny_warnings && !compilation.diagnostics.is_empty() {
        Err(Failure::refused("there are warnings, and --deny-warnings is given"))
    } else {
        Ok(Status::Success)
    }
}

pub fn completions(shell: Shell) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "csn", &mut script);
    print(&script)?;
    Ok(Status::Success)
}
