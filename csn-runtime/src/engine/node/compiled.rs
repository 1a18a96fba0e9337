//! The shape of the dispatch tables that the compiler generates.

use super::{Executor, Flow, Waking};
use crate::engine::message::Mail;
use crate::language::link::Label;
use crate::language::ops::Outcome;
use crate::language::problem::Site;
use crate::language::value::Value;

/// The native code of a program.
pub struct Compiled {
    /// In the order of the portable code's modules.
    pub modules: &'static [&'static Dispatch],
    /// The start program of each group.
    pub starts: &'static [Option<Start>],
    pub assumptions: &'static [Assumption],
}

/// A place in the heap that holds one kind of value, if it holds any.
pub enum Assumption {
    Key(&'static str, Kind),
    /// Every key of two parts whose first is this string.
    Table(&'static str, Kind),
}

#[derive(Clone, Copy)]
pub enum Kind {
    Int,
    Float,
    Bool,
}

/// What a frame has left to do of its step.
pub enum Part {
    /// The step, and those after it.
    Steps,
    /// The branch of a `|` that it begins, and the later ones.
    Branches,
    /// The rounds of a `for`. The frame ends with the items, and the number of the next.
    Loop,
    /// The arms of a step that has waited for an acknowledgement.
    Answer,
}

/// The static dispatch table of one module.
pub struct Dispatch {
    pub methods: &'static [Method],
    pub membrane: Option<Membrane>,
}

/// The ways into a method. Each takes the kept values, and declines arguments that are not of the
/// kinds that it was compiled for: the interpreter takes those.
#[derive(Clone, Copy)]
pub struct Method {
    pub call: Option<Call>,
    pub deliver: Option<Deliver>,
}

pub type Call = fn(&mut Executor, &[Value], &[Value]) -> Option<Flow>;

/// Runs the method for the first of some messages, with [`Executor::fan_out`].
pub type Deliver = fn(&mut Executor, &[Value], &Mail<'_>) -> usize;

pub type Membrane = fn(&Executor, &[Value], &Value, &Value) -> Outcome<bool>;

pub type Start = fn(&mut Executor) -> Flow;

/// A method that is left to the interpreter.
pub const INTERPRETED: Method = Method { call: None, deliver: None };

/// A heap key that has one of a sensor's `N` slots.
#[derive(Clone, Copy)]
pub struct Slot<const N: usize>(pub usize);

/// A step that sets a timer.
pub struct Timer {
    pub label: Label,
    pub name: Option<TimerName>,
    /// Frees the name, and makes the call with the saved arguments.
    pub fire: Waking,
    pub site: Site,
}

/// A place among the code's [`timer_names`](crate::language::code::Code::timer_names).
#[derive(Clone, Copy)]
pub struct TimerName(pub usize);
