//! The search through the states of a whole network.
//!
//! A state is a row of numbers, one for each sensor, from [`sensors`]: the rules run once for each
//! state of a *sensor*, and from then on a step of the network is a few look-ups. [`space`] puts
//! the sensors side by side, [`independence`] says which orders of steps need no trying, and
//! [`breadth`] walks the states level by level, for [`judge`] to hold against the properties.

mod breadth;
mod cycles;
mod independence;
mod interner;
mod judge;
mod sensors;
mod space;
mod store;

pub use breadth::{End, Exploration, Search};
pub use judge::{Breach, Claim};
pub use sensors::LocalState;
pub use space::{Cache, Receiver, Space, Step};
