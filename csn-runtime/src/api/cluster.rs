//! A network whose run spans several processes.

use super::network::Network;
use super::simulation::Simulation;
pub use crate::engine::schedule::cluster::{Cluster, Transport};

impl Cluster {
    /// Runs `lead` at rank 0, with a network whose run spans all ranks. The others follow it, and
    /// then return `None`.
    pub fn run<T>(&self, mut network: Network, lead: impl FnOnce(Network) -> T) -> Option<T> {
        network.options.cluster = Some(self.clone());
        if self.rank() == 0 {
            let result = lead(network);
            self.finish();
            return Some(result);
        }
        self.follow(|choices| {
            let mut network = network.clone();
            choices.apply(&mut network.description, &mut network.options);
            network.start().ok().map(Simulation::into_engine)
        });
        None
    }
}
