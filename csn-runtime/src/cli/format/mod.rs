//! How values and figures are written: for spreadsheets, for programs and for people.

pub mod csv;
pub mod json;
pub mod words;
