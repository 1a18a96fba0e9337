//! Going to a definition, and finding references.

use super::users::Users;
use crate::lsp::index::{Mention, Symbol};
use crate::lsp::workspace::{Cursor, Workspace};
use crate::source::{MAIN_FILE, Span};
use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, DocumentHighlightParams, GotoDefinitionParams,
    Location, ReferenceParams,
};

/// A label is defined by each method that has it, and a heap key by each `put`.
pub fn definitions(workspace: &Workspace, params: GotoDefinitionParams) -> Option<Vec<Location>> {
    let Cursor { analysis, offset } = workspace.cursor(&params.text_document_position_params)?;
    let spans = match &analysis.index.mention_at(offset)?.symbol {
        &Symbol::File(file) => vec![Span::new(file, 0..0)],
        symbol => analysis.index.definitions(symbol).map(|mention| mention.span).collect(),
    };
    Some(spans.into_iter().filter_map(|span| workspace.location(analysis, span)).collect())
}

pub fn references(workspace: &Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let Cursor { analysis, offset } = workspace.cursor(&params.text_document_position)?;
    let users = Users::of(&analysis.index.mention_at(offset)?.symbol, analysis, workspace);
    let wanted = users.places().into_values();
    let wanted = wanted.filter(|(_, it)| params.context.include_declaration || !it.is_definition);
    Some(wanted.filter_map(|(program, it)| workspace.location(program, it.span)).collect())
}

/// The references within the document.
pub fn highlights(
    workspace: &Workspace,
    params: DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let Cursor { analysis, offset } = workspace.cursor(&params.text_document_position_params)?;
    let mentions = analysis.index.mentions_of(&analysis.index.mention_at(offset)?.symbol);
    let highlight = |&Mention { span, is_definition, .. }: &Mention| DocumentHighlight {
        range: workspace.range(analysis, span),
        kind: Some(if is_definition {
            DocumentHighlightKind::WRITE
        } else {
            DocumentHighlightKind::READ
        }),
    };
    Some(mentions.filter(|mention| mention.span.file == MAIN_FILE).map(highlight).collect())
}
