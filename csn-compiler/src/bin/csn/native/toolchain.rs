//! The user's Rust toolchain, shielded from the settings of whatever project they are in.

use std::ffi::OsString;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, io};

use csn_runtime::cli::Failure;

use crate::cache::Cache;

/// Holds a [`stamp`] on its first line, and then the version of the toolchain that had it.
const MEMORY: &str = "toolchain";

pub struct Toolchain {
    /// All that `rustc -vV` prints.
    pub version: String,
}

impl Toolchain {
    pub fn find(cache: &Cache) -> Result<Self, Failure> {
        let stamp = stamp().unwrap_or_default();
        let output = rustc().arg("-vV").output().map_err(|error| missing("rustc", &error))?;
        if !output.status.success() {
            let complaint = String::from_utf8_lossy(&output.stderr);
            let complaint = complaint.lines().next().unwrap_or("it failed");
            return Err(missing("rustc", &io::Error::other(complaint)));
        }
        let toolchain = Self { version: String::from_utf8_lossy(&output.stdout).into_owned() };
        toolchain.refuse_if_old()?;
        // If this is lost or cut short, the next run only has to ask again.
        let _ = fs::write(cache.root().join(MEMORY), format!("{stamp}\n{}", toolchain.version));
        Ok(toolchain)
    }

    /// The last one found, if nothing suggests a new one. It takes no process to tell.
    pub fn remembered(cache: &Cache) -> Option<Self> {
        let memory = fs::read_to_string(cache.root().join(MEMORY)).ok()?;
        let (old_stamp, version) = memory.split_once('\n')?;
        stamp().is_none_or(|stamp| stamp == old_stamp).then(|| Self { version: version.to_owned() })
    }

    /// A line of the version, such as `host` or `release`.
    pub fn detail(&self, name: &str) -> &str {
        let mut lines = self.version.lines();
        lines.find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")).unwrap_or_default()
    }

    fn refuse_if_old(&self) -> Result<(), Failure> {
        let numbers = |version: &str| -> Vec<u32> {
            version.split(['.', '-']).map_while(|number| number.parse().ok()).collect()
        };
        let (found, needed) = (self.detail("release"), env!("CARGO_PKG_RUST_VERSION"));
        if numbers(found) < numbers(needed) {
            let message = format!("native code needs Rust {needed} or later, but rustc is {found}");
            return Err(Failure::refused(message)
                .help("run `rustup update`, or do without it: `csn run --interpret`"));
        }
        Ok(())
    }
}

pub fn rustc() -> Command {
    shielded(rustc_name())
}

pub fn cargo() -> Command {
    let mut cargo = shielded("cargo".into());
    // Set and empty, this overrides `RUSTFLAGS` and the flags of every configuration file.
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "").env("CARGO_INCREMENTAL", "0");
    cargo.env("RUSTC", rustc_name()).env("RUSTC_WORKSPACE_WRAPPER", "");
    cargo
}

pub fn missing(tool: &str, error: &io::Error) -> Failure {
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "was not found".to_owned(),
        _ => format!("does not run: {error}"),
    };
    Failure::refused(format!("native code needs a Rust toolchain, but `{tool}` {reason}"))
        .help("install Rust with rustup, or do without it: `csn run --interpret`")
}

/// Cargo and rustup take settings from every folder above the one that they run in.
fn shielded(program: OsString) -> Command {
    let mut command = Command::new(program);
    command.current_dir(std::path::MAIN_SEPARATOR_STR).stdin(Stdio::null());
    command
}

fn rustc_name() -> OsString {
    env::var_os("RUSTC").unwrap_or_else(|| "rustc".into())
}

/// Changes when rustc is replaced, or rustup is told to use another. `None` if there is no rustc.
fn stamp() -> Option<String> {
    let name = Path::new(&rustc_name()).with_extension(env::consts::EXE_EXTENSION);
    let folders = env::var_os("PATH")?;
    let rustc = env::split_paths(&folders).map(|path| path.join(&name)).find(|it| it.is_file())?;
    let mut stamp = format!("{:?}", env::var_os("RUSTUP_TOOLCHAIN"));
    for path in [rustc].into_iter().chain(rustup_files()) {
        if let Ok(metadata) = fs::metadata(&path) {
            write!(stamp, " {path:?} {} {:?}", metadata.len(), metadata.modified().ok()).ok()?;
        }
    }
    Some(stamp)
}

/// Rustup's own `rustc` stays the same when the compilers behind it change.
fn rustup_files() -> Vec<PathBuf> {
    let home = env::var_os("RUSTUP_HOME").map(PathBuf::from);
    let Some(home) = home.or_else(|| Some(env::home_dir()?.join(".rustup"))) else {
        return Vec::new();
    };
    let toolchains = fs::read_dir(home.join("toolchains")).into_iter().flatten().flatten();
    toolchains.map(|it| it.path().join("bin")).chain([home.join("settings.toml")]).collect()
}
