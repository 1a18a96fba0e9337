//! Corrects the default number of workers, once the start of a run has shown how busy it is.
//!
//! Workers can neither merge nor split, but a run repeats exactly. So other workers run the start
//! again, and take over. That is done in two cases:
//!
//! - Windows hold only a few turns, so that workers spend their time on meeting. Fewer go on.
//! - A small network has one worker, and might be busy enough for two. The faster choice goes on.

use super::options::Options;
use super::pool::cores;
use super::worker::SPARSE_WINDOW;
use super::{Engine, Threads};
use crate::engine::node::ExternalEvent;
use crate::language::limits::Limit;
use crate::language::link::Library;
use crate::memory;
use crate::plan::{Field, Plan};
use crate::time::Instant;
use std::sync::atomic::Ordering;
use std::time;

/// A stretch has about this much work for each sensor, so that most have had a part in it.
const WORK_A_SENSOR: u64 = 8;
const SHORTEST_STRETCH: u64 = 1 << 16;
/// After so many stretches, the start would take too long to run again.
const STRETCHES: u64 = 8;
/// A network with fewer links never gains from a second worker.
pub const LINKS_FOR_A_RACE: usize = 2000;
/// So little work takes a millisecond or two, and is worth doing again just to time it.
const LONGEST_RACE: u64 = 1 << 20;
/// How much faster two workers must be. Their time leaves out what is done between rounds.
const LEAST_GAIN: f64 = 1.15;

/// The first stretches of a run whose number of workers was a guess.
pub struct Probation {
    options: Options,
    /// What was scheduled from outside, with its time and its sensor's id.
    pub events: Vec<(Instant, u32, ExternalEvent)>,
    stretch: u64,
    /// When the present stretch began, and the work until then. The first ticks are in none.
    beginning: Option<(time::Instant, u64)>,
    /// The least nanoseconds for a unit of work in any stretch.
    best_pace: f64,
}

impl Probation {
    /// `None` if the user chose the threads, or if anyone outside would notice a second start.
    pub fn new(plan: &Plan, library: &Library, options: &Options) -> Option<Self> {
        let is_noticed = library.host.is_some()
            || matches!(plan.field, Field::Host(_))
            || options.node.observation.observer.is_some();
        (options.threads == Threads::Auto && !is_noticed).then(|| Self {
            options: options.clone(),
            events: Vec::new(),
            stretch: SHORTEST_STRETCH.max(WORK_A_SENSOR * u64::from(plan.sensor_count())),
            beginning: None,
            best_pace: f64::INFINITY,
        })
    }

    /// If a stretch has ended with so much work done in all, begins the next and gives the work in it.
    fn end_stretch(&mut self, work: u64) -> Option<u64> {
        let (start, earlier) = *self.beginning.get_or_insert_with(|| (time::Instant::now(), work));
        let done = Some(work - earlier).filter(|done| *done >= self.stretch)?;
        self.best_pace = self.best_pace.min(start.elapsed().as_nanos() as f64 / done as f64);
        self.beginning = Some((time::Instant::now(), work));
        Some(done)
    }
}

impl Engine {
    /// Judges a stretch, if one has ended. The run has got to `now`.
    pub(super) fn review_workers(&mut self, now: Instant) {
        let work = self.status.work;
        let Some(done) = self.probation.as_mut().and_then(|it| it.end_stretch(work)) else {
            return;
        };
        let fewer = self.fewer_workers(done);
        let is_over = |it: &mut Probation| fewer.is_some() || work >= STRETCHES * it.stretch;
        let Some(probation) = self.probation.take_if(is_over) else { return };
        let successor = match fewer {
            Some(workers) => self.run_again(probation, workers, now),
            None => self.race(probation, now),
        };
        if let Some(successor) = successor {
            *self = Self { output: std::mem::take(&mut self.output), ..successor };
        }
    }

    /// If most of a stretch's work was in sparse windows: so few workers that theirs would be four
    /// times as full.
    fn fewer_workers(&mut self, done: u64) -> Option<usize> {
        let (workers, mut work, mut windows) = (self.pool.workers.len() as u64, 0, 0);
        for worker in &mut self.pool.workers {
            work += std::mem::take(&mut worker.sparse_work);
            windows += std::mem::take(&mut worker.sparse_windows);
        }
        let is_sparse = workers > 1 && 4 * work > 3 * done;
        is_sparse.then(|| (workers * work / windows / (4 * SPARSE_WINDOW)) as usize)
    }

    /// Two workers, if there is one and they are faster.
    fn race(&self, probation: Probation, now: Instant) -> Option<Self> {
        let is_worth_it = self.pool.workers.len() == 1 && self.status.work <= LONGEST_RACE;
        let to_beat = (is_worth_it && cores() > 1).then_some(probation.best_pace / LEAST_GAIN)?;
        let rival = self.run_again(probation, 2, now)?;
        (rival.pacer.as_ref()?.best_pace < to_beat).then_some(rival)
    }

    /// A second engine that has also got to `now`. `None` if it would not pay, or was cut short.
    fn run_again(&self, probation: Probation, workers: usize, now: Instant) -> Option<Self> {
        let ends_soon = self.plan.settings.until.is_some_and(|end| end.0 / 4 < now.0);
        let most = self.library.limits.of(Limit::Memory);
        if self.cause.is_some() || ends_soon || memory::held().is_some_and(|held| 3 * held > most) {
            return None;
        }
        let Probation { options, events, .. } = probation;
        let options = Options { threads: Threads::Count(workers), ..options };
        // With the same units, the modules that the host holds stay valid.
        let library = Library::clone(&self.library);
        let mut engine = Self::new(self.plan.clone(), library, &options).ok()?;
        events.into_iter().for_each(|(time, id, event)| engine.schedule(time, id, event));
        while let next = engine.next_work().min(engine.next_move())
            && next <= now
        {
            engine.round(next, now);
            // This has been given once already.
            engine.output = Default::default();
            if engine.cause.is_some() || options.node.interrupt.load(Ordering::Relaxed) {
                return None;
            }
        }
        Some(engine)
    }
}
