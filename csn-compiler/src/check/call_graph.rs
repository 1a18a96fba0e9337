//! Which methods each call may start.

use super::subject::{Call, Subject};
use crate::graph::Graph;
use csn_runtime::internal::code::{ExprKind, LabelId, Method, ModuleId, StepKind};
use std::collections::{HashMap, HashSet};

/// Procedures, which are the first nodes, lead to their calls' targets, and those to methods.
pub struct CallGraph {
    pub graph: Graph,
    targets: HashMap<Target, usize>,
}

/// All that decides which methods answer a call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Target {
    label: LabelId,
    arguments: usize,
    is_broadcast: bool,
}

impl CallGraph {
    pub fn new<'a>(
        subject: &Subject,
        methods: impl Iterator<Item = &'a (ModuleId, Method)>,
        calls: &[&Call],
    ) -> Self {
        let first_target = subject.code.procedures.len();
        let (mut graph, mut targets) = (Graph::new(first_target + calls.len()), HashMap::new());
        for (call, unused_node) in calls.iter().zip(first_target..) {
            graph.add(call.caller.index(), *targets.entry(Target::of(call)).or_insert(unused_node));
        }
        for &(_, Method { label, is_private, procedure }) in methods {
            let arguments = subject.code[procedure].variables.params as usize;
            for is_broadcast in [false].into_iter().chain((!is_private).then_some(true)) {
                if let Some(&node) = targets.get(&Target { label, arguments, is_broadcast }) {
                    graph.add(node, procedure.index());
                }
            }
        }
        Self { graph, targets }
    }

    /// The node that one of the graph's calls leads to.
    pub fn target(&self, call: &Call) -> usize {
        self.targets[&Target::of(call)]
    }

    /// Of the calls, the first on each cycle.
    pub fn on_cycles<'a>(&self, calls: impl Iterator<Item = &'a Call<'a>>) -> Vec<&'a Call<'a>> {
        let (components, mut seen) = (self.graph.components(), HashSet::new());
        let on_cycles = calls.filter(|call| {
            let component = components[call.caller.index()];
            component == components[self.target(call)] && seen.insert(component)
        });
        on_cycles.collect()
    }
}

impl Target {
    fn of(&Call { label, arguments, is_broadcast, .. }: &Call) -> Self {
        Self { label, arguments: arguments.len(), is_broadcast }
    }
}

/// Such a method runs once at each sensor, so it closes no cycle.
pub fn replaces_itself(subject: &Subject, method: &Method) -> bool {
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
