//! Takes all workers through the milliseconds in which anything happens.

use super::NEVER;
use super::crew::{Crew, Threads};
use super::partition::Partition;
use super::radio::{Post, Radio};
use super::turn::{Cause, Turn};
use super::worker::{Phase, Worker};
use crate::limits::Limit;
use crate::link::Library;
use crate::outcome::{Counts, Fault, Record, Step};
use crate::plan::Plan;
use crate::problem::{Problem, Severity, Site};
use foldhash::HashSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Each worker checks the limits on its own share at every step, so their sums can wait a little.
const WORK_BETWEEN_AUDITS: u64 = 256;

/// How a run is carried out. None of it changes the results.
#[derive(Clone, Default)]
pub struct Options {
    pub threads: Threads,
    pub trace: bool,
    pub count_by_sensor: bool,
    pub observer: Option<Observer>,
    pub interrupt: Arc<AtomicBool>,
}

/// Sees each step, without its arguments, on the thread that takes it.
pub type Observer = Arc<dyn Fn(&Step) + Send + Sync>;

/// What milliseconds have given, in its final order.
#[derive(Default)]
pub struct Harvest {
    pub records: Vec<Record>,
    pub faults: Vec<Fault>,
    pub steps: Vec<Step>,
}

pub struct Engine {
    pub plan: Arc<Plan>,
    pub library: Arc<Library>,
    pub harvest: Harvest,
    pub cause: Option<Cause>,
    crew: Crew,
    partition: Arc<Partition>,
    moves: Ticks,
    events: Ticks,
    drift: f64,
    /// The receivers of a broadcast, on average so far.
    fan_out: usize,
    /// All the workers' work, after the last round and at the last audit.
    work: u64,
    audited: u64,
}

/// The multiples of some periods.
struct Ticks {
    periods: Vec<u64>,
    next: u64,
}

impl Options {
    pub(super) fn is_observed(&self) -> bool {
        self.trace || self.count_by_sensor || self.observer.is_some()
    }
}

impl Harvest {
    #[inline]
    pub fn len(&self) -> usize {
        self.records.len() + self.faults.len() + self.steps.len()
    }
}

impl Engine {
    /// A problem comes with the id of its sensor, if it has one.
    pub fn new(
        plan: Plan,
        library: Library,
        options: &Options,
    ) -> Result<Self, (Option<u32>, Problem)> {
        let workers = options.threads.workers(plan.sensor_count() as usize);
        let crew = hire(options.threads, workers, &library).map_err(|problem| (None, problem))?;
        let mut engine = Self::with_crew(plan, library, crew, workers);
        engine.crew.workers =
            engine.set_up_workers(options).map_err(|(id, problem)| (Some(id), problem))?;
        Ok(engine)
    }

    /// An engine that has stopped before it had any sensors.
    pub fn stopped(plan: Plan, library: Library, cause: Cause) -> Self {
        Self { cause: Some(cause), ..Self::with_crew(plan, library, Crew::none(), 1) }
    }

    fn with_crew(plan: Plan, library: Library, crew: Crew, workers: usize) -> Self {
        let movements = plan.groups.iter().filter_map(|group| group.movement.as_ref());
        Self {
            partition: Arc::new(Partition::new(&plan, &library, workers)),
            moves: Ticks::new(movements.map(|movement| movement.every)),
            events: Ticks::new(plan.events.iter().map(|event| event.every)),
            plan: Arc::new(plan),
            library: Arc::new(library),
            harvest: Harvest::default(),
            cause: None,
            crew,
            drift: 0.0,
            fan_out: 8,
            work: 0,
            audited: 0,
        }
    }

