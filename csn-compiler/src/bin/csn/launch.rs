//! `csn run`, `sweep` and `node`: here on the interpreter, or by turning into the native binary.

use std::ffi::OsString;
use std::io::Write;
use std::process;

use clap::parser::ValueSource;
use clap::{ArgMatches, Args};
use csn_runtime::Network;
use csn_runtime::cli::{
    self, Failure, Handover, NodeOptions, RunOptions, SetupOptions, Status, SweepOptions,
};
use csn_runtime::internal::{interpreted, is_packed};

use crate::arguments::Launch;
use crate::cache::Cache;
use crate::input::Input;
use crate::native::{self, Flavour, Request};
use crate::tables;

/// How the runtime does one of the jobs.
struct Job<Options> {
    subcommand: Option<&'static str>,
    check: fn(Network, &Options, Handover) -> Result<(), Failure>,
    perform: fn(Network, &Options, Handover) -> Result<Status, Failure>,
}

pub fn run(arguments: &Launch<RunOptions>, given: &ArgMatches) -> Result<Status, Failure> {
    let job = Job { subcommand: None, check: cli::check_run, perform: cli::run };
    launch(&job, arguments, &arguments.options.setup, given)
}

pub fn sweep(arguments: &Launch<SweepOptions>, given: &ArgMatches) -> Result<Status, Failure> {
    let job = Job { subcommand: Some("sweep"), check: cli::check_sweep, perform: cli::sweep };
    launch(&job, arguments, &arguments.options.setup, given)
}

pub fn node(arguments: &Launch<NodeOptions>, given: &ArgMatches) -> Result<Status, Failure> {
    let job = Job { subcommand: Some("node"), check: cli::check_node, perform: cli::node };
    launch(&job, arguments, &arguments.options.setup, given)
}

fn launch<Options: Args>(
    job: &Job<Options>,
    Launch { interpret, options, input }: &Launch<Options>,
    setup: &SetupOptions,
    given: &ArgMatches,
) -> Result<Status, Failure> {
    let program = input.runnable()?;
    let mut handover = pack_patches(input, setup)?;
    handover.inputs.extend(program.inputs.into_iter().map(OsString::from));
    if *interpret {
        return (job.perform)(interpreted(program.result), options, handover);
    }

    let cache = Cache::open()?;
    let check = || (job.check)(interpreted(program.result.clone()), options, handover.clone());
    let is_quiet = matches!(given.try_get_one("quiet"), Ok(Some(&true)));
    let notice = (!is_quiet).then(|| {
        format!("Compiling `{}` to native code. With --interpret it starts at once.", input.name())
    });
    let mut settings = given.get_raw("set").into_iter().flatten().filter_map(|it| it.to_str());
    let has_formats = settings.any(|it| tables::setting_needs_formats(&program.result, it));
    let flavour = Flavour { has_mpi: false, has_formats };
    let request = Request { program: &program.result, flavour, target: None, notice };
    let executable = native::executable(&cache, &request, check)?;
    // Not in the scratch folder, since starting the binary gives up our hold on the cache.
    let mut note =
        tempfile::NamedTempFile::new_in(cache.root()).map_err(|it| cache.failure(&it))?;
    note.write_all(&handover.to_bytes()).map_err(|error| cache.failure(&error))?;

    let mut binary = process::Command::new(&executable);
    binary.args(job.subcommand).args(repeat::<Options>(given)).arg("--handover").arg(note.path());
    let error = turn_into(binary);
    Err(Failure::file("start", &executable, &error).help("`csn clean` mends a damaged cache"))
}

/// A file to inject is either portable code or the source of a patch.
fn pack_patches(input: &Input, setup: &SetupOptions) -> Result<Handover, Failure> {
    let mut handover = Handover::default();
    for file in setup.inject.iter().map(|injection| &injection.file) {
        let mut packed = cli::read_packed(file)?;
        if !is_packed(&packed) && file.extension().is_none_or(|it| it != "csnb") {
            let patch = input.other(file).patch()?;
            handover.inputs.extend(patch.inputs.into_iter().map(OsString::from));
            packed = patch.result.to_bytes();
        }
        handover.patches.push(packed);
    }
    Ok(handover)
}

/// The arguments that the user gave, of those that make up `Options`.
fn repeat<Options: Args>(given: &ArgMatches) -> Vec<OsString> {
    let mut arguments = Vec::new();
    for option in Options::augment_args(clap::Command::default()).get_arguments() {
        let id = option.get_id().as_str();
        if given.value_source(id) != Some(ValueSource::CommandLine) {
            continue;
        }
        for value in given.get_raw(id).into_iter().flatten() {
            let mut argument = OsString::from(format!("--{}", option.get_long().unwrap_or(id)));
            if option.get_action().takes_values() {
                argument.extend(["=".as_ref(), value]);
            }
            arguments.push(argument);
        }
    }
    arguments
}

/// Returns only if the binary cannot start. Otherwise it has our signals, streams and status.
#[cfg(unix)]
fn turn_into(mut binary: process::Command) -> std::io::Error {
    std::os::unix::process::CommandExt::exec(&mut binary)
}

#[cfg(not(unix))]
fn turn_into(mut binary: process::Command) -> std::io::Error {
    // Ctrl-C reaches both processes. This one must outlast the binary, to give its status.
    cli::listen();
    match binary.status() {
        Ok(status) => process::exit(status.code().unwrap_or(Status::Refused as i32)),
        Err(error) => error,
    }
}
