//! What a run leaves for the outside: records, faults, traced steps, metrics, and a reason to stop.

mod journal;
pub mod metrics;
mod observer;
mod output;

pub use journal::{Cause, Journal, Observation, StepInfo};
pub use observer::{Observer, Seen, Served, StepEvent};
pub use output::OutputBuffer;
