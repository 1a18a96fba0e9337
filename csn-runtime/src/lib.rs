//! Runs networks written in CSN, the Calculus for Sensor Networks.

mod code;

/// What generated code and the compiler use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub mod code {
        pub use crate::code::*;
    }
}
