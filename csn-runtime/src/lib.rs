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

// The layers of docs/architecture.md.
#[warn(missing_docs)]
mod api;
mod engine;
#[warn(missing_docs)]
mod error;
mod input;
mod language;
#[cfg(feature = "live")]
#[warn(missing_docs)]
pub mod live;
mod memory;
mod native;
#[warn(missing_docs)]
mod outcome;
mod plan;
mod random;
#[cfg(feature = "sources")]
mod sources;
mod stack;
mod time;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

pub use api::network::{Network, NewSensor};
pub use api::patch::Patch;
pub use api::simulation::{Interrupter, Sensor, Simulation};
pub use api::typed::{Emitted, FromRecord, Outputs};
pub use engine::schedule::Threads;
pub use error::{Error, ErrorKind, Location};
pub use language::limits::Limits;
pub use language::value::{Module, Value, View};
pub use outcome::{Counts, Fault, Reason, Record, Rule, Sample, Step, Stop, Summary};
pub use time::Time;

/// What generated code and the compiler use. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::api::cluster::{Cluster, Transport};
    pub use crate::api::network::{compiled, description, interpreted, set_text, with_host};
    pub use crate::api::patch::{is_packed, new as patch};
    pub use crate::api::typed::convert::{argument, field};
    pub use crate::language::problem::{Problem, Severity, Site};
    #[cfg(feature = "live")]
    pub use crate::live::node::in_session;
    #[cfg(feature = "sources")]
    pub use crate::sources::SOURCES;
    pub use crate::stack::deep;

    macro_rules! modules {
        ($($module:ident = $($path:ident)::+,)*) => {$(
            pub mod $module {
                pub use crate::$($path)::+::*;
            }
        )*};
    }

    modules! {
        code = language::code,
        evaluate = language::evaluate,
        geometry = language::geometry,
        link = language::link,
        native = native,
        ops = language::ops,
        plan = plan,
        table = input::table,
        text = input::text,
        time = time,
        value = language::value,
    }
}
