//! What a Rust program uses to set up a network, run it and look inside.

pub mod answers;
pub mod cluster;
pub mod network;
pub mod patch;
pub mod simulation;
pub mod typed;
