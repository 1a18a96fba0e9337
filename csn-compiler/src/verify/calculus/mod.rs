//! The calculus as a small-step machine.
//!
//! [`term`] is its syntax, [`congruence`] keeps every term in one normal form, and [`rules`] has a
//! function for each reduction rule. The machine works on one sensor at a time and knows nothing
//! of the search, which puts the sensors side by side.

mod congruence;
mod exact;
mod rules;
mod term;
mod touch;
mod world;

pub use exact::Exact;
pub use rules::{Redex, Reduction, Rule};
pub use term::{Call, Fault, Flood, Head, Message, Sensor};
pub use touch::{Change, Part, Reader, Touch};
pub use world::World;
