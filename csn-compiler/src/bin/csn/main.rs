//! The `csn` command.

mod arguments;
mod cache;
mod commands;
mod format;
mod input;
mod key;
mod launch;
mod native;
mod tables;
mod verify;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches};
use csn_runtime::cli::{self, Failure, Status};

use arguments::Command;

fn main() -> ExitCode {
    cli::bound_arenas();
    let matches = Command::command().get_matches();
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let (_, given) = matches.subcommand().expect("clap has asked for a command");
    cli::conclude(perform(command, given))
}

fn perform(command: Command, given: &ArgMatches) -> Result<Status, Failure> {
    match command {
        Command::Run(arguments) => launch::run(&arguments, given),
        Command::Sweep(arguments) => launch::sweep(&arguments, given),
        Command::Node(arguments) => launch::node(&arguments, given),
        Command::Key { output } => key::make(output.as_deref()),
        Command::Build(arguments) => commands::build(&arguments),
        Command::Check(arguments) => commands::check(&arguments),
        Command::Fmt(arguments) => Ok(format::format_files(&arguments)),
        Command::Lsp { .. } => commands::lsp(),
        Command::Emit(input) => commands::emit(&input),
        Command::Pack(arguments) => commands::pack(&arguments),
        Command::Verify(arguments) => verify::verify(&arguments),
        Command::Clean => commands::clean(),
        Command::Completions { shell } => commands::completions(shell),
    }
}
