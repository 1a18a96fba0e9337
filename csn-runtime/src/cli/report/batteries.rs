//! Batteries over time, for networks in which steps alone do not tell: with drain, or `recharge`.

use serde::Serialize;

use super::energy::Energy;
use super::selection::Selection;
use crate::Simulation;

const MOST_TIMES: usize = 240;
/// Over all sensors and times.
const MOST_LEVELS: usize = 100_000;

#[derive(Default, Serialize)]
pub struct Batteries {
    /// What all sensors have spent by a time on listening, sleeping and sending, beyond their steps.
    drain: Snapshots<f64>,
    /// What each sensor on the map has spent, and what it has left.
    levels: Snapshots<Vec<[f64; 2]>>,
}

/// At the latest time, and at the multiples of an interval, which doubles when they are too many.
#[derive(Default, Serialize)]
#[serde(transparent)]
struct Snapshots<T> {
    items: Vec<(u64, T)>,
    #[serde(skip)]
    doublings: u32,
}

impl Batteries {
    /// `of_steps` is what all steps have cost so far.
    pub fn snap(
        &mut self,
        simulation: &Simulation,
        on_map: &Selection,
        of_steps: Energy,
        is_end: bool,
    ) {
        let now = simulation.now();
        let drain =
            || if simulation.has_drain() { simulation.energy() - of_steps.to_float() } else { 0.0 };
        self.drain.add(now, is_end, MOST_TIMES, || {
            Some(drain()).filter(|it| it.is_normal()).unwrap_or(0.0).max(0.0)
        });
        let most = (MOST_LEVELS / on_map.ids.len().max(1)).min(MOST_TIMES);
        self.levels.add(now, is_end, most, || {
            on_map.sensors(simulation).map(|sensor| [sensor.energy(), sensor.battery()]).collect()
        });
    }

    pub fn is_empty(&self) -> bool {
        self.drain.items.is_empty()
    }

    /// In all, at the latest snapshot.
    pub fn drain(&self) -> f64 {
        self.drain.items.last().map_or(0.0, |(_, drain)| *drain)
    }
}

impl<T> Snapshots<T> {
    fn add(&mut self, time: u64, is_end: bool, most: usize, take: impl FnOnce() -> T) {
        if !is_end && time.trailing_zeros() < self.doublings {
            return;
        }
        self.items.pop_if(|(last, _)| *last == time);
        while self.items.len() >= most {
            self.doublings += 1;
            self.items.retain(|(time, _)| time.trailing_zeros() >= self.doublings);
        }
        if is_end || time.trailing_zeros() >= self.doublings {
            self.items.push((time, take()));
        }
    }
}
