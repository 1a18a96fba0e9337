//! Takes the run's steps from the threads that take them.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use super::replay::{Recording, Replay};
use super::sample::Sample;
use super::totals::{Costs, Totals};
use crate::Step;

/// Threads count apart, so as not to wait for each other, unless there are more than this.
const LEDGERS: usize = 64;

static THREADS: AtomicUsize = AtomicUsize::new(0);
thread_local! {
    static LEDGER: usize = THREADS.fetch_add(1, Ordering::Relaxed) % LEDGERS;
}

/// One millisecond of a large network has more steps than memory could hold, so each is counted as
/// it is taken and none is kept.
pub struct Steps {
    sample: OnceLock<Sample>,
    recording: Mutex<Recording>,
    ledgers: Vec<Ledger>,
}

/// Each has cache lines of its own.
#[repr(align(128))]
struct Ledger(Mutex<(Totals, Costs)>);

impl Steps {
    pub fn new() -> Self {
        let ledger = |_| Ledger(Mutex::new((Totals::new(), Costs::default())));
        let ledgers = (0..LEDGERS).map(ledger).collect();
        Self { sample: OnceLock::new(), recording: Mutex::new(Recording::new()), ledgers }
    }

    /// Names the sensors to record, which are known only once the network is set up.
    pub fn follow(&self, sample: Sample) {
        self.sample.get_or_init(|| sample);
    }

    pub fn add(&self, step: &Step) {
        let (totals, costs) = &mut *lock(&self.ledgers[LEDGER.with(|&index| index)].0);
        totals.add(step);
        costs.add(step);
        if let Some(sample) = self.sample.get()
            && let Some(sensor) = sample.index_of(step.sensor)
        {
            let from = step.from.and_then(|sender| sample.index_of(sender));
            lock(&self.recording).add(step, sensor, from);
        }
    }

    pub fn replay(&self) -> Replay {
        lock(&self.recording).replay()
    }

    /// The sums over all threads, for a run that ended at `end`.
    pub fn sums(&self, end: u64) -> (Totals, Costs) {
        let (mut totals, mut costs) = (Totals::new(), Costs::default());
        for ledger in &self.ledgers {
            let (own_totals, own_costs) = &mut *lock(&ledger.0);
            totals.absorb(own_totals, end);
            costs.absorb(own_costs);
        }
        (totals, costs)
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
