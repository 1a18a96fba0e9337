//! Finds the mistakes that need the whole program in view. An error is certain; the rest warn.

mod indentation;
mod kinds;
mod labels;
mod loops;
mod network;
mod privacy;
mod subject;

use crate::diagnostic::Diagnostics;
use crate::lower::Notes;
use crate::source::Sources;
use crate::{Options, Unit};
use subject::Subject;

pub fn check(
    unit: &Unit,
    notes: &Notes,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Diagnostics,
) {
    let subject = Subject::new(unit, notes);
    labels::check_calls(&subject, diagnostics);
    network::check(&subject, diagnostics);
    kinds::check(&subject, diagnostics);
    if diagnostics.has_errors() {
        return;
    }
    labels::check_unused(&subject, diagnostics);
    loops::check(&subject, diagnostics);
    privacy::check(&subject, diagnostics);
    indentation::check(&notes.if_bodies, sources, options, diagnostics);
}
