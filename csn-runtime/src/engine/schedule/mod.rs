//! Moves time on, for all workers.
//!
//! Sensors are split by place among [`Worker`]s, each a node and a medium. Within a *window* that is
//! no longer than the medium's look-ahead, no worker can affect another. So they meet only between
//! windows.

mod audit;
pub mod cluster;
mod lockstep;
mod movement;
mod options;
mod pool;
mod probation;
mod setup;
mod status;
mod windows;
mod worker;

pub use options::Options;
pub use pool::Threads;
pub use setup::SetupError;
pub use worker::Worker;

use crate::engine::node::ExternalEvent;
use crate::engine::observe::{Cause, OutputBuffer};
use crate::engine::space::Partition;
use crate::error::Error;
use crate::language::code::Code;
use crate::language::link::Library;
use crate::plan::Plan;
use crate::time::{Instant, Span};
use cluster::{Border, Command};
use pool::WorkerPool;
use status::Status;
use std::sync::Arc;
use windows::Multiples;

/// The workers of one process, and what they have agreed.
pub struct Engine {
    pub plan: Arc<Plan>,
    pub library: Arc<Library>,
    pub output: OutputBuffer,
    pub cause: Option<Cause>,
    pool: WorkerPool,
    partition: Arc<Partition>,
    /// To the workers of other processes, if there are any.
    border: Option<Border>,
    status: Status,
    /// The longest that workers run apart.
    window: Span,
    /// Whether the host has called a sensor's method.
    is_called: bool,
    /// `None` if workers cannot go in lockstep.
    pacer: Option<lockstep::Pacer>,
    /// `None` once the number of workers is settled.
    probation: Option<probation::Probation>,
    /// When events' conditions are evaluated.
    events: Multiples,
    /// The receivers of a broadcast, on average so far.
    fan_out: usize,
    /// The work that had been done at the last audit.
    audited: u64,
    /// Whether sensors stand still, and links have not yet been built ahead of need.
    may_build_links: bool,
}

impl Engine {
    pub fn workers(&self) -> impl Iterator<Item = &Worker> + Clone {
        self.pool.workers.iter().map(|worker| &**worker)
    }

    /// The worker here that has a sensor, and the sensor's index there.
    pub fn find(&self, id: u32) -> Option<(&Worker, usize)> {
        let (worker, sensor) = self.locate(id)?;
        Some((&self.pool.workers[worker], sensor))
    }

    fn locate(&self, id: u32) -> Option<(usize, usize)> {
        let owner =
            (id < self.plan.sensor_count()).then(|| self.partition.owner(id, &self.plan))?;
        let worker = owner.checked_sub(self.partition.own.start)?;
        Some((worker, self.pool.workers.get(worker)?.node.sensors().index_of(id)?))
    }

    /// The first call in this process that `quantum` put off in the middle of a handler.
    #[cfg(feature = "cli")]
    pub fn preemption(&self) -> Option<&crate::outcome::Fault> {
        let firsts = self.workers().filter_map(|worker| worker.node.journal().preemption.as_ref());
        firsts.min_by_key(|fault| (fault.exact_time(), fault.sensor))
    }

    /// Links a patch's code, once. Returns its place in the library.
    pub fn link(&mut self, code: &Arc<Code>) -> Result<usize, Error> {
        let mut units = self.library.units.iter();
        if let Some(unit) = units.position(|linked| Arc::ptr_eq(&linked.unit.code, code)) {
            return Ok(unit);
        }
        // A second start would have the patch from its first tick.
        self.probation.take_if(|_| self.status.work > 0);
        let mut library = Library::clone(&self.library);
        let unit = library.add(code.clone())?.unit.index;
        self.lead(|| Command::Link(Box::new(Code::clone(code))));
        self.pool.workers.iter_mut().for_each(|worker| worker.node.relink(&library));
        self.library = Arc::new(library);
        self.window = self.longest_window();
        Ok(unit)
    }

    /// Has a sensor start a thread, at a time that has not yet run.
    pub fn schedule(&mut self, time: Instant, id: u32, event: ExternalEvent) {
        self.probation.iter_mut().for_each(|it| it.events.push((time, id, event.clone())));
        // Only a host makes calls, and no host runs on a cluster.
        if let ExternalEvent::Patch(unit, start) = event {
            self.lead(|| Command::Inject { time, id, unit, start });
        } else if !std::mem::replace(&mut self.is_called, true) {
            self.window = self.longest_window();
        }
        if let Some((worker, sensor)) = self.locate(id) {
            self.pool.workers[worker].schedule(time, sensor, event);
        }
        self.status.next_due = self.status.next_due.min(time);
    }

    /// Tells the other processes what this one is about to do, if it leads any.
    #[inline]
    fn lead(&self, command: impl FnOnce() -> Command) {
        if let Some(border) = &self.border {
            border.cluster.lead(command);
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
