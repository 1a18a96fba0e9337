//! What records and faults need of a run, whether it is simulated or live.

use std::fmt::Display;

use crate::Simulation;
use crate::live::Node;

pub trait SensorNames {
    fn sensor_name(&self, id: usize) -> impl Display;
}

impl SensorNames for Simulation {
    fn sensor_name(&self, id: usize) -> impl Display {
        Self::sensor_name(self, id)
    }
}

impl SensorNames for Node {
    fn sensor_name(&self, id: usize) -> impl Display {
        self.plan().group_of(id as u32).sensor_name(id as u32)
    }
}
