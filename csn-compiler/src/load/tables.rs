//! Reads the tables that a network names with `csv[...]`, to build them into the program.
//! A file that takes a parser goes in as rows, so that the program needs none.

use super::Loader;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::lower::Notes;
use crate::source::{MAIN_FILE, Sources};
use csn_runtime::internal::code::{DataFile, Program};
use csn_runtime::internal::{plan, table};
use std::collections::HashSet;

pub fn build_in(
    program: &mut Program,
    notes: &Notes,
    loader: &mut dyn Loader,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) {
    let mut seen = HashSet::new();
    for (place, name) in plan::data_paths(program) {
        if !seen.insert(name.clone()) {
            continue;
        }
        let path = sources[MAIN_FILE].beside(&name);
        match loader.read(&path, usize::MAX).map(table::prepare) {
            Ok(Ok(bytes)) => program.data.push(DataFile { name, bytes }),
            Ok(Err(format)) => {
                let message =
                    format!("`{}` is {format}, which takes a cargo feature", path.display());
                let help = "add `features = [\"formats\"]` to csn-macros in Cargo.toml";
                diagnostics.push(
                    Diagnostic::new(Problem::UnreadableFile, notes[place], message).help(help),
                );
            }
            Err(error) => diagnostics.push(super::unreadable(&path, notes[place], &error)),
        }
    }
}
