//! Exact totals of all sensors' steps over time.

use serde::Serialize;

use super::energy::Energy;
use crate::api::simulation::Seen;
use crate::{Reason, Rule};

/// Bins are kept ten times finer than they are shown, so that they can end at a round length.
const SHOWN_BINS: u64 = 150;
const KEPT_BINS: u64 = 10 * SHOWN_BINS;

/// The steps in bins of one length, which grows with the run.
#[derive(Serialize)]
pub struct Totals {
    width: u64,
    bins: Vec<Bin>,
}

#[derive(Clone, Copy, Default, Serialize)]
pub struct Bin {
    broadcasts: u64,
    delivered: u64,
    dropped: u64,
    unheard: u64,
    restarts: u64,
    off: u64,
    energy: Energy,
}

impl Default for Totals {
    fn default() -> Self {
        Self { width: 1, bins: Vec::new() }
    }
}

impl Totals {
    pub fn add(&mut self, time: u64, steps: &Bin) {
        self.bin_at(time).absorb(steps);
    }

    /// What all steps have cost.
    pub fn energy(&self) -> Energy {
        let mut sum = Energy::default();
        self.bins.iter().for_each(|bin| sum += bin.energy);
        sum
    }

    /// `off` counts also the sensors that never had the charge to start.
    pub fn finish(mut self, end: u64, off: u64) -> Self {
        self.bin_at(end);
        self.bins[0].off += off.saturating_sub(self.bins.iter().map(|bin| bin.off).sum());
        let fits = |factor: &u64| self.bins.len() as u64 <= SHOWN_BINS * factor;
        self.widen([1, 2, 5].into_iter().find(fits).unwrap_or(10));
        self
    }

    fn bin_at(&mut self, time: u64) -> &mut Bin {
        while time / self.width >= KEPT_BINS {
            // From seconds to minutes, hours and days.
            self.widen(match self.width {
                10_000 | 600_000 | 3_600_000 => 6,
                21_600_000 => 4,
                _ => 10,
            });
        }
        let index = (time / self.width) as usize;
        if index >= self.bins.len() {
            self.bins.resize(index + 1, Bin::default());
        }
        &mut self.bins[index]
    }

    fn widen(&mut self, factor: u64) {
        let sum = |bins: &[Bin]| {
            let mut sum = Bin::default();
            bins.iter().for_each(|bin| sum.absorb(bin));
            sum
        };
        self.bins = self.bins.chunks(factor as usize).map(sum).collect();
        self.width *= factor;
    }
}

impl Bin {
    pub fn of(seen: &Seen<'_>) -> Self {
        let duplicates = seen.duplicates.len() as u64;
        let mut bin = Self { delivered: duplicates, dropped: duplicates, ..Self::default() };
        if let Some(served) = &seen.served {
            bin.delivered += served.count;
            bin.energy += Energy::from(served.cost_of_hearing).times(served.count);
            bin.energy += Energy::from(served.cost_of_call).times(served.count);
        }
        for step in seen.steps {
            bin.energy += step.cost.into();
            match step.rule {
                Rule::Broadcast => bin.broadcasts += 1,
                Rule::Deliver => bin.delivered += 1,
                Rule::Dropped(Reason::Off) => {}
                Rule::Dropped(Reason::Unheard) => bin.unheard += 1,
                Rule::Restart => bin.restarts += 1,
                Rule::Dropped(_) => bin.dropped += 1,
                Rule::Off => bin.off += 1,
                _ => {}
            }
        }
        bin
    }

    fn absorb(&mut self, other: &Self) {
        self.broadcasts += other.broadcasts;
        self.delivered += other.delivered;
        self.dropped += other.dropped;
        self.unheard += other.unheard;
        self.restarts += other.restarts;
        self.off += other.off;
        self.energy += other.energy;
    }
}
