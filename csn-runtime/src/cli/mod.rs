//! The command line of a built binary, and all that `csn` shares with it.
//!
//! It uses the runtime as any host does. Only `csn` and the code that it generates may use it, and
//! it may change in any release.

mod failure;
mod output;
mod terminal;

pub use failure::{Failure, Status, conclude, print};
pub use mimalloc::MiMalloc as Allocator;
pub use output::{OutputFile, Outputs, remove_drafts};
pub use terminal::{Printable, Progress, say};
