//! The command `node`: one sensor of the network, on UDP and the wall clock.

#[cfg(unix)]
mod inputs;
mod options;
#[cfg(unix)]
mod serve;
#[cfg(unix)]
mod udp;

pub use options::NodeOptions;
#[cfg(unix)]
pub use serve::{check_node, node};
#[cfg(not(unix))]
pub use {refuse as check_node, refuse as node};

#[cfg(not(unix))]
pub fn refuse<T>(
    _: crate::Network,
    _: &NodeOptions,
    _: super::Handover,
) -> Result<T, super::Failure> {
    Err(super::Failure::usage("a live node needs Linux or another Unix"))
}
