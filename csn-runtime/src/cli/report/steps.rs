//! Takes the run's steps from the threads that take them.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::costs::Costs;
use super::replay::Recording;
use super::sample::Sample;
use super::totals::{Bin, Totals};
use crate::api::simulation::StepEvent;

/// One millisecond of a large network has more steps than memory could hold, so each batch is
/// counted as it comes and none is kept.
#[derive(Default)]
pub struct Steps {
    sample: OnceLock<Sample>,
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
    pub fn follow(&self, sample: Sample) {
        self.sample.get_or_init(|| sample);
    }

    /// Does what it can before it takes the lock, so that threads seldom wait for each other.
    pub fn add(&self, time: u64, steps: &[StepEvent]) {
        let Some(sample) = self.sample.get() else { return };
        let (bin, costs) = (Bin::of(steps), Costs::of(steps));
        let on_map = Recording::select(steps, sample);
        let mut tallies = self.lock();
        tallies.totals.add(time, &bin);
        tallies.costs.absorb(costs);
        tallies.recording.add(time, &on_map);
    }

    pub fn take(&self) -> Tallies {
        std::mem::take(&mut self.lock())
    }

    fn lock(&self) -> MutexGuard<'_, Tallies> {
        self.tallies.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
