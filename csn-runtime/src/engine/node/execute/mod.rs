//! The steps and turns, by subject. A method is a plain function of an `Executor`, and calls the
//! public functions here for its steps.

mod arrival;
mod calls;
mod drive;
mod fallback;
mod fan_out;
mod fast_path;
mod following;
mod interpreter;
mod loops;
mod payment;
mod power;
mod reporting;
mod sending;
mod senses;
mod sleeping;
mod starts;
mod storage;
mod timing;
mod waking;

pub use fan_out::Prefetch;
pub use fast_path::{Bailout, Receiver, no_fast_path};
pub use following::Told;
pub use power::can_silence;
