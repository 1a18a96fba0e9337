//! Compiles CSN, the Calculus for Sensor Networks, to native Rust.
//!
//! This package is the `csn` command: `csn --help` lists what it does. Its library serves that
//! command and `csn-macros`, and has no public API. To use CSN from Rust, depend on `csn-macros`,
//! whose page is the tutorial, and on `csn-runtime`.

// `compile` runs `load`, `syntax`, `lower` and `check`. `codegen` and `verify` take its result.
mod check;
mod codegen;
mod compile;
mod diagnostic;
#[cfg(feature = "cli")]
mod format;
mod graph;
mod interface;
mod load;
mod lower;
#[cfg(feature = "cli")]
mod lsp;
mod options;
mod source;
mod syntax;
mod unit;
mod uses;
#[cfg(feature = "cli")]
mod verify;

/// What the `csn` command and `csn-macros` use. It may change in any release.
///
/// ```
/// use csn_compiler::internal::{MemoryLoader, Options, compile};
///
/// let text = "M = { ping = (hops) net.ping[hosp + 1] }";
/// let compilation = compile("ping.csn", text, &mut MemoryLoader::default(), &Options::default());
/// assert!(compilation.unit.is_none());
/// assert_eq!(compilation.diagnostics[0].help.as_deref(), Some("did you mean `hops`?"));
/// ```
#[doc(hidden)]
pub mod internal {
    pub use crate::compile::{Compilation, Options, Unit, compile, compile_file};
    pub use crate::diagnostic::{Diagnostic, Problem};
    #[cfg(feature = "cli")]
    pub use crate::format::format;
    pub use crate::interface::{Field, FieldKind, Interface, Output};
    pub use crate::load::{FileLoader, Loader, MemoryLoader};
    #[cfg(feature = "cli")]
    pub use crate::lsp::serve;
    pub use crate::source::{MAIN_FILE, Sources, Span};

    pub mod codegen {
        pub use crate::codegen::*;
    }

    #[cfg(feature = "cli")]
    pub mod verify {
        pub use crate::verify::*;
    }
}
