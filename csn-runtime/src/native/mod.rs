//! What generated code is made of: the shape of its tables, and the steps and operators under the
//! names that it calls them by.

mod expressions;
mod operators;
mod steps;

pub use crate::engine::turn::{Declined, Mail, Receiver, Resumption, no_shortcut};
pub use crate::engine::{Exit, Flow, Turn};
pub use crate::language::link::Label;
pub use crate::language::ops::{Operand, Outcome};
pub use crate::language::problem::Site;
pub use crate::language::value::Plain;
pub use crate::{Network, Value};
pub use arcstr::literal;
pub use operators::{float, int, op};
pub use std::borrow::Cow;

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

pub type Call = fn(&mut Turn, &[Value], &[Value]) -> Option<Flow>;
/// Runs the method for the first of some messages, with [`Turn::fan_out`].
pub type Deliver = fn(&mut Turn, &[Value], &Mail<'_>) -> usize;
pub type Membrane = fn(&Turn, &[Value], &Value, &Value) -> Outcome<bool>;
pub type Start = fn(&mut Turn) -> Flow;

/// A method that is left to the interpreter.
pub const INTERPRETED: Method = Method { call: None, deliver: None };

/// What follows the last step.
pub const END: Resumption = |_, _| Ok(());

/// A heap key that has one of a sensor's `N` slots.
#[derive(Clone, Copy)]
pub struct Slot<const N: usize>(pub usize);

/// The network of a program that was built into the binary.
///
/// # Panics
/// If `portable` is not what the compiler wrote.
pub fn network(portable: &[u8], compiled: &'static Compiled) -> Network {
    let program =
        postcard::from_bytes(portable).expect("the compiler and the runtime are of one release");
    Network::new(program, Some(compiled))
}

/// A place in the portable code's list of source positions.
#[inline(always)]
pub const fn at(place: u32) -> Site {
    Site(place)
}

/// Unpacks a value whose kind is certain.
#[inline(always)]
pub fn known<T: Plain>(value: &Value) -> T {
    T::of(value).expect("the compiler infers only kinds that are certain")
}

/// A string from [`literal!`], which takes no allocation and no count of references.
pub const fn string(text: arcstr::ArcStr) -> Value {
    Value::string(text)
}
