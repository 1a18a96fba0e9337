//! The body of an `if` or a `for` reaches over `;`, and an `else` belongs to the nearest `if`. Both surprise
//! those who indent as if it were otherwise.

use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::lower::{Body, DanglingElse, Notes};
use crate::options::Options;
use crate::source::{MAIN_FILE, Sources, Span};

pub fn check(notes: &Notes, sources: &Sources, options: &Options, diagnostics: &mut Diagnostics) {
    let page = Page(sources);
    let steps = notes.bodies.iter().filter_map(|body| page.misleading_step(body));
    let elses = notes.dangling_elses.iter().filter_map(|it| page.misleading_else(it));
    let is_in_file = |it: &Diagnostic| !options.is_inline || it.span().file != MAIN_FILE;
    steps.chain(elses).filter(is_in_file).for_each(|warning| diagnostics.push(warning));
}

/// The sources as a reader sees them.
struct Page<'a>(&'a Sources);

impl Page<'_> {
    fn misleading_step(&self, Body { keyword, head, steps }: &Body) -> Option<Diagnostic> {
        let (&first, rest) = steps.split_first()?;
        let step = rest.iter().copied().filter(|&step| self.starts_line(step)).find(|&step| {
            let own = self.column(step);
            // A body that hangs below a long line may well stand to the left of its `if`.
            if self.starts_line(first) {
                own < self.column(first) && own <= self.column(*head)
            } else {
                own == self.column(*head) || own <= self.margin(*head)
            }
        })?;
        let message = format!("this step belongs to the `{keyword}`, though it is not indented so");
        let opening = if *keyword == "if" { "then" } else { "do" };
        let help = format!(
            "indent it, or end the `{keyword}` before it with brackets: `({keyword} ... {opening} ...); next`"
        );
        let warning = Diagnostic::new(Problem::MisleadingIndentation, step, message);
        Some(warning.also(*head, "the body of this reaches over `;`").help(help))
    }

    fn misleading_else(&self, dangling: &DanglingElse) -> Option<Diagnostic> {
        let &DanglingElse { keyword, own, outer } = dangling;
        let column = self.column(keyword);
        let is_under_outer = if self.line_start(own) == self.line_start(outer) {
            column == self.column(outer)
        } else {
            column < self.margin(own) && column <= self.column(outer)
        };
        (self.starts_line(keyword) && is_under_outer).then(|| {
            let message = "this `else` belongs to the nearest `if`, though it is not indented so";
            Diagnostic::new(Problem::MisleadingIndentation, keyword, message)
                .also(own, "it belongs to this")
                .help("indent it, or end the nearest `if` before it with brackets")
        })
    }

    fn column(&self, span: Span) -> usize {
        self.0.line_and_column(span).1
    }

    /// The column of the first word on the span's line.
    fn margin(&self, span: Span) -> usize {
        self.column(Span { start: self.line_start(span), ..span })
    }

    fn starts_line(&self, span: Span) -> bool {
        self.line_start(span) == span.start
    }

    fn line_start(&self, span: Span) -> usize {
        self.0[span.file].first_word_of_line(span.start)
    }
}
