//! Energy that adds up exactly.

use std::ops::AddAssign;

use serde::{Serialize, Serializer};

use crate::plan::Charge;

/// A sum of costs, in the billionths to which they are exact, so that its order does not matter.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Energy(u128);

impl Energy {
    pub fn nearest(energy: f64) -> Self {
        Self((energy * 1e9).round() as u128)
    }

    pub fn times(self, count: u64) -> Self {
        Self(self.0 * u128::from(count))
    }

    pub fn to_float(self) -> f64 {
        self.0 as f64 / 1e9
    }
}

impl From<Charge> for Energy {
    fn from(cost: Charge) -> Self {
        match cost {
            Charge::Finite(billionths) => Self(billionths.unsigned_abs().into()),
            Charge::Unlimited => Self(u64::MAX.into()),
        }
    }
}

impl AddAssign for Energy {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Serialize for Energy {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.to_float())
    }
}
