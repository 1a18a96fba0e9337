//! Diagnostics as text for people and as JSON for editors.

use super::{Diagnostic, Label};
use crate::source::Sources;
use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use serde_json::json;

impl Diagnostic {
    /// The message with its source lines, as rustc shows them.
    pub fn render(&self, sources: &Sources, color: bool) -> String {
        let level = if self.is_error() { Level::ERROR } else { Level::WARNING };
        let title = level.primary_title(printable(&self.message)).id(self.problem.code());
        let mut files = Vec::new();
        for label in &self.labels {
            if !files.contains(&label.span.file) {
                files.push(label.span.file);
            }
        }
        let snippets = files.into_iter().map(|file| {
            let labels = self.labels.iter().filter(|label| label.span.file == file);
            self.snippet(sources, &labels.collect::<Vec<_>>())
        });
        let help = self.help.iter().map(|help| Level::HELP.message(printable(help)));
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[title.elements(snippets).elements(help)])
    }

    /// One line of JSON, with no line end.
    pub fn to_json(&self, sources: &Sources) -> String {
        let label = |label: &Label| {
            let (line, column) = sources.line_and_column(label.span);
            let end = crate::source::Span { start: label.span.end, ..label.span };
            let (end_line, end_column) = sources.line_and_column(end);
            json!({
                "file": sources[label.span.file].name(),
                "line": line,
                "column": column,
                "end_line": end_line,
                "end_column": end_column,
                "message": label.message,
            })
        };
        let object = json!({
            "severity": self.problem.severity().name(),
            "code": self.problem.code(),
            "message": self.message,
            "help": self.help,
            "labels": self.labels.iter().map(label).collect::<Vec<_>>(),
        });
        object.to_string()
    }

    /// The lines of one file that the labels span. The rest is left out, since the renderer
    /// reads all that it is given.
    fn snippet(
        &self,
        sources: &Sources,
        labels: &[&Label],
    ) -> Snippet<'static, Annotation<'static>> {
        let source = &sources[labels[0].span.file];
        let first = labels.iter().map(|label| source.line_of(label.span.start)).min().unwrap_or(1);
        let last = labels.iter().map(|label| source.line_of(label.span.end)).max().unwrap_or(1);
        let (start, end) = (source.line(first).start, source.line(last).end);
        let annotations = labels.iter().map(|&label| {
            let is_main = std::ptr::eq(label, &self.labels[0]);
            let kind = if is_main { AnnotationKind::Primary } else { AnnotationKind::Context };
            let message = Some(printable(&label.message)).filter(|message| !message.is_empty());
            kind.span(label.span.start - start..label.span.end - start).label(message)
        });
        // The renderer shows the one-byte controls as pictures. These have two bytes, as `¿` has.
        let lines = source.text[start..end].replace(|c| matches!(c, '\u{80}'..='\u{9f}'), "¿");
        Snippet::source(lines)
            .path(printable(&source.name()))
            .line_start(first)
            .annotations(annotations)
    }
}

/// Text that cannot steer a terminal.
fn printable(text: &str) -> String {
    let escape =
        |c: char| if c.is_control() { c.escape_default().collect() } else { c.to_string() };
    text.chars().map(escape).collect()
}
