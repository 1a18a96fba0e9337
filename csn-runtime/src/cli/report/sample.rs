//! Which sensors the map shows.

use std::collections::BinaryHeap;

use foldhash::HashMap;

use super::brief;

const MOST_SENSORS: usize = 10_000;

/// Every sensor, or a fair sample of a large network.
#[derive(Clone)]
pub struct Sample {
    /// In order. The page knows a sensor by its index here.
    pub ids: Vec<usize>,
    indices: HashMap<usize, u32>,
    population: usize,
}

impl Sample {
    /// The sensors that stand alone, such as a sink, are the last to be left out.
    pub fn new(population: usize, stands_alone: impl Fn(usize) -> bool) -> Self {
        let mut chosen = BinaryHeap::new();
        for id in 0..population {
            chosen.push((!stands_alone(id), brief::lot(id), id));
            if chosen.len() > MOST_SENSORS {
                chosen.pop();
            }
        }
        let mut ids: Vec<usize> = chosen.into_iter().map(|(.., id)| id).collect();
        ids.sort_unstable();
        Self { indices: ids.iter().copied().zip(0..).collect(), ids, population }
    }

    pub fn index_of(&self, id: u32) -> Option<u32> {
        if self.is_whole() { Some(id) } else { self.indices.get(&(id as usize)).copied() }
    }

    pub fn is_whole(&self) -> bool {
        self.ids.len() == self.population
    }

    pub fn note(&self) -> Option<String> {
        (!self.is_whole()).then(|| {
            let [shown, all] = [self.ids.len(), self.population].map(brief::count);
            format!(
                "The map shows a random {shown} of the {all} sensors, and no links. The figures, \
                 plots and costs count all sensors."
            )
        })
    }
}
