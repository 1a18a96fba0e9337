//! The steps of the language, as compiled and interpreted code both take them.
//!
//! A method is a plain function of a [`Turn`]. If it cannot go on, it returns an [`Exit`], and only
//! then do its callers save their variables: see `threads`.

mod arrival;
mod calls;
mod fan_out;
mod harvest;
mod heap;
mod interpreter;
mod journal;
mod mail;
mod map;
mod meter;
mod observer;
mod outbox;
mod pile;
mod senses;
mod sensors;
mod shortcut;
mod states;
mod tables;
mod threads;
mod timers;
mod waiting;

pub use arrival::Arrival;
pub use fan_out::Lookahead;
pub use harvest::Harvest;
pub use journal::{Cause, Journal, Seen};
pub use mail::{Mail, RowId, Rows};
pub use observer::{Glimpse, Observer};
pub use outbox::{FloodId, Message, Outbox, Payload};
pub use sensors::Sensors;
pub use shortcut::{Declined, Receiver, no_shortcut};
pub use threads::Resumption;

use super::Options;
use crate::language::limits::Limits;
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::Problem;
use crate::language::value::Value;
use crate::outcome::Counts;
use crate::plan::Plan;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// How a step or a method came out. `Ok` means that what follows it may run.
pub type Flow = Result<(), Exit>;

/// Why a thread does not go on.
pub enum Exit {
    /// It is asleep or waits, and its callers' frames are to join it.
    Parked,
    /// It goes on as soon as the machine's stack is unwound.
    Bounced,
    /// It is over, but the branches beside it run on.
    Dropped,
    Fault(Problem),
    /// Nothing more of this turn runs: the sensor is off, or the run is stopping.
    Ended,
}

impl From<Problem> for Exit {
    #[inline(always)]
    fn from(problem: Problem) -> Self {
        Self::Fault(problem)
    }
}

/// One worker's sensors, and the turn that one of them is taking.
pub struct Turn {
    /// The running sensor's index among [`Turn::sensors`].
    pub(crate) sensor: usize,
    /// The flood of the message that started the running thread.
    flood: FloodId,
    /// The calls that this turn has made.
    made: u64,
    /// How many it may make before the next one takes the slow path.
    checkpoint: u64,
    pub(super) now: u64,
    pub(super) lookahead: Lookahead,
    meter: meter::Meter,
    pub(crate) counts: Counts,
    pub(crate) sensors: Sensors,
    heap: heap::Heap,
    tables: tables::Tables,
    threads: threads::Threads,
    pub(super) timers: timers::Timers,
    pub(crate) waiting: waiting::Waiting,
    pub(super) outbox: Outbox,
    /// What a broadcast must repeat to echo each flood. Only mail shares it, while it is delivered.
    pub(super) payloads: Arc<Vec<Payload>>,
    pub(crate) journal: Journal,
    /// The network's own, for compiled code.
    globals: Vec<Value>,
    pub(crate) limits: Limits,
    pub(crate) plan: Arc<Plan>,
    pub(crate) library: Arc<Library>,
    interrupt: Arc<AtomicBool>,
}

impl Turn {
    /// A problem comes with its sensor's id.
    pub(super) fn new(
        sensors: Sensors,
        plan: &Arc<Plan>,
        library: &Library,
        options: &Options,
    ) -> Result<Self, (u32, Problem)> {
        let mut turn = Self {
            sensor: 0,
            flood: FloodId::NONE,
            made: 0,
            checkpoint: 0,
            now: 0,
            lookahead: Lookahead::None,
            meter: meter::Meter::new(&plan.settings.costs, options.is_observed()),
            counts: Counts::default(),
            heap: heap::Heap::default(),
            journal: Journal::new(sensors.len(), options),
            outbox: Outbox::with_room(sensors.len()),
            timers: timers::Timers::default(),
            sensors,
            tables: tables::Tables::default(),
            threads: threads::Threads::default(),
            waiting: waiting::Waiting::default(),
            payloads: Arc::default(),
            globals: library.main().globals().cloned().collect(),
            limits: library.limits.clone(),
            plan: plan.clone(),
            library: private_copy(library),
            interrupt: options.interrupt.clone(),
        };
        turn.reset_checkpoint();
        turn.give_modules().map_err(|problem| (turn.id(), problem))?;
        Ok(turn)
    }

    /// Each sensor's module is evaluated at the sensor, over the built-in one.
    fn give_modules(&mut self) -> Outcome<()> {
        let (plan, library) = (self.plan.clone(), self.library.clone());
        let built_in = self.tables.intern(plan.built_in(&library));
        // It has one user more than it has sensors, so it outlives this loop.
        self.tables.share(built_in, self.sensors.len() + 1);
        for sensor in 0..self.sensors.len() {
            self.sensors.states.set_table(sensor, built_in);
        }
        for group in &plan.groups {
            let mut module = None;
            for rank in self.sensors.among(&group.ids) {
                let sensor = self.sensors.ranked(rank);
                self.sensor = sensor;
                if module.is_none() || !group.module.is_same_for_all() {
                    module = Some(plan.own_module(group, self)?);
                }
                if let Some(module) = &module {
                    self.change_table(module);
                }
                if !self.is_live(sensor) {
                    self.go_off();
                }
            }
        }
        Ok(())
    }

    /// Makes a sensor the running one, if it is live.
    #[inline(always)]
    pub(super) fn begin(&mut self, sensor: usize, flood: FloodId) -> bool {
        self.sensor = sensor;
        self.flood = flood;
        self.made = 0;
        self.is_live(sensor)
    }

    /// Takes up a library to which a patch has been added.
    pub(crate) fn relink(&mut self, library: &Library) {
        self.library = private_copy(library);
        self.sensors.prepare_for(library);
    }

    /// Every flood that a stopped thread may yet echo.
    pub(super) fn floods_in_use(&self) -> impl Iterator<Item = FloodId> {
        self.timers.floods().chain(self.waiting.floods())
    }

    pub(super) fn frames(&self) -> u64 {
        self.threads.frames
    }

    pub(super) fn heap_keys(&self) -> u64 {
        self.heap.computed_keys
    }
}

/// Interpreted methods hold on to the library. With a copy for each worker, no two threads count
/// references in one place.
fn private_copy(library: &Library) -> Arc<Library> {
    Arc::new(library.clone())
}
