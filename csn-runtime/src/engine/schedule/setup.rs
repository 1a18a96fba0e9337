//! Makes the workers for a plan.

use super::Engine;
use super::cluster::Border;
use super::lockstep::{Pacer, Seat};
use super::movement::Movement;
use super::options::Options;
use super::pool::{Threads, WorkerPool, Workers};
use super::probation::{LINKS_FOR_A_RACE, Probation};
use super::status::Status;
use super::windows::Multiples;
use super::worker::Worker;
use crate::engine::medium::{self, Exchange};
use crate::engine::node::{Executor, Sensors};
use crate::engine::observe::{Cause, OutputBuffer};
use crate::engine::space::{Partition, Survey};
use crate::language::limits::Limit;
use crate::language::link::Library;
use crate::language::problem::{Problem, Severity, Site};
use crate::plan::{Group, Plan};
use crate::time::{Instant, Span};
use std::sync::Arc;

/// A smaller share of sensors is set up sooner than a thread starts.
const WORTH_A_THREAD: usize = 10_000;

/// A window's output is held until it ends, so none is longer than this many milliseconds.
const LONGEST_WINDOW: u64 = 32;

/// A problem in setting up, with the id of its sensor if it has one. Of several, the one with the
/// lowest id is what a single worker would have met.
pub type SetupError = (Option<u32>, Problem);

impl Engine {
    pub fn new(plan: Arc<Plan>, library: Library, options: &Options) -> Result<Self, SetupError> {
        let (rank, ranks) = options.cluster.as_ref().map_or((0, 1), |it| (it.rank(), it.ranks()));
        let survey = Survey::new(&plan, &library);
        let is_futile =
            options.threads == Threads::Auto && !medium::gains_from_threads(&plan, &library);
        let threads = if is_futile { Threads::Count(1) } else { options.threads };
        let each = threads.workers(plan.sensor_count() as usize / ranks, survey.links());
        let is_guess = !is_futile && (each > 1 || survey.links() >= LINKS_FOR_A_RACE);
        let probation = Probation::new(&plan, &library, options).filter(|_| is_guess);
        let pool = start_threads(threads, each, &library).map_err(|it| (None, it))?;
        let partition =
            Partition::new(&plan, &survey, ranks * each, rank * each..(rank + 1) * each);
        let mut engine = Self::without_workers(plan, library, pool, partition);
        engine.pool.workers = engine.set_up_workers(options)?;
        engine.window = engine.longest_window();
        let is_followed = options.node.observation.observer.is_some();
        if engine.pool.has_core_for_each() && options.cluster.is_none() && !is_followed {
            engine.pacer = Some(Pacer::new());
            let seats = engine.pool.workers.iter_mut().zip(Seat::for_each_of(each));
            seats.for_each(|(worker, seat)| worker.seat = Some(seat));
        }
        engine.probation = probation;
        engine.status.next_due = Instant::START;
        let first_moves = engine.plan.groups.iter().map(Group::first_move);
        engine.status.next_move = first_moves.fold(Instant::NEVER, Instant::min);
        Ok(engine)
    }

    /// An engine that has stopped before it had any sensors.
    pub fn stopped(plan: Plan, library: Library, cause: Cause) -> Self {
        let partition = Partition::new(&plan, &Survey::new(&plan, &library), 1, 0..1);
        let engine = Self::without_workers(plan.into(), library, WorkerPool::empty(), partition);
        Self { cause: Some(cause), ..engine }
    }

    fn without_workers(
        plan: Arc<Plan>,
        library: Library,
        pool: WorkerPool,
        partition: Partition,
    ) -> Self {
        Self {
            events: Multiples::new(plan.events.iter().map(|event| event.every)),
            may_build_links: !plan.has_movement,
            plan,
            library: Arc::new(library),
            output: OutputBuffer::default(),
            cause: None,
            pool,
            partition: Arc::new(partition),
            border: None,
            status: Status::NOTHING,
            window: Span::TICK,
            is_called: false,
            pacer: None,
            probation: None,
            fan_out: 8,
            audited: 0,
        }
    }

    pub(super) fn longest_window(&self) -> Span {
        let Some(Worker { node, medium, .. }) = self.workers().next() else { return Span::TICK };
        let longest = self.plan.settings.timebase.span(LONGEST_WINDOW);
        if self.partition.workers == 1 {
            Span(u64::MAX)
        } else if node.journal().has_observer() || self.plan.may_fail(&self.library) {
            // Nothing that a worker has run can be undone if another stops the run earlier.
            Span::TICK
        } else if self.is_called
            || self.plan.may_send(&self.library)
            || self.plan.radio.phy.is_some()
        {
            medium.look_ahead(node).min(longest)
        } else {
            longest
        }
    }

    fn set_up_workers(&mut self, options: &Options) -> Result<Workers, SetupError> {
        let (plan, library, partition) = (&self.plan, &self.library, &self.partition);
        let (outboxes, inboxes): (Vec<_>, Vec<_>) =
            (0..partition.workers).map(|_| crossbeam_channel::unbounded()).unzip();
        let outboxes: &Arc<[_]> = &outboxes.into();
        let set_up = |(worker, ids): (usize, Vec<u32>)| {
            let ranks = partition.arrange(&ids, plan);
            let mut node = Sensors::new(ids, ranks, plan, library)
                .and_then(|sensors| Executor::new(sensors, plan, library, &options.node))
                .map_err(|(id, problem)| (Some(id), problem))?;
            let (inbox, outboxes) = (inboxes[worker].clone(), outboxes.clone());
            let exchange = Exchange::new(worker, partition.clone(), inbox, outboxes);
            let (medium, is_alone) = (medium::new(&mut node, exchange), partition.workers == 1);
            Ok(Box::new(Worker::new(
                node,
                medium,
                Movement::new(plan, partition.clone()),
                is_alone,
            )))
        };
        let mut shares = partition.own.clone().zip(partition.shares(plan));
        let share = plan.sensor_count() as usize / partition.workers;
        let mut workers: Vec<Result<_, SetupError>> = if shares.len() > 1 && share > WORTH_A_THREAD
        {
            std::thread::scope(|scope| {
                let first = shares.next();
                let threads: Vec<_> =
                    shares.map(|share| scope.spawn(move || set_up(share))).collect();
                let joined = threads.into_iter().map(std::thread::ScopedJoinHandle::join);
                let others =
                    joined.map(|it| it.unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
                first.map(set_up).into_iter().chain(others).collect()
            })
        } else {
            shares.map(set_up).collect()
        };
        let outboxes = outboxes.clone();
        self.border = options.cluster.clone().map(|cluster| Border { cluster, inboxes, outboxes });
        workers.sort_by_key(|worker| worker.as_ref().err().map(|(id, _)| *id));
        workers.into_iter().collect()
    }
}

fn start_threads(
    threads: Threads,
    workers: usize,
    library: &Library,
) -> Result<WorkerPool, Problem> {
    if workers as u64 > library.limits.of(Limit::OsThreads) {
        return Err(library.limits.passed(Limit::OsThreads, Site::NOWHERE));
    }
    WorkerPool::new(threads, workers).map_err(|error| {
        let message = format!("the system will not give {workers} threads: {error}");
        Problem::new(Severity::Limit, message, Site::NOWHERE)
    })
}
