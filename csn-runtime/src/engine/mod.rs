//! Runs a [`Plan`](crate::plan::Plan), one millisecond at a time.
//!
//! Sensors are split by place among [`Worker`]s. A message takes at least a millisecond, so within
//! one, no sensor can affect another, and the workers need not speak until it ends.
//!
//! A worker is a [`Turn`], which is all that a sensor's code can touch, and a `Radio`, which
//! carries broadcasts from one millisecond to a later one.

mod crew;
mod partition;
mod prefetch;
mod radio;
mod rounds;
pub mod turn;
mod worker;

pub use crew::Threads;
pub use rounds::{Engine, Harvest, Observer, Options};
pub use turn::{Exit, Flow, Turn};
pub use worker::{Errand, Worker};

/// A time that no run reaches.
pub const NEVER: u64 = i64::MAX as u64;
