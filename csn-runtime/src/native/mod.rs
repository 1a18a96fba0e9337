//! What generated code is made of: the shape of its tables, and the steps and operators under the
//! names that it calls them by.

pub mod checked;
mod expressions;
mod steps;

pub use crate::engine::message::Mail;
pub use crate::engine::node::compiled::{
    Assumption, Compiled, Dispatch, INTERPRETED, Kind, Method, Part, Slot, Timer, TimerName,
};
pub use crate::engine::node::{
    Bailout, Executor, Exit, Flow, Receiver, Resumption, Waking, no_fast_path,
};
pub use crate::language::code::SendOption;
pub use crate::language::link::Label;
pub use crate::language::ops::lists::{Collector, Items};
pub use crate::language::ops::{Bits, MOST_OPERANDS, Operand, Operands, Outcome, PlainOperands};
pub use crate::language::problem::Site;
pub use crate::language::value::{Plain, Value};
pub use crate::{__csn_float as float, __csn_int as int};
pub use arcstr::literal;
pub use checked::to_float;
pub use steps::{inlined, shared};

/// What follows the last step.
pub const END: Waking = |_, _| Ok(());

/// A place in the portable code's list of source positions.
#[inline(always)]
pub const fn at(place: u32) -> Site {
    Site(place)
}

/// Unpacks a value whose kind is certain.
#[inline]
pub fn known<T: Plain>(value: &Value) -> T {
    #[cold]
    #[inline(never)]
    fn misjudged() -> ! {
        unreachable!("the compiler infers only kinds that are certain")
    }
    T::of(value).unwrap_or_else(|| misjudged())
}

/// A string from [`literal!`], which takes no allocation and no count of references.
pub const fn string(text: arcstr::ArcStr) -> Value {
    Value::string(text)
}
