//! The linker that the user's cargo would use. Rustc reads none of cargo's settings by itself.
//!
//! Cargo tells a build script the linker, so this has it build a program with one. That also
//! shows, before the long build, whether anything can be linked for the target.

use std::path::Path;
use std::{fs, io};

use csn_runtime::cli::Failure;

use super::recipe::{Recipe, variables};
use super::{cargo, failures, toolchain};
use crate::cache::{Cache, entry_name};

const MANIFEST: &str = r#"
[workspace]

[package]
name = "probe"
edition = "2024"

[[bin]]
name = "probe"
path = "main.rs"
"#;

const BUILD_SCRIPT: &str = r#"
fn main() {
    println!("cargo::rustc-env=LINKER={}", std::env::var("RUSTC_LINKER").unwrap_or_default());
}
"#;

/// The entry's one file. It is empty if rustc is left to choose.
const ANSWER: &str = "linker";

pub fn name(recipe: &Recipe) -> String {
    let read = |file| fs::read_to_string(file).unwrap_or_default();
    let settings: String = toolchain::cargo_configuration().into_iter().map(read).collect();
    let variables = variables(toolchain::names_a_linker);
    entry_name("linker", &[&recipe.toolchain.version, &recipe.target, &settings, &variables])
}

/// `None` if cargo's settings name no linker for the target.
pub fn find(cache: &Cache, recipe: &Recipe) -> Result<Option<String>, Failure> {
    let in_cache = |error| cache.failure(&error);
    let entry = cache.entry(&name(recipe), |entry| {
        fs::write(entry.join(ANSWER), ask_cargo(cache, recipe)?).map_err(in_cache)
    })?;
    let linker = fs::read_to_string(entry.join(ANSWER)).map_err(in_cache)?;
    Ok(Some(linker).filter(|linker| !linker.is_empty()))
}

fn ask_cargo(cache: &Cache, recipe: &Recipe) -> Result<String, Failure> {
    let in_cache = |error| cache.failure(&error);
    let package = cache.draft()?;
    write_package(package.path()).map_err(in_cache)?;
    let target_folder = package.path().join("target");
    let command = cargo::command("build", package.path(), &target_folder, &recipe.target);
    let mut products = cargo::build(cache, command, |log| failures::of_linking(recipe, log))?;
    Ok(products.variables.remove("LINKER").unwrap_or_default())
}

fn write_package(folder: &Path) -> io::Result<()> {
    fs::write(folder.join("Cargo.toml"), MANIFEST)?;
    fs::write(folder.join("build.rs"), BUILD_SCRIPT)?;
    fs::write(folder.join("main.rs"), "fn main() {}")
}
