//! The user's Rust toolchain, shielded from the settings of whatever project they are in.

use std::ffi::{OsStr, OsString};
use std::path::{self, MAIN_SEPARATOR_STR, Path, PathBuf};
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
        let name = rustc_name().to_string_lossy().into_owned();
        let output = rustc().arg("-vV").output().map_err(|error| missing(&name, &error))?;
        if !output.status.success() {
            let complaint = String::from_utf8_lossy(&output.stderr);
            let complaint = complaint.lines().next().unwrap_or("it failed");
            return Err(missing(&name, &io::Error::other(complaint)));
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
        // With no rustc at all, what was built still runs. One that is named and missing is a slip.
        let is_same = stamp().map_or(rustc_name() == "rustc", |stamp| stamp == old_stamp);
        is_same.then(|| Self { version: version.to_owned() })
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
    shielded(&rustc_name())
}

pub fn cargo() -> Command {
    let mut cargo = shielded("cargo".as_ref());
    // Set and empty, this overrides `RUSTFLAGS` and the flags of every configuration file.
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "").env("CARGO_INCREMENTAL", "0");
    cargo.env("RUSTC", rustc().get_program()).env("RUSTC_WORKSPACE_WRAPPER", "");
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

/// The files that [`cargo`] takes settings from, where they exist.
pub fn cargo_configuration() -> Vec<PathBuf> {
    let of_root = Path::new(MAIN_SEPARATOR_STR).join(".cargo");
    let folders = [home("CARGO_HOME", ".cargo"), Some(of_root)].into_iter().flatten();
    folders.flat_map(|folder| ["config", "config.toml"].map(|name| folder.join(name))).collect()
}

/// Whether cargo takes a linker from the variable of this name.
pub fn names_a_linker(variable: &str) -> bool {
    variable.starts_with("CARGO_TARGET_") && variable.ends_with("_LINKER")
}

/// Cargo and rustup take settings from every folder above the one that they run in, so the tools
/// run in the root. A relative path must then go on meaning what it means here.
fn shielded(program: &OsStr) -> Command {
    let mut command = Command::new(locate(program).unwrap_or_else(|| program.into()));
    command.current_dir(MAIN_SEPARATOR_STR).stdin(Stdio::null());
    for (name, value) in env::vars_os() {
        let text = name.to_str().unwrap_or_default();
        let is_program = names_a_linker(text) || ["RUSTC_WRAPPER", "MPICC"].contains(&text);
        let is_path =
            ["CARGO_HOME", "RUSTUP_HOME"].contains(&text) || is_program && is_path(&value);
        if is_path && let Ok(path) = path::absolute(value) {
            command.env(name, path);
        }
    }
    command
}

fn rustc_name() -> OsString {
    env::var_os("RUSTC").filter(|name| !name.is_empty()).unwrap_or_else(|| "rustc".into())
}

/// A program's name with no folder in it is looked for on `PATH`.
fn is_path(program: &OsStr) -> bool {
    program.to_string_lossy().contains(path::is_separator)
}

/// The absolute path of a program. Links stay, since rustup's proxies go by their own names.
pub fn locate(program: &OsStr) -> Option<PathBuf> {
    let folders = if is_path(program) {
        vec![PathBuf::new()]
    } else {
        env::split_paths(&env::var_os("PATH")?).collect()
    };
    let names: [OsString; 2] =
        [[program, env::consts::EXE_SUFFIX.as_ref()].into_iter().collect(), program.into()];
    let mut paths = folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name)));
    path::absolute(paths.find(|path| is_executable(path))?).ok()
}

fn is_executable(path: &Path) -> bool {
    #[cfg(unix)]
    let may_run = |it: &fs::Metadata| std::os::unix::fs::MetadataExt::mode(it) & 0o111 != 0;
    #[cfg(not(unix))]
    let may_run = |_: &fs::Metadata| true;
    fs::metadata(path).is_ok_and(|metadata| metadata.is_file() && may_run(&metadata))
}

/// Changes when rustc is replaced, or rustup is told to use another. `None` if there is no rustc.
fn stamp() -> Option<String> {
    let files = [locate(&rustc_name())?].into_iter().chain(rustup_files());
    let chosen = format!("{:?}", env::var_os("RUSTUP_TOOLCHAIN"));
    Some(files.fold(chosen, |stamp, file| stamp + &file_stamp(&file)))
}

/// Changes when a file is replaced.
pub fn file_stamp(path: &Path) -> String {
    let metadata = fs::metadata(path).map(|it| (it.len(), it.modified().ok()));
    format!(" {path:?} {:?}", metadata.ok())
}

/// Rustup's own `rustc` stays the same when the compilers behind it change.
fn rustup_files() -> Vec<PathBuf> {
    let Some(home) = home("RUSTUP_HOME", ".rustup") else { return Vec::new() };
    let toolchains = fs::read_dir(home.join("toolchains")).into_iter().flatten().flatten();
    toolchains.map(|it| it.path().join("bin")).chain([home.join("settings.toml")]).collect()
}

/// A tool's own folder, which a variable may move out of the user's home.
fn home(variable: &str, default: &str) -> Option<PathBuf> {
    let moved = env::var_os(variable).filter(|folder| !folder.is_empty());
    moved.map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(default)))
}
