//! The formatter and the language server.

mod client;
mod diagnostics;
mod generator;
mod hints;
mod meaning;
mod navigation;
mod protocol;
mod rename;
mod style;

use csn_compiler::internal::format;
use std::path::Path;

/// `None` if the text has a syntax error.
fn formatted(text: &str) -> Option<String> {
    format(Path::new("main.csn"), text, 1000).ok()
}
