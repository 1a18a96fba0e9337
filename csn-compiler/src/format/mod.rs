//! Lays a source out in the one style, for `csn fmt`.
//!
//! `items`, `network`, `steps` and `exprs` hold the style, as rules that walk the syntax tree.
//! They drive the `printer`, which copies the tokens and `comments` to a `page`.

mod comments;
mod exprs;
mod items;
mod network;
mod page;
mod phrases;
mod printer;
mod steps;

use crate::compile::{Compilation, Options, with_stack_for};
use crate::diagnostic::Diagnostics;
use crate::interface::Interface;
use crate::source::Sources;
use crate::syntax::{lex, parse};
use printer::Printer;
use std::path::Path;

const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Formats `text`, the source at `path`. It keeps a byte order mark, and ends all lines with
/// CRLF if the first one ends so.
///
/// # Errors
/// The source's syntax errors. It reads no import, and minds no other mistake.
pub fn format(path: &Path, text: &str, max_nesting: usize) -> Result<String, Box<Compilation>> {
    let options = Options { max_nesting, ..Options::default() };
    let formatted = with_stack_for(&options, |options| lay_out(path, text, options))?;
    let has_crlf = text.split_once('\n').is_some_and(|(first, _)| first.ends_with('\r'));
    let formatted = if has_crlf { formatted.replace('\n', "\r\n") } else { formatted };
    let mark = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK } else { "" };
    Ok(format!("{mark}{formatted}"))
}

fn lay_out(path: &Path, text: &str, options: &Options) -> Result<String, Box<Compilation>> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add(path, text);
    let text = &sources[file].text;
    let tree = parse(file, text, options.max_nesting, &mut diagnostics);
    if diagnostics.has_errors() {
        let (diagnostics, interface) = (diagnostics.finish(), Interface::default());
        return Err(Box::new(Compilation { unit: None, diagnostics, sources, interface }));
    }
    let (tokens, arena) = (lex(file, text, &mut diagnostics), pretty::Arena::new());
    let mut printer = Printer::new(&arena, text, &tokens);
    printer.file(&tree);
    Ok(printer.finish())
}
