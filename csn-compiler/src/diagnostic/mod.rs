//! Errors and warnings about a source.

mod codes;
mod render;
pub(crate) mod wording;

pub use codes::{Problem, Severity};

use crate::source::Span;
use std::collections::HashSet;
use wording::Help;

/// Past this many the rest help nobody, and each may cost a search for a similar name.
const MOST_SHOWN: usize = 100;

#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub problem: Problem,
    pub message: String,
    /// The main one first. Never empty.
    pub labels: Vec<Label>,
    pub help: Option<String>,
    /// The edit that the help suggests, if it suggests just one.
    pub replacement: Option<(Span, String)>,
}

#[derive(Clone, Debug)]
pub struct Label {
    pub span: Span,
    pub message: String,
}

/// Gathers the diagnostics of all phases.
#[derive(Debug, Default)]
pub(crate) struct Diagnostics {
    list: Vec<Diagnostic>,
    /// Some code is lowered twice, and its mistakes are still reported once.
    seen: HashSet<(Problem, Span)>,
    errors: usize,
}

impl Diagnostic {
    pub(crate) fn new(problem: Problem, span: Span, message: impl Into<String>) -> Self {
        let labels = vec![Label { span, message: String::new() }];
        Self { problem, message: message.into(), labels, help: None, replacement: None }
    }

    /// Words for the main label.
    pub(crate) fn here(mut self, message: impl Into<String>) -> Self {
        self.labels[0].message = message.into();
        self
    }

    /// Another place that bears on the problem.
    pub(crate) fn also(mut self, span: Span, message: impl Into<String>) -> Self {
        self.labels.push(Label { span, message: message.into() });
        self
    }

    pub(crate) fn help(self, help: impl Into<Help>) -> Self {
        self.maybe_help(Some(help))
    }

    pub(crate) fn maybe_help(self, help: Option<impl Into<Help>>) -> Self {
        let span = self.span();
        self.help_about(Some(span), help)
    }

    /// Help whose replacement, if it has one, is for this span and not the main one.
    pub(crate) fn help_about(self, span: Option<Span>, help: Option<impl Into<Help>>) -> Self {
        let Some(Help { text, replacement }) = help.map(Into::into) else { return self };
        let replacement = span.zip(replacement);
        Self { help: Some(text), replacement, ..self }
    }

    pub fn span(&self) -> Span {
        self.labels[0].span
    }

    pub fn is_error(&self) -> bool {
        self.problem.severity() == Severity::Error
    }
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if !self.is_full() && self.seen.insert((diagnostic.problem, diagnostic.span())) {
            self.errors += usize::from(diagnostic.is_error());
            self.list.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether the runtime can evaluate the code's constants. Most errors leave stand-ins that
    /// only fault.
    pub fn allow_evaluation(&self) -> bool {
        let forbids =
            |it: &Diagnostic| matches!(it.problem, Problem::DefinitionCycle | Problem::TooMany);
        !self.is_full() && !self.list.iter().any(forbids)
    }

    pub fn has_error_within(&self, outer: Span) -> bool {
        let is_within = |span: Span| span.file == outer.file && outer.range().contains(&span.start);
        self.has_errors() && self.list.iter().any(|it| it.is_error() && is_within(it.span()))
    }

    pub fn is_full(&self) -> bool {
        self.errors >= MOST_SHOWN
    }

    /// In the order of the source. Warnings wait until no error is left, since an error hides
    /// code that they would need to see.
    pub fn finish(mut self) -> Vec<Diagnostic> {
        if self.has_errors() {
            self.list.retain(Diagnostic::is_error);
        }
        self.list.sort_by_key(|diagnostic| (diagnostic.span(), diagnostic.problem));
        self.list.truncate(MOST_SHOWN);
        self.list
    }
}
