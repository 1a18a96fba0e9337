//! What a name is: its declaration, the comment above that, and its kind; or the manual's line.

use crate::lsp::analysis::Analysis;
use crate::lsp::index::{Declaration, Symbol};
use crate::lsp::manual::{self, Entry, Topic};
use crate::lsp::workspace::{Cursor, Workspace};
use crate::source::Span;
use csn_runtime::internal::code::kinds::{ANY, NONE};
use lsp_types::{Hover, HoverContents, HoverParams, MarkupContent, MarkupKind};

/// A label may have a method in each of hundreds of modules.
const MOST_METHODS: usize = 8;

pub fn hover(workspace: &Workspace, params: HoverParams) -> Option<Hover> {
    let Cursor { analysis, offset } = workspace.cursor(&params.text_document_position_params)?;
    let (span, paragraphs) = match analysis.index.mention_at(offset) {
        Some(mention) => (mention.span, describe(analysis, &mention.symbol)),
        None => describe_word(analysis, offset)?,
    };
    let contents = markdown(&paragraphs).map(HoverContents::Markup)?;
    Some(Hover { contents, range: Some(workspace.range(analysis, span)) })
}

pub fn markdown(paragraphs: &[String]) -> Option<MarkupContent> {
    let value = Some(paragraphs.join("\n\n")).filter(|text| !text.is_empty())?;
    Some(MarkupContent { kind: MarkupKind::Markdown, value })
}

fn describe(analysis: &Analysis, symbol: &Symbol) -> Vec<String> {
    let definitions = analysis.index.definitions(symbol);
    let declarations = definitions.filter_map(|it| analysis.index.declarations.get(&it.span));
    let declared = declarations
        .take(MOST_METHODS)
        .flat_map(|it| [Some(code(&it.heading)), comment_above(analysis, it)])
        .flatten();
    let mut paragraphs: Vec<_> = declared.collect();
    paragraphs.extend(match symbol {
        Symbol::BuiltIn(topic, name) => from_manual(manual::look_up(*topic, name)),
        Symbol::Label(label) => from_manual(manual::look_up(Topic::Method, label)),
        Symbol::Key(key) => vec![code(&format!("heap key {key:?}"))],
        Symbol::Timer(name) => vec![code(&format!("timer {name:?}"))],
        Symbol::Declared(_) | Symbol::File(_) => Vec::new(),
    });
    let values = analysis.index.mentions_of(symbol).filter_map(|mention| mention.value);
    paragraphs.extend(kind(analysis, values));
    paragraphs
}

/// A keyword, or else the smallest expression that has the token.
fn describe_word(analysis: &Analysis, offset: usize) -> Option<(Span, Vec<String>)> {
    let &(_, word) = analysis.tokens.iter().find(|(_, span)| span.range().contains(&offset))?;
    let keyword = from_manual(manual::keyword(analysis.sources.text(word)));
    if !keyword.is_empty() {
        return Some((word, keyword));
    }
    let around =
        analysis.kinds.keys().filter(|it| it.file == word.file && it.range().contains(&offset));
    let expr = *around.min_by_key(|span| span.range().len())?;
    // All steps lie in some module, whose kind says nothing about them.
    let is_module = analysis.sources.text(expr).starts_with('{');
    Some((expr, Vec::from_iter(kind(analysis, [expr]).filter(|_| !is_module))))
}

fn kind(analysis: &Analysis, values: impl IntoIterator<Item = Span>) -> Option<String> {
    let kinds = values.into_iter().filter_map(|value| analysis.kinds.get(&value));
    match kinds.fold(NONE, |all, &kinds| all | kinds) {
        NONE => None,
        ANY => Some("Kind: known only at run time.".to_owned()),
        kinds => Some(format!("Kind: {}.", kinds.describe())),
    }
}

fn from_manual<'a>(entries: impl Iterator<Item = &'a Entry>) -> Vec<String> {
    entries.flat_map(|entry| [code(&entry.usage), entry.line.clone()]).collect()
}

/// The `//` lines just above a declaration, if no other one comes before it on its line.
pub fn comment_above(analysis: &Analysis, declaration: &Declaration) -> Option<String> {
    let (name, source) = (declaration.name, &analysis.sources[declaration.name.file]);
    let line = source.line_of(name.start);
    let line_start = Span::new(name.file, source.line(line).start..source.line(line).start);
    let is_first = analysis.index.declarations.range(line_start..name).next().is_none();
    let above = (1..line).rev().map(|line| source.text[source.line(line)].trim());
    let above = above.take_while(|_| is_first && declaration.scope.is_none());
    let comments = above.map_while(|line| line.strip_prefix("//"));
    let mut lines: Vec<_> = comments.map(|line| as_plain_text(line.trim())).collect();
    lines.reverse();
    (!lines.is_empty()).then(|| lines.join("\n"))
}

/// Keeps a comment's `code`, and lets nothing else in it be a link, an image or HTML.
fn as_plain_text(line: &str) -> String {
    let escape = |text: &str| text.replace('\\', "\\\\").replace('<', "\\<").replace('[', "\\[");
    if line.contains("``") || line.matches('`').count() % 2 == 1 {
        return escape(line).replace('`', "\\`");
    }
    let parts = line.split('`').enumerate();
    let parts =
        parts.map(|(index, part)| if index % 2 == 0 { escape(part) } else { part.to_owned() });
    parts.collect::<Vec<_>>().join("`")
}

/// `text` is one line that starts with a word, so it cannot end the block.
fn code(text: &str) -> String {
    format!("```csn\n{text}\n```")
}
