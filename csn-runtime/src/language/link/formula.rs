//! A quick way through expressions that can be worked out in numbers and bools alone.
//!
//! A formula has no effects and builds nothing, so it can be tried first. At anything else, a fault
//! included, it gives up, and the expression is evaluated in full.

use crate::language::code::{
    Arithmetic, Builtin, Code, Comparison, ExprId, ExprKind, GlobalId, Key, SensorName, Variable,
};
use crate::language::value::{Plain, Unit, Word};

/// It bounds both the stack that a formula needs and the work that giving up wastes.
const TALLEST: usize = 12;

/// What a formula gives when it gives up.
pub const UNKNOWN: Word = Word::BOXED;

/// A term, or an operator between two. Most need no recursion.
pub struct Formula {
    pub left: Term,
    pub right: Option<(Operator, Term)>,
}

#[derive(Clone, Copy)]
pub enum Operator {
    Arithmetic(Arithmetic),
    Compare(Comparison),
}

#[repr(u8)]
pub enum Term {
    Constant(Word),
    Variable(Variable),
    /// With the default.
    Slot(u32, Word),
    Other(Box<Other>),
}

pub enum Other {
    Formula(Formula),
    Global(GlobalId),
    Sensor(SensorName),
    /// The second operand counts unless the first is this.
    Unless(bool, [Formula; 2]),
    Apply(Builtin, Formula, Option<Formula>),
}

struct Builder<'a> {
    code: &'a Code,
    unit: &'a Unit,
}

impl Formula {
    /// For each expression, the formula of it, if there is one and it is not part of a larger.
    pub fn of_all(unit: &Unit) -> Vec<Option<Self>> {
        let code = &*unit.code;
        let mut formulas: Vec<_> = code.exprs.iter().map(|_| None).collect();
        let steps = code.procedures.iter().flat_map(|procedure| code.steps_of(procedure));
        let mut pending: Vec<ExprId> = steps.flat_map(|step| code[step].kind.operands()).collect();
        pending.extend(code.functions.iter().map(|function| function.body));
        while let Some(id) = pending.pop() {
            formulas[id.index()] = Builder { code, unit }.formula(id, TALLEST);
            if formulas[id.index()].is_none() {
                pending.extend(code[id].kind.operands());
            }
        }
        formulas
    }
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
                return Some(Term::Slot(self.unit.key(key).slot?, default));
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
