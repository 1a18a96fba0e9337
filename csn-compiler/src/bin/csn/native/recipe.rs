//! All that native code depends on, besides the sources.

use std::env;
use std::path::{Path, PathBuf};

use csn_runtime::cli::Failure;

use super::mpi;
use super::toolchain::{self, Toolchain};

/// The kind of runtime that a program is built against.
#[derive(Clone, Copy)]
pub struct Flavour {
    pub has_mpi: bool,
    /// It reads workbooks and XML when a run starts.
    pub has_formats: bool,
}

impl Flavour {
    pub fn features(self) -> &'static str {
        match (self.has_mpi, self.has_formats) {
            (false, false) => "cli",
            (false, true) => "cli,formats",
            (true, false) => "mpi",
            (true, true) => "mpi,formats",
        }
    }
}

pub struct Recipe {
    pub toolchain: Toolchain,
    pub flavour: Flavour,
    /// The triple of the machine that will run the code.
    pub target: String,
    /// Tells one MPI library from another. Empty where none is used.
    pub mpi_library: String,
    /// The variables that change the runtime's profile, such as `CARGO_PROFILE_CSN_OPT_LEVEL`.
    pub profile_overrides: String,
}

impl Recipe {
    pub fn new(toolchain: Toolchain, flavour: Flavour, target: Option<&str>) -> Self {
        let target = target.unwrap_or(toolchain.detail("host")).to_owned();
        let mpi_library = if flavour.has_mpi { mpi::identity() } else { String::new() };
        let profile_overrides = variables(|name| name.starts_with("CARGO_PROFILE_CSN_"));
        Self { toolchain, flavour, target, mpi_library, profile_overrides }
    }

    pub fn is_for_this_machine(&self) -> bool {
        self.target == self.toolchain.detail("host")
    }

    pub fn executable_in(&self, folder: &Path) -> PathBuf {
        folder.join(if self.target.contains("-windows") { "network.exe" } else { "network" })
    }

    /// Refuses a target that rustc does not know, or has no standard library for.
    pub fn check_target(&self) -> Result<(), Failure> {
        if self.is_for_this_machine() {
            return Ok(());
        }
        let target = &self.target;
        let mut rustc = toolchain::rustc();
        rustc.arg("--print=target-libdir").arg(format!("--target={target}"));
        let output = rustc.output().map_err(|error| toolchain::missing("rustc", &error))?;
        if !output.status.success() {
            Err(Failure::usage(format!("rustc knows no target `{target}`"))
                .help("`rustc --print target-list` lists them, as in `aarch64-unknown-linux-gnu`"))
        } else if !Path::new(String::from_utf8_lossy(&output.stdout).trim_end()).is_dir() {
            Err(Failure::refused(format!(
                "Rust's standard library for `{target}` is not installed"
            ))
            .help(format!("run `rustup target add {target}`")))
        } else {
            Ok(())
        }
    }
}

/// The chosen variables of the environment with their values, as text for an entry's name.
pub fn variables(is_chosen: impl Fn(&str) -> bool) -> String {
    let chosen = env::vars_os().filter(|(name, _)| name.to_str().is_some_and(&is_chosen));
    let mut lines: Vec<_> = chosen.map(|(name, value)| format!("{name:?}={value:?}\n")).collect();
    lines.sort();
    lines.concat()
}
