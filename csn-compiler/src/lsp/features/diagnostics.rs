//! Errors and warnings, and the fixes that they suggest.

use crate::diagnostic::{Diagnostic, Problem};
use crate::lsp::analysis::Analysis;
use crate::lsp::workspace::Workspace;
use crate::source::{MAIN_FILE, Span};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, DiagnosticRelatedInformation, DiagnosticSeverity,
    DiagnosticTag, NumberOrString, PublishDiagnosticsParams, TextEdit, Uri, WorkspaceEdit,
};
use std::collections::{BTreeMap, HashSet};

/// What the client shows for each file, by its URI.
#[derive(Default)]
pub struct Published(BTreeMap<String, PublishDiagnosticsParams>);

impl Published {
    /// Gives what the client must be told. A file shows what every open document finds in it.
    pub fn update(&mut self, workspace: &Workspace) -> Vec<PublishDiagnosticsParams> {
        let mut old = std::mem::take(&mut self.0);
        for document in workspace.documents() {
            self.file(&document.uri).version = Some(document.version);
            let Some(analysis) = &document.analysis else { continue };
            for (span, diagnostic) in shown(workspace, analysis) {
                let own = (span.file == MAIN_FILE).then(|| document.uri.clone());
                let Some(uri) = own.or_else(|| workspace.uri(analysis, span.file)) else {
                    continue;
                };
                let list = &mut self.file(&uri).diagnostics;
                if !list.contains(&diagnostic) {
                    list.push(diagnostic);
                }
            }
        }
        let changed = self.0.iter().filter(|&(key, new)| old.remove(key).as_ref() != Some(new));
        let changed: Vec<_> = changed.map(|(_, new)| new.clone()).collect();
        // What is gone comes first, since a file that opens or closes may be spelt another way.
        old.into_values().map(|gone| nothing_in(gone.uri)).chain(changed).collect()
    }

    fn file(&mut self, uri: &Uri) -> &mut PublishDiagnosticsParams {
        self.0.entry(uri.as_str().to_owned()).or_insert_with(|| nothing_in(uri.clone()))
    }
}

fn nothing_in(uri: Uri) -> PublishDiagnosticsParams {
    PublishDiagnosticsParams::new(uri, Vec::new(), None)
}

/// An imported file may not be in view, so its first error is also shown at its `import`.
fn shown(workspace: &Workspace, analysis: &Analysis) -> Vec<(Span, lsp_types::Diagnostic)> {
    let (mut shown, mut marked_imports) = (Vec::new(), HashSet::new());
    for diagnostic in &analysis.diagnostics {
        let (span, converted) = (diagnostic.span(), convert(workspace, analysis, diagnostic));
        if let Some(import) = analysis.import_in_main_file(span.file)
            && diagnostic.is_error()
            && marked_imports.insert(import)
        {
            let name = analysis.name(span.file);
            let (line, _) = analysis.sources.line_and_column(span);
            let related = related(workspace, analysis, span, &diagnostic.message);
            let at_import = lsp_types::Diagnostic {
                range: workspace.range(analysis, import),
                message: format!("in `{name}`, line {line}: {}", diagnostic.message),
                related_information: Some(Vec::from_iter(related)),
                ..converted.clone()
            };
            shown.push((import, at_import));
        }
        shown.push((span, converted));
    }
    shown
}

fn convert(
    workspace: &Workspace,
    analysis: &Analysis,
    diagnostic: &Diagnostic,
) -> lsp_types::Diagnostic {
    let mut message = diagnostic.message.clone();
    if let Some(label) = Some(&diagnostic.labels[0].message).filter(|it| !it.is_empty()) {
        message += &format!("\n{label}");
    }
    if let Some(help) = &diagnostic.help {
        message += &format!("\nhelp: {help}");
    }
    let others = diagnostic.labels[1..].iter();
    let others = others.filter_map(|it| related(workspace, analysis, it.span, &it.message));
    let is_unused = matches!(
        diagnostic.problem,
        Problem::UnusedMethod | Problem::UnusedModule | Problem::UnusedVariable
    );
    let severity =
        if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    lsp_types::Diagnostic {
        range: workspace.range(analysis, diagnostic.span()),
        severity: Some(severity),
        code: Some(NumberOrString::String(diagnostic.problem.code().to_owned())),
        source: Some("csn".to_owned()),
        message,
        related_information: Some(others.collect::<Vec<_>>()).filter(|it| !it.is_empty()),
        tags: is_unused.then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..lsp_types::Diagnostic::default()
    }
}

fn related(
    workspace: &Workspace,
    analysis: &Analysis,
    span: Span,
    message: &str,
) -> Option<DiagnosticRelatedInformation> {
    let location = workspace.location(analysis, span)?;
    Some(DiagnosticRelatedInformation { location, message: message.to_owned() })
}

/// The fixes for the diagnostics that touch the range.
pub fn quick_fixes(workspace: &Workspace, params: CodeActionParams) -> Option<Vec<CodeAction>> {
    let uri = params.text_document.uri;
    let analysis = workspace.analysis(&uri)?;
    let is_wanted = params.context.only.is_none_or(|only| only.contains(&CodeActionKind::QUICKFIX));
    let fix = |diagnostic: &Diagnostic| {
        let (span, text) = diagnostic.replacement.clone().filter(|it| it.0.file == MAIN_FILE)?;
        let shown = convert(workspace, analysis, diagnostic);
        let is_touched =
            shown.range.start <= params.range.end && params.range.start <= shown.range.end;
        let title = format!("Write `{text}`");
        let edit = TextEdit::new(workspace.range(analysis, span), text);
        (is_wanted && is_touched).then(|| CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![shown]),
            edit: Some(WorkspaceEdit::new([(uri.clone(), vec![edit])].into())),
            is_preferred: Some(true),
            ..CodeAction::default()
        })
    };
    Some(analysis.diagnostics.iter().filter_map(fix).collect())
}
