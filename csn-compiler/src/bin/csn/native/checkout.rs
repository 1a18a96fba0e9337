//! Under `cargo run`, cargo has just built the runtime for `csn` itself. If that is optimised, this
//! takes its libraries, so that a first run from a clone does not build them twice.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use csn_runtime::cli::{Failure, Status};
use csn_runtime::internal::SOURCES;

use super::cargo::{self, Products};
use super::rustc::{self, Rustc};

/// Libraries that another rustc built, or that wait for link-time optimisation, fail to link this.
const TRIAL: &str = "
    use csn_runtime::cli::{Status, conclude};
    fn main() -> std::process::ExitCode { conclude(Ok(Status::Success)) }
";

/// Fills `libraries` and says so, or leaves the folder empty.
pub fn lend_runtime(rustc: &Rustc<'_>, libraries: &Path) -> bool {
    let Some(products) = own_products(rustc) else { return false };
    let links =
        |folder: tempfile::TempDir| rustc.compile(TRIAL, 1, libraries, folder.path()).is_ok();
    let is_usable =
        rustc::gather(&products, libraries).is_ok() && rustc.cache.draft().is_ok_and(links);
    if !is_usable {
        for file in fs::read_dir(libraries).into_iter().flatten().flatten() {
            let _ = fs::remove_file(file.path());
        }
    }
    is_usable
}

/// What this executable was linked from, if that is as good as the runtime that would be built.
fn own_products(&Rustc { cache, recipe, .. }: &Rustc<'_>) -> Option<Products> {
    let is_alike = SOURCES.is_plain_release
        && !recipe.flavour.has_mpi
        && recipe.is_for_this_machine()
        && recipe.profile_overrides.is_empty();
    if !is_alike || !is_under_cargo_run() {
        return None;
    }
    let running = env::current_exe().and_then(fs::canonicalize).ok()?;
    // Cargo puts an executable in a folder with the name of its profile.
    let profile = running.parent()?.file_name().filter(|name| *name != "debug")?;
    // The build that `cargo run` has just made. Nothing is left to do but to name its products.
    let mut command = Command::new(env::var_os("CARGO")?);
    command.args(["build", "--bin=csn", "--frozen", "--profile"]).arg(profile).stdin(Stdio::null());
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).parent()?;
    command.arg("--manifest-path").arg(workspace.join("Cargo.toml"));
    let products =
        cargo::build(cache, command, |_| Failure::already_shown(Status::Refused)).ok()?;
    let made = fs::canonicalize(products.executable.as_ref()?).ok()?;
    (made == running && !products.has_compiled).then_some(products)
}

/// Cargo names the package to what it runs. Only its tests are also told where its binary is.
fn is_under_cargo_run() -> bool {
    env::var_os("CARGO_MANIFEST_DIR").is_some_and(|folder| folder == env!("CARGO_MANIFEST_DIR"))
        && env::var_os("CARGO_BIN_EXE_csn").is_none()
}
