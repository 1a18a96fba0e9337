//! Who hears what, and when. A medium knows nothing of what a method does.
//!
//! Each worker has one [`Medium`], of the kind that the plan names. The other modules are what any
//! kind may use: who is in range of whom, which floods a sensor has heard, and the way to other
//! workers.

mod exchange;
mod floods;
mod frame;
mod ideal;
mod physical;
mod strength;
mod topology;

pub use exchange::{Exchange, Manifest, Outboxes, RemoteBatch};
pub use floods::{FloodKey, Floods};
pub use topology::{Topology, Transmitter};

use crate::engine::node::Executor;
use crate::language::link::Library;
use crate::plan::Plan;
use crate::time::{Instant, Span};
use foldhash::HashSet;

/// A medium is called a few times a tick, never once a message.
pub trait Medium: Send {
    /// The least time from a tick to any effect that it has at another worker. Workers run apart
    /// for so long.
    fn look_ahead(&self, node: &Executor) -> Span;

    /// When the medium next has anything to do.
    fn next_due(&self) -> Instant;

    /// About how many messages arrive by `time`.
    fn load(&self, time: Instant) -> usize;

    /// Gives the node the messages that arrive in its present tick.
    fn deliver(&mut self, node: &mut Executor);

    /// Takes what the node has sent in the tick that is ending, and posts what other workers must
    /// know. Returns whether [`Medium::collect`] must be called everywhere when the window ends.
    fn transmit(&mut self, node: &mut Executor) -> bool;

    /// About how many messages [`Medium::collect`] would work on, or `None` if it has nothing to do.
    fn to_collect(&self) -> Option<usize>;

    /// Takes in what the other workers have posted, once all have finished a window.
    fn collect(&mut self, node: &mut Executor);

    /// Sensors have moved, here or elsewhere. None is further than `max_displacement` from its start.
    fn forget_places(&mut self, node: &mut Executor, max_displacement: f64);

    /// Finds links before they are needed, in an order that is faster than that of need.
    fn build_links(&mut self, node: &mut Executor);

    /// Marks the floods that are in use here: see [`Floods::mark`].
    fn mark_floods(&mut self, node: &Executor, alive: &mut HashSet<FloodKey>);

    fn floods(&mut self) -> &mut Floods;

    fn topology(&self) -> &Topology;

    /// How many of this worker's messages are on their way.
    fn in_flight(&self) -> u64;
}

/// A physical radio has short windows, and only a large network fills them with enough to share.
pub fn gains_from_threads(plan: &Plan, library: &Library) -> bool {
    const LEAST_SENSORS: u32 = 50_000;
    let runs_apart = || !plan.can_die(library) && !plan.may_fail(library);
    plan.radio.phy.is_none() || plan.sensor_count() >= LEAST_SENSORS && runs_apart()
}

/// The medium that a node's plan names.
pub fn new(node: &mut Executor, exchange: Exchange) -> Box<dyn Medium> {
    match node.plan().radio.phy {
        Some(phy) => Box::new(physical::Physical::new(node, exchange, phy)),
        None => Box::new(ideal::Ideal::new(node, exchange)),
    }
}
