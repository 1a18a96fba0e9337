//! Runs networks written in CSN, the Calculus for Sensor Networks.
//!
//! The macros of `csn-macros` compile CSN into a function that gives a [`Network`], and that crate's
//! page is the tutorial for writing one. This page follows a run from there on. The library prints
//! nothing and never exits: all that goes wrong comes back as a value.
//!
//! # Choose, start and run
//!
//! A [`Network`] is a program with the choices that are made before it runs. Each
//! [`start`](Network::start) gives a [`Simulation`] of its own. For one program, the same choices give
//! the same results on any number of [`Threads`].
//!
//! ```
//! use csn_runtime::{Error, Network};
//!
//! fn mean_energy(network: &Network, seeds: u32) -> Result<f64, Error> {
//!     let mut total = 0.0;
//!     for seed in 0..seeds {
//!         let lossy = network.clone().set("loss", 0.1)?.seed(seed.into()).until(60_000);
//!         total += lossy.start()?.run()?.energy;
//!     }
//!     Ok(total / f64::from(seeds))
//! }
//! ```
//!
//! # Receive outputs
//!
//! [`Simulation::outputs`] runs the network and gives its outputs as the program's own Rust type. Code
//! that must serve any program takes plain [`Record`]s between short moves, so that a long run needs
//! little memory.
//!
//! ```
//! use csn_runtime::{Error, Simulation};
//!
//! fn print_all(simulation: &mut Simulation) -> Result<(), Error> {
//!     loop {
//!         let has_more = simulation.advance(u64::MAX)?;
//!         for record in simulation.take_records() {
//!             println!("{} ms: {} {:?}", record.time, record.output, record.values);
//!         }
//!         simulation.take_faults().iter().for_each(|fault| eprintln!("{fault}"));
//!         if !has_more {
//!             return Ok(());
//!         }
//!     }
//! }
//! ```
//!
//! # Look inside, and change the run
//!
//! Between moves, the host may read any [`Sensor`], call a method or inject a [`Patch`]. All times are
//! milliseconds.
//!
//! ```
//! use csn_runtime::{Error, Patch, Simulation, Value};
//!
//! fn upgrade_if_stuck(simulation: &mut Simulation, upgrade: &Patch) -> Result<(), Error> {
//!     simulation.run_until(5_000)?;
//!     let sink = simulation.find_sensor("sink")?;
//!     let answers = simulation.sensor(sink).and_then(|sink| sink.get("answers")?.as_int());
//!     if answers.unwrap_or(0) == 0 {
//!         simulation.inject(5_001, sink, upgrade)?;
//!         simulation.run_until(6_000)?;
//!         simulation.call(sink, "ask", [Value::from("temperature")])?;
//!     }
//!     simulation.run().map(drop)
//! }
//! ```
//!
//! # What can go wrong
//!
//! | What | Where it shows |
//! | --- | --- |
//! | A wrong name or value, a refused file, a panic in the host's code | An [`Error`] |
//! | A mistake at a sensor, which ends one thread | A [`Fault`], from [`Simulation::take_faults`] |
//! | One of the [`Limits`], or a fault in a setting or a field, which ends the run | [`Summary::stop`] and [`Summary::cause`] |

// The public API.
#[warn(missing_docs)]
mod error;
#[warn(missing_docs)]
mod limits;
#[warn(missing_docs)]
mod network;
#[warn(missing_docs)]
mod outcome;
#[warn(missing_docs)]
mod patch;
#[warn(missing_docs)]
mod simulation;
#[warn(missing_docs)]
mod typed;

// What lies under it, in the layers of docs/architecture.md.
mod code;
mod engine;
mod evaluate;
mod geometry;
mod link;
mod memory;
mod native;
mod ops;
mod plan;
mod problem;
mod random;
#[cfg(feature = "sources")]
mod sources;
mod stack;
mod table;
mod text;
mod value;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use engine::Threads;
pub use error::{Error, ErrorKind, Location};
pub use limits::Limits;
pub use network::{Network, NewSensor};
pub use outcome::{Counts, Fault, Reason, Record, Rule, Step, Stop, Summary};
pub use patch::Patch;
pub use simulation::{Interrupter, Sensor, Simulation};
pub use typed::{Emitted, FromRecord, Outputs};
pub use value::{Module, Value, View};

/// What generated code and the compiler use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::engine::cluster::{Cluster, Transport};
    pub use crate::network::{description, interpreted, set_text, with_host};
    pub use crate::patch::{is_packed, new as patch};
    pub use crate::problem::{Problem, Severity, Site};
    #[cfg(feature = "sources")]
    pub use crate::sources::SOURCES;
    pub use crate::stack::deep;
    pub use crate::typed::convert::{argument, field};

    macro_rules! modules {
        ($($module:ident)*) => {$(
            pub mod $module {
                pub use crate::$module::*;
            }
        )*};
    }

    modules!(code evaluate geometry link native ops plan table text value);
}
