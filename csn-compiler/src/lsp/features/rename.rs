//! Renaming. The edit is tried out first, and refused if any name would come to mean another thing.

use super::Refusal;
use super::users::Users;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::lsp::analysis::{Analysis, Overlay};
use crate::lsp::index::{Mention, Symbol};
use crate::lsp::manual::{self, Topic};
use crate::lsp::workspace::{Cursor, Workspace};
use crate::source::MAIN_FILE;
use crate::syntax::{Token, lex};
use lsp_types::{Range, RenameParams, TextDocumentPositionParams, TextEdit, WorkspaceEdit};
use std::collections::HashMap;

/// The range that a rename would replace.
pub fn prepare(
    workspace: &Workspace,
    params: TextDocumentPositionParams,
) -> Result<Option<Range>, Refusal> {
    let found = renamable(workspace, &params)?;
    Ok(found.map(|(analysis, mention)| workspace.range(analysis, mention.span)))
}

pub fn rename(workspace: &Workspace, params: RenameParams) -> Result<WorkspaceEdit, Refusal> {
    let (analysis, Mention { symbol, span, .. }) =
        renamable(workspace, &params.text_document_position)?
            .ok_or_else(|| Refusal("there is no name here".to_owned()))?;
    let (old, new) = (analysis.sources.text(*span), params.new_name.as_str());
    check_spelling(symbol, new)?;
    let users = Users::of(symbol, analysis, workspace);
    let overlay = renamed(&users, new, workspace.overlay());
    for program in &users.programs {
        check_all_are_found(program, symbol, old)?;
        check_meaning_is_kept(program, &overlay, new)?;
    }
    #[expect(clippy::mutable_key_type, reason = "the protocol's type; a URI's text never changes")]
    let mut changes = HashMap::<_, Vec<_>>::new();
    for (program, mention) in users.places().into_values() {
        let Some(location) = workspace.location(program, mention.span) else { continue };
        changes
            .entry(location.uri)
            .or_default()
            .push(TextEdit::new(location.range, new.to_owned()));
    }
    Ok(WorkspaceEdit::new(changes))
}

fn renamable<'a>(
    workspace: &'a Workspace,
    params: &TextDocumentPositionParams,
) -> Result<Option<(&'a Analysis, &'a Mention)>, Refusal> {
    let Some(Cursor { analysis, offset }) = workspace.cursor(params) else { return Ok(None) };
    let Some(mention) = analysis.index.mention_at(offset) else { return Ok(None) };
    let name = analysis.sources.text(mention.span);
    match &mention.symbol {
        Symbol::File(_) => Ok(None),
        Symbol::Label(label) if !is_built_in_method(label) => Ok(Some((analysis, mention))),
        Symbol::Declared(_) | Symbol::Key(_) | Symbol::Timer(_) => Ok(Some((analysis, mention))),
        Symbol::Label(_) | Symbol::BuiltIn(..) => Err(Refusal(format!("`{name}` is built in"))),
    }
}

fn is_built_in_method(label: &str) -> bool {
    manual::look_up(Topic::Method, label).next().is_some()
}

fn check_spelling(symbol: &Symbol, new: &str) -> Result<(), Refusal> {
    let tokens = lex(MAIN_FILE, new, &mut Diagnostics::default());
    let is_name = matches!(tokens[..], [(Token::Name, span), _] if span.range() == (0..new.len()));
    let why = match symbol {
        Symbol::Key(_) | Symbol::Timer(_) => {
            let needs_escape = new.contains(|it: char| matches!(it, '"' | '\\') || it.is_control());
            needs_escape.then_some("would need an escape in a string")
        }
        _ if tokens[0].0.is_reserved_word() => Some("is a reserved word"),
        _ if !is_name || new == "_" => Some("is not a name"),
        Symbol::Label(_) if is_built_in_method(new) => Some("is a built-in method"),
        _ => None,
    };
    why.map_or(Ok(()), |why| Err(Refusal(format!("`{new}` {why}"))))
}

/// The texts of the files once the name is changed, over those of the open documents.
fn renamed(users: &Users, new: &str, mut overlay: Overlay) -> Overlay {
    let mut texts = HashMap::new();
    for ((file, _), (program, Mention { span, .. })) in users.places().into_iter().rev() {
        let text = texts.entry(file).or_insert_with(|| program.sources[span.file].text.clone());
        text.replace_range(span.range(), new);
    }
    overlay.0.extend(texts.into_iter().map(|(file, text)| (file.to_owned(), text)));
    overlay
}

fn check_all_are_found(program: &Analysis, symbol: &Symbol, old: &str) -> Result<(), Refusal> {
    let is_string = matches!(symbol, Symbol::Key(_) | Symbol::Timer(_));
    if program.gaps.may_hide(old) || is_string && !program.gaps.skipped_names.is_empty() {
        let file = program.name(MAIN_FILE);
        return Err(Refusal(format!("an error in `{file}` may hide a use of `{old}`")));
    }
    let Some(span) = program.index.doubtful_mention(symbol) else { return Ok(()) };
    let (file, (line, _)) = (program.name(span.file), program.sources.line_and_column(span));
    Err(Refusal(format!(
        "the string \"{old}\" in `{file}`, line {line}, may be the same name, passed in a variable"
    )))
}

fn check_meaning_is_kept(before: &Analysis, overlay: &Overlay, new: &str) -> Result<(), Refusal> {
    let path = &before.sources[MAIN_FILE].path;
    let after = Analysis::of(path, &overlay.text(path).unwrap_or_default(), overlay);
    let errors = |it: &Analysis| it.diagnostics.iter().filter(|it| it.is_error()).count();
    if sharing(before) == sharing(&after) && errors(&after) <= errors(before) {
        return Ok(());
    }
    let is_new = |error: &&Diagnostic| {
        error.is_error() && before.diagnostics.iter().all(|old| old.message != error.message)
    };
    let why = match after.diagnostics.iter().find(is_new) {
        Some(error) => error.message.clone(),
        None => format!("`{new}` already means something there"),
    };
    Err(Refusal(format!("that would change the meaning of `{}`: {why}", before.name(MAIN_FILE))))
}

/// For each mention, the first one of the same symbol.
fn sharing(program: &Analysis) -> Vec<usize> {
    let mut first = HashMap::new();
    let mentions = program.index.mentions.iter().enumerate();
    mentions.map(|(index, mention)| *first.entry(&mention.symbol).or_insert(index)).collect()
}
