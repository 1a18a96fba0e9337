//! Reads users' data files: layouts, fields, measured links and movement.
//!
//! Each `format` turns into rows. One `reader` finds the table in them and decides what its columns
//! mean, and `subject` reads whose each row is, where and when. Nothing here touches the disk.

mod cell;
mod context;
mod error;
mod field;
mod format;
mod layout;
mod links;
mod movement;
mod options;
mod reader;
mod role;
mod source;
mod subject;
#[cfg(test)]
mod tests;

pub use context::Context;
pub use error::TableError;
pub use field::{FieldTable, read_field};
pub use format::{needs_formats, prepare};
pub use layout::{LayoutTable, read_layout};
pub use links::{Link, LinkMeasure, LinkTable, read_links};
pub use movement::{Traces, read_movement};
pub use source::Input;
pub use subject::sensor::SensorLookup;
