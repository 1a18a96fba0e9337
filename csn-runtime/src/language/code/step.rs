//! What a thread does.

use super::{ExprId, ExternId, Key, LabelId, OutputId, PlaceId, Primitive, StepId, Variable};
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
    /// `net.label[arguments]` with at least one option.
    Send(Send),
    /// `if send then ... else ...`, which waits for an acknowledgement. The send has a `to`.
    Ask {
        send: Send,
        then: StepId,
        otherwise: Option<StepId>,
    },
    /// `this.label[arguments] after delay as name`
    Timer {
        label: LabelId,
        arguments: Vec<ExprId>,
        delay: ExprId,
        name: Option<ExprId>,
    },
    /// `for binder in items do body`
    For {
        binder: Binder,
        items: ExprId,
        body: StepId,
    },
    Act(Action, Vec<ExprId>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Send {
    pub label: LabelId,
    pub arguments: Vec<ExprId>,
    /// In the order written, and each at most once.
    pub options: Vec<(SendOption, ExprId)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum SendOption {
    To,
    Bytes,
    Range,
    Power,
}

/// The built-in steps that act on the sensor itself. `Off` takes no argument, and the others one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Action {
    Cancel,
    Spend,
    Recharge,
    Listen,
    Restart,
    Off,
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
            | Self::Act(_, arguments)
            | Self::Extern(_, arguments) => arguments.clone(),
            Self::Install(operand)
            | Self::Let(_, operand)
            | Self::If { condition: operand, .. }
            | Self::For { items: operand, .. }
            | Self::Sleep(operand)
            | Self::Assert(operand) => vec![*operand],
            Self::Put(key, value) => key.computed().into_iter().chain([*value]).collect(),
            Self::Remove(key) => key.computed().into_iter().collect(),
            Self::Send(send) | Self::Ask { send, .. } => {
                let options = send.options.iter().map(|(_, value)| value);
                send.arguments.iter().chain(options).copied().collect()
            }
            Self::Timer { arguments, delay, name, .. } => {
                arguments.iter().chain([delay]).chain(name).copied().collect()
            }
        }
    }

    /// The first steps of the sequences inside the step.
    pub fn branches(&self) -> Vec<StepId> {
        match self {
            Self::If { then, otherwise, .. } | Self::Ask { then, otherwise, .. } => {
                [*then].into_iter().chain(*otherwise).collect()
            }
            Self::Fork(branches) => branches.clone(),
            Self::For { body, .. } => vec![*body],
            _ => Vec::new(),
        }
    }

    /// The variables that it binds: a loop's for its body, and the others' for the steps that follow.
    pub fn binder(&self) -> Option<&Binder> {
        match self {
            Self::Sense(binder) | Self::Let(binder, _) | Self::For { binder, .. } => Some(binder),
            _ => None,
        }
    }

    /// The label and arguments of the call that it makes: here or elsewhere, now or later.
    pub fn call(&self) -> Option<(LabelId, &[ExprId])> {
        match self {
            Self::Call(label, arguments)
            | Self::Broadcast(label, arguments)
            | Self::Timer { label, arguments, .. } => Some((*label, arguments)),
            Self::Send(send) | Self::Ask { send, .. } => Some((send.label, &send.arguments)),
            _ => None,
        }
    }

    /// Whether it sends a message.
    pub fn sends(&self) -> bool {
        matches!(self, Self::Broadcast(..) | Self::Send(_) | Self::Ask { .. })
    }

    /// The options of the message that it sends.
    pub fn send_options(&self) -> &[(SendOption, ExprId)] {
        match self {
            Self::Send(send) | Self::Ask { send, .. } => &send.options,
            _ => &[],
        }
    }
}

impl Send {
    pub fn option(&self, wanted: SendOption) -> Option<ExprId> {
        self.options.iter().find(|(option, _)| *option == wanted).map(|(_, value)| *value)
    }
}

impl SendOption {
    pub const ALL: [Self; 4] = [Self::To, Self::Bytes, Self::Range, Self::Power];

    pub fn name(self) -> &'static str {
        match self {
            Self::To => "to",
            Self::Bytes => "bytes",
            Self::Range => "range",
            Self::Power => "power",
        }
    }

    /// One line for people.
    pub fn manual(self) -> &'static str {
        match self {
            Self::To => "The id of the one sensor that hears the message.",
            Self::Bytes => "The size of the message.",
            Self::Range => "A range for this message, if that is below the sensor's own.",
            Self::Power => "A power in dBm for this message, if that is below the sensor's own.",
        }
    }
}

impl Action {
    pub fn name(self) -> &'static str {
        Primitive::Act(self).name()
    }
}
