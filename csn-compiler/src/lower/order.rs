//! How globals and named modules depend on each other: their order, cycles and constancy.

use super::Notes;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::graph::Graph;
use csn_runtime::internal::code::{Code, ExprId, ExprKind, FunctionId, GlobalId};
use std::collections::HashSet;

/// A global's index or, after all of those, a named module's.
pub type Node = usize;

/// Sorts the globals, marks the constant definitions, and reports what needs its own value.
pub fn settle(code: &mut Code, notes: &Notes, diagnostics: &mut Diagnostics) {
    let uses = Uses::of(code);
    refuse_cycles(code, &uses, notes, diagnostics);
    mark_constants(code, &uses);
    sort_globals(code, &uses.graph(|_| true));
}

/// For each node, the expressions that giving it a value may evaluate.
pub struct Uses {
    pub evaluated: Vec<Vec<Evaluated>>,
}

#[derive(Clone, Copy)]
pub struct Evaluated {
    pub expr: ExprId,
    /// The node that it names.
    pub target: Option<Node>,
    /// No condition decides whether it is evaluated.
    pub is_certain: bool,
}

impl Uses {
    pub fn of(code: &Code) -> Self {
        Self { evaluated: functions(code).map(|function| Self::within(code, function)).collect() }
    }

    /// In the order written. The bodies of methods are not evaluated.
    pub fn within(code: &Code, function: FunctionId) -> Vec<Evaluated> {
        let (mut found, mut waiting) = (Vec::new(), vec![(code[function].body, true)]);
        while let Some((expr, is_certain)) = waiting.pop() {
            let kind = &code[expr].kind;
            let target = match kind {
                ExprKind::Global(global) => Some(global.index()),
                ExprKind::Definition(definition, _) => {
                    Some(code.globals.len() + definition.index())
                }
                _ => None,
            };
            found.push(Evaluated { expr, target, is_certain });
            let chooses =
                matches!(kind, ExprKind::If { .. } | ExprKind::And(..) | ExprKind::Or(..));
            let operands = kind.operands().into_iter().enumerate().rev();
            waiting.extend(
                operands.map(|(at, operand)| (operand, is_certain && (at == 0 || !chooses))),
            );
        }
        found
    }

    pub fn graph(&self, is_wanted: impl Fn(&Evaluated) -> bool) -> Graph {
        let targets = |all: &Vec<Evaluated>| {
            all.iter().filter(|it| is_wanted(it)).filter_map(|it| it.target).collect()
        };
        Graph(self.evaluated.iter().map(targets).collect())
    }
}

fn functions(code: &Code) -> impl Iterator<Item = FunctionId> {
    let globals = code.globals.iter().map(|global| global.value);
    globals.chain(code.definitions.iter().map(|definition| definition.function))
}

/// A named module may be recursive if a condition can end that. A global may not.
fn refuse_cycles(code: &Code, uses: &Uses, notes: &Notes, diagnostics: &mut Diagnostics) {
    let possible = uses.graph(|_| true).components();
    let certain = uses.graph(|it| it.is_certain).components();
    let mut reported = HashSet::new();
    for (node, function) in functions(code).enumerate() {
        let global = code.globals.get(node);
        let components = if global.is_some() { &possible } else { &certain };
        let closes_cycle = |it: &&Evaluated| {
            let is_on_cycle =
                it.target.is_some_and(|target| components[target] == components[node]);
            is_on_cycle && (it.is_certain || global.is_some())
        };
        let Some(culprit) = uses.evaluated[node].iter().find(closes_cycle) else { continue };
        if reported.insert(possible[node]) {
            let name = global
                .map_or_else(|| &code.definitions[node - code.globals.len()].name, |it| &it.name);
            let message = format!("the value of `{name}` depends on itself");
            let diagnostic =
                Diagnostic::new(Problem::DefinitionCycle, notes.name_spans[&function], message)
                    .also(notes[code[culprit.expr].place], format!("this needs `{name}`"));
            diagnostics.push(diagnostic.help("a name may refer to itself only inside a method"));
        }
    }
}

fn mark_constants(code: &mut Code, uses: &Uses) {
    let varies = |it: &Evaluated| {
        use ExprKind::{Extern, Get, Has, Lookup, Random, Sensor};
        matches!(code[it.expr].kind, Sensor(_) | Get(..) | Lookup(_) | Has(_) | Random | Extern(..))
    };
    let globals = code.globals.len();
    // A global is evaluated once, whatever it calls.
    let users = uses.graph(|it| it.target >= Some(globals)).reversed();
    let varying = users.nodes().filter(|&node| uses.evaluated[node].iter().any(varies));
    let varying: HashSet<Node> = users.postorder(varying).into_iter().collect();
    for (definition, node) in code.definitions.iter_mut().zip(globals..) {
        let has_params = code.functions[definition.function.index()].variables.params > 0;
        definition.is_constant = !has_params && !varying.contains(&node);
    }
}

fn sort_globals(code: &mut Code, needs: &Graph) {
    let count = code.globals.len();
    let order: Vec<Node> = needs.postorder(0..count).into_iter().filter(|&it| it < count).collect();
    let mut new_ids = vec![GlobalId(0); count];
    for (&old, new) in order.iter().zip(0..) {
        new_ids[old] = GlobalId(new);
    }
    code.globals = order.into_iter().map(|old| code.globals[old].clone()).collect();
    for expr in &mut code.exprs {
        if let ExprKind::Global(global) = &mut expr.kind {
            *global = new_ids[global.index()];
        }
    }
}
