//! Warnings about expressions that fault whenever they are evaluated. The runtime evaluates them.

use super::Subject;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::Limits;
use csn_runtime::internal::code::{
    Action, Arithmetic, ExprId, ExprKind, GlobalId, PlaceId, Query, Reads, SendOption, StepKind,
};
use csn_runtime::internal::evaluate::{Nowhere, Scope};
use csn_runtime::internal::link::Library;
use csn_runtime::internal::{self, Severity, Site, ops};
use std::sync::Arc;

/// An expression that takes more work than this is left to the run.
const MOST_WORK: u64 = 10_000;

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    let library = library_of_constants(subject);
    let (code, scope) = (subject.code, Scope::new(library.main(), &[], &[]));
    let is_constant = constant_exprs(subject, |global| library.main().global(global).is_some());
    let constant =
        |id: ExprId| is_constant[id.index()].then(|| scope.value(id, &Nowhere(&library)).ok())?;
    let number = |id| constant(id)?.as_float();
    let mut warn = |place: PlaceId, why: &str| {
        diagnostics.push(certain_fault(subject, place, why));
    };
    let mut is_outermost = is_constant.clone();
    for (expr, _) in code.exprs.iter().zip(&is_constant).filter(|(_, is_constant)| **is_constant) {
        expr.kind.operands().into_iter().for_each(|operand| is_outermost[operand.index()] = false);
    }
    for (expr, id) in code.exprs.iter().zip((0..).map(ExprId)) {
        let fault = match expr.kind {
            _ if is_outermost[id.index()] => scope.value(id, &Nowhere(&library)).err(),
            _ if is_constant[id.index()] => None,
            ExprKind::Arithmetic(Arithmetic::Divide | Arithmetic::Remainder, _, divisor) => {
                number(divisor).and_then(|divisor| {
                    ops::arithmetic::on_numbers(Arithmetic::Divide, 0.0, divisor, scope.site(id))
                        .err()
                })
            }
            ExprKind::Query(Query::RandomBelow, ref bound) => {
                constant(bound[0]).and_then(|bound| ops::random_bound(bound, scope.site(id)).err())
            }
            _ => None,
        };
        if let Some(fault) = fault.filter(|fault| fault.severity == Severity::Fault) {
            warn(PlaceId(fault.site.0), &fault.message);
        }
    }
    for (word, amount) in code.steps.iter().flat_map(|step| never_negative(&step.kind)) {
        if number(amount).is_some_and(|amount| amount < 0.0) {
            warn(code[amount].place, &format!("`{word}` needs a number that is not negative"));
        }
    }
}

pub fn certain_fault(subject: &Subject, place: PlaceId, why: &str) -> Diagnostic {
    Diagnostic::new(
        Problem::CertainFault,
        subject.notes[place],
        format!("this always faults: {why}"),
    )
}

/// The code, in which a global has a value unless it depends on a param or faults.
fn library_of_constants(subject: &Subject) -> Library {
    let mut limits = Limits::default();
    for limit in ["value-size", "rounds"] {
        limits.set(limit, MOST_WORK).expect("these limits exist");
    }
    let library = Library::new(Arc::new(subject.code.clone()), limits);
    let _ = library.define_globals(library.main(), |id, written| {
        if subject.code[id].is_param {
            return Err(internal::Problem::fault("not known before the run", Site::NOWHERE));
        }
        written()
    });
    library
}

/// For each expression, whether it is made of literals and known globals alone.
fn constant_exprs(subject: &Subject, is_known: impl Fn(GlobalId) -> bool) -> Vec<bool> {
    let mut is_constant = Vec::<bool>::new();
    // The lowering adds an expression after its operands.
    for expr in &subject.code.exprs {
        let is_own_part_constant = match expr.kind {
            ExprKind::Global(global) => is_known(global),
            ExprKind::Variable(_)
            | ExprKind::Module(..)
            | ExprKind::Definition(..)
            | ExprKind::Extern(..)
            | ExprKind::Let { .. }
            | ExprKind::Comprehension { .. }
            | ExprKind::Aggregate(_)
            | ExprKind::Metric(_)
            | ExprKind::SummaryKey(_) => false,
            _ => expr.kind.reads() == Reads::Nothing,
        };
        let operands = expr.kind.operands();
        is_constant.push(is_own_part_constant && operands.iter().all(|it| is_constant[it.index()]));
    }
    is_constant
}

/// The step's operands that must not be negative, each with the word before it.
fn never_negative(step: &StepKind) -> Vec<(&'static str, ExprId)> {
    match *step {
        StepKind::Sleep(delay) => vec![("sleep", delay)],
        StepKind::Timer { delay, .. } => vec![("after", delay)],
        StepKind::Act(
            action @ (Action::Spend | Action::Recharge | Action::Restart),
            ref amount,
        ) => {
            vec![(action.name(), amount[0])]
        }
        _ => (step.send_options().iter())
            .filter(|(option, _)| matches!(option, SendOption::Bytes | SendOption::Range))
            .map(|&(option, amount)| (option.name(), amount))
            .collect(),
    }
}
