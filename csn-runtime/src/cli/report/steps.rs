//! Takes the run's steps from the threads that take them.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::costs::Costs;
use super::energy::Energy;
use super::replay::Recording;
use super::selection::Selection;
use super::totals::{Bin, Totals};
use crate::api::simulation::Seen;

/// One millisecond of a large network has more steps than memory could hold, so each batch is
/// counted as it comes and none is kept.
#[derive(Default)]
pub struct Steps {
    on_map: OnceLock<Selection>,
    tallies: Mutex<Tallies>,
}

#[derive(Default)]
pub struct Tallies {
    pub totals: Totals,
    pub costs: Costs,
    pub recording: Recording,
}

impl Steps {
    /// Names the sensors to record, which are known only once the network is set up.
    pub fn follow(&self, on_map: Selection) {
        self.lock().recording = Recording::new(&on_map);
        self.on_map.get_or_init(|| on_map);
    }

    pub fn add(&self, time: u64, seen: &Seen<'_>) {
        let Some(on_map) = self.on_map.get() else { return };
        let bin = Bin::of(seen);
        let mut tallies = self.lock();
        tallies.totals.add(time, &bin);
        tallies.costs.add(seen);
        tallies.recording.add(time, seen, on_map);
    }

    /// What all steps have cost so far.
    pub fn energy(&self) -> Energy {
        self.lock().totals.energy()
    }

    pub fn take(&self) -> Tallies {
        std::mem::take(&mut self.lock())
    }

    fn lock(&self) -> MutexGuard<'_, Tallies> {
        self.tallies.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
