//! Runs networks written in CSN, the Calculus for Sensor Networks.

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod code;
mod engine;
mod error;
mod evaluate;
mod geometry;
mod limits;
mod link;
mod native;
mod network;
mod ops;
mod outcome;
mod patch;
mod plan;
mod problem;
mod random;
mod sensor;
mod simulation;
#[cfg(feature = "sources")]
mod sources;
mod stack;
mod table;
mod text;
mod value;

pub use engine::Threads;
pub use error::{Error, ErrorKind, Location};
pub use limits::Limits;
pub use network::{Network, NewSensor};
pub use outcome::{Counts, Fault, Reason, Record, Rule, Step, Stop, Summary};
pub use patch::Patch;
pub use sensor::Sensor;
pub use simulation::{Interrupter, Simulation};
pub use value::{Module, Value, View};

/// What generated code and the compiler use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::network::{interpreted, with_host};
    pub use crate::patch::new as patch;
    pub use crate::problem::{Problem, Severity, Site};
    #[cfg(feature = "sources")]
    pub use crate::sources::SOURCES;
    pub use crate::stack::deep;

    macro_rules! modules {
        ($($module:ident)*) => {$(
            pub mod $module {
                pub use crate::$module::*;
            }
        )*};
    }

    modules!(code evaluate geometry link native ops plan table text value);
}
