//! Has cargo build the runtime, and keeps the libraries for rustc to link programs against.

use std::path::{Path, PathBuf};
use std::{fs, io};

use csn_runtime::cli::{Failure, say};
use csn_runtime::internal::SOURCES;

use super::recipe::Recipe;
use super::rustc::{self, Rustc};
use super::{cargo, checkout, failures};
use crate::cache::{Cache, entry_name};

const MANIFEST: &str = include_str!("Cargo.toml.in");

pub fn name(recipe: &Recipe) -> String {
    let Recipe { toolchain, flavour, target, mpi_library, profile_overrides } = recipe;
    let (version, sources) = (&toolchain.version, &SOURCES.fingerprint.to_string());
    let features = flavour.features();
    let parts = [version, features, target, mpi_library, profile_overrides, MANIFEST, sources];
    entry_name("runtime", &parts)
}

/// The folder of the libraries.
pub fn built(rustc: &Rustc<'_>) -> Result<PathBuf, Failure> {
    let Rustc { cache, recipe, .. } = *rustc;
    cache.entry(&name(recipe), |libraries| {
        if checkout::lend_runtime(rustc, libraries) {
            return Ok(());
        }
        // Cargo's folder outlives this version of `csn`, so the next rebuilds few dependencies.
        // Cargo would not notice another MPI, so each has a folder of its own.
        let name = entry_name("cargo", &[&recipe.toolchain.version, &recipe.mpi_library]);
        cache.work_in(&name, |target_folder| {
            say("Building the CSN runtime. This takes a minute or two, and happens once.");
            build(cache, recipe, target_folder, libraries)
        })
    })
}

fn build(
    cache: &Cache,
    recipe: &Recipe,
    target_folder: &Path,
    libraries: &Path,
) -> Result<(), Failure> {
    let in_cache = |error| cache.failure(&error);
    let package = cache.draft()?;
    write_package(package.path()).map_err(in_cache)?;
    let command = |verb| {
        let mut cargo = cargo::command(verb, package.path(), target_folder, &recipe.target);
        cargo.arg("--profile=csn");
        cargo
    };
    let mut build = command("build");
    build.args(["--lib", "--features", recipe.flavour.features()]);
    let products = cargo::build(cache, build, failures::of_runtime)?;
    rustc::gather(&products, libraries).map_err(in_cache)?;
    // Cargo would keep every version of the runtime for ever. Failing costs only that room.
    let _ = command("clean").args(["--package=csn-runtime", "--offline"]).output();
    Ok(())
}

fn write_package(folder: &Path) -> io::Result<()> {
    // With the fingerprint in its version, cargo cannot take another runtime's files for this one's.
    let version = format!("{}+{:x}", env!("CARGO_PKG_VERSION"), SOURCES.fingerprint);
    let manifest = MANIFEST.replace("{version}", &version).replace("{needs}", SOURCES.needs);
    fs::write(folder.join("Cargo.toml"), manifest)?;
    for (name, contents) in SOURCES.files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, contents)?;
    }
    Ok(())
}
