//! Applies rules until the values of no slot change. A slot changes a bounded number of times,
//! and only the rules that read it then run again.

use super::operation::Operation;
use super::values::{ANY, FLOAT, INT, NONE, NUMBER, Shape, TUPLE, Values};
use csn_runtime::internal::code::{
    Code, ExprId, ExprKind, FunctionId, LabelId, ModuleId, OutputId, PlaceId, ProcedureId, Variable,
};
use std::collections::{HashMap, HashSet, VecDeque};

/// Something that values reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Slot {
    Expr(ExprId),
    Variable(Owner, Variable),
    /// One position of all calls with this label and number of arguments.
    Argument {
        label: LabelId,
        count: usize,
        position: usize,
    },
    /// One of the values that a module keeps.
    Kept(ModuleId, usize),
    /// Every part of a written tuple.
    Parts(ExprId),
    /// Every item that a loop over this expression binds.
    Item(ExprId),
    /// One position of the records of an output.
    Field(OutputId, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner {
    Procedure(ProcedureId),
    Function(FunctionId),
}

/// Where some of a slot's values come from.
pub enum Rule {
    Fixed(Values),
    Copy(Slot),
    /// The part at an index of the tuples in a slot, or any part.
    Part(Slot, Option<usize>, PlaceId),
    Result(Operation, PlaceId),
    /// What is sensed of a field with the values of this expression.
    Measure(ExprId, PlaceId),
}

#[derive(Default)]
pub struct Solution {
    values: HashMap<Slot, Values>,
    nothing: Values,
}

pub fn solve(code: &Code, rules: &[(Slot, Rule)]) -> Solution {
    let mut solution = Solution::default();
    let mut readers: HashMap<Slot, Vec<usize>> = HashMap::new();
    let mut subscriptions = HashSet::new();
    let (mut waiting, mut is_waiting) =
        (VecDeque::from_iter(0..rules.len()), vec![true; rules.len()]);
    while let Some(index) = waiting.pop_front() {
        is_waiting[index] = false;
        let (target, rule) = &rules[index];
        let values = apply(code, rule, &mut |slot| {
            if subscriptions.insert((slot, index)) {
                readers.entry(slot).or_default().push(index);
            }
            solution.get(slot).clone()
        });
        if solution.values.entry(*target).or_default().absorb(&values) {
            let readers = readers.get(target).into_iter().flatten();
            waiting.extend(readers.filter(|&&it| !std::mem::replace(&mut is_waiting[it], true)));
        }
    }
    solution
}

impl Solution {
    pub fn of(&self, expr: ExprId) -> &Values {
        self.get(Slot::Expr(expr))
    }

    fn get(&self, slot: Slot) -> &Values {
        self.values.get(&slot).unwrap_or(&self.nothing)
    }
}

fn apply(code: &Code, rule: &Rule, read: &mut dyn FnMut(Slot) -> Values) -> Values {
    match *rule {
        Rule::Fixed(ref values) => values.clone(),
        Rule::Copy(slot) => read(slot),
        Rule::Part(tuple, index, place) => {
            let mut values = Values::default();
            for shape in read(tuple).shapes {
                values.absorb(&match shape {
                    Shape::Written(tuple) => {
                        part(code, tuple, index).map(&mut *read).unwrap_or_default()
                    }
                    Shape::Each(item) => read(Slot::Expr(item)),
                    Shape::Ints => Values::known(INT, place),
                    Shape::Position | Shape::Measure => Values::known(FLOAT, place),
                    Shape::Unknown => Values::possible(ANY, place),
                });
            }
            values
        }
        Rule::Result(ref operation, place) => result(operation, place, read),
        Rule::Measure(field, place) => {
            let (field, mut measure) = (read(Slot::Expr(field)), Values::default());
            for (given, sensed) in [(NUMBER, FLOAT), (TUPLE, TUPLE)] {
                if field.possible.meets(given) {
                    let make =
                        if field.known.meets(given) { Values::known } else { Values::possible };
                    measure.absorb(&make(sensed, place));
                }
            }
            if measure.possible.meets(TUPLE) { measure.with_shape(Shape::Measure) } else { measure }
        }
    }
}

fn part(code: &Code, tuple: ExprId, index: Option<usize>) -> Option<Slot> {
    match (&code[tuple].kind, index) {
        (ExprKind::Tuple(parts), Some(index)) => parts.get(index).copied().map(Slot::Expr),
        _ => Some(Slot::Parts(tuple)),
    }
}

fn result(operation: &Operation, place: PlaceId, read: &mut dyn FnMut(Slot) -> Values) -> Values {
    let all = operation.signatures.iter().fold(NONE, |all, signature| all | signature.gives);
    if all == ANY {
        return Values::possible(ANY, place);
    }
    if operation.signatures.iter().all(|signature| signature.gives == all) {
        return Values::known(all, place);
    }
    let operands: Vec<_> = operation.operands.iter().map(|&it| read(Slot::Expr(it))).collect();
    let mut values = Values::default();
    for signature in &operation.signatures {
        let mut pairs = operands.iter().zip(&signature.takes);
        if pairs.clone().all(|(operand, takes)| operand.known.meets(*takes)) {
            values.absorb(&Values::known(signature.gives, place));
        } else if pairs.all(|(operand, takes)| operand.possible.meets(*takes)) {
            values.absorb(&Values::possible(signature.gives, place));
        }
    }
    values
}
