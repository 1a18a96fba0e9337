//! From what cargo and rustc say when they fail, to what the user can do about it.

use std::fs;

use csn_runtime::cli::Failure;

use super::recipe::Recipe;
use crate::cache::Cache;

/// In the cache: what rustc said of a program that it refused.
const LOG: &str = "failed-build.log";

/// A longer line of cargo's, such as a linker's whole command, is cut.
const LONGEST_LINE: usize = 200;

/// Cargo could not build even an empty program.
pub fn of_linking(recipe: &Recipe, log: &str) -> Failure {
    let target = &recipe.target;
    if recipe.is_for_this_machine() || !log.contains("link") {
        return lack_of_tools(log).unwrap_or_else(|| {
            quote("cargo cannot build even an empty program:", log)
                .help("look at cargo's own settings, or use `csn run --interpret`")
        });
    }
    let variable =
        format!("CARGO_TARGET_{}_LINKER", target.to_uppercase().replace(['-', '.'], "_"));
    Failure::refused(format!("there is no linker that works for `{target}`")).help(format!(
        "install a C compiler for that machine, and name it in {variable} or in cargo's configuration"
    ))
}

pub fn of_runtime(log: &str) -> Failure {
    lack_of_tools(log).unwrap_or_else(|| {
        quote("cargo could not build the CSN runtime:", log).help(
            "the first build fetches crates; `csn run --interpret` needs neither them nor a build",
        )
    })
}

/// Rustc's words are about code that the user never wrote, so they go to a file.
pub fn of_program(cache: &Cache, log: &str) -> Failure {
    if let Some(failure) = lack_of_tools(log) {
        return failure;
    }
    let path = cache.root().join(LOG);
    if let Err(error) = fs::write(&path, log) {
        return cache.failure(&error);
    }
    Failure::refused("the program is valid, but csn could not turn it into native code")
        .help("`csn run --interpret` runs it all the same, and `csn clean` mends a damaged cache")
        .help(format!("otherwise this is a bug in csn: please report it with `{}`", path.display()))
}

/// The causes of a failed build that the user can mend.
fn lack_of_tools(log: &str) -> Option<Failure> {
    let says = |words: &[&str]| words.iter().any(|words| log.contains(words));
    let lost_linker = log
        .lines()
        .find_map(|line| line.strip_prefix("error: linker `")?.strip_suffix("` not found"));
    if says(&["No space left on device", "Disk quota exceeded"]) {
        Some(Failure::refused("the disk is too full to build native code").help(
            "free some space, for one with `csn clean`, or move the cache with CSN_CACHE_DIR",
        ))
    } else if matches!(lost_linker, Some("cc" | "link.exe")) || says(&["failed to find tool"]) {
        Some(Failure::refused("native code needs a C compiler, but none was found").help(
            "install gcc or clang (on Debian, `build-essential`), or use `csn run --interpret`",
        ))
    } else if let Some(linker) = lost_linker {
        Some(
            Failure::refused(format!("the linker `{linker}` was not found"))
                .help("install it, or name another in cargo's configuration"),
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

fn quote(heading: &str, log: &str) -> Failure {
    let complaint = log.lines().skip_while(|line| !line.starts_with("error")).take(20);
    complaint.fold(Failure::refused(heading), |failure, line| {
        failure.line(format!("  {line:.LONGEST_LINE$}").trim_end())
    })
}
