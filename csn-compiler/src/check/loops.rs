//! Warnings about floods and loops that nothing ends.

use super::Subject;
use super::subject::Call;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::graph::Graph;
use crate::uses::{evaluated, reads_sensor};
use csn_runtime::internal::code::{
    Binder, Builtin, ExprId, ExprKind, Flooding, LabelId, Method, ModuleId, ProcedureId, StepKind,
    Variable,
};
use std::collections::HashSet;

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    let is_raw = subject.network.is_some_and(|network| network.flooding == Flooding::Raw);
    check_floods(subject, is_raw, diagnostics);
    if is_raw {
        check_built_in_flood(subject, diagnostics);
    }
    check_busy_loops(subject, diagnostics);
}

/// Procedures lead to the labels that they call, and labels to their methods.
struct CallGraph {
    graph: Graph,
    first_label: usize,
}

impl CallGraph {
    fn new<'a>(
        subject: &Subject,
        methods: impl Iterator<Item = &'a (ModuleId, Method)>,
        calls: impl IntoIterator<Item = &'a Call<'a>>,
    ) -> Self {
        let first_label = subject.code.procedures.len();
        let mut graph = Graph::new(first_label + subject.code.labels.len());
        methods.for_each(|(_, it)| graph.add(first_label + it.label.index(), it.procedure.index()));
        calls
            .into_iter()
            .for_each(|it| graph.add(it.caller.index(), first_label + it.label.index()));
        Self { graph, first_label }
    }

    /// Of the calls, the first on each cycle.
    fn on_cycles<'a>(&self, calls: impl Iterator<Item = &'a Call<'a>>) -> Vec<&'a Call<'a>> {
        let (components, mut seen) = (self.graph.components(), HashSet::new());
        let on_cycles = calls.filter(|call| {
            let component = components[call.caller.index()];
            component == components[self.first_label + call.label.index()] && seen.insert(component)
        });
        on_cycles.collect()
    }
}

fn check_floods(subject: &Subject, is_raw: bool, diagnostics: &mut Diagnostics) {
    let local_labels =
        subject.calls.iter().filter(|it| !it.is_broadcast).map(|it| it.label).collect();
    let changed: Vec<_> = subject.procedures().map(|it| changed_variables(subject, it)).collect();
    let is_echo =
        |call: &Call| may_be_echo(subject, call, &local_labels, &changed[call.caller.index()]);
    let goes_on =
        |call: &&Call| call.is_unguarded && (is_raw || !call.is_broadcast || !is_echo(call));
    let calls: Vec<_> = subject.calls.iter().filter(goes_on).collect();
    let methods = subject.all_methods().filter(|(module, method)| {
        let has_membrane = subject.code[*module].membrane.is_some();
        !subject.is_built_in(*module) && !has_membrane && !replaces_itself(subject, method)
    });
    let graph = CallGraph::new(subject, methods, calls.iter().copied());
    for call in graph.on_cycles(calls.into_iter().filter(|call| call.is_broadcast)) {
        let (why, help) = if is_echo(call) {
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

/// Whether scoped flooding may take the broadcast for the message that started its thread.
fn may_be_echo(
    subject: &Subject,
    call: &Call,
    local_labels: &HashSet<LabelId>,
    changed: &HashSet<Variable>,
) -> bool {
    let code = subject.code;
    let Some(own_label) = code[code[call.step].place].method else { return false };
    if call.arguments.iter().any(|&argument| is_changed(subject, argument, changed)) {
        return false;
    }
    let params = code[call.caller].variables.params;
    let is_moved = |(&argument, position): (&ExprId, u32)| matches!(code[argument].kind, ExprKind::Variable(it) if it.0 < params && it.0 != position);
    if own_label == call.label {
        return !call.arguments.iter().zip(0..).any(is_moved);
    }
    local_labels.contains(&own_label)
}

/// The variables that surely differ from one sensor of a flood to the next.
fn changed_variables(subject: &Subject, procedure: ProcedureId) -> HashSet<Variable> {
    let mut changed = HashSet::new();
    for reached in subject.steps(procedure) {
        if let StepKind::Let(Binder::Whole(variable), value) = subject.code[reached.step].kind
            && is_changed(subject, value, &changed)
        {
            changed.insert(variable);
        }
    }
    changed
}

fn is_changed(subject: &Subject, expr: ExprId, changed: &HashSet<Variable>) -> bool {
    let code = subject.code;
    let has_variable = || {
        evaluated(code, expr).iter().any(|it| matches!(code[it.expr].kind, ExprKind::Variable(_)))
    };
    match &code[expr].kind {
        ExprKind::Variable(variable) => changed.contains(variable),
        ExprKind::Tuple(parts) => parts.iter().any(|&part| is_changed(subject, part, changed)),
        ExprKind::Arithmetic(..) | ExprKind::Apply(Builtin::Push | Builtin::Hash, _) => {
            has_variable()
        }
        ExprKind::Get(..) | ExprKind::Lookup(_) | ExprKind::Has(_) => false,
        other => reads_sensor(other),
    }
}

/// Such a method runs once at each sensor.
fn replaces_itself(subject: &Subject, method: &Method) -> bool {
    let code = subject.code;
    subject.steps(method.procedure).iter().any(|reached| {
        let StepKind::Install(mut module) = code[reached.step].kind else { return false };
        if let ExprKind::Definition(definition, _) = code[module].kind {
            module = code[code[definition].function].body;
        }
        let ExprKind::Module(module, _) = code[module].kind else { return false };
        subject.defines(module, method.label)
    })
}

fn check_built_in_flood(subject: &Subject, diagnostics: &mut Diagnostics) {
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

fn check_busy_loops(subject: &Subject, diagnostics: &mut Diagnostics) {
    let local_calls = || subject.calls.iter().filter(|call| !call.is_broadcast);
    let callers = CallGraph::new(subject, subject.all_methods(), local_calls()).graph.reversed();
    let may_reach = |test: fn(&StepKind) -> bool| -> HashSet<usize> {
        let has_step = |it: &ProcedureId| {
            subject.steps(*it).iter().any(|it| test(&subject.code[it.step].kind))
        };
        callers
            .postorder(subject.procedures().filter(has_step).map(ProcedureId::index))
            .into_iter()
            .collect()
    };
    let sleepers = may_reach(|step| matches!(step, StepKind::Sleep(_)));
    let senders = may_reach(|step| matches!(step, StepKind::Broadcast(..)));
    let is_busy = |call: &&Call| {
        let caller = call.caller.index();
        call.is_unguarded && senders.contains(&caller) && !sleepers.contains(&caller)
    };
    let methods = subject.all_methods().filter(|(_, method)| !replaces_itself(subject, method));
    let graph = CallGraph::new(subject, methods, local_calls().filter(is_busy));
    for call in graph.on_cycles(local_calls().filter(is_busy)) {
        let message = "this loop broadcasts and never sleeps";
        let help = "put a step such as `sleep 1s;` before the call, or it sends as fast as `quantum` allows";
        diagnostics.push(
            Diagnostic::new(Problem::BusyLoop, subject.step_span(call.step), message).help(help),
        );
    }
}
