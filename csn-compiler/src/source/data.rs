//! Reads the files that a network names with `csv[...]`, to build them into the program.

use super::{Loader, MAIN_FILE, Sources};
use crate::diagnostic::Diagnostics;
use crate::lower::Notes;
use csn_runtime::internal::code::{Code, DataFile, ExprKind, FunctionId, Program};
use std::collections::HashSet;

pub fn load(
    program: &mut Program,
    notes: &Notes,
    loader: &mut dyn Loader,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) {
    let mut seen = HashSet::new();
    for csv in &notes.tables {
        let name = literal(&program.code, csv.path).filter(|name| seen.insert(name.clone()));
        let Some(name) = name else { continue };
        let path = sources[MAIN_FILE].beside(&name);
        match loader.read(&path, usize::MAX) {
            Ok(bytes) => program.data.push(DataFile { name, bytes }),
            Err(error) => diagnostics.push(super::unreadable(&path, notes[csv.place], &error)),
        }
    }
}

fn literal(code: &Code, mut function: FunctionId) -> Option<String> {
    for _ in 0..=code.globals.len() {
        match &code[code[function].body].kind {
            ExprKind::String(text) => return Some(text.to_string()),
            ExprKind::Global(global) => function = code[*global].value,
            _ => break,
        }
    }
    None
}
