//! The syntax tree. It holds what the parser could read, and `Invalid` where it could not.

use crate::source::Span;
use csn_runtime::internal::code::{
    Arithmetic, Comparison, ExternKind, Modality, Quantifier, SendOption, Statistic,
};
use std::collections::HashSet;

#[derive(Debug, Default)]
pub struct File {
    pub items: Vec<Item>,
    pub gaps: Gaps,
}

/// What errors kept out of the tree. Later phases conclude nothing from its absence.
#[derive(Clone, Debug, Default)]
pub struct Gaps {
    /// The names in text that was skipped, which may have defined or used them.
    pub skipped_names: HashSet<String>,
    /// The end of a file was never seen, so any name may be missing.
    pub is_cut_short: bool,
}

impl Gaps {
    pub fn may_hide(&self, name: &str) -> bool {
        self.is_cut_short || self.skipped_names.contains(name)
    }
}

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Debug)]
pub enum Item {
    Definition(Definition),
    Global(Global),
    Output { name: Name, fields: Vec<Name> },
    Extern(Extern),
    Late { label: Name, params: Vec<Name> },
    Import { path: String, span: Span },
    Network(Network),
    Patch { keyword: Span, program: Program },
}

/// A named module.
#[derive(Debug)]
pub struct Definition {
    pub name: Name,
    pub params: Vec<Name>,
    pub body: Expr,
}

/// A `const` or a `param`.
#[derive(Debug)]
pub struct Global {
    pub name: Name,
    pub is_param: bool,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Extern {
    pub name: Name,
    pub params: Vec<(Name, ExternKind)>,
    pub result: Option<ExternKind>,
}

#[derive(Debug)]
pub struct Network {
    pub keyword: Span,
    pub entries: Vec<Entry>,
}

#[derive(Debug)]
pub enum Entry {
    Setting {
        name: Name,
        value: Expr,
    },
    Wall([Expr; 2]),
    Event(Event),
    Property(Property),
    Metric {
        name: Name,
        value: Expr,
    },
    /// `stop when condition`
    Stop(Expr),
    Sensor(Box<Sensor>),
}

#[derive(Debug)]
pub struct Event {
    pub label: Name,
    pub names: Vec<Name>,
    pub condition: Expr,
    pub every: Expr,
}

#[derive(Debug)]
pub struct Property {
    pub modality: Modality,
    pub quantifier: Option<Quantifier>,
    pub group: Option<Name>,
    pub condition: Expr,
    pub span: Span,
}

#[derive(Debug)]
pub struct Sensor {
    pub start: Program,
    pub module: Expr,
    pub name: Name,
    pub layout: Expr,
    pub range: Option<Expr>,
    pub battery: Option<Expr>,
    pub drift: Option<Expr>,
    pub power: Option<Expr>,
    /// The path and the period.
    pub movement: Option<(Expr, Expr)>,
}

#[cfg(feature = "cli")]
impl Sensor {
    pub fn option_values(&self) -> impl Iterator<Item = &Expr> {
        let movement = self.movement.iter().flat_map(|(path, period)| [path, period]);
        [&self.range, &self.battery, &self.drift, &self.power].into_iter().flatten().chain(movement)
    }
}

#[derive(Debug)]
pub enum Member {
    Method { is_private: bool, label: Name, params: Vec<Name>, body: Program },
    Membrane { keyword: Span, params: Vec<Name>, body: Expr },
}

/// One sequence, or several side by side.
#[derive(Debug)]
pub struct Program {
    pub branches: Vec<Sequence>,
    pub span: Span,
}

/// Never empty. The body of a `let` or a `sense` is the rest of its sequence.
pub type Sequence = Vec<Step>;

#[derive(Debug)]
pub struct Step {
    pub kind: StepKind,
    /// Of an `if`, a `for`, a `let` or a `sense`, only the part before the body.
    pub span: Span,
}

#[derive(Debug)]
pub enum StepKind {
    Idle,
    Bracketed(Program),
    /// `this.label[arguments]`
    Call(Call),
    Timer(Box<Timer>),
    Send(Message),
    /// `if message then ... else ...`
    Ask {
        message: Message,
        then: Sequence,
        otherwise: Option<Else>,
    },
    For {
        binder: Vec<Name>,
        items: Expr,
        body: Sequence,
    },
    Off,
    Install(Expr),
    Sense(Vec<Name>),
    Let(Vec<Name>, Expr),
    If {
        condition: Expr,
        then: Sequence,
        otherwise: Option<Else>,
    },
    Sleep(Expr),
    Assert(Expr),
    /// A built-in step, an output or an extern.
    Apply(Name, Vec<Expr>),
    Invalid,
}

impl StepKind {
    /// The call that the step makes: here or elsewhere, now or later.
    pub fn call(&self) -> Option<&Call> {
        match self {
            Self::Call(call) => Some(call),
            Self::Timer(timer) => Some(&timer.call),
            Self::Send(message) | Self::Ask { message, .. } => Some(&message.call),
            _ => None,
        }
    }

    /// The branches of either sort of `if`.
    pub fn then_and_else(&self) -> Option<(&Sequence, Option<&Else>)> {
        match self {
            Self::If { then, otherwise, .. } | Self::Ask { then, otherwise, .. } => {
                Some((then, otherwise.as_ref()))
            }
            _ => None,
        }
    }
}

#[derive(Debug)]
pub struct Call {
    pub label: Name,
    pub arguments: Vec<Expr>,
}

/// `this.label[arguments] after delay as name`
#[derive(Debug)]
pub struct Timer {
    pub call: Call,
    pub delay: Expr,
    pub name: Option<Expr>,
}

/// `net.label[arguments] options`
#[derive(Debug)]
pub struct Message {
    pub call: Call,
    pub options: Vec<MessageOption>,
}

#[derive(Debug)]
pub struct MessageOption {
    pub option: SendOption,
    pub keyword: Span,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Else {
    pub keyword: Span,
    pub steps: Sequence,
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExprKind {
    Int(i64),
    Float(f64),
    Bool(bool),
    String(String),
    Name(Name),
    Tuple(Vec<Expr>),
    Module(Vec<Member>),
    /// `function[arguments]`
    Apply(Name, Vec<Expr>),
    /// `Module(arguments)`
    Instance(Name, Vec<Expr>),
    Item(Box<Expr>, u32),
    /// The condition and the two branches.
    If(Box<[Expr; 3]>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    /// The binder, then the value and the body.
    Let(Vec<Name>, Box<[Expr; 2]>),
    Comprehension(Box<Comprehension>),
    Aggregate(Box<Aggregate>),
    Invalid,
}

/// `(item for binder in items if filter)`
#[derive(Debug)]
pub struct Comprehension {
    pub item: Expr,
    pub binder: Vec<Name>,
    pub items: Expr,
    pub filter: Option<Expr>,
}

/// `(statistic population: value)`. A bare `(count)` may also be a name in brackets.
#[derive(Debug)]
pub struct Aggregate {
    pub statistic: Statistic,
    pub keyword: Name,
    pub population: Option<Name>,
    pub value: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Arithmetic(Arithmetic),
    Compare(Comparison),
    And,
    Or,
}
