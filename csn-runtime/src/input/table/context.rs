//! What the tables of one network share.

use super::subject::position::Map;

#[derive(Debug, Default)]
pub struct Context {
    pub(super) map: Map,
    /// How each table so far was understood, in a line.
    pub summaries: Vec<String>,
}

impl Context {
    /// Against the network's `range`, coordinates may look like degrees.
    pub fn new(range: Option<f64>) -> Self {
        Self { map: Map { range, ..Map::default() }, summaries: Vec::new() }
    }
}
