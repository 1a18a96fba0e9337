//! The language apart from any network: portable code, values, operators, linking and evaluation.

pub mod code;
pub mod evaluate;
pub mod geometry;
#[warn(missing_docs)]
pub mod limits;
pub mod link;
pub mod ops;
pub mod problem;
mod site;
pub mod value;
