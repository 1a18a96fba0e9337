//! The search through the states of a whole network.
//!
//! A state is a row of numbers, one for each sensor, from [`sensors`]: the rules run once for each
//! state of a *sensor*, and from then on a step of the network is a few look-ups. [`space`] puts
//! the sensors side by side, [`independence`] says which orders of steps need no trying, and
//! [`breadth`] walks the states level by level, for [`judge`] to hold against the properties. For an
//! `eventually` it also keeps the steps, as a [`graph`] in which [`liveness`] looks for cycles.

mod breadth;
mod endless;
mod explore;
mod graph;
mod independence;
mod interner;
mod judge;
mod liveness;
mod sensors;
mod space;
mod store;

pub use breadth::{Search, Until};
pub use explore::{Exploration, Explored, explore};
pub use judge::{Cause, Failure, Judge};
pub use space::{Arrival, Space, Transition};
