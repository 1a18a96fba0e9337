//! Embeds CSN, the Calculus for Sensor Networks, in Rust programs.
