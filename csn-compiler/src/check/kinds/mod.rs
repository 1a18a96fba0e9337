//! Infers the kinds of the values that reach each operation, across calls and broadcasts.
//!
//! An operation that none of them fit is an error, and one that only some fit a warning.

mod fields;
mod flow;
mod measure;
mod operation;
mod solver;
mod values;

use super::Subject;
use super::network::{formula, layout_parts};
use crate::FieldKind;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::code::{ExprId, FunctionId, Network, PlaceId};
use operation::{Operation, Signature};
use solver::Solution;
use std::collections::HashSet;
use values::{BOOL, FLOAT, INT, Kinds, MODULE, NONE, NUMBER, STRING, TUPLE, Values};

/// Gives the kinds of each output's fields.
pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) -> Vec<Vec<FieldKind>> {
    let solution = solver::solve(subject.code, &flow::rules(subject));
    let mut judge = Judge { subject, solution: &solution, blamed: HashSet::new(), diagnostics };
    for (operation, place) in operations(subject) {
        judge.operation(&operation, place);
    }
    measure::check(subject, &solution, diagnostics);
    fields::kinds(subject.code, &solution)
}

/// Every operation that takes only some kinds, in the order of the source.
fn operations(subject: &Subject) -> Vec<(Operation, PlaceId)> {
    let code = subject.code;
    let exprs =
        code.exprs.iter().filter_map(|it| Some((Operation::of_expr(code, &it.kind)?, it.place)));
    let steps =
        code.steps.iter().filter_map(|it| Some((Operation::of_step(code, &it.kind)?, it.place)));
    let mut needs = subject.network.map(network_needs).unwrap_or_default();
    needs.extend(
        code.modules.iter().filter_map(|it| Some(("a membrane".into(), it.membrane?, BOOL))),
    );
    for csv in &subject.notes.tables {
        needs.extend(
            csv.columns.into_iter().chain([csv.path]).map(|it| ("`csv`".into(), it, STRING)),
        );
    }
    let functions = needs.into_iter().map(|(name, function, kinds)| {
        let body = code[function].body;
        (Operation::needs(&name, body, kinds), code[body].place)
    });
    let mut all: Vec<_> = exprs.chain(steps).chain(functions).collect();
    // Where the program has a `deploy` of its own, a call may never meet the built-in one.
    if subject.deploy().is_some_and(|deploy| subject.methods(deploy.label).len() > 1) {
        all.retain(|(_, place)| !subject.is_in_built_in(*place));
    }
    all.sort_by_key(|(_, place)| subject.notes[*place]);
    all
}

fn network_needs(network: &Network) -> Vec<(String, FunctionId, Kinds)> {
    let mut needs = Vec::new();
    let mut need = |name: &str, functions: &[FunctionId], kinds| {
        needs.extend(functions.iter().map(|&function| (name.to_owned(), function, kinds)));
    };
    for (setting, value) in &network.settings {
        need(&format!("`{}`", setting.name()), &[*value], NUMBER);
    }
    need("`field`", formula(network.field).as_slice(), NUMBER | TUPLE);
    need("`loss`", network.loss.as_slice(), NUMBER);
    need("`wall`", network.walls.as_flattened(), TUPLE);
    for event in &network.events {
        need("`when`", &[event.condition], BOOL);
        need("`every`", &[event.every], NUMBER);
    }
    network.properties.iter().for_each(|property| need("a property", &[property.condition], BOOL));
    for group in &network.groups {
        let (numbers, position) = layout_parts(group.layout);
        need("a sensor", &[group.module], MODULE);
        need("a layout", &numbers, NUMBER);
        need("a position", position.as_slice(), TUPLE);
        need("`range`", group.range.as_slice(), NUMBER);
        need("`battery`", group.battery.as_slice(), NUMBER);
        need("`moving`", formula(group.movement.map(|it| it.path)).as_slice(), TUPLE);
        need("`every`", group.movement.map(|it| it.every).as_slice(), NUMBER);
    }
    needs
}

struct Judge<'a> {
    subject: &'a Subject<'a>,
    solution: &'a Solution,
    /// A wrong value is one mistake, however many operations want the same of it.
    blamed: HashSet<(PlaceId, Kinds, Problem)>,
    diagnostics: &'a mut Diagnostics,
}

