//! Places in the code of a run.

use serde::{Deserialize, Serialize};

/// A place in the code of the network or of one of its patches.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct Site(pub u32);

impl Site {
    /// For what the host or the command line did.
    pub const NOWHERE: Self = Self(u32::MAX);
}
