//! A network that is running.

#[cfg(feature = "cli")]
mod inspect;
mod sampling;
mod sensor;

#[cfg(feature = "cli")]
pub use crate::engine::observe::{Observer, Seen, Served, StepEvent};
pub use sensor::Sensor;

use crate::api::answers;
use crate::api::patch::Patch;
use crate::engine::node::ExternalEvent;
use crate::engine::schedule::Engine;
use crate::error::{Error, ErrorKind, no_method};
use crate::language::code;
use crate::language::problem::Severity;
use crate::language::value::Value;
use crate::outcome::{Fault, Record, Step, Stop, Summary};
use crate::time::{Instant, Span, Time, Timebase};
use sampling::Sampler;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// [`Simulation::advance`] returns after about this many turns, or with this much to take.
const TURNS_AT_A_TIME: u64 = 1_000_000;
const OUTPUT_AT_A_TIME: usize = 2048;
/// What a sample counts for, beside a turn for each sensor.
const TURNS_A_SAMPLE: u64 = 100;

/// A run of a [`Network`](crate::Network). It moves only when it is told to, and between moves
/// its sensors can be read and given work.
pub struct Simulation {
    engine: Engine,
    /// The last tick that has passed.
    passed: Option<Instant>,
    sampler: Sampler,
    interrupt: Arc<AtomicBool>,
    is_interrupted: bool,
}

/// Stops a run for good, from any thread.
#[derive(Clone, Debug)]
pub struct Interrupter(pub(crate) Arc<AtomicBool>);

impl Simulation {
    pub(crate) fn new(
        engine: Engine,
        written: Option<&code::Network>,
        keeps_samples: bool,
        interrupt: Arc<AtomicBool>,
    ) -> Self {
        let sampler = Sampler::new(written, &engine, keeps_samples);
        Self { engine, passed: None, sampler, interrupt, is_interrupted: false }
    }

    pub(crate) fn into_engine(self) -> Engine {
        self.engine
    }

    /// Runs until nothing is left to happen, a `stop when` holds, or to the setting `until`. The
    /// records stay for [`take_records`](Self::take_records).
    ///
    /// # Errors
    /// If a function of the host fails.
    pub fn run(&mut self) -> Result<Summary, Error> {
        while self.advance(u64::MAX)? {}
        Ok(self.summary())
    }

    /// Runs to the end of the millisecond `time`, even if nothing happens on the way.
    ///
    /// # Errors
    /// If a function of the host fails.
    pub fn run_until(&mut self, time: u64) -> Result<(), Error> {
        while self.advance(time)? {}
        if !self.has_stopped() {
            self.passed = self.passed.max(Some(self.horizon(time)));
            self.skip_past_samples();
        }
        Ok(())
    }

    /// Runs for a short while, and not past the millisecond `time`. Returns whether there may be
    /// more to do by then. Take the records between calls, and a long run needs little memory.
    ///
    /// # Errors
    /// If a function of the host fails.
    pub fn advance(&mut self, time: u64) -> Result<bool, Error> {
        let (horizon, room) = (self.horizon(time), self.engine.output.len() + OUTPUT_AT_A_TIME);
        let mut turns = 0;
        while !self.has_stopped() {
            let work = self.engine.next_work();
            let next = work.min(self.engine.next_move());
            // Samples keep no run going, but the last tick of a run may have one.
            let (sample, end) =
                (self.sampler.next, if work == Instant::NEVER { self.instant() } else { horizon });
            let is_sample_next = sample < next && sample <= end;
            if work == Instant::NEVER && !is_sample_next {
                break;
            } else if next > horizon && !is_sample_next {
                self.passed = self.passed.max(Some(horizon));
                break;
            } else if turns > TURNS_AT_A_TIME || self.engine.output.len() > room {
                return Ok(true);
            }
            if is_sample_next {
                self.sample();
                turns += TURNS_A_SAMPLE + self.sensor_count() as u64;
            } else {
                turns += self.round(next, horizon.min(sample));
            }
            self.is_interrupted = self.interrupt.load(Ordering::Relaxed);
        }
        let is_at_end = self.passed.is_some() && self.passed == self.engine.plan.settings.until;
        if is_at_end || self.has_stopped() || self.engine.next_work() == Instant::NEVER {
            self.conclude();
        }
        match &self.engine.cause {
            Some(cause) if cause.severity == Severity::Host => {
                Err(Error::new(ErrorKind::Host, &cause.fault.message)
                    .at(cause.fault.location.clone()))
            }
            _ => Ok(false),
        }
    }

    /// Returns roughly how many turns the engine's round took.
    #[inline]
    fn round(&mut self, first: Instant, horizon: Instant) -> u64 {
        let earlier = self.engine.output.records.len();
        let round = self.engine.round(first, horizon);
        self.sampler.metrics.add(&self.engine.output.records[earlier..], &self.engine.library);
        self.passed = self.passed.max(Some(round.time));
        round.work
    }

    /// The last tick that may run in a move to the end of a millisecond.
    fn horizon(&self, millis: u64) -> Instant {
        self.timebase()
            .end_of(millis)
            .min(self.engine.plan.settings.until.unwrap_or(Instant::NEVER))
    }

    fn timebase(&self) -> Timebase {
        self.engine.plan.settings.timebase
    }

    fn instant(&self) -> Instant {
        self.passed.unwrap_or(Instant::START)
    }

