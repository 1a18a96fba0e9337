//! Makes the workers for a plan.

use super::Engine;
use super::cluster::{Border, Cluster};
use super::crew::{Crew, Threads, Workers};
use super::partition::{Partition, Survey};
use super::radio::{Post, Radio};
use super::rounds::{Status, Ticks};
use super::turn::{Cause, Harvest, Observer, Sensors, Turn};
use super::worker::Worker;
use crate::language::limits::Limit;
use crate::language::link::Library;
use crate::language::problem::{Problem, Severity, Site};
use crate::plan::Plan;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// A smaller share of sensors is set up sooner than a thread starts.
const WORTH_A_THREAD: usize = 10_000;

/// How a run is carried out. None of it changes the results.
#[derive(Clone, Default)]
pub struct Options {
    pub threads: Threads,
    pub trace: bool,
    pub count_by_sensor: bool,
    pub observer: Option<Observer>,
    pub interrupt: Arc<AtomicBool>,
    pub cluster: Option<Cluster>,
}

/// A problem in setting up, with the id of its sensor if it has one. Of several, the one with the
/// lowest id is what a single worker would have met.
pub type Setback = (Option<u32>, Problem);

impl Options {
    pub(super) fn is_observed(&self) -> bool {
        self.trace || self.count_by_sensor || self.observer.is_some()
    }
}

impl Engine {
    pub fn new(plan: Plan, library: Library, options: &Options) -> Result<Self, Setback> {
        let (rank, ranks) = options.cluster.as_ref().map_or((0, 1), |it| (it.rank(), it.ranks()));
        let survey = Survey::new(&plan, &library);
        let each = options.threads.workers(plan.sensor_count() as usize / ranks, survey.links());
        let crew = hire(options.threads, each, &library).map_err(|problem| (None, problem))?;
        let partition =
            Partition::new(&plan, &survey, ranks * each, rank * each..(rank + 1) * each);
        let mut engine = Self::without_workers(plan, library, crew, partition);
        engine.crew.workers = engine.set_up_workers(options)?;
        engine.status.next_due = 0;
        Ok(engine)
    }

    /// An engine that has stopped before it had any sensors.
    pub fn stopped(plan: Plan, library: Library, cause: Cause) -> Self {
        let partition = Partition::new(&plan, &Survey::new(&plan, &library), 1, 0..1);
        Self { cause: Some(cause), ..Self::without_workers(plan, library, Crew::none(), partition) }
    }

    fn without_workers(plan: Plan, library: Library, crew: Crew, partition: Partition) -> Self {
        let movements = plan.groups.iter().filter_map(|group| group.movement.as_ref());
        Self {
            moves: Ticks::new(movements.map(|movement| movement.every)),
            events: Ticks::new(plan.events.iter().map(|event| event.every)),
            may_sweep: !plan.has_movement,
            plan: Arc::new(plan),
            library: Arc::new(library),
            harvest: Harvest::default(),
            cause: None,
            crew,
            partition: Arc::new(partition),
            border: None,
            status: Status::NOTHING,
            fan_out: 8,
            audited: 0,
        }
    }

    fn set_up_workers(&mut self, options: &Options) -> Result<Workers, Setback> {
        let (plan, library, partition) = (&self.plan, &self.library, &self.partition);
        let (addresses, inboxes): (Vec<_>, Vec<_>) =
            (0..partition.workers).map(|_| crossbeam_channel::unbounded()).unzip();
        let addresses: &Arc<[_]> = &addresses.into();
        let set_up = |(worker, ids): (usize, Vec<u32>)| {
            let ranks = partition.arrange(&ids, plan);
            let turn = Sensors::new(ids, ranks, plan, library)
                .and_then(|sensors| Turn::new(sensors, plan, library, options))
                .map_err(|(id, problem)| (Some(id), problem))?;
            let (inbox, addresses) = (inboxes[worker].clone(), addresses.clone());
            let radio = Radio::new(&turn, Post::new(worker, partition.clone(), inbox, addresses));
            Ok(Box::new(Worker::new(turn, radio)))
        };
        let mut shares = partition.own.clone().zip(partition.shares(plan));
        let share = plan.sensor_count() as usize / partition.workers;
        let mut workers: Vec<Result<_, Setback>> = if shares.len() > 1 && share > WORTH_A_THREAD {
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
        let addresses = addresses.clone();
        self.border = options.cluster.clone().map(|cluster| Border { cluster, inboxes, addresses });
        workers.sort_by_key(|worker| worker.as_ref().err().map(|(id, _)| *id));
        workers.into_iter().collect()
    }
}

fn hire(threads: Threads, workers: usize, library: &Library) -> Result<Crew, Problem> {
    if workers as u64 > library.limits.of(Limit::OsThreads) {
        return Err(library.limits.passed(Limit::OsThreads, Site::NOWHERE));
    }
    Crew::new(threads, workers).map_err(|error| {
        let message = format!("the system will not give {workers} threads: {error}");
        Problem::new(Severity::Limit, message, Site::NOWHERE)
    })
}
