//! Calls rustc on a program, and lays out the runtime's libraries as that call needs them.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::{fs, io};

use csn_runtime::cli::Failure;

use super::cargo::Products;
use super::recipe::Recipe;
use super::{failures, toolchain};
use crate::cache::Cache;

pub const FLAGS: &[&str] = &[
    "--edition=2024",
    "--crate-name=network",
    "--cap-lints=allow",
    "--color=never",
    "-Copt-level=3",
    // A second pass of the optimiser, across codegen units, would take as long as the first.
    "-Clto=off",
    "-Cpanic=abort",
    "-Cembed-bitcode=no",
    "-Cstrip=debuginfo",
];

pub const SOURCE: &str = "main.rs";

/// The runtime's own files among the libraries, but for their extensions.
const RUNTIME: &str = "libcsn_runtime";

/// A file among the libraries, with a line for each of [`Products::search_paths`].
const SEARCH_PATHS: &str = "search-paths";

pub struct Rustc<'a> {
    pub cache: &'a Cache,
    pub recipe: &'a Recipe,
    pub linker: Option<String>,
}

impl Rustc<'_> {
    /// Leaves the source and the executable in `folder`. So many codegen units are built at once.
    pub fn compile(
        &self,
        rust: &str,
        units: usize,
        libraries: &Path,
        folder: &Path,
    ) -> Result<(), Failure> {
        let in_cache = |error| self.cache.failure(&error);
        let source = folder.join(SOURCE);
        fs::write(&source, rust).map_err(in_cache)?;
        let mut rustc = self.against(libraries).map_err(in_cache)?;
        rustc.arg(format!("-Ccodegen-units={units}"));
        rustc.arg(joined("--remap-path-prefix=", folder, "=")).arg(&source);
        rustc.arg("-o").arg(self.recipe.executable_in(folder));
        let output = rustc.output().map_err(|error| toolchain::missing("rustc", &error))?;
        if output.status.success() {
            return Ok(());
        }
        let log = format!("{}\n{}", String::from_utf8_lossy(&output.stderr), output.status);
        Err(failures::of_program(self.cache, &log))
    }

    fn against(&self, libraries: &Path) -> io::Result<Command> {
        let mut rustc = toolchain::rustc();
        rustc.args(FLAGS).args(["--target", &self.recipe.target]);
        rustc.args(self.linker.iter().map(|linker| format!("-Clinker={linker}")));
        rustc.arg("-L").arg(joined("dependency=", libraries, ""));
        let runtime = ["rlib", "rmeta"].map(|it| libraries.join(RUNTIME).with_extension(it));
        for file in runtime.iter().filter(|file| file.exists()) {
            rustc.arg("--extern").arg(joined("csn_runtime=", file, ""));
        }
        for path in fs::read_to_string(libraries.join(SEARCH_PATHS))?.lines() {
            rustc.args(["-L", path]);
        }
        Ok(rustc)
    }
}

/// Fills a folder of libraries with copies, which no later build of cargo's can change.
pub fn gather(products: &Products, libraries: &Path) -> io::Result<()> {
    for file in &products.dependencies {
        fs::copy(file, libraries.join(file.file_name().unwrap_or_default()))?;
    }
    for file in &products.runtime {
        let extension = file.extension().unwrap_or_default();
        fs::copy(file, libraries.join(RUNTIME).with_extension(extension))?;
    }
    fs::write(libraries.join(SEARCH_PATHS), products.search_paths.join("\n"))
}

fn joined(before: &str, path: &Path, after: &str) -> OsString {
    [before.as_ref(), path.as_os_str(), after.as_ref()].into_iter().collect()
}
