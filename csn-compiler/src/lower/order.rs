//! How globals and named modules depend on each other: their order, cycles and constancy.

use super::Notes;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::graph::Graph;
use crate::uses::{Evaluated, Node, Uses, functions, reads_sensor};
use csn_runtime::internal::code::{Code, ExprKind, GlobalId};
use std::collections::HashSet;

/// Sorts the globals, marks the constant definitions, and reports what needs its own value.
pub fn settle(code: &mut Code, notes: &Notes, diagnostics: &mut Diagnostics) {
    let uses = Uses::of(code);
    refuse_cycles(code, &uses, notes, diagnostics);
    let varies = |kind: &ExprKind| reads_sensor(kind) || matches!(kind, ExprKind::Extern(..));
    let (varying, needs) = (uses.search_modules(varies).found, uses.graph(|_| true));
    for (definition, varying) in code.definitions.iter_mut().zip(&varying[code.globals.len()..]) {
        let has_params = code.functions[definition.function.index()].variables.params > 0;
        definition.is_constant = !has_params && varying.is_none();
    }
    sort_globals(code, &needs);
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
