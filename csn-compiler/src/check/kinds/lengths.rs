//! Warnings about tuples that are never long enough for an index, or never as long as a binder.

use super::solver::Solution;
use super::values::{Shape, TUPLE};
use crate::check::Subject;
use crate::check::faults::certain_fault;
use crate::diagnostic::Diagnostics;
use crate::diagnostic::wording::count;
use csn_runtime::internal::code::{Binder, Builtin, ExprId, ExprKind, PlaceId, StepKind};

pub fn check(subject: &Subject, solution: &Solution, diagnostics: &mut Diagnostics) {
    let code = subject.code;
    let mut require =
        |tuple: ExprId, place: PlaceId, fits: &dyn Fn(usize) -> bool, need: String| {
            let written = written_tuples(subject, solution, tuple).unwrap_or_default();
            if let Some(&(first, length)) = written.first()
                && !written.iter().any(|&(_, length)| fits(length))
            {
                let why = format!("{need}, but the tuple has {}", count(length, "item"));
                let warning = certain_fault(subject, place, &why);
                diagnostics.push(if first == tuple {
                    warning
                } else {
                    warning.also(subject.expr_span(first), "the tuple comes from here")
                });
            }
        };
    for expr in &code.exprs {
        let (tuple, index) = match expr.kind {
            ExprKind::Item(tuple, index) => (tuple, i64::from(index)),
            ExprKind::Apply(Builtin::Nth, ref operands)
                if let ExprKind::Int(index) = code[operands[1]].kind =>
            {
                (operands[0], index)
            }
            _ => continue,
        };
        let fits = |length| (0..length as i64).contains(&index);
        require(tuple, expr.place, &fits, format!("the index is {index}"));
    }
    let in_steps = code.steps.iter().filter_map(|step| match &step.kind {
        StepKind::Let(Binder::Parts(names), tuple) => Some((names.len(), *tuple)),
        _ => None,
    });
    let in_exprs = code.exprs.iter().filter_map(|expr| match &expr.kind {
        ExprKind::Let { binder: Binder::Parts(names), value, .. } => Some((names.len(), *value)),
        _ => None,
    });
    for (names, tuple) in in_steps.chain(in_exprs) {
        let need = format!("there are {names} names");
        require(tuple, code[tuple].place, &|length| length == names, need);
    }
}

/// The written tuples that reach an expression, with their lengths, if nothing else does.
fn written_tuples(
    subject: &Subject,
    solution: &Solution,
    expr: ExprId,
) -> Option<Vec<(ExprId, usize)>> {
    let values = Some(solution.of(expr)).filter(|values| values.possible == TUPLE)?;
    let written = |shape: &Shape| match *shape {
        Shape::Written(tuple) => Some((tuple, subject.code[tuple].kind.operands().len())),
        _ => None,
    };
    values.shapes.iter().map(written).collect()
}