    fn set_up_workers(&self, options: &Options) -> Result<super::crew::Workers, (u32, Problem)> {
        /// A smaller share is set up sooner than a thread starts.
        const WORTH_A_THREAD: usize = 10_000;
        let (plan, library, partition) = (&self.plan, &self.library, &self.partition);
        let (addresses, inboxes): (Vec<_>, Vec<_>) =
            (0..partition.workers).map(|_| crossbeam_channel::unbounded()).unzip();
        let addresses: &Arc<[_]> = &addresses.into();
        let set_up = |(worker, (ids, inbox))| {
            let mut turn = Turn::new(ids, plan, library, options)?;
            let post =
                Post { worker, partition: partition.clone(), inbox, addresses: addresses.clone() };
            let radio = Radio::new(&mut turn, post);
            Ok(Box::new(Worker::new(turn, radio)))
        };
        let shares = partition.shares(plan).into_iter().zip(inboxes).enumerate();
        let is_large = partition.workers > 1
            && plan.sensor_count() as usize / partition.workers > WORTH_A_THREAD;
        let mut workers: Vec<Result<_, (u32, Problem)>> = if is_large {
            std::thread::scope(|scope| {
                let threads: Vec<_> =
                    shares.map(|share| scope.spawn(move || set_up(share))).collect();
                let joined = threads.into_iter().map(std::thread::ScopedJoinHandle::join);
                joined
                    .map(|worker| worker.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                    .collect()
            })
        } else {
            shares.map(set_up).collect()
        };
        // The problem of the lowest id is the one that a single worker would have met.
        workers.sort_by_key(|worker| worker.as_ref().err().map(|(id, _)| *id));
        workers.into_iter().collect()
    }

    pub fn workers(&self) -> impl Iterator<Item = &Worker> + Clone {
        self.crew.workers.iter().map(|worker| &**worker)
    }

    /// The worker that has a sensor, and the sensor's index there.
    pub fn find(&self, id: u32) -> Option<(&Worker, usize)> {
        let worker = self.crew.workers.get(self.owner(id)?)?;
        Some((worker, worker.turn.sensors.index_of(id)?))
    }

    pub fn find_mut(&mut self, id: u32) -> Option<(&mut Worker, usize)> {
        let (owner, (_, sensor)) = (self.owner(id)?, self.find(id)?);
        Some((&mut self.crew.workers[owner], sensor))
    }

    fn owner(&self, id: u32) -> Option<usize> {
        (id < self.plan.sensor_count()).then(|| self.partition.owner(id, &self.plan))
    }

    pub fn relink(&mut self, library: Library) {
        self.library = Arc::new(library);
        self.crew.workers.iter_mut().for_each(|worker| worker.turn.relink(&self.library));
    }

    /// When a sensor next has a turn or an event's condition to evaluate.
    #[inline]
    pub fn next_work(&self) -> u64 {
        let is_live = |worker: &Worker| worker.turn.off_count() < worker.turn.sensors.len();
        let due = self.workers().map(|worker| worker.next_due).min().unwrap_or(NEVER);
        if self.events.next < due && self.workers().any(is_live) { self.events.next } else { due }
    }

    /// When sensors next move. That alone keeps no run going.
    #[inline]
    pub fn next_move(&self) -> u64 {
        self.moves.next
    }

    /// Runs the millisecond of [`Engine::next_work`] or [`Engine::next_move`], whichever is first.
    /// Returns roughly how many turns' worth of work that was.
    pub fn round(&mut self, time: u64) -> u64 {
        let before =
            (self.harvest.records.len(), self.harvest.faults.len(), self.harvest.steps.len());
        if self.moves.strikes(time) {
            self.phase(Phase::Move, time);
            self.drift = self.workers().map(|worker| worker.drift).fold(0.0, f64::max);
        }
        if self.events.strikes(time) {
            self.phase(Phase::Watch, time);
        }
        self.phase(Phase::Turns { drift: self.drift }, time);
        if self.partition.workers > 1 || self.plan.fixes_receivers() {
            self.phase(Phase::Collect, time);
        }
        self.gather(before);
        let work = self.workers().map(Worker::work).sum();
        if work - self.audited > WORK_BETWEEN_AUDITS {
            self.audited = work;
            self.audit(time);
            if self.workers().any(|worker| worker.radio.floods.wants_census()) {
                self.take_census();
            }
        }
        1 + work - std::mem::replace(&mut self.work, work)
    }

    #[inline]
    fn phase(&mut self, phase: Phase, time: u64) {
        if self.cause.is_some() {
            return;
        }
        self.crew.run(phase, time, self.fan_out);
        if self.workers().any(|worker| worker.turn.journal.cause.is_some()) {
            let causes =
                self.crew.workers.iter_mut().filter_map(|worker| worker.turn.journal.cause.take());
            self.cause = causes.min_by_key(Cause::rank);
        }
    }

    #[inline]
    fn gather(&mut self, (records, faults, steps): (usize, usize, usize)) {
        let all = &mut self.harvest;
        for worker in &mut self.crew.workers {
            let own = &mut worker.turn.journal.harvest;
            if own.len() > 0 {
                all.records.append(&mut own.records);
                all.faults.append(&mut own.faults);
                all.steps.append(&mut own.steps);
            }
        }
        if all.len() > records + faults + steps + 1 {
            all.records[records..].sort_by_key(|record| record.sensor);
            all.faults[faults..].sort_by_key(|fault| fault.sensor);
            all.steps[steps..].sort_by_key(|step| step.sensor);
        }
    }

    pub fn counts(&self) -> Counts {
        self.workers().map(|worker| worker.turn.counts).fold(Counts::default(), Counts::plus)
    }

    /// Checks the limits on what all workers hold together.
    fn audit(&mut self, time: u64) {
        let (counts, limits) = (self.counts(), &self.library.limits);
        let sum =
            |of: fn(&Worker) -> u64| self.crew.workers.iter().map(|worker| of(worker)).sum::<u64>();
        let in_flight = sum(|worker| worker.radio.count);
        if let Some(fan_out) =
            counts.delivered.checked_div(counts.broadcasts - in_flight.min(counts.broadcasts))
        {
            self.fan_out = fan_out.max(1) as usize;
        }
        type Blame = fn(&Turn) -> Site;
        let (broadcast, stop): (Blame, Blame) =
            (|t| t.journal.last_broadcast, |t| t.journal.last_stop);
        let totals: [(Limit, u64, Blame); 7] = [
            (Limit::Messages, in_flight, broadcast),
            (Limit::Arrivals, in_flight.saturating_mul(self.fan_out as u64), broadcast),
            (Limit::Links, sum(|worker| worker.radio.links.receivers.len() as u64), broadcast),
            (Limit::Threads, sum(|worker| worker.turn.timers.count), stop),
            (Limit::Frames, sum(|worker| worker.turn.frames()), stop),
            (Limit::Waiting, sum(|worker| worker.turn.waiting.count), |t| {
                t.waiting.last_site.unwrap_or(Site::NOWHERE)
            }),
            (Limit::HeapKeys, sum(|worker| worker.turn.heap_keys()), |t| t.journal.last_new_key),
        ];
        let passed = totals.into_iter().find(|(limit, total, _)| *total > limits.of(*limit));
        if let (Some((limit, _, blame)), None) = (passed, &self.cause) {
            let site =
                self.workers().map(|worker| blame(&worker.turn)).min().unwrap_or(Site::NOWHERE);
            let fault = self.library.fault(&limits.passed(limit, site), time, None);
            self.cause = Some(Cause { severity: Severity::Limit, fault });
        }
    }

    /// Frees the floods that are over.
    fn take_census(&mut self) {
        let mut alive = HashSet::default();
        for worker in &mut self.crew.workers {
            worker.radio.mark_floods(&worker.turn, &mut alive);
        }
        for worker in &mut self.crew.workers {
            worker.radio.floods.sweep(&alive, &mut worker.turn.payloads);
        }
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

impl Ticks {
    fn new(periods: impl Iterator<Item = u64>) -> Self {
        let mut periods: Vec<u64> = periods.collect();
        periods.sort_unstable();
        periods.dedup();
        Self { next: periods.first().copied().unwrap_or(NEVER), periods }
    }

    /// Whether a tick is due. If so, the next one is found.
    #[inline]
    fn strikes(&mut self, time: u64) -> bool {
        let is_due = self.next <= time;
        if is_due {
            let following =
                self.periods.iter().map(|period| (time / period + 1).saturating_mul(*period));
            self.next = following.fold(NEVER, u64::min);
        }
        is_due
    }
}
