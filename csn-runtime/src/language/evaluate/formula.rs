//! A quick way through expressions that can be worked out in numbers and bools alone.
//!
//! A formula has no effects and builds nothing, so it can be tried first. At anything else, a fault
//! included, it gives up, and the expression is evaluated in full.

use super::{Scope, Surroundings};
use crate::language::code::{
    Arithmetic, Builtin, Code, Comparison, ExprId, ExprKind, GlobalId, Key, SensorName, Variable,
};
use crate::language::link::NamedKey;
use crate::language::ops::{arithmetic, comparison, functions};
use crate::language::problem::Site;
use crate::language::value::{Plain, Value, Word};

/// It bounds both the stack that a formula needs and the work that giving up wastes.
const TALLEST: usize = 12;

/// The site of faults that are thrown away.
const UNSEEN: Site = Site::NOWHERE;

/// What a formula gives when it gives up.
const UNKNOWN: Word = Word::BOXED;

/// A term, or an operator between two. Most need no recursion.
pub struct Formula {
    left: Term,
    right: Option<(Operator, Term)>,
}

#[derive(Clone, Copy)]
enum Operator {
    Arithmetic(Arithmetic),
    Compare(Comparison),
}

#[repr(u8)]
enum Term {
    Constant(Word),
    Variable(Variable),
    /// With the default.
    Slot(u32, Word),
    Other(Box<Other>),
}

enum Other {
    Formula(Formula),
    Global(GlobalId),
    Sensor(SensorName),
    /// The second operand counts unless the first is this.
    Unless(bool, [Formula; 2]),
    Apply(Builtin, Formula, Option<Formula>),
}

struct Builder<'a> {
    code: &'a Code,
    keys: &'a [NamedKey],
}

impl Formula {
    /// For each expression, the formula of it, if there is one and it is not part of a larger.
    pub fn of_all(code: &Code, keys: &[NamedKey]) -> Vec<Option<Self>> {
        let mut formulas: Vec<_> = code.exprs.iter().map(|_| None).collect();
        let steps = code.procedures.iter().flat_map(|procedure| code.steps_of(procedure));
        let mut pending: Vec<ExprId> = steps.flat_map(|step| code[step].kind.operands()).collect();
        pending.extend(code.functions.iter().map(|function| function.body));
        while let Some(id) = pending.pop() {
            formulas[id.index()] = Builder { code, keys }.formula(id, TALLEST);
            if formulas[id.index()].is_none() {
                pending.extend(code[id].kind.operands());
            }
        }
        formulas
    }

    /// A word that has no [value](Word::value) if the formula gives up.
    #[inline(always)]
    pub fn word(&self, scope: &Scope<'_>, at: &impl Surroundings) -> Word {
        let left = self.left.word(scope, at);
        match &self.right {
            None => left,
            Some((operator, right)) => {
                operator.apply(left, right.word(scope, at)).unwrap_or(UNKNOWN)
            }
        }
    }

    #[inline(never)]
    fn nested(&self, scope: &Scope<'_>, at: &impl Surroundings) -> Word {
        self.word(scope, at)
    }
}

impl Operator {
    /// An int that fits a word is exact as a float.
    #[inline(always)]
    fn apply(self, left: Word, right: Word) -> Option<Word> {
        let float = |word| f64::from_word(word).or_else(|| Some(i64::from_word(word)? as f64));
        match (self, i64::from_word(left).zip(i64::from_word(right))) {
            (Self::Compare(operator), Some((left, right))) => {
                comparison::compare(operator, left, right, UNSEEN).ok()?.to_word()
            }
            (Self::Compare(operator), None) => {
                comparison::compare(operator, float(left)?, float(right)?, UNSEEN).ok()?.to_word()
            }
            (Self::Arithmetic(operator), Some((left, right))) if operator != Arithmetic::Divide => {
                arithmetic::on_ints(operator, left, right, UNSEEN).ok()?.to_word()
            }
            (Self::Arithmetic(operator), _) => {
                arithmetic::on_numbers(operator, float(left)?, float(right)?, UNSEEN)
                    .ok()?
                    .to_word()
            }
        }
    }
}

