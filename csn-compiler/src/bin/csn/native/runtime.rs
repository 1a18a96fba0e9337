//! Has cargo build the runtime, and keeps the libraries for rustc to link programs against.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use csn_runtime::cli::{Failure, Progress, say};
use csn_runtime::internal::SOURCES;
use serde_json::Value;

use super::toolchain::{self, Toolchain};
use super::{Flavour, LOG, lack_of_tools};
use crate::cache::{Cache, entry_name};

const MANIFEST: &str = include_str!("Cargo.toml.in");

/// The runtime's own library, among those of its dependencies.
pub const LIBRARY: &str = "libcsn_runtime.rlib";

/// More arguments for rustc, one a line: where the system libraries lie that the runtime needs.
pub const LINK_ARGUMENTS: &str = "link-arguments";

pub fn name(toolchain: &Toolchain, flavour: Flavour) -> String {
    let fingerprint = SOURCES.fingerprint.to_string();
    entry_name("runtime", &[&toolchain.version, flavour.features(), MANIFEST, &fingerprint])
}

/// The folder of the libraries.
pub fn built(cache: &Cache, toolchain: &Toolchain, flavour: Flavour) -> Result<PathBuf, Failure> {
    cache.entry(&name(toolchain, flavour), |libraries| {
        // Cargo's folder outlives this version of `csn`, so the next rebuilds few dependencies.
        let name = entry_name("cargo", &[&toolchain.version]);
        let _turn = cache.take_turn(&name)?;
        let target = cache.path(&name);
        say("Building the CSN runtime. This takes a minute or two, and happens once.");
        let result = build(cache, toolchain, flavour, &target, libraries);
        if result.is_err() {
            // The cause may be something that a killed build left there.
            let _ = fs::remove_dir_all(&target);
        }
        result
    })
}

fn build(
    cache: &Cache,
    toolchain: &Toolchain,
    flavour: Flavour,
    target: &Path,
    libraries: &Path,
) -> Result<(), Failure> {
    let in_cache = |error| cache.failure(&error);
    let package = tempfile::tempdir_in(cache.scratch()).map_err(in_cache)?;
    write_package(package.path()).map_err(in_cache)?;
    let log = package.path().join(LOG);

    let mut cargo = cargo_build(package.path(), toolchain, flavour, target);
    cargo.stdout(Stdio::piped()).stderr(File::create(&log).map_err(in_cache)?);
    let mut cargo = cargo.spawn().map_err(|error| toolchain::missing("cargo", &error))?;
    let messages = BufReader::new(cargo.stdout.take().expect("it is piped"));
    let products = Products::read(messages, target, toolchain);
    if !cargo.wait().map_err(in_cache)?.success() {
        return Err(explain(&fs::read_to_string(log).unwrap_or_default()));
    }
    products.collect(libraries).map_err(in_cache)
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

fn cargo_build(package: &Path, toolchain: &Toolchain, flavour: Flavour, target: &Path) -> Command {
    let mut cargo = toolchain::cargo();
    cargo.args(["build", "--lib", "--quiet", "--color=never", "--profile=csn"]);
    cargo.args(["--message-format=json-render-diagnostics", "--features", flavour.features()]);
    cargo.args(["--target", toolchain.detail("host")]);
    cargo.arg("--manifest-path").arg(package.join("Cargo.toml"));
    cargo.env("CARGO_TARGET_DIR", target).env("CARGO_BUILD_BUILD_DIR", target);
    cargo
}

/// What cargo says that it made.
#[derive(Default)]
struct Products {
    runtime: PathBuf,
    dependencies: Vec<PathBuf>,
    link_arguments: String,
}

impl Products {
    fn read(messages: impl BufRead, target: &Path, toolchain: &Toolchain) -> Self {
        let for_programs = target.join(toolchain.detail("host"));
        let progress = Progress::new(None);
        let mut products = Self::default();
        for line in messages.lines().map_while(Result::ok) {
            let message: Value = serde_json::from_str(&line).unwrap_or_default();
            let name = message["target"]["name"].as_str().unwrap_or_default();
            let is_macro = message["target"]["kind"][0] == "proc-macro";
            for file in strings(&message["filenames"]).map(PathBuf::from) {
                let is_library = file.extension().is_some_and(|it| it == "rlib");
                if is_library && name == "csn_runtime" {
                    products.runtime = file;
                } else if is_macro || is_library && file.starts_with(&for_programs) {
                    products.dependencies.push(file);
                    progress
                        .update(0, || format!("{} crates: {name}", products.dependencies.len()));
                }
            }
            let own = target.to_string_lossy();
            for path in strings(&message["linked_paths"]).filter(|path| !path.contains(&*own)) {
                products.link_arguments += &format!("-L{path}\n");
            }
        }
        products
    }

    fn collect(&self, libraries: &Path) -> io::Result<()> {
        for file in &self.dependencies {
            fs::copy(file, libraries.join(file.file_name().unwrap_or_default()))?;
        }
        fs::write(libraries.join(LINK_ARGUMENTS), &self.link_arguments)?;
        fs::copy(&self.runtime, libraries.join(LIBRARY))?;
        // Cargo would keep every version of the runtime for ever.
        for file in fs::read_dir(self.runtime.with_file_name("deps"))? {
            let file = file?;
            if file.file_name().to_string_lossy().contains("csn_runtime") {
                fs::remove_file(file.path())?;
            }
        }
        Ok(())
    }
}

fn strings(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().into_iter().flatten().filter_map(Value::as_str)
}

fn explain(log: &str) -> Failure {
    lack_of_tools(log).unwrap_or_else(|| {
        let complaint = log.lines().skip_while(|line| !line.starts_with("error")).take(20);
        let failure = Failure::refused("cargo could not build the CSN runtime:");
        complaint.fold(failure, |failure, line| failure.line(format!("  {line}").trim_end())).help(
            "the first build fetches crates; `csn run --interpret` needs neither them nor a build",
        )
    })
}
