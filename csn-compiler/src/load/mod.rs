//! Gathers the files that a source names: its imports and its tables.

pub mod imports;
mod loader;
pub mod tables;

pub use loader::{FileLoader, Loader, MemoryLoader};

use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use std::io;
use std::path::Path;

fn unreadable(path: &Path, span: Span, error: &io::Error) -> Diagnostic {
    let is_missing = error.kind() == io::ErrorKind::NotFound;
    let reason = if is_missing { "there is no such file".to_owned() } else { error.to_string() };
    let message = format!("cannot read `{}`: {reason}", path.display());
    let help = "a path starts from the folder of the source that names it";
    Diagnostic::new(Problem::UnreadableFile, span, message).maybe_help(is_missing.then_some(help))
}
