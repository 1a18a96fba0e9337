//! Turns a program into an executable: cargo builds the runtime once, and each program is
//! then one call to rustc.
//!
//! Both tools are used only as their manuals say. Above all, cargo's messages say where its
//! products lie, and nothing here knows how it lays out its folders.

mod cargo;
mod checkout;
mod failures;
mod linker;
mod mpi;
mod recipe;
mod runtime;
mod rustc;
mod toolchain;

use std::fs;
use std::num::NonZero;
use std::path::PathBuf;

use csn_compiler::internal::codegen;
use csn_runtime::cli::{Failure, Progress, say};
use csn_runtime::internal::code::Program;

use crate::cache::{Cache, entry_name};
pub use recipe::Flavour;
use recipe::Recipe;
use rustc::Rustc;
use toolchain::Toolchain;

/// What is to be built.
pub struct Request<'a> {
    pub program: &'a Program,
    pub flavour: Flavour,
    /// The triple of another machine.
    pub target: Option<&'a str>,
    /// What to say if there is anything to wait for.
    pub notice: Option<String>,
}

/// The executable of a program. It stays there while the cache is open.
///
/// `before_building` may refuse the work, so that nobody waits for a build only to hear of a typo.
pub fn executable(
    cache: &Cache,
    request: &Request<'_>,
    before_building: impl FnOnce() -> Result<(), Failure>,
) -> Result<PathBuf, Failure> {
    let rust = &codegen::for_rustc(request.program);
    let recipe_with = |toolchain| Recipe::new(toolchain, request.flavour, request.target);
    let name = |recipe: &Recipe| {
        let (runtime, linker) = (runtime::name(recipe), linker::name(recipe));
        entry_name("program", &[&runtime, &linker, &rustc::FLAGS.concat(), rust])
    };
    let cached = Toolchain::remembered(cache)
        .map(recipe_with)
        .map(|recipe| recipe.executable_in(&cache.path(&name(&recipe))));
    if let Some(executable) = cached.filter(|executable| executable.exists()) {
        return Ok(executable);
    }
    before_building()?;
    let recipe = recipe_with(Toolchain::find(cache)?);
    recipe.check_target()?;
    cache.trim(&[&runtime::name(&recipe), &linker::name(&recipe)])?;
    let folder = cache.entry(&name(&recipe), |folder| {
        request.notice.iter().for_each(say);
        let rustc = Rustc { cache, recipe: &recipe, linker: linker::find(cache, &recipe)? };
        let libraries = runtime::built(&rustc)?;
        let _progress = Progress::spinner("Compiling the program");
        rustc.compile(rust, codegen_units(request.program), &libraries, folder)?;
        fs::remove_file(folder.join(rustc::SOURCE)).map_err(|error| cache.failure(&error))
    })?;
    Ok(recipe.executable_in(&folder))
}

/// Some functions are not inlined from one unit into another, so a small program stays whole.
fn codegen_units(program: &Program) -> usize {
    /// In steps and expressions.
    const SMALL: usize = 250;
    let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
    if program.code.steps.len() + program.code.exprs.len() <= SMALL { 1 } else { cores() }
}
