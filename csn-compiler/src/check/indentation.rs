//! The body of an `if` reaches over `;`, which surprises those who indent as if it did not.

use crate::compile::Options;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::lower::IfBody;
use crate::source::{MAIN_FILE, Sources, Span};

pub fn check(
    bodies: &[IfBody],
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Diagnostics,
) {
    for body in bodies.iter().filter(|body| !options.is_inline || body.head.file != MAIN_FILE) {
        if let Some(step) = misleading_step(body, sources) {
            let message = "this step belongs to the `if`, though it is not indented so";
            let help =
                "indent it, or end the `if` before it with brackets: `(if ... then ...); next`";
            let diagnostic = Diagnostic::new(Problem::MisleadingIndentation, step, message);
            diagnostics
                .push(diagnostic.also(body.head, "the body of this reaches over `;`").help(help));
        }
    }
}

fn misleading_step(body: &IfBody, sources: &Sources) -> Option<Span> {
    let column = |span: Span| sources.line_and_column(span).1;
    let line_start = |span: Span| sources[span.file].first_word_of_line(span.start);
    let starts_line = |span: Span| line_start(span) == span.start;
    let (&first, rest) = body.steps.split_first()?;
    let head = column(body.head);
    let head_line = column(Span { start: line_start(body.head), ..body.head });
    rest.iter().copied().filter(|&step| starts_line(step)).find(|&step| {
        let own = column(step);
        // A body that hangs below a long line may well stand to the left of its `if`.
        if starts_line(first) {
            own < column(first) && own <= head
        } else {
            own == head || own <= head_line
        }
    })
}
