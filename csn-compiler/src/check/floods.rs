//! Warnings about floods that nothing ends.

use super::call_graph::{CallGraph, replaces_itself};
use super::echoes::Echoes;
use super::subject::{Call, Subject};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::code::{Flooding, SendOption};

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    let is_raw = subject.network.is_some_and(|network| network.flooding == Flooding::Raw);
    check_methods(subject, is_raw, diagnostics);
    if is_raw {
        check_built_in(subject, diagnostics);
    }
}

fn check_methods(subject: &Subject, is_raw: bool, diagnostics: &mut Diagnostics) {
    let echoes = Echoes::new(subject);
    let floods = subject.calls.iter().filter(|call| {
        let step = &subject.code[call.step].kind;
        let is_for_all = step.send_options().iter().all(|(option, _)| *option != SendOption::To);
        call.is_broadcast && is_for_all && (is_raw || !echoes.may_be(call))
    });
    let calls: Vec<_> = floods.chain(subject.direct_calls()).filter(|it| it.is_unguarded).collect();
    let methods = subject.all_methods().filter(|(module, method)| {
        let has_membrane = subject.code[*module].membrane.is_some();
        !subject.is_built_in(*module) && !has_membrane && !replaces_itself(subject, method)
    });
    let graph = CallGraph::new(subject, methods, &calls);
    for call in graph.on_cycles(calls.into_iter().filter(|call| call.is_broadcast)) {
        let (why, help) = if echoes.may_be(call) {
            (
                "every sensor that hears it sends it again",
                "set `flooding = scoped;`, or guard it with an `if`",
            )
        } else {
            (
                "each sensor that hears it starts a new flood",
                "guard it with an `if`: only a message with the same label and arguments is dropped as a duplicate",
            )
        };
        let diagnostic = endless_flood(subject, call).here(why);
        diagnostics.push(diagnostic.help(help));
    }
}

fn endless_flood(subject: &Subject, call: &Call) -> Diagnostic {
    let message = format!("nothing ends this flood of `{}`", subject.code[call.label]);
    Diagnostic::new(Problem::EndlessFlood, subject.step_span(call.step), message)
}

fn check_built_in(subject: &Subject, diagnostics: &mut Diagnostics) {
    let (Some(network), Some(deploy)) = (subject.network, subject.deploy()) else { return };
    let seals = subject.search_for_seals();
    let mut modules = network.groups.iter().map(|group| subject.code[group.module].body);
    let mut calls = subject.calls.iter().filter(|call| call.caller != deploy.procedure);
    if let Some(call) = calls.find(|call| call.label == deploy.label)
        && let Some(open) = modules.find(|&module| seals.first_within(module).is_none())
    {
        let why = "this keeps the built-in `deploy`, which sends on all that it hears";
        let diagnostic = endless_flood(subject, call).also(subject.expr_span(open), why);
        diagnostics.push(diagnostic.help("set `flooding = scoped;`"));
    }
}
