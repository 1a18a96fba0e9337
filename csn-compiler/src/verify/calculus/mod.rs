//! The calculus as a small-step machine.
//!
//! `term` is its syntax, and `congruence` keeps every term in one normal form. `rules`, `radio` and
//! `power` have a function for each reduction rule, which acts on a `machine`, and `reduce` applies
//! them. All this works on one sensor at a time and knows nothing of the search, which puts the
//! sensors side by side.

mod bag;
mod choices;
mod congruence;
mod cursor;
mod exact;
mod machine;
mod power;
mod radio;
mod reader;
mod redex;
mod reduce;
mod rules;
mod term;
mod touch;
mod world;

pub use machine::{Action, Post, Reduction, Rule, Subject};
pub use radio::deliver;
pub use reader::Reader;
pub use redex::{Identity, Redex, redexes, with_larger_pile};
pub use reduce::{reductions, start};
pub use term::{Call, Effect, Fault, Flood, Head, Outgoing, Power, Sensor, Timer};
pub use touch::{Change, Part, Reading, Touch};
pub use world::World;
