//! Sensors by place: which are near a point, and which worker has each.

mod index;
mod partition;

pub use index::CellIndex;
pub use partition::{Partition, Survey};