    fn has_stopped(&self) -> bool {
        self.is_interrupted || self.engine.cause.is_some() || self.sampler.has_met_condition
    }

    /// The last millisecond that has run, or 0 before any has.
    pub fn now(&self) -> u64 {
        self.exact_time().millis()
    }

    /// The same, with its fraction of a millisecond.
    pub fn exact_time(&self) -> Time {
        self.timebase().time(self.instant())
    }

    /// The setting `until`.
    #[cfg(feature = "cli")]
    pub(crate) fn until(&self) -> Option<u64> {
        self.engine.plan.settings.until.map(|end| self.timebase().time(end).millis())
    }

    /// The records since the last call, by time, then sensor, then the order emitted.
    pub fn take_records(&mut self) -> Vec<Record> {
        std::mem::take(&mut self.engine.output.records)
    }

    /// Undoes the last [`Simulation::take_records`] for the records that found no reader.
    pub(crate) fn put_back(&mut self, records: impl Iterator<Item = Record>) {
        self.engine.output.records.splice(..0, records);
    }

    /// The faults since the last call, in the order of records. One that stops the run is the
    /// summary's [`cause`](Summary::cause) instead.
    pub fn take_faults(&mut self) -> Vec<Fault> {
        std::mem::take(&mut self.engine.output.faults)
    }

    /// The steps since the last call, in the order of records, if the run is
    /// [traced](crate::Network::trace).
    pub fn take_steps(&mut self) -> Vec<Step> {
        std::mem::take(&mut self.engine.output.steps)
    }

    /// Starts a patch as a new thread at a sensor, at a millisecond that has not yet run.
    ///
    /// # Errors
    /// If the time is past, there is no such sensor, or a constant of the patch faults.
    pub fn inject(&mut self, time: u64, sensor: usize, patch: &Patch) -> Result<(), Error> {
        let start = self.timebase().start_of(time);
        if self.passed.is_some_and(|passed| start <= passed) {
            let passed = self.exact_time();
            return Err(Error::usage(format!(
                "{time} ms is past: the run has reached {passed} ms"
            )));
        }
        let (id, unit) = (self.id_of(sensor)?, self.engine.link(&patch.code)?);
        self.engine.schedule(start, id, ExternalEvent::Patch(unit, patch.start));
        Ok(())
    }

    /// Starts `this.label[arguments]` at a sensor, in the next tick to run.
    ///
    /// # Errors
    /// If there is no such sensor, no code knows the label, or an argument is NaN.
    pub fn call(
        &mut self,
        sensor: usize,
        label: &str,
        arguments: impl IntoIterator<Item = Value>,
    ) -> Result<(), Error> {
        let library = &self.engine.library;
        let known = library.labels().iter().map(|name| &**name);
        let number = library.label(label).ok_or_else(|| no_method(label, known))?;
        let arguments: Vec<Value> = arguments.into_iter().collect();
        let vetted = arguments.iter().try_for_each(|argument| library.vet(argument));
        vetted.map_err(|what| Error::usage(format!("`{label}` was given {what}")))?;
        let (time, id) =
            (self.passed.map_or(Instant::START, |passed| passed + Span::TICK), self.id_of(sensor)?);
        self.engine.schedule(time, id, ExternalEvent::Call(number, arguments));
        Ok(())
    }

    fn id_of(&self, sensor: usize) -> Result<u32, Error> {
        let id = u32::try_from(sensor).ok().filter(|_| sensor < self.sensor_count());
        id.ok_or_else(|| Error::usage(format!("there is no sensor {sensor}")))
    }

    /// How many sensors there are. Their ids count from 0.
    pub fn sensor_count(&self) -> usize {
        self.engine.plan.sensor_count() as usize
    }

    /// The sensor with an id, if there is one.
    pub fn sensor(&self, id: usize) -> Option<Sensor<'_>> {
        let (worker, index) = self.engine.find(id.try_into().ok()?)?;
        Some(Sensor::new(&self.engine, worker, index, self.instant()))
    }

    /// The id of a sensor, from its name (`sink`, `node[3]`) or its id in digits.
    ///
    /// # Errors
    /// If there is no such sensor.
    pub fn find_sensor(&self, name: &str) -> Result<usize, Error> {
        answers::find_sensor(&self.engine.plan, name)
    }

    /// A handle with which another thread can stop this run.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.interrupt.clone())
    }

    /// The run so far.
    pub fn summary(&self) -> Summary {
        let mut summary = self.summary_without_metrics();
        summary.metrics = self.metrics();
        summary.counts.faults += self.sampler.faulty_places.len() as u64;
        summary
    }

    fn summary_without_metrics(&self) -> Summary {
        let engine = &self.engine;
        let tally = engine.tally(self.instant());
        let stop = if self.sampler.has_met_condition {
            Stop::Condition
        } else if self.is_interrupted {
            Stop::Interrupted
        } else if engine.next_work() == Instant::NEVER {
            Stop::Quiet
        } else {
            Stop::Until
        };
        answers::summarize(
            tally,
            self.instant(),
            engine.cause.as_ref(),
            stop,
            &engine.plan,
            &engine.library,
        )
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Simulation");
        fields.field("now", &self.now()).field("workers", &self.engine.workers().count());
        fields.finish_non_exhaustive()
    }
}

impl Interrupter {
    /// Stops the run at the end of its current tick, with [`Stop::Interrupted`].
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
