//! What the text of a cell may stand for.

pub mod calendar;
pub mod date_order;
pub mod number;
