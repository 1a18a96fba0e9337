//! Runs a [`Plan`](crate::plan::Plan).
//!
//! Three parts know each other only through narrow interfaces. A [`node`] takes the steps of the
//! language for some sensors. A [`medium`] decides who hears what, and when. The [`schedule`] moves
//! time on for pairs of them, on as many threads and processes as there are.

pub mod medium;
pub mod message;
pub mod node;
pub mod observe;
mod prefetch;
pub mod schedule;
pub mod space;
