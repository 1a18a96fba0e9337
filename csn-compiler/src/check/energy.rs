//! Doubts about batteries and costs. The runtime has them, with every param at its default.

use super::Subject;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::code::PlaceId;
use csn_runtime::internal::plan::{Description, DoubtKind};

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    let Some(program) = subject.program.filter(|_| diagnostics.allow_evaluation()) else { return };
    for doubt in Description::new(program.clone()).doubts() {
        let problem = match doubt.kind {
            DoubtKind::RoundedCost => Problem::RoundedCost,
            DoubtKind::OffFromStart => Problem::OffFromStart,
        };
        let span = subject.notes[PlaceId(doubt.site.0)];
        diagnostics.push(Diagnostic::new(problem, span, doubt.message).help(doubt.help));
    }
}
