//! A short cut through expressions that can be worked out in numbers and bools alone.
//!
//! A formula has no effects and builds nothing, so it can be tried first. At anything else, a fault
//! included, it gives up, and the expression is evaluated in full.

use super::{Scope, Surroundings};
use crate::code::{
    Arithmetic, Builtin, Code, Comparison, ExprId, ExprKind, GlobalId, Key, SensorName, Variable,
};
use crate::link::NamedKey;
use crate::ops::{Operand, Outcome, arithmetic, comparison, functions};
use crate::problem::Site;
use crate::value::{Number, Value, View};

/// It bounds both the stack that a formula needs and the work that giving up wastes.
const TALLEST: usize = 12;

/// The site of faults that are thrown away.
const UNSEEN: Site = Site::NOWHERE;

#[repr(u8)]
pub enum Formula {
    Constant(Plain),
    Variable(Variable),
    Get(NamedKey, Plain),
    Global(GlobalId),
    Sensor(SensorName),
    Arithmetic(Arithmetic, Box<[Self; 2]>),
    Compare(Comparison, Box<[Self; 2]>),
    /// The second operand counts unless the first is this.
    Unless(bool, Box<[Self; 2]>),
    Apply(Builtin, Box<[Self]>),
}

/// Like a value, it travels in two registers; unlike one, it never needs dropping.
#[derive(Clone, Copy)]
pub enum Plain {
    Int(i64),
    FloatBits(u64),
    Bool(u64),
    Other,
}

impl Formula {
    /// For each expression, the formula of it, if there is one and it is not part of a larger.
    pub fn of_all(code: &Code, keys: &[NamedKey]) -> Vec<Option<Box<Self>>> {
        let mut formulas: Vec<_> = code.exprs.iter().map(|_| None).collect();
        let steps = code.procedures.iter().flat_map(|procedure| code.steps_of(procedure));
        let mut pending: Vec<ExprId> = steps.flat_map(|step| code[step].kind.operands()).collect();
        pending.extend(code.functions.iter().map(|function| function.body));
        while let Some(id) = pending.pop() {
            match Self::of(id, code, keys, TALLEST) {
                Some(formula) => formulas[id.index()] = Some(Box::new(formula)),
                None => pending.extend(code[id].kind.operands()),
            }
        }
        formulas
    }

