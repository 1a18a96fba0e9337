//! Runs cargo, and reads from its JSON messages what it made.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use csn_runtime::cli::{Failure, Progress};
use serde_json::Value;

use super::toolchain;
use crate::cache::Cache;

#[derive(Default)]
pub struct Products {
    /// The files of the runtime's library: its code, and its metadata if that lies apart.
    pub runtime: Vec<PathBuf>,
    /// The files of all other libraries and macros.
    pub dependencies: Vec<PathBuf>,
    /// Where build scripts say that libraries of the system lie, as rustc's `-L` takes them.
    pub search_paths: Vec<String>,
    /// What build scripts put in rustc's environment.
    pub variables: BTreeMap<String, String>,
    pub executable: Option<PathBuf>,
    /// Whether anything was out of date.
    pub has_compiled: bool,
}

/// A command on one of our packages, which keeps all that it makes in `target_folder`.
pub fn command(verb: &str, package: &Path, target_folder: &Path, target: &str) -> Command {
    let mut cargo = toolchain::cargo();
    cargo.args([verb, "--target", target]).arg("--manifest-path").arg(package.join("Cargo.toml"));
    cargo.env("CARGO_TARGET_DIR", target_folder).env("CARGO_BUILD_BUILD_DIR", target_folder);
    cargo
}

/// Runs a `cargo build`. If it fails, `explain` is given what it said.
pub fn build(
    cache: &Cache,
    mut cargo: Command,
    explain: impl FnOnce(&str) -> Failure,
) -> Result<Products, Failure> {
    let in_cache = |error| cache.failure(&error);
    let log = tempfile::NamedTempFile::new_in(cache.scratch()).map_err(in_cache)?;
    cargo.args(["--quiet", "--color=never", "--message-format=json-render-diagnostics"]);
    cargo.stdout(Stdio::piped()).stderr(log.reopen().map_err(in_cache)?);
    let mut cargo = cargo.spawn().map_err(|error| toolchain::missing("cargo", &error))?;

    let (mut products, progress) = (Products::default(), Progress::new(None));
    for line in BufReader::new(cargo.stdout.take().expect("it is piped")).split(b'\n') {
        // Macros and build scripts may print lines of their own among the messages.
        let message: Value = serde_json::from_slice(&line.map_err(in_cache)?).unwrap_or_default();
        products.add(&message);
        if let Some(name) = message["target"]["name"].as_str() {
            progress.update(0, || format!("Built {name}"));
        }
    }
    if cargo.wait().map_err(in_cache)?.success() {
        Ok(products)
    } else {
        Err(explain(&String::from_utf8_lossy(&fs::read(log.path()).map_err(in_cache)?)))
    }
}

impl Products {
    fn add(&mut self, message: &Value) {
        match message["reason"].as_str() {
            Some("compiler-artifact") => self.add_artifact(message),
            Some("build-script-executed") => self.add_build_script(message),
            _ => {}
        }
    }

    fn add_artifact(&mut self, message: &Value) {
        let files = strings(&message["filenames"]).map(PathBuf::from).filter(|it| is_library(it));
        if message["target"]["name"] == "csn_runtime" {
            self.runtime.extend(files);
        } else {
            self.dependencies.extend(files);
        }
        self.executable = message["executable"].as_str().map(Into::into).or(self.executable.take());
        self.has_compiled |= message["fresh"] != true;
    }

    fn add_build_script(&mut self, message: &Value) {
        // What a build script compiles for itself, rustc has bundled into the crate's library.
        let own = message["out_dir"].as_str();
        let paths = strings(&message["linked_paths"]);
        let of_system = paths.filter(|path| own.is_none_or(|own| !path.contains(own)));
        self.search_paths.extend(of_system.map(str::to_owned));
        for pair in message["env"].as_array().into_iter().flatten() {
            if let (Some(name), Some(value)) = (pair[0].as_str(), pair[1].as_str()) {
                self.variables.insert(name.to_owned(), value.to_owned());
            }
        }
    }
}

/// Macros are dynamic libraries of this machine, whatever the target.
fn is_library(file: &Path) -> bool {
    let extension = file.extension().and_then(OsStr::to_str).unwrap_or_default();
    ["rlib", "rmeta", env::consts::DLL_EXTENSION].contains(&extension)
}

fn strings(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}
