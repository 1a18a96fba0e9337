//! What generated code is made of: the shape of its tables, and the steps and operators under the
//! names that it calls them by.

mod expressions;
mod operators;

pub use crate::engine::message::Mail;
pub use crate::engine::node::compiled::{Compiled, Dispatch, INTERPRETED, Method, Slot};
pub use crate::engine::node::{Bailout, Executor, Exit, Flow, Receiver, Resumption, no_fast_path};
pub use crate::language::code::SendOption;
pub use crate::language::link::Label;
pub use crate::language::ops::lists::{Collector, Items};
pub use crate::language::ops::{Operand, Outcome};
pub use crate::language::problem::Site;
pub use crate::language::value::{Plain, Value};
pub use arcstr::literal;
pub use operators::{float, int, op};
pub use std::borrow::Cow;

/// What follows the last step.
pub const END: Resumption = |_, _| Ok(());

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
