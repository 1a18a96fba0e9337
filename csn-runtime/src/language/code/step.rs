//! What a thread does.

use super::{ExprId, ExternId, Key, LabelId, OutputId, PlaceId, StepId, Variable};
use serde::{Deserialize, Serialize};

/// One step and what follows it. A binding holds for all the steps that follow.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Step {
    pub kind: StepKind,
    pub next: Option<StepId>,
    pub place: PlaceId,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum StepKind {
    Idle,
    /// `this.label[arguments]`
    Call(LabelId, Vec<ExprId>),
    /// `net.label[arguments]`
    Broadcast(LabelId, Vec<ExprId>),
    Install(ExprId),
    Sense(Binder),
    Let(Binder, ExprId),
    If {
        condition: ExprId,
        then: StepId,
        otherwise: Option<StepId>,
    },
    /// `P | Q | ...`, with two branches or more.
    Fork(Vec<StepId>),
    Sleep(ExprId),
    Assert(ExprId),
    Put(Key, ExprId),
    Remove(Key),
    Output(OutputId, Vec<ExprId>),
    /// A call to the host whose result, if it has one, is dropped.
    Extern(ExternId, Vec<ExprId>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Binder {
    Whole(Variable),
    /// Takes apart a tuple of exactly this length.
    Parts(Vec<Variable>),
}

impl Binder {
    pub fn variables(&self) -> &[Variable] {
        match self {
            Self::Whole(variable) => std::slice::from_ref(variable),
            Self::Parts(variables) => variables,
        }
    }
}

impl StepKind {
    /// The expressions that the step evaluates, in order.
    pub fn operands(&self) -> Vec<ExprId> {
        match self {
            Self::Idle | Self::Sense(_) | Self::Fork(_) => Vec::new(),
            Self::Call(_, arguments)
            | Self::Broadcast(_, arguments)
            | Self::Output(_, arguments)
            | Self::Extern(_, arguments) => arguments.clone(),
            Self::Install(operand)
            | Self::Let(_, operand)
            | Self::If { condition: operand, .. }
            | Self::Sleep(operand)
            | Self::Assert(operand) => vec![*operand],
            Self::Put(key, value) => key.computed().into_iter().chain([*value]).collect(),
            Self::Remove(key) => key.computed().into_iter().collect(),
        }
    }

    /// The first steps of the sequences inside the step.
    pub fn branches(&self) -> Vec<StepId> {
        match self {
            Self::If { then, otherwise, .. } => [*then].into_iter().chain(*otherwise).collect(),
            Self::Fork(branches) => branches.clone(),
            _ => Vec::new(),
        }
    }
}