    fn of(id: ExprId, code: &Code, keys: &[NamedKey], height: usize) -> Option<Self> {
        let part = |id| Self::of(id, code, keys, height.checked_sub(1)?);
        let pair = |left, right| Some(Box::new([part(left)?, part(right)?]));
        Some(match code[id].kind {
            ExprKind::Int(int) => Self::Constant(Plain::Int(int)),
            ExprKind::Float(float) => Self::Constant(Plain::FloatBits(float.to_bits())),
            ExprKind::Bool(truth) => Self::Constant(Plain::Bool(truth.into())),
            ExprKind::Variable(variable) => Self::Variable(variable),
            ExprKind::Global(global) => Self::Global(global),
            ExprKind::Sensor(name) if name != SensorName::Position => Self::Sensor(name),
            ExprKind::Get(Key::Named(key), default) => match default.map(part) {
                None => Self::Get(keys[key.index()].clone(), Plain::Other),
                Some(Some(Self::Constant(default))) => {
                    Self::Get(keys[key.index()].clone(), default)
                }
                Some(_) => return None,
            },
            ExprKind::Arithmetic(operator, left, right) => {
                Self::Arithmetic(operator, pair(left, right)?)
            }
            ExprKind::Compare(operator, left, right) => Self::Compare(operator, pair(left, right)?),
            ExprKind::And(left, right) => Self::Unless(false, pair(left, right)?),
            ExprKind::Or(left, right) => Self::Unless(true, pair(left, right)?),
            ExprKind::Apply(function, ref arguments) if function.takes_numbers() => {
                Self::Apply(function, arguments.iter().map(|id| part(*id)).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    /// The commonest leaves take no call.
    #[inline(always)]
    pub fn plain(&self, scope: &Scope<'_>, at: &impl Surroundings) -> Plain {
        match self {
            Self::Constant(constant) => *constant,
            Self::Variable(variable) => Plain::of(scope.variable(*variable)),
            Self::Get(key, default) => at.get_named(key).map_or(*default, Plain::of),
            _ => self.compute(scope, at),
        }
    }

    fn compute(&self, scope: &Scope<'_>, at: &impl Surroundings) -> Plain {
        match self {
            Self::Arithmetic(operator, operands) => {
                let (left, right) = (operands[0].plain(scope, at), operands[1].plain(scope, at));
                match (left, right) {
                    (Plain::Int(left), Plain::Int(right)) if *operator != Arithmetic::Divide => {
                        arithmetic::on_ints(*operator, left, right, UNSEEN)
                            .map_or(Plain::Other, Plain::Int)
                    }
                    _ => (left.float().zip(right.float()))
                        .and_then(|(left, right)| {
                            arithmetic::on_numbers(*operator, left, right, UNSEEN).ok()
                        })
                        .map_or(Plain::Other, |float| Plain::FloatBits(float.to_bits())),
                }
            }
            Self::Compare(operator, operands) => {
                let (left, right) = (operands[0].plain(scope, at), operands[1].plain(scope, at));
                let numbers = left.number().zip(right.number());
                let holds = numbers.and_then(|(left, right)| {
                    comparison::compare(*operator, left, right, UNSEEN).ok()
                });
                holds.map_or(Plain::Other, |holds| Plain::Bool(holds.into()))
            }
            _ => self.compute_other(scope, at),
        }
    }

    #[inline(never)]
    fn compute_other(&self, scope: &Scope<'_>, at: &impl Surroundings) -> Plain {
        match self {
            Self::Global(id) => scope.linked.global(*id).map_or(Plain::Other, Plain::of),
            Self::Sensor(name) => at.sensor_name(*name).as_ref().map_or(Plain::Other, Plain::of),
            Self::Unless(decisive, operands) => match operands[0].plain(scope, at) {
                Plain::Bool(first) if (first != 0) == *decisive => Plain::Bool(first),
                Plain::Bool(_) => match operands[1].plain(scope, at) {
                    second @ Plain::Bool(_) => second,
                    _ => Plain::Other,
                },
                _ => Plain::Other,
            },
            Self::Apply(function, arguments) => {
                let argument = |index| {
                    arguments
                        .get(index)
                        .map_or(Some(Value::from(0)), |it: &Self| it.plain(scope, at).to_value())
                };
                let apply = |(first, second)| -> Outcome<Value> {
                    functions::apply(*function, &[first, second], &at.library().limits, UNSEEN)
                };
                let result = argument(0).zip(argument(1)).and_then(|both| apply(both).ok());
                result.as_ref().map_or(Plain::Other, Plain::of)
            }
            _ => Plain::Other,
        }
    }
}

impl Plain {
    #[inline(always)]
    fn of(value: &Value) -> Self {
        match value.view() {
            View::Int(int) => Self::Int(int),
            View::Float(float) => Self::FloatBits(float.to_bits()),
            View::Bool(truth) => Self::Bool(truth.into()),
            _ => Self::Other,
        }
    }

    #[inline(always)]
    pub fn to_value(self) -> Option<Value> {
        match self {
            Self::Int(int) => Some(int.value()),
            Self::FloatBits(bits) => Some(f64::from_bits(bits).value()),
            Self::Bool(truth) => Some((truth != 0).value()),
            Self::Other => None,
        }
    }

    #[inline(always)]
    fn number(self) -> Option<Number> {
        match self {
            Self::Int(int) => Some(Number::Int(int)),
            Self::FloatBits(bits) => Some(Number::Float(f64::from_bits(bits))),
            Self::Bool(_) | Self::Other => None,
        }
    }

    #[inline(always)]
    fn float(self) -> Option<f64> {
        self.number().map(Number::to_float)
    }
}
