//! Compiles CSN, the Calculus for Sensor Networks, to native Rust.
