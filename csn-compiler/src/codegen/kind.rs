//! What is known of a value before the run.

use csn_runtime::internal::code::kinds::{BOOL, FLOAT, INT};
use csn_runtime::internal::code::{Arithmetic, Primitive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// No value has been seen to get here yet.
    Unreached,
    Int,
    Float,
    Bool,
    Any,
}

impl Kind {
    pub fn is_plain(self) -> bool {
        matches!(self, Self::Int | Self::Float | Self::Bool)
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unreached, kind) | (kind, Self::Unreached) => kind,
            _ if self == other => self,
            _ => Self::Any,
        }
    }

    /// The kind of a result that is one of its operands, or like them.
    pub fn if_number(self) -> Self {
        if self == Self::Bool { Self::Any } else { self }
    }

    pub fn of_arithmetic(operator: Arithmetic, left: Self, right: Self) -> Self {
        match (operator, left, right) {
            (Arithmetic::Divide, ..) | (_, Self::Float, _) | (_, _, Self::Float) => Self::Float,
            (_, Self::Unreached, _) | (_, _, Self::Unreached) => Self::Unreached,
            (_, Self::Int, Self::Int) => Self::Int,
            _ => Self::Any,
        }
    }

    /// The kind that a built-in gives whatever its arguments are, if there is one.
    pub fn of_primitive(primitive: Primitive) -> Self {
        let kind = |(_, result): &(_, _)| match *result {
            INT => Self::Int,
            FLOAT => Self::Float,
            BOOL => Self::Bool,
            _ => Self::Any,
        };
        primitive.info().signatures.iter().map(kind).reduce(Self::or).unwrap_or(Self::Any)
    }
}
