//! What sensors do: the steps of the language, as compiled and interpreted code both take them.
//!
//! The modules here are parts that each own their data, and those in `execute` take steps with
//! them. The rest of the engine drives an [`Executor`] through `interface`, and reads it through
//! `inspect`. A node knows no neighbours and no other workers.

mod agenda;
mod assumptions;
pub mod compiled;
mod drain;
mod execute;
mod heap;
mod inspect;
mod interface;
mod lane;
mod map;
mod meter;
mod sensors;
mod sleeper;
mod small_tables;
mod states;
mod tables;
mod tasks;
mod timer_names;
mod timers;
mod view;
mod waiting;
mod wheel;

pub use agenda::ExternalEvent;
pub use drain::RadioState;
pub use execute::{Bailout, Prefetch, Receiver, no_fast_path};
pub use inspect::Tally;
pub use sensors::Sensors;
pub use sleeper::Waking;

use crate::engine::message::{AskId, Outbox, Payload};
use crate::engine::observe::{Journal, Observation};
use crate::language::limits::Limits;
use crate::language::link::{Label, Library};
use crate::language::problem::Problem;
use crate::language::value::Value;
use crate::plan::Plan;
use crate::time::{Instant, Span};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use tasks::Context;

/// How a step or a method came out. `Ok` means that what follows it may run.
pub type Flow = Result<(), Exit>;

/// The rest of a method. It takes the values that were saved with it.
pub type Resumption = fn(&mut Executor, &[Value]) -> Flow;

/// Why a thread does not go on. Only then do its callers save their variables: see `tasks`.
pub enum Exit {
    /// It has stopped for a while, and its callers' frames are to join it.
    Parked,
    /// It goes on as soon as the machine's stack is unwound.
    Bounced,
    /// It is over, but the branches beside it run on.
    Dropped,
    Fault(Problem),
    /// Nothing more of this turn runs: the sensor is not live, or the run is stopping.
    Ended,
}

impl From<Problem> for Exit {
    #[inline(always)]
    fn from(problem: Problem) -> Self {
        Self::Fault(problem)
    }
}

/// Some sensors, and the turn that one of them is taking.
pub struct Executor {
    now: Instant,
    running: Running,
    program: Program,
    sensors: Sensors,
    meter: meter::Meter,
    drain: drain::Drain,
    heap: heap::Heap,
    tables: tables::Tables,
    tasks: tasks::Tasks,
    timers: timers::Timers,
    waiting: waiting::Waiting,
    agenda: agenda::Agenda,
    outbox: Outbox,
    journal: Journal,
}

/// How a node is run. None of it changes the results.
#[derive(Clone, Default)]
pub struct NodeOptions {
    pub compiled: Option<&'static compiled::Compiled>,
    pub observation: Observation,
    pub interrupt: Arc<AtomicBool>,
}

/// The turn that is being taken.
struct Running {
    /// An index among the executor's sensors.
    sensor: usize,
    context: Context,
    rssi: Option<f64>,
    /// The calls that this turn has made.
    calls: u64,
    /// How many it may make before the next one takes the slow way.
    checkpoint: u64,
    /// Where the thread is, after [`Exit::Parked`].
    parked: Parked,
    /// The answer, for a thread that has asked for an acknowledgement and goes on.
    is_acknowledged: bool,
    /// The rounds that loops have made at one sensor in one tick.
    rounds: Cell<(Instant, usize, u64)>,
    prefetch: Prefetch,
    told: execute::Told,
}

#[derive(Clone, Copy)]
enum Parked {
    Asleep,
    Waiting(Label),
    Asking(AskId),
}

/// What turns read and never change.
struct Program {
    plan: Arc<Plan>,
    /// Each worker has a copy, so that no two threads count references in one place.
    library: Arc<Library>,
    assumptions: Option<Box<assumptions::Assumptions>>,
    /// The network's own constants and params, for compiled code.
    globals: Vec<Value>,
    limits: Limits,
    /// What a broadcast must repeat to echo each flood. Mail shares it while it is delivered.
    payloads: Arc<Vec<Payload>>,
    /// For each group, the table that all its sensors began with, or each one's by rank.
    first_tables: Vec<Vec<tables::TableId>>,
    /// How long a thread waits for an acknowledgement, unless the medium ends the wait.
    answer_time: Option<Span>,
    /// Whether a step, beyond paying for it, can make a sensor deaf, off or down.
    can_silence: bool,
    reads_rssi: bool,
    interrupt: Arc<AtomicBool>,
}

impl Executor {
    /// A problem comes with its sensor's id.
    pub(crate) fn new(
        sensors: Sensors,
        plan: &Arc<Plan>,
        library: &Library,
        options: &NodeOptions,
    ) -> Result<Self, (u32, Problem)> {
        let count = sensors.len();
        let is_timed =
            options.observation.count_by_sensor || options.observation.observer.is_some();
        let running = Running {
            sensor: 0,
            context: Context::OWN,
            rssi: None,
            calls: 0,
            checkpoint: 0,
            parked: Parked::Asleep,
            is_acknowledged: false,
            rounds: Cell::default(),
            prefetch: Prefetch::None,
            told: execute::Told::default(),
        };
        let program = Program {
            plan: plan.clone(),
            library: Arc::new(library.clone()),
            assumptions: options.compiled.and_then(|it| assumptions::Assumptions::of(it, library)),
            globals: library.main().globals().cloned().collect(),
            limits: library.limits.clone(),
            payloads: Arc::default(),
            first_tables: Vec::new(),
            answer_time: None,
            can_silence: execute::can_silence(library),
            reads_rssi: inspect::reads_rssi(library),
            interrupt: options.interrupt.clone(),
        };
        let mut executor = Self {
            now: Instant::START,
            running,
            program,
            sensors,
            meter: meter::Meter::new(&plan.settings.costs),
            drain: drain::Drain::new(count, &plan.settings, is_timed),
            heap: heap::Heap::new(count),
            tables: tables::Tables::new(options.compiled),
            tasks: tasks::Tasks::default(),
            timers: timers::Timers::new(count, &library.main().unit.code),
            waiting: waiting::Waiting::default(),
            agenda: agenda::Agenda::default(),
            outbox: Outbox::with_room(count),
            journal: Journal::new(count, &options.observation),
        };
        executor.power_up().map_err(|problem| (executor.id(), problem))?;
        Ok(executor)
    }
}
