//! Works out a [`Formula`], or gives up.

use super::{Scope, Surroundings};
use crate::language::code::Arithmetic;
use crate::language::link::formula::{Formula, Operator, Other, Term, UNKNOWN};
use crate::language::ops::{arithmetic, comparison, functions};
use crate::language::problem::Site;
use crate::language::value::{Plain, Value, Word};

/// The site of faults that are thrown away.
const UNSEEN: Site = Site::NOWHERE;

impl Formula {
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
        match (self, i64::from_word(left), i64::from_word(right)) {
            (Self::Compare(operator), Some(left), Some(right)) => {
                comparison::compare(operator, left, right, UNSEEN).ok()?.to_word()
            }
            (Self::Compare(operator), ..) => {
                comparison::compare(operator, float(left)?, float(right)?, UNSEEN).ok()?.to_word()
            }
            (Self::Arithmetic(operator), Some(left), Some(right))
                if operator != Arithmetic::Divide =>
            {
                arithmetic::on_ints(operator, left, right, UNSEEN).ok()?.to_word()
            }
            (Self::Arithmetic(operator), ..) => {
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
