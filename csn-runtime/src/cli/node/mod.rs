//! The command `node`: one sensor of the network, on UDP and the wall clock.

mod inputs;
mod options;
mod serve;
mod udp;

pub use options::NodeOptions;
pub use serve::{check_node, node};
