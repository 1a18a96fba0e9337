//! What the searches found, and how that is told to people and to programs.

mod chart;
mod counterexample;
mod findings;
mod json;
mod text;
mod wording;

pub use counterexample::Counterexample;
pub use findings::{Check, Report, Verdict};