impl Judge<'_> {
    fn operation(&mut self, operation: &Operation, place: PlaceId) {
        let Operation { operands, signatures, .. } = operation;
        let solution = self.solution;
        let fits_beside = |signature: &Signature, ignored: Option<usize>| {
            let mut pairs = operands.iter().zip(&signature.takes).enumerate();
            pairs.all(|(at, (&it, &takes))| ignored == Some(at) || may_fit(solution.of(it), takes))
        };
        let fits = signatures.iter().any(|signature| fits_beside(signature, None));
        let mut has_culprit = false;
        for (position, &operand) in operands.iter().enumerate().take(signatures[0].takes.len()) {
            let values = solution.of(operand);
            let union = |all: Kinds, signature: &Signature| all | signature.takes[position];
            let ever = signatures.iter().fold(NONE, union);
            if !may_fit(values, ever) {
                has_culprit = true;
                self.blame(Problem::WrongKind, operation, operand, ever, values.possible);
            } else if fits {
                let here = signatures
                    .iter()
                    .filter(|it| fits_beside(it, Some(position)))
                    .fold(NONE, union);
                self.blame(
                    Problem::DoubtfulKind,
                    operation,
                    operand,
                    here,
                    values.known.without(here),
                );
            }
        }
        if !fits && !has_culprit {
            self.mismatch(operation, place);
        }
    }

    /// Reports an operand that has values of the `wrong` kinds, if there are any.
    fn blame(
        &mut self,
        problem: Problem,
        operation: &Operation,
        operand: ExprId,
        wanted: Kinds,
        wrong: Kinds,
    ) {
        let subject = self.subject;
        let Some((kind, origin)) = self.solution.of(operand).example(wrong) else { return };
        if !self.blamed.insert((origin, wanted, problem)) {
            return;
        }
        let (gets, is) =
            if problem == Problem::WrongKind { ("gets", "is") } else { ("may get", "may be") };
        let (name, place) = (&operation.name, subject.code[operand].place);
        let message =
            format!("{name} needs {}, but {gets} {}", wanted.describe(), wrong.describe());
        let mut diagnostic = Diagnostic::new(problem, subject.notes[place], message)
            .here(format!("this {is} {}", wrong.describe()))
            .maybe_help(help(wanted, wrong));
        if origin != place {
            diagnostic = diagnostic
                .also(subject.notes[origin], format!("{} comes from here", kind.describe()));
        }
        if subject.is_in_built_in(place) {
            diagnostic.labels.reverse();
        }
        self.diagnostics.push(diagnostic);
    }

    /// Each of two operands would do, but not beside the other.
    fn mismatch(&mut self, operation: &Operation, place: PlaceId) {
        let subject = self.subject;
        let kinds: Vec<_> =
            operation.operands.iter().map(|&it| self.solution.of(it).possible.describe()).collect();
        let message = format!("{} cannot take {}", operation.name, kinds.join(" and "));
        let mut diagnostic = Diagnostic::new(Problem::WrongKind, subject.notes[place], message);
        for &operand in &operation.operands {
            let values = self.solution.of(operand);
            if let Some((kind, origin)) = values.example(values.possible) {
                diagnostic = diagnostic
                    .also(subject.notes[origin], format!("{} comes from here", kind.describe()));
            }
        }
        self.diagnostics.push(
            diagnostic.help("both sides must be numbers, or else of one kind: nothing converts"),
        );
    }
}

/// An operand that no value reaches fits anything.
fn may_fit(values: &Values, takes: Kinds) -> bool {
    values.possible == NONE || values.possible.meets(takes)
}

fn help(wanted: Kinds, wrong: Kinds) -> Option<&'static str> {
    match wanted {
        BOOL if wrong.meets(NUMBER) => Some("a number is no condition: compare it, as in `n > 0`"),
        INT if wrong.meets(FLOAT) => {
            Some("`floor[...]` and `round[...]` give an int; `/` never does")
        }
        _ if wanted.meets(NUMBER) && wrong.meets(TUPLE) => {
            Some("the parts of a tuple are `.0`, `.1` and so on")
        }
        _ => None,
    }
}
