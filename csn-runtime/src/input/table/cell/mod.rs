//! What the text of a cell may stand for.

pub mod calendar;
pub mod lookup;
pub mod number;
pub mod position;
pub mod time;
