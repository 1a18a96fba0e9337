//! Goes on with fewer workers if a network proves too sparse for those that it was given.
//!
//! Where windows hold only a few turns, workers spend their time on meeting, and no setting tells
//! that beforehand. Workers cannot merge, but a run repeats exactly. So fewer workers run the start
//! again, and take over. A small network has a second worker only on trial: one alone races the
//! two over the start, and the faster goes on.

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

/// A stretch has about this much work for each sensor, so that most have had a part in it.
const WORK_A_SENSOR: u64 = 8;
const SHORTEST_STRETCH: u64 = 1 << 16;
/// After so many stretches, the start would take too long to run again.
const STRETCHES: u64 = 8;
/// A network with so many links may gain from a second worker, if it is always busy.
const LINKS_FOR_A_RACE: usize = 2000;
/// So little work takes a millisecond or two, and is worth doing again just to time it.
const LONGEST_RACE: u64 = 1 << 20;
/// Two workers are judged by their best stretch, less the time between rounds, and one by its mean.
const HANDICAP: f64 = 1.25;

/// The first stretches of a run whose number of workers was a guess.
pub struct Probation {
    options: Options,
    /// As it was before any patch.
    library: Library,
    /// What was scheduled from outside, with its time and its sensor's id.
    pub events: Vec<(Instant, u32, ExternalEvent)>,
    ends_in_race: bool,
    stretch: u64,
    /// The work that had been done when the present stretch began. The first ticks are in none.
    earlier: Option<u64>,
}

impl Probation {
    /// `None` if the user chose the threads, or if anyone outside would notice a second start.
    pub fn new(plan: &Plan, library: &Library, options: &Options) -> Option<Self> {
        let is_noticed = library.host.is_some()
            || matches!(plan.field, Field::Host(_))
            || options.node.observation.observer.is_some();
        (options.threads == Threads::Auto && !is_noticed).then(|| Self {
            options: options.clone(),
            library: library.clone(),
            events: Vec::new(),
            ends_in_race: false,
            stretch: SHORTEST_STRETCH.max(WORK_A_SENSOR * u64::from(plan.sensor_count())),
            earlier: None,
        })
    }

    /// Whether a network that is too small to be sure of two workers is to start with them anyway.
    pub fn tries_two(&mut self, links: usize) -> bool {
        self.ends_in_race = links >= LINKS_FOR_A_RACE && cores() > 1;
        self.ends_in_race
    }
}

impl Engine {
    /// Judges a stretch, if one has ended. The run has got to `now`.
    pub(super) fn review_workers(&mut self, now: Instant) {
        let work = self.status.work;
        let Some(Probation { earlier, stretch, .. }) = &mut self.probation else { return };
        let done = work - *earlier.get_or_insert(work);
        let has_ended = done >= *stretch;
        let Some(probation) = self.probation.take_if(|_| has_ended) else { return };
        let (mut sparse_work, mut sparse_windows) = (0, 0);
        for worker in &mut self.pool.workers {
            sparse_work += std::mem::take(&mut worker.sparse_work);
            sparse_windows += std::mem::take(&mut worker.sparse_windows);
        }
        let successor = if 4 * sparse_work > 3 * done {
            // So few that their windows would be four times as full as sparse ones.
            let together = self.pool.workers.len() as u64 * sparse_work / sparse_windows;
            let workers = together / (4 * SPARSE_WINDOW);
            self.run_again(probation, workers as usize, now).map(|(engine, _)| engine)
        } else if work < STRETCHES * probation.stretch {
            self.probation = Some(Probation { earlier: Some(work), ..probation });
            None
        } else if let Some(pacer) = &self.pacer
            && probation.ends_in_race
            && work <= LONGEST_RACE
        {
            let rival = self.run_again(probation, 1, now);
            rival.and_then(|(engine, pace)| (pace < HANDICAP * pacer.best_pace).then_some(engine))
        } else {
            None
        };
        if let Some(successor) = successor {
            *self = Self { output: std::mem::take(&mut self.output), ..successor };
        }
    }

    /// A second engine that has also got to `now`, and its nanoseconds for a unit of work in the second
    /// half of that. `None` if it would not pay, or was cut short.
    fn run_again(&self, probation: Probation, workers: usize, now: Instant) -> Option<(Self, f64)> {
        let ends_soon = self.plan.settings.until.is_some_and(|end| end.0 / 4 < now.0);
        let most = self.library.limits.of(Limit::Memory);
        if self.cause.is_some() || ends_soon || memory::held().is_some_and(|held| 3 * held > most) {
            return None;
        }
        let Probation { options, library, events, .. } = probation;
        let options = Options { threads: Threads::Count(workers), ..options };
        let mut engine = Self::new(self.plan.clone(), library, &options).ok()?;
        for patch in &self.library.units[1..] {
            engine.link(&patch.unit.code).ok()?;
        }
        events.into_iter().for_each(|(time, id, event)| engine.schedule(time, id, event));
        // The first half finds links and fills caches.
        engine.catch_up(Instant(now.0 / 2), &options)?;
        let (start, earlier) = (std::time::Instant::now(), engine.status.work);
        engine.catch_up(now, &options)?;
        let pace = start.elapsed().as_nanos() as f64 / (engine.status.work - earlier) as f64;
        Some((engine, pace))
    }

    /// Runs to the end of a tick, and drops the output, which has been given once already.
    fn catch_up(&mut self, end: Instant, options: &Options) -> Option<()> {
        while let next = self.next_work().min(self.next_move())
            && next <= end
        {
            self.round(next, end);
            self.output = Default::default();
            if self.cause.is_some() || options.node.interrupt.load(Ordering::Relaxed) {
                return None;
            }
        }
        Some(())
    }
}
