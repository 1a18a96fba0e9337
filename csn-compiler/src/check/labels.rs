//! Whether each call has a method, and each method a call.

use super::subject::{Call, Subject};
use crate::diagnostic::wording::{Help, count, did_you_mean, one_of};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::graph::Graph;
use crate::source::{MAIN_FILE, Span};
use csn_runtime::internal::code::{Code, ExprKind, Form, LabelId, Network, Primitive};
use std::collections::{BTreeMap, HashSet};

/// What the definitions of one label take.
#[derive(Clone, Default)]
struct Signatures {
    takes_any: bool,
    /// For each number of parameters, the first definition that has it.
    by_count: BTreeMap<usize, Span>,
}

pub fn check_calls(subject: &Subject, diagnostics: &mut Diagnostics) {
    // A patch may call anything.
    if subject.program.is_none() {
        return;
    }
    let (code, notes) = (subject.code, subject.notes);
    let signatures = signatures(subject);
    let calls = subject
        .calls
        .iter()
        .map(|call| (notes.label_spans[&call.step], call.label, call.arguments.len()));
    let events = subject.network.iter().flat_map(|network| &network.events).map(|event| {
        (notes[event.place], event.label, code[event.condition].variables.params as usize)
    });
    let mut calls: Vec<_> = calls.chain(events).collect();
    calls.sort();
    let mut unknown = HashSet::new();
    for (span, label, given) in calls {
        let Signatures { takes_any, by_count } = &signatures[label.index()];
        let fits = *takes_any || by_count.contains_key(&given);
        if fits || notes.gaps.may_hide(&code[label]) || diagnostics.is_full() {
            continue;
        }
        if !by_count.is_empty() {
            diagnostics.push(wrong_count(&code[label], by_count, given, span));
        } else if unknown.insert(label) {
            diagnostics.push(unknown_label(subject, &signatures, label, span));
        }
    }
}

fn signatures(subject: &Subject) -> Vec<Signatures> {
    let code = subject.code;
    let mut all = vec![Signatures::default(); code.labels.len()];
    for (_, method) in subject.all_methods() {
        let signatures = &mut all[method.label.index()];
        signatures.takes_any |= code.takes_any_arguments(method.procedure);
        let params = code[method.procedure].variables.params as usize;
        signatures.by_count.entry(params).or_insert(subject.method_span(method));
    }
    for late in &subject.notes.late {
        all[late.label.index()].by_count.entry(late.params).or_insert(late.span);
    }
    all
}

fn wrong_count(
    label: &str,
    by_count: &BTreeMap<usize, Span>,
    given: usize,
    span: Span,
) -> Diagnostic {
    let counts = one_of(by_count.keys().map(usize::to_string));
    let noun = if counts == "1" { "argument" } else { "arguments" };
    let message = format!("`{label}` takes {counts} {noun}");
    let diagnostic =
        Diagnostic::new(Problem::ArgumentCount, span, message).here(format!("given {given}"));
    by_count.iter().fold(diagnostic, |diagnostic, (&params, &span)| {
        diagnostic.also(span, format!("defined here with {}", count(params, "parameter")))
    })
}

fn unknown_label(
    subject: &Subject,
    signatures: &[Signatures],
    label: LabelId,
    span: Span,
) -> Diagnostic {
    let (code, name) = (subject.code, &subject.code[label]);
    let defined = code.labels.iter().zip(signatures).filter(|(_, it)| !it.by_count.is_empty());
    let help: Help = if name == "log" || code.outputs.iter().any(|output| output.name == *name) {
        format!("`{name}` is an output: write `{name}[...]` with nothing before it").into()
    } else if Primitive::named(Form::Step, name).next().is_some() {
        format!("`{name}` is a step of its own: write `{name}[...]` with nothing before it").into()
    } else {
        did_you_mean(name, defined.map(|(label, _)| label.as_str())).unwrap_or_else(|| {
            format!("if a patch brings it at run time, declare it with `late {name}(...);`").into()
        })
    };
    let message = format!("no module has a method `{name}`");
    Diagnostic::new(Problem::UnknownLabel, span, message)
        .here("this would wait for ever")
        .help(help)
}

/// Without a network, the callers are elsewhere.
pub fn check_unused(subject: &Subject, diagnostics: &mut Diagnostics) {
    let Some(network) = subject.network else { return };
    let (code, is_used) = (subject.code, used_labels(subject, network));
    for (module, method) in subject.all_methods() {
        let (label, span) = (&code[method.label], subject.method_span(method));
        let is_excused = subject.notes.unused_modules.contains(&code[*module].name);
        if span.file == MAIN_FILE && !is_excused && !is_used[method.label.index()] {
            let message = format!("the method `{label}` is never called");
            let help = format!("if a patch or a Rust host calls it, declare `late {label}(...);`");
            diagnostics.push(Diagnostic::new(Problem::UnusedMethod, span, message).help(help));
        }
    }
}

/// For each label, whether it is used. Methods that only call each other are not.
fn used_labels(subject: &Subject, network: &Network) -> Vec<bool> {
    let code = subject.code;
    let caller = |call: &Call| {
        let place = code[call.step].place;
        code[place].method.filter(|_| !subject.is_in_built_in(place)).map(LabelId::index)
    };
    let mut graph = Graph::new(code.labels.len());
    for call in &subject.calls {
        caller(call).into_iter().for_each(|caller| graph.add(caller, call.label.index()));
    }
    let cycles = graph.components();
    let from_outside = subject.calls.iter().filter(|call| {
        caller(call).is_none_or(|caller| cycles[caller] != cycles[call.label.index()])
    });
    let events = network.events.iter().map(|event| event.label);
    let late = subject.notes.late.iter().map(|late| late.label);
    let called = from_outside.map(|call| call.label).chain(events).chain(late).map(LabelId::index);
    let asked_for = asked_for(code);
    let is_meant = |label: &str| label.starts_with('_') || asked_for.contains(label);
    let meant = graph.nodes().filter(|&label| is_meant(&code.labels[label]));
    let used: HashSet<_> = called.chain(meant).map(|label| cycles[label]).collect();
    cycles.iter().map(|cycle| used.contains(cycle)).collect()
}

/// The labels in `has["label"]`.
fn asked_for(code: &Code) -> HashSet<&str> {
    let labels = code.exprs.iter().filter_map(|expr| match expr.kind {
        ExprKind::Has(label) if let ExprKind::String(label) = &code[label].kind => Some(&**label),
        _ => None,
    });
    labels.collect()
}
