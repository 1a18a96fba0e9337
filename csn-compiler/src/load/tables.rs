//! Reads the tables that a network names with `csv[...]`, to build them into the program.

use super::Loader;
use crate::diagnostic::Diagnostics;
use crate::lower::Notes;
use crate::source::{MAIN_FILE, Sources};
use csn_runtime::internal::code::{DataFile, Program};
use csn_runtime::internal::plan;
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
        match loader.read(&path, usize::MAX) {
            Ok(bytes) => program.data.push(DataFile { name, bytes }),
            Err(error) => diagnostics.push(super::unreadable(&path, notes[place], &error)),
        }
    }
}
