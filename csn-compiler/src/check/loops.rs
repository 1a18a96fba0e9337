//! Warnings about loops that broadcast and never sleep.

use super::call_graph::{CallGraph, replaces_itself};
use super::subject::{Call, Subject};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::code::{ProcedureId, StepId, StepKind};
use std::collections::HashSet;

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    let mut calls: Vec<_> = subject.direct_calls().collect();
    let all = CallGraph::new(subject, subject.all_methods(), &calls);
    let sleepers = may_reach(subject, &all, pauses);
    let senders = may_reach(subject, &all, StepKind::sends);
    let sleepy_calls = calls.iter().filter(|call| sleepers.contains(&all.target(call)));
    let rested = may_follow_sleep(subject, sleepy_calls.map(|call| call.step).collect());
    calls.retain(|&&Call { caller, step, is_unguarded, .. }| {
        is_unguarded && senders.contains(&caller.index()) && !rested.contains(&step)
    });
    let methods = subject.all_methods().filter(|(_, method)| !replaces_itself(subject, method));
    for call in CallGraph::new(subject, methods, &calls).on_cycles(calls.into_iter()) {
        let message = "this loop broadcasts and never sleeps";
        let help = "put a step such as `sleep 1s;` before the call, or it sends as fast as `quantum` allows";
        let warning = Diagnostic::new(Problem::BusyLoop, subject.step_span(call.step), message);
        diagnostics.push(warning.help(help));
    }
}

fn pauses(step: &StepKind) -> bool {
    matches!(step, StepKind::Sleep(_) | StepKind::Ask { .. })
}

/// The nodes from which calls lead to such a step.
fn may_reach(subject: &Subject, calls: &CallGraph, test: fn(&StepKind) -> bool) -> HashSet<usize> {
    let has_step =
        |it: &ProcedureId| subject.steps(*it).iter().any(|it| test(&subject.code[it.step].kind));
    let roots = subject.procedures().filter(has_step).map(ProcedureId::index);
    calls.graph.reversed().postorder(roots).into_iter().collect()
}

/// The steps that a `sleep` in their own procedure, or one of the `sleepy` calls, may hold up.
/// One that comes later, or in a branch beside them, does not.
fn may_follow_sleep(subject: &Subject, mut sleepy: HashSet<StepId>) -> HashSet<StepId> {
    let (code, mut rested) = (subject.code, HashSet::new());
    for steps in subject.procedures().map(|procedure| subject.steps(procedure)) {
        for step in steps.iter().rev().map(|reached| reached.step) {
            let mut inside =
                code[step].kind.branches().into_iter().flat_map(|it| code.sequence(it));
            if pauses(&code[step].kind) || inside.any(|it| sleepy.contains(&it)) {
                sleepy.insert(step);
            }
        }
        for step in steps.iter().map(|reached| reached.step) {
            if rested.contains(&step) {
                rested.extend(code[step].kind.branches());
            }
            if rested.contains(&step) || sleepy.contains(&step) {
                rested.extend(code[step].next);
            }
        }
    }
    rested
}
