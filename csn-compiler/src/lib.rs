//! Compiles CSN, the Calculus for Sensor Networks, to native Rust.
//!
//! This library serves the `csn` command and `csn-macros`, and may change in any release. To use
//! CSN from Rust, see `csn-macros`.
//!
//! ```
//! use csn_compiler::{MemoryLoader, Options, compile};
//!
//! let text = "M = { ping = (hops) net.ping[hosp + 1] }";
//! let compilation = compile("ping.csn", text, &mut MemoryLoader::default(), &Options::default());
//! assert!(compilation.unit.is_none());
//! assert_eq!(compilation.diagnostics[0].help.as_deref(), Some("did you mean `hops`?"));
//! ```

mod check;
pub mod codegen;
mod compile;
mod diagnostic;
mod graph;
mod interface;
mod lower;
mod source;
mod syntax;
mod uses;
#[cfg(feature = "cli")]
pub mod verify;

pub use compile::{Compilation, Options, Unit, compile, compile_file};
pub use diagnostic::{Diagnostic, Label, Problem, Severity};
pub use interface::{Field, FieldKind, Interface};
pub use source::{FileLoader, Loader, MAIN_FILE, MemoryLoader, Source, Sources, Span};
