//! The shape of the dispatch tables that the compiler generates.

use super::{Executor, Flow};
use crate::engine::message::Mail;
use crate::language::ops::Outcome;
use crate::language::value::Value;

/// The native code of a program.
pub struct Compiled {
    /// In the order of the portable code's modules.
    pub modules: &'static [&'static Dispatch],
    /// The start program of each group.
    pub starts: &'static [Option<Start>],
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
