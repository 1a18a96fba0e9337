//! How a run is carried out. None of it changes the results.

use super::cluster::Cluster;
use super::pool::Threads;
use crate::engine::node::NodeOptions;

#[derive(Clone, Default)]
pub struct Options {
    pub threads: Threads,
    pub node: NodeOptions,
    pub cluster: Option<Cluster>,
}
