//! Whether the values that reach an operation fit it, and whom to blame if they do not.

use super::needs;
use super::operation::{Operation, Signature};
use super::solver::Solution;
use super::values::{BOOL, FLOAT, INT, Kinds, NONE, NUMBER, TUPLE, Values};
use crate::check::Subject;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::code::{ExprId, PlaceId};
use std::collections::HashSet;

pub fn check(subject: &Subject, solution: &Solution, diagnostics: &mut Diagnostics) {
    let mut judge = Judge { subject, solution, blamed: HashSet::new(), diagnostics };
    for (operation, place) in
        needs::operations(subject).into_iter().chain(needs::parts(subject, solution))
    {
        judge.operation(&operation, place);
    }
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
            .maybe_help(help(name, wanted, wrong));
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

fn help(name: &str, wanted: Kinds, wrong: Kinds) -> Option<&'static str> {
    match wanted {
        BOOL if wrong.meets(NUMBER) => Some("a number is no condition: compare it, as in `n > 0`"),
        INT if wrong.meets(FLOAT) => {
            Some("`floor[...]` and `round[...]` give an int; `/` never does")
        }
        TUPLE if wrong == INT && name == "`for`" => Some("to count, write `for i in upto[n]`"),
        _ if wanted.meets(NUMBER) && wrong.meets(TUPLE) => {
            Some("the parts of a tuple are `.0`, `.1` and so on")
        }
        _ => None,
    }
}
