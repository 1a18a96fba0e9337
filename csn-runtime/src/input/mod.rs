//! Users' files, from bytes to rows.

pub mod table;
pub mod text;
