//! Runs networks written in CSN, the Calculus for Sensor Networks.

mod code;
mod table;
mod text;

/// What generated code and the compiler use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub mod code {
        pub use crate::code::*;
    }
    pub mod table {
        pub use crate::table::*;
    }
    pub mod text {
        pub use crate::text::*;
    }
}
