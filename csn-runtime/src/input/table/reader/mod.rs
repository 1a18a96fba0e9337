//! The table reader that layouts, fields, links and movement share.
//!
//! `split` cuts text into cells and `shape` finds the separator and the header. `column` gives each
//! column its role by its title, and `infer` by its cells. A [`Table`] then hands out the rows.

mod column;
mod fit;
mod infer;
mod preamble;
mod row;
mod shape;
mod split;
mod summary;
mod table;

pub use column::{Column, Kind};
pub use row::{Quantity, Row};
pub use split::Cursor;
pub use table::Table;
