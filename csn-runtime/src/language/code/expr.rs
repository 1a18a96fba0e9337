//! What computes a value.

use super::{DefinitionId, ExprId, ExternId, GlobalId, KeyId, ModuleId, PlaceId, Variable};
use arcstr::ArcStr;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Expr {
    pub kind: ExprKind,
    pub place: PlaceId,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ExprKind {
    Int(i64),
    /// Never NaN.
    Float(f64),
    Bool(bool),
    String(ArcStr),
    Variable(Variable),
    Global(GlobalId),
    Sensor(SensorName),
    Tuple(Vec<ExprId>),
    /// A module, and the variables whose values it keeps.
    Module(ModuleId, Vec<Variable>),
    /// A named module with its arguments.
    Definition(DefinitionId, Vec<ExprId>),
    /// `tuple.index`
    Item(ExprId, u32),
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    Not(ExprId),
    Negate(ExprId),
    Arithmetic(Arithmetic, ExprId, ExprId),
    Compare(Comparison, ExprId, ExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Apply(Builtin, Vec<ExprId>),
    /// `get[key]` or `get[key, default]`. The default is evaluated even if the key is there.
    Get(Key, Option<ExprId>),
    Lookup(Key),
    Has(ExprId),
    Random,
    Extern(ExternId, Vec<ExprId>),
}

/// A heap key. A string literal is always `Named`, which lets it have a slot.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Key {
    Named(KeyId),
    Computed(ExprId),
}

/// The names that read the running sensor: `p`, `r`, `b`, `id` and `now`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SensorName {
    Position,
    Range,
    Battery,
    Id,
    Now,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// The functions whose result depends on their arguments alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Builtin {
    Hash,
    Mac,
    Abs,
    Min,
    Max,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Pow,
    Dist,
    Len,
    Nth,
    Push,
}

impl ExprKind {
    /// The expressions directly inside this one, in the order of evaluation.
    pub fn operands(&self) -> Vec<ExprId> {
        match self {
            Self::Int(_)
            | Self::Float(_)
            | Self::Bool(_)
            | Self::String(_)
            | Self::Variable(_)
            | Self::Global(_)
            | Self::Sensor(_)
            | Self::Module(..)
            | Self::Random => Vec::new(),
            Self::Tuple(operands)
            | Self::Definition(_, operands)
            | Self::Apply(_, operands)
            | Self::Extern(_, operands) => operands.clone(),
            Self::Item(operand, _)
            | Self::Not(operand)
            | Self::Negate(operand)
            | Self::Has(operand) => vec![*operand],
            Self::If { condition, then, otherwise } => vec![*condition, *then, *otherwise],
            Self::Arithmetic(_, left, right)
            | Self::Compare(_, left, right)
            | Self::And(left, right)
            | Self::Or(left, right) => vec![*left, *right],
            Self::Get(key, default) => key.computed().into_iter().chain(*default).collect(),
            Self::Lookup(key) => key.computed().into_iter().collect(),
        }
    }
}

impl Key {
    pub fn computed(self) -> Option<ExprId> {
        match self {
            Self::Named(_) => None,
            Self::Computed(key) => Some(key),
        }
    }
}

impl SensorName {
    pub const ALL: [Self; 5] = [Self::Position, Self::Range, Self::Battery, Self::Id, Self::Now];

    pub fn name(self) -> &'static str {
        match self {
            Self::Position => "p",
            Self::Range => "r",
            Self::Battery => "b",
            Self::Id => "id",
            Self::Now => "now",
        }
    }
}

impl Arithmetic {
    #[inline]
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Remainder => "%",
        }
    }
}

impl Comparison {
    #[inline]
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::Unequal => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }
}

impl Builtin {
    /// Each function and its name, in the order of the variants.
    pub const ALL: [(Self, &'static str); 18] = [
        (Self::Hash, "hash"),
        (Self::Mac, "mac"),
        (Self::Abs, "abs"),
        (Self::Min, "min"),
        (Self::Max, "max"),
        (Self::Floor, "floor"),
        (Self::Ceil, "ceil"),
        (Self::Round, "round"),
        (Self::Sqrt, "sqrt"),
        (Self::Exp, "exp"),
        (Self::Ln, "ln"),
        (Self::Sin, "sin"),
        (Self::Cos, "cos"),
        (Self::Pow, "pow"),
        (Self::Dist, "dist"),
        (Self::Len, "len"),
        (Self::Nth, "nth"),
        (Self::Push, "push"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn takes_numbers(self) -> bool {
        !matches!(self, Self::Hash | Self::Mac | Self::Dist | Self::Len | Self::Nth | Self::Push)
    }

    /// How many arguments it takes.
    pub fn arity(self) -> std::ops::RangeInclusive<usize> {
        match self {
            Self::Hash => 1..=usize::MAX,
            Self::Mac => 2..=usize::MAX,
            Self::Min | Self::Max | Self::Pow | Self::Dist | Self::Nth | Self::Push => 2..=2,
            _ => 1..=1,
        }
    }
}
