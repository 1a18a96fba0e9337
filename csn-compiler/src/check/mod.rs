//! Finds the mistakes that need the whole program in view. An error is certain; the rest warn.

mod call_graph;
mod dead_ends;
mod echoes;
mod energy;
mod faults;
mod floods;
mod indentation;
mod kinds;
mod labels;
mod loops;
mod network;
mod privacy;
mod questions;
mod reads;
mod subject;
mod tables;

use crate::diagnostic::Diagnostics;
use crate::interface::Interface;
use crate::lower::Notes;
use crate::options::Options;
use crate::source::Sources;
use crate::unit::Unit;
use csn_runtime::internal::code::kinds::Kinds;
use subject::Subject;

/// Gives what the source offers a host, and the kinds that each expression may have.
pub fn check(
    unit: &Unit,
    notes: &Notes,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> (Interface, Vec<Kinds>) {
    let subject = Subject::new(unit, notes);
    labels::check_calls(&subject, diagnostics);
    reads::check(&subject, diagnostics);
    network::check(&subject, diagnostics);
    let (field_kinds, expr_kinds) = kinds::check(&subject, diagnostics);
    network::check_bounds(&subject, diagnostics);
    if options.checks_tables && !diagnostics.has_errors() {
        tables::check(&subject, diagnostics);
    }
    if !diagnostics.has_errors() {
        labels::check_unused(&subject, diagnostics);
        floods::check(&subject, diagnostics);
        loops::check(&subject, diagnostics);
        dead_ends::check(&subject, diagnostics);
        energy::check(&subject, diagnostics);
        faults::check(&subject, diagnostics);
        questions::check(&subject, diagnostics);
        privacy::check(&subject, diagnostics);
        indentation::check(notes, sources, options, diagnostics);
    }
    (Interface::new(unit, field_kinds), expr_kinds)
}