impl Term {
    #[inline(always)]
    fn word(&self, scope: &Scope<'_>, at: &impl Surroundings) -> Word {
        match self {
            Self::Constant(constant) => *constant,
            Self::Variable(variable) => word_of(Some(scope.variable(*variable))),
            Self::Slot(slot, default) => {
                Some(at.slot(*slot)).filter(|word| *word != Word::ABSENT).unwrap_or(*default)
            }
            Self::Other(other) => other.word(scope, at),
        }
    }
}

impl Other {
    #[inline(never)]
    fn word(&self, scope: &Scope<'_>, at: &impl Surroundings) -> Word {
        match self {
            Self::Formula(formula) => formula.word(scope, at),
            Self::Global(id) => word_of(scope.linked.global(*id)),
            Self::Sensor(name) => word_of(at.sensor_name(*name).as_ref()),
            Self::Unless(decisive, [first, second]) => {
                let truth = |operand: &Formula| bool::from_word(operand.nested(scope, at));
                let truth = truth(first)
                    .and_then(|first| if first == *decisive { Some(first) } else { truth(second) });
                truth.and_then(bool::to_word).unwrap_or(UNKNOWN)
            }
            Self::Apply(function, first, second) => {
                let value = |operand: &Formula| operand.nested(scope, at).value();
                let arguments = value(first).zip(second.as_ref().map_or(Some(Value::EMPTY), value));
                let result = arguments.and_then(|both| {
                    functions::apply(*function, &<[_; 2]>::from(both), &at.library().limits, UNSEEN)
                        .ok()
                });
                word_of(result.as_ref())
            }
        }
    }
}

#[inline(always)]
fn word_of(value: Option<&Value>) -> Word {
    value.and_then(Word::of).unwrap_or(UNKNOWN)
}

impl Builder<'_> {
    fn formula(&self, id: ExprId, height: usize) -> Option<Formula> {
        let (operator, left, right) = match self.code[id].kind {
            ExprKind::Arithmetic(it, left, right) => (Operator::Arithmetic(it), left, right),
            ExprKind::Compare(it, left, right) => (Operator::Compare(it), left, right),
            _ => return Some(Formula { left: self.term(id, height)?, right: None }),
        };
        let height = height.checked_sub(1)?;
        Some(Formula {
            left: self.term(left, height)?,
            right: Some((operator, self.term(right, height)?)),
        })
    }

    fn term(&self, id: ExprId, height: usize) -> Option<Term> {
        let part = |id| self.formula(id, height.checked_sub(1)?);
        let other = match self.code[id].kind {
            ExprKind::Variable(variable) => return Some(Term::Variable(variable)),
            ExprKind::Get(Key::Named(key), default) => {
                let default = default.map_or(Some(UNKNOWN), |default| self.constant(default))?;
                return Some(Term::Slot(self.keys[key.index()].slot?, default));
            }
            ExprKind::Arithmetic(..) | ExprKind::Compare(..) => {
                Other::Formula(self.formula(id, height)?)
            }
            ExprKind::Global(global) => Other::Global(global),
            ExprKind::Sensor(name) if name != SensorName::Position => Other::Sensor(name),
            ExprKind::And(left, right) => Other::Unless(false, [part(left)?, part(right)?]),
            ExprKind::Or(left, right) => Other::Unless(true, [part(left)?, part(right)?]),
            ExprKind::Apply(function, ref arguments) if function.takes_numbers() => {
                let second = arguments.get(1).map_or(Some(None), |id| part(*id).map(Some))?;
                Other::Apply(function, part(arguments[0])?, second)
            }
            _ => return self.constant(id).map(Term::Constant),
        };
        Some(Term::Other(Box::new(other)))
    }

    fn constant(&self, id: ExprId) -> Option<Word> {
        match self.code[id].kind {
            ExprKind::Int(int) => int.to_word(),
            ExprKind::Float(float) => float.to_word(),
            ExprKind::Bool(truth) => truth.to_word(),
            _ => None,
        }
    }
}
