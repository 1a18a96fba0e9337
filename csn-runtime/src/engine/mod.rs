//! Runs a [`Plan`], one millisecond at a time.
//!
//! Sensors are split by place among [`Worker`]s. A message takes at least a millisecond, so within
//! one, no sensor can affect another, and the workers need not speak until it ends.
//!
//! A worker is a [`Turn`], which is all that a sensor's code can touch, and a `Radio`, which
//! carries broadcasts from one millisecond to a later one.

mod audit;
pub mod cluster;
mod crew;
mod index;
mod partition;
mod prefetch;
mod radio;
mod rounds;
mod setup;
pub mod turn;
mod worker;

pub use audit::Tally;
pub use crew::Threads;
pub use setup::{Options, Setback};
pub use turn::{Exit, Flow, Harvest, Turn};
pub use worker::{Errand, Worker};

use crate::error::Error;
use crate::language::code::Code;
use crate::language::link::Library;
use crate::plan::Plan;
use cluster::{Border, Order};
use crew::Crew;
use partition::Partition;
use rounds::{Status, Ticks};
use std::sync::Arc;
use turn::Cause;

/// A time that no run reaches.
pub const NEVER: u64 = i64::MAX as u64;

/// The workers of one process, and what they have agreed.
pub struct Engine {
    pub plan: Arc<Plan>,
    pub library: Arc<Library>,
    pub harvest: Harvest,
    pub cause: Option<Cause>,
    crew: Crew,
    partition: Arc<Partition>,
    /// To the workers of other processes, if there are any.
    border: Option<Border>,
    status: Status,
    moves: Ticks,
    events: Ticks,
    /// The receivers of a broadcast, on average so far.
    fan_out: usize,
    /// The work that had been done at the last audit.
    audited: u64,
    /// Whether sensors stand still, and there has been no [sweep](worker::Phase::Sweep) yet.
    may_sweep: bool,
}

impl Engine {
    pub fn workers(&self) -> impl Iterator<Item = &Worker> + Clone {
        self.crew.workers.iter().map(|worker| &**worker)
    }

    /// The worker here that has a sensor, and the sensor's index there.
    pub fn find(&self, id: u32) -> Option<(&Worker, usize)> {
        let (worker, sensor) = self.locate(id)?;
        Some((&self.crew.workers[worker], sensor))
    }

    fn locate(&self, id: u32) -> Option<(usize, usize)> {
        let owner =
            (id < self.plan.sensor_count()).then(|| self.partition.owner(id, &self.plan))?;
        let worker = owner.checked_sub(self.partition.own.start)?;
        Some((worker, self.crew.workers.get(worker)?.turn.sensors.index_of(id)?))
    }

    /// Links a patch's code, once. Returns its place in the library.
    pub fn link(&mut self, code: &Arc<Code>) -> Result<usize, Error> {
        let mut units = self.library.units.iter();
        if let Some(unit) = units.position(|linked| Arc::ptr_eq(&linked.unit.code, code)) {
            return Ok(unit);
        }
        let mut library = Library::clone(&self.library);
        let unit = library.add(code.clone())?.unit.index;
        self.lead(|| Order::Link(Box::new(Code::clone(code))));
        self.crew.workers.iter_mut().for_each(|worker| worker.turn.relink(&library));
        self.library = Arc::new(library);
        Ok(unit)
    }

    /// Has a sensor start a thread, at a time that has not yet run.
    pub fn schedule(&mut self, time: u64, id: u32, errand: Errand) {
        // Only a host makes calls, and no host runs on a cluster.
        if let Errand::Patch(unit, start) = errand {
            self.lead(|| Order::Inject { time, id, unit, start });
        }
        if let Some((worker, sensor)) = self.locate(id) {
            self.crew.workers[worker].schedule(time, sensor, errand);
        }
        self.status.next_due = self.status.next_due.min(time);
    }

    /// Tells the other processes what this one is about to do, if it leads any.
    #[inline]
    fn lead(&self, order: impl FnOnce() -> Order) {
        if let Some(border) = &self.border {
            border.cluster.lead(order);
        }
    }

    /// Merges what this process knows with what the others do. All must ask together.
    fn across<T: cluster::Wire>(&self, own: T, merge: impl Fn(T, T) -> T) -> T {
        match &self.border {
            Some(border) => border.cluster.across(&own, merge),
            None => own,
        }
    }
}
