//! What computes a value.

use super::kinds::{NONE, NUMBER};
use super::{
    Binder, DefinitionId, ExprId, ExternId, GlobalId, KeyId, ModuleId, PlaceId, Primitive, Reads,
    SummaryKey, Variable,
};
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
    /// `let binder = value in body`
    Let {
        binder: Binder,
        value: ExprId,
        body: ExprId,
    },
    /// `(item for binder in items if filter)`
    Comprehension {
        binder: Binder,
        items: ExprId,
        filter: Option<ExprId>,
        item: ExprId,
    },
    Query(Query, Vec<ExprId>),
    /// An index into [`Network::aggregates`](super::Network::aggregates).
    Aggregate(u32),
    /// An index into [`Network::metrics`](super::Network::metrics).
    Metric(u32),
    SummaryKey(SummaryKey),
}

/// Functions that read the running sensor: `pending[k]`, `keys[k]`, `random[n]` and `normal[]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Query {
    Pending,
    Keys,
    RandomBelow,
    Normal,
}

/// A heap key. A string literal is always `Named`, which lets it have a slot.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Key {
    Named(KeyId),
    Computed(ExprId),
}

/// The names that read the running sensor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SensorName {
    Position,
    Range,
    Battery,
    Id,
    Now,
    Sender,
    Time,
    Clock,
    Rssi,
    /// This and `Spent` stand only in aggregates and properties.
    Live,
    Spent,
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
    Upto,
    Sum,
    Mean,
    /// `min[tuple]`
    Least,
    /// `max[tuple]`
    Greatest,
    Sort,
    Reverse,
    Concat,
    Contains,
    Slice,
    Log10,
    Tan,
    Atan2,
}

impl ExprKind {
    /// The expressions directly inside this one, in the order of evaluation.
    pub fn operands(&self) -> Vec<ExprId> {
        self.clone().operands_mut().into_iter().map(|operand| *operand).collect()
    }

    /// The same, to be changed.
    pub fn operands_mut(&mut self) -> Vec<&mut ExprId> {
        match self {
            Self::Int(_)
            | Self::Float(_)
            | Self::Bool(_)
            | Self::String(_)
            | Self::Variable(_)
            | Self::Global(_)
            | Self::Sensor(_)
            | Self::Module(..)
            | Self::Lookup(Key::Named(_))
            | Self::Random
            | Self::Aggregate(_)
            | Self::Metric(_)
            | Self::SummaryKey(_) => Vec::new(),
            Self::Tuple(operands)
            | Self::Definition(_, operands)
            | Self::Apply(_, operands)
            | Self::Query(_, operands)
            | Self::Extern(_, operands) => operands.iter_mut().collect(),
            Self::Item(operand, _)
            | Self::Not(operand)
            | Self::Negate(operand)
            | Self::Lookup(Key::Computed(operand))
            | Self::Has(operand) => vec![operand],
            Self::If { condition, then, otherwise } => vec![condition, then, otherwise],
            Self::Arithmetic(_, left, right)
            | Self::Compare(_, left, right)
            | Self::And(left, right)
            | Self::Or(left, right)
            | Self::Let { value: left, body: right, .. } => vec![left, right],
            Self::Get(Key::Named(_), default) => default.iter_mut().collect(),
            Self::Get(Key::Computed(key), default) => [key].into_iter().chain(default).collect(),
            Self::Comprehension { items, filter, item, .. } => {
                [items].into_iter().chain(filter).chain([item]).collect()
            }
        }
    }

    /// The variables that it binds for every operand but the first.
    pub fn binder(&self) -> Option<&Binder> {
        match self {
            Self::Let { binder, .. } | Self::Comprehension { binder, .. } => Some(binder),
            _ => None,
        }
    }

    /// The built-in function or name that it is, if it is one.
    pub fn primitive(&self) -> Option<Primitive> {
        Some(match *self {
            Self::Sensor(name) => Primitive::Sensor(name),
            Self::Apply(function, _) => Primitive::Apply(function),
            Self::Query(query, _) => Primitive::Query(query),
            Self::Get(_, None) => Primitive::Get,
            Self::Get(_, Some(_)) => Primitive::GetOrDefault,
            Self::Lookup(_) => Primitive::Lookup,
            Self::Has(_) => Primitive::Has,
            Self::Random => Primitive::Random,
            _ => return None,
        })
    }

    /// What the expression itself reads of the running sensor. Its operands do not count.
    pub fn reads(&self) -> Reads {
        self.primitive().map_or(Reads::Nothing, |primitive| primitive.info().reads)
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
    pub fn name(self) -> &'static str {
        Primitive::Sensor(self).name()
    }
}

impl Query {
    pub fn name(self) -> &'static str {
        Primitive::Query(self).name()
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
    pub fn name(self) -> &'static str {
        Primitive::Apply(self).name()
    }

    /// Whether it takes numbers and nothing else, and gives a number.
    pub fn takes_numbers(self) -> bool {
        Primitive::Apply(self).info().signatures.iter().all(|(takes, gives)| {
            !takes.is_empty()
                && takes.iter().chain([gives]).all(|kinds| kinds.without(NUMBER) == NONE)
        })
    }
}
