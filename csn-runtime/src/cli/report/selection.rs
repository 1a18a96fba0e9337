//! Which sensors the map shows.

use std::collections::BinaryHeap;

use super::text;
use crate::{Sensor, Simulation};

const MOST_SENSORS: usize = 10_000;
const NOT_SHOWN: u16 = u16::MAX;

/// Every sensor, or a fair sample of a large network.
#[derive(Clone)]
pub struct Selection {
    /// In order. The page knows a sensor by its index here.
    pub ids: Vec<usize>,
    /// The index of each sensor of the network.
    indices: Vec<u16>,
}

impl Selection {
    /// The sensors that stand alone, such as a sink, are the last to be left out.
    pub fn new(simulation: &Simulation) -> Self {
        let (mut chosen, alone) = (BinaryHeap::new(), simulation.lone_sensors());
        for id in 0..simulation.sensor_count() {
            let rank = (alone.binary_search(&id).is_err(), lot(id), id);
            if chosen.len() < MOST_SENSORS {
                chosen.push(rank);
            } else if let Some(mut last) = chosen.peek_mut().filter(|last| rank < **last) {
                *last = rank;
            }
        }
        let mut ids: Vec<usize> = chosen.into_iter().map(|(.., id)| id).collect();
        ids.sort_unstable();
        let mut indices = vec![NOT_SHOWN; simulation.sensor_count()];
        ids.iter().zip(0..).for_each(|(id, index)| indices[*id] = index);
        Self { ids, indices }
    }

    #[inline]
    pub fn index_of(&self, id: u32) -> Option<u16> {
        Some(self.indices[id as usize]).filter(|index| *index != NOT_SHOWN)
    }

    pub fn sensors<'a>(&self, simulation: &'a Simulation) -> impl Iterator<Item = Sensor<'a>> {
        self.ids.iter().filter_map(|&id| simulation.sensor(id))
    }

    /// Of the whole network.
    pub fn sensor_count(&self) -> usize {
        self.indices.len()
    }

    pub fn is_whole(&self) -> bool {
        self.ids.len() == self.sensor_count()
    }

    pub fn note(&self) -> Option<String> {
        (!self.is_whole()).then(|| {
            let [shown, all] = [self.ids.len(), self.sensor_count()].map(text::count);
            format!(
                "The map shows a random {shown} of the {all} sensors, and no links. The figures, \
                 plots and costs count all sensors."
            )
        })
    }
}

/// Orders things in a way that has nothing to do with their own order, for taking a fair sample.
/// Every hundredth would not be one: of a grid it might be a single column.
pub fn lot(number: usize) -> u64 {
    xxhash_rust::xxh3::xxh3_64(&(number as u64).to_le_bytes())
}
