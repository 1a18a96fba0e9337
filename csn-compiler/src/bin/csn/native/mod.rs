//! Turns a program into an executable: cargo builds the runtime once, and each program is
//! then one call to rustc.

mod runtime;
mod toolchain;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use csn_compiler::internal::codegen;
use csn_runtime::cli::{Failure, Progress};
use csn_runtime::internal::code::Program;

use crate::cache::{Cache, entry_name};
use toolchain::Toolchain;

const RUSTC_FLAGS: &[&str] = &[
    "--edition=2024",
    "--crate-name=network",
    "--cap-lints=allow",
    "--color=never",
    "-Copt-level=3",
    // A program is one unit in any case. Saying so spares it a second pass of the optimiser.
    "-Ccodegen-units=1",
    "-Cpanic=abort",
    "-Cembed-bitcode=no",
    "-Cstrip=debuginfo",
];

/// What a compiler said when it failed.
const LOG: &str = "failed-build.log";

/// The kinds of runtime that a program can be built against.
#[derive(Clone, Copy)]
pub enum Flavour {
    Standard,
    Mpi,
}

impl Flavour {
    fn features(self) -> &'static str {
        match self {
            Self::Standard => "cli",
            Self::Mpi => "mpi",
        }
    }
}

/// The executable of a program. It stays there while the cache is open.
///
/// `before_building` may refuse the work, so that nobody waits for a build only to hear of a typo.
pub fn executable(
    cache: &Cache,
    program: &Program,
    flavour: Flavour,
    before_building: impl FnOnce() -> Result<(), Failure>,
) -> Result<PathBuf, Failure> {
    let rust = &codegen::binary(program);
    let name = |toolchain: &Toolchain| {
        entry_name("program", &[&runtime::name(toolchain, flavour), &RUSTC_FLAGS.concat(), rust])
    };
    let cached = Toolchain::remembered(cache).map(|it| executable_in(&cache.path(&name(&it))));
    if let Some(executable) = cached.filter(|executable| executable.exists()) {
        return Ok(executable);
    }
    before_building()?;
    let toolchain = Toolchain::find(cache)?;
    cache.trim(&runtime::name(&toolchain, flavour))?;
    let folder = cache.entry(&name(&toolchain), |folder| {
        compile(cache, rust, &runtime::built(cache, &toolchain, flavour)?, folder)
    })?;
    Ok(executable_in(&folder))
}

fn executable_in(folder: &Path) -> PathBuf {
    folder.join("network").with_extension(env::consts::EXE_EXTENSION)
}

fn compile(cache: &Cache, rust: &str, libraries: &Path, folder: &Path) -> Result<(), Failure> {
    let in_cache = |error| cache.failure(&error);
    let source = folder.join("main.rs");
    fs::write(&source, rust).map_err(in_cache)?;
    let mut rustc = rustc_against(libraries).map_err(in_cache)?;
    rustc.arg(joined("--remap-path-prefix=", folder, "=")).arg(&source);
    rustc.arg("-o").arg(executable_in(folder));

    let progress = Progress::spinner("Compiling");
    let output = rustc.output().map_err(|error| toolchain::missing("rustc", &error))?;
    drop(progress);
    if !output.status.success() {
        let log = format!("{}\n{}", String::from_utf8_lossy(&output.stderr), output.status);
        return Err(lack_of_tools(&log).unwrap_or_else(|| blame_ourselves(cache, &log)));
    }
    fs::remove_file(source).map_err(in_cache)
}

fn rustc_against(libraries: &Path) -> std::io::Result<Command> {
    let mut rustc = toolchain::rustc();
    rustc.args(RUSTC_FLAGS).arg("-L").arg(joined("dependency=", libraries, ""));
    rustc.arg("--extern").arg(joined("csn_runtime=", &libraries.join(runtime::LIBRARY), ""));
    rustc.args(fs::read_to_string(libraries.join(runtime::LINK_ARGUMENTS))?.lines());
    Ok(rustc)
}

fn joined(before: &str, path: &Path, after: &str) -> OsString {
    [before.as_ref(), path.as_os_str(), after.as_ref()].into_iter().collect()
}

/// The causes of a failed build that the user can mend.
fn lack_of_tools(log: &str) -> Option<Failure> {
    let says = |words: &[&str]| words.iter().any(|words| log.contains(words));
    if says(&["No space left on device", "Disk quota exceeded"]) {
        Some(Failure::refused("the disk is too full to build native code").help(
            "free some space, for one with `csn clean`, or move the cache with CSN_CACHE_DIR",
        ))
    } else if says(&["linker `cc` not found", "failed to find tool"]) {
        Some(
            Failure::refused("native code needs a C compiler to link it, but none was found").help(
                "install gcc or clang (on Debian, `build-essential`), or use `csn run --interpret`",
            ),
        )
    } else if says(&["failed to run custom build command for `mpi"]) {
        Some(Failure::refused("`--mpi` needs MPI's headers and libclang, and one was not found").help(
            "on Debian, install `mpich`, `libmpich-dev` and `libclang-dev`; on a cluster, load MPI's module",
        ))
    } else if says(&["signal: 9"]) {
        Some(Failure::refused("the Rust compiler was killed, perhaps for lack of memory"))
    } else {
        None
    }
}

/// Rustc's words are about code that the user never wrote, so they go to a file.
fn blame_ourselves(cache: &Cache, log: &str) -> Failure {
    let path = cache.root().join(LOG);
    if let Err(error) = fs::write(&path, log) {
        return cache.failure(&error);
    }
    Failure::refused("the program is valid, but csn could not turn it into native code")
        .help("`csn run --interpret` runs it all the same, and `csn clean` mends a damaged cache")
        .help(format!("otherwise this is a bug in csn: please report it with `{}`", path.display()))
}
