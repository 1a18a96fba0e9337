//! The commands that run no network.

use std::{fs, io};

use clap::CommandFactory;
use clap_complete::Shell;
use csn_compiler::internal::{Unit, codegen, serve};
use csn_runtime::cli::{Failure, OutputFiles, Status, print, say};

use crate::arguments::{Build, Check, Command, MessageFormat, Pack};
use crate::cache::Cache;
use crate::input::{Input, show_diagnostics};
use crate::native::{self, Flavour, Request};
use crate::tables;

pub fn build(arguments: &Build) -> Result<Status, Failure> {
    let program = arguments.input.with_tables_checked().runnable()?;
    let outputs = || OutputFiles::beside(program.inputs.clone());
    // Not opened yet, since Ctrl-C during the build would leave its draft lying about.
    outputs().try_out(&arguments.output)?;
    let cache = Cache::open()?;
    let has_formats = tables::params_need_formats(&program.result);
    let flavour = Flavour { has_mpi: arguments.mpi, has_formats };
    let target = arguments.target.as_deref();
    let notice = Some(format!("Compiling `{}` to native code.", arguments.input.name()));
    let request = Request { program: &program.result, flavour, target, notice };
    let executable = native::executable(&cache, &request, || Ok(()))?;
    let bytes = fs::read(executable).map_err(|error| cache.failure(&error))?;
    outputs().create_executable(&arguments.output)?.finish_with(&bytes)?;
    Ok(Status::Success)
}

pub fn check(arguments: &Check) -> Result<Status, Failure> {
    let compilation = arguments.input.with_tables_checked().compile()?.result;
    match arguments.message_format {
        MessageFormat::Human => show_diagnostics(&compilation),
        MessageFormat::Json => drop(print(compilation.to_json_lines().as_bytes())?),
    }
    if let (true, Some(Unit::Program(program))) = (arguments.verbose, &compilation.unit) {
        for line in tables::summaries(program.clone()) {
            match arguments.message_format {
                MessageFormat::Human => drop(print((line + "\n").as_bytes())?),
                MessageFormat::Json => say(line),
            }
        }
    }
    if compilation.unit.is_none() {
        Ok(Status::Refused)
    } else if arguments.deny_warnings && !compilation.diagnostics.is_empty() {
        Err(Failure::refused("there are warnings, and --deny-warnings is given"))
    } else {
        Ok(Status::Success)
    }
}

pub fn lsp() -> Result<Status, Failure> {
    match serve(io::stdin(), io::stdout().lock()) {
        Ok(true) => Ok(Status::Success),
        // The protocol asks for this status if the editor leaves with no `shutdown`.
        Ok(false) => Ok(Status::Refused),
        Err(error) => Err(Failure::refused(format!("cannot serve the editor: {error}"))),
    }
}

pub fn emit(input: &Input) -> Result<Status, Failure> {
    print(codegen::binary(&input.program()?.result).as_bytes())?;
    Ok(Status::Success)
}

pub fn pack(arguments: &Pack) -> Result<Status, Failure> {
    let patch = arguments.input.patch()?;
    OutputFiles::beside(patch.inputs)
        .create(&arguments.output)?
        .finish_with(&patch.result.to_bytes())?;
    Ok(Status::Success)
}

pub fn clean() -> Result<Status, Failure> {
    let cache = Cache::open()?;
    let root = cache.root().to_owned();
    say(format!("Removed {} MiB from {}", cache.clean()?.div_ceil(1 << 20), root.display()));
    Ok(Status::Success)
}

pub fn completions(shell: Shell) -> Result<Status, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Command::command(), "csn", &mut script);
    print(&script)?;
    Ok(Status::Success)
}
