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
use csn_runtime::internal::code::ExprId;
use csn_runtime::internal::code::kinds::Kinds;

/// Gives the kinds of each output's fields, and those of each expression.
pub fn check(
    subject: &Subject,
    diagnostics: &mut Diagnostics,
) -> (Vec<Vec<FieldKind>>, Vec<Kinds>) {
    let solution = solver::solve(subject.code, &flow::rules(subject));
    judge::check(subject, &solution, diagnostics);
    measure::check(subject, &solution, diagnostics);
    lengths::check(subject, &solution, diagnostics);
    let exprs = (0..subject.code.exprs.len() as u32).map(|id| solution.of(ExprId(id)).possible);
    (outputs::field_kinds(subject.code, &solution), exprs.collect())
}
