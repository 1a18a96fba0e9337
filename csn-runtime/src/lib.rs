//! Runs networks written in CSN, the Calculus for Sensor Networks.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod code;
#[cfg(feature = "sources")]
mod sources;
mod table;
mod text;

/// What generated code and the compiler use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    #[cfg(feature = "sources")]
    pub use crate::sources::SOURCES;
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
