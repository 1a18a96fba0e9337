//! Whether each `sense` and event that takes the measure apart fits the field.

use super::solver::Solution;
use super::values::{NUMBER, Shape, TUPLE, Values};
use crate::check::Subject;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::code::{Binder, Code, ExprKind, Source, StepKind};

pub fn check(subject: &Subject, solution: &Solution, diagnostics: &mut Diagnostics) {
    let (code, notes) = (subject.code, subject.notes);
    let Some(network) = subject.network.filter(|_| !notes.gaps.may_hide("field")) else { return };
    let field = match network.field {
        Some(Source::Function(field)) => Some(code[field].body),
        Some(Source::Csv(_)) => return,
        None => None,
    };
    let Some(lengths) = field.map_or(Some(Vec::new()), |it| lengths(code, solution.of(it))) else {
        return;
    };
    let senses = code.steps.iter().filter_map(|step| match &step.kind {
        StepKind::Sense(Binder::Parts(names)) => Some((names.len(), step.place)),
        _ => None,
    });
    let events =
        network.events.iter().map(|it| (code[it.condition].variables.params as usize, it.place));
    for (names, place) in
        senses.chain(events).filter(|(names, _)| *names > 1 && !lengths.contains(names))
    {
        let has =
            lengths.first().map_or("is one number".to_owned(), |length| format!("has {length}"));
        let message = format!("this takes {names} parts of the measure, but the field {has}");
        let diagnostic = Diagnostic::new(Problem::FieldMismatch, notes[place], message);
        diagnostics.push(match field {
            Some(field) => diagnostic
                .also(subject.expr_span(field), "the field")
                .help("write a name for each part, or one name for the whole measure"),
            None => diagnostic.help("the field is 0 unless it is set, as in `field = (x, y);`"),
        });
    }
}

/// The lengths of the tuples that the field may give, if all are known.
fn lengths(code: &Code, field: &Values) -> Option<Vec<usize>> {
    if !field.possible.meets(NUMBER | TUPLE) {
        return None;
    }
    let length = |shape: &Shape| match shape {
        Shape::Written(tuple) if let ExprKind::Tuple(parts) = &code[*tuple].kind => {
            Some(parts.len())
        }
        _ => None,
    };
    field.shapes.iter().map(length).collect()
}
