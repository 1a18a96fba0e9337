//! Formatting, as `csn fmt` does it.

use crate::compile::Options;
use crate::format::format;
use crate::lsp::workspace::Workspace;
use lsp_types::{DocumentFormattingParams, Range, TextEdit};

/// One edit, from the first line that changes to the last. A syntax error, which the diagnostics
/// show, gives none.
pub fn edits(workspace: &Workspace, params: DocumentFormattingParams) -> Option<Vec<TextEdit>> {
    let document = workspace.document(&params.text_document.uri)?;
    let old = &document.text;
    let new = format(&document.path, old, Options::default().max_nesting).ok()?;
    if new == *old {
        return Some(Vec::new());
    }
    let start = shared_length(lines(old), lines(&new));
    let (old_rest, new_rest) = (&old[start..], &new[start..]);
    let tail = shared_length(lines(old_rest).rev(), lines(new_rest).rev());
    let position = |offset| workspace.encoding.end(&old[..offset]);
    let range = Range::new(position(start), position(old.len() - tail));
    Some(vec![TextEdit::new(range, new_rest[..new_rest.len() - tail].to_owned())])
}

fn lines(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split_inclusive('\n')
}

fn shared_length<'a>(
    old: impl Iterator<Item = &'a str>,
    new: impl Iterator<Item = &'a str>,
) -> usize {
    old.zip(new).take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
