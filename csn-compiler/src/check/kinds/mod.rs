//! Infers the kinds of the values that reach each operation, across calls and broadcasts.
//!
//! `flow` turns the program into rules, and `solver` finds the `values` that they give. `needs`
//! lists each `operation`, and `judge` makes it an error if none of its values fit, and a warning
//! if only some do. `measure`, `lengths` and `outputs` read the same solution.

mod flow;
mod judge;
mod lengths;
mod measure;
mod needs;
mod operation;
mod outputs;
mod solver;
mod values;

use super::Subject;
use crate::diagnostic::Diagnostics;
use crate::interface::FieldKind;

/// Gives the kinds of each output's fields.
pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) -> Vec<Vec<FieldKind>> {
    let solution = solver::solve(subject.code, &flow::rules(subject));
    judge::check(subject, &solution, diagnostics);
    measure::check(subject, &solution, diagnostics);
    lengths::check(subject, &solution, diagnostics);
    outputs::field_kinds(subject.code, &solution)
}
