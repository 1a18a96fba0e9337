//! When a run's metrics are read: at each sample, at its end, and for a summary.

use super::Simulation;
use crate::engine::observe::metrics::{Accumulator, Metrics, Reading, Run};
use crate::engine::schedule::Engine;
use crate::error::Location;
use crate::language::code::{Aggregate, Network};
use crate::language::link::Library;
use crate::outcome::{Fault, Sample, Summary};
use crate::time::{Instant, Time};

pub(super) struct Sampler {
    pub metrics: Metrics,
    /// [`Instant::NEVER`] if nothing asks for samples.
    pub next: Instant,
    pub has_met_condition: bool,
    /// Those that wait for the host, if it wants any.
    pub samples: Option<Vec<Sample>>,
    /// The values at the run's end, and the last tick that had passed by then.
    at_end: Option<(Option<Instant>, Vec<Option<f64>>)>,
    /// Each counts as one fault, however many samples meet it.
    pub faulty_places: Vec<Option<Location>>,
}

impl Sampler {
    pub fn new(network: Option<&Network>, engine: &Engine, keeps_samples: bool) -> Self {
        let metrics = network.map(|it| Metrics::new(it, &engine.library)).unwrap_or_default();
        let is_asked = metrics.can_stop_run() || keeps_samples && metrics.names().len() > 0;
        let first = Instant::START + engine.plan.settings.sample;
        Self {
            metrics,
            next: if is_asked { first } else { Instant::NEVER },
            has_met_condition: false,
            samples: keeps_samples.then(Vec::new),
            at_end: None,
            faulty_places: Vec::new(),
        }
    }
}

impl Simulation {
    /// The names of the network's metrics, in the order written.
    pub fn metric_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.sampler.metrics.names()
    }

    /// The samples since the last call, if the run [keeps them](crate::Network::keep_samples).
    pub fn take_samples(&mut self) -> Vec<Sample> {
        self.sampler.samples.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// Moves on to the next sample and takes it. Nothing else may be due by then.
    pub(super) fn sample(&mut self) {
        self.passed = Some(self.sampler.next);
        self.skip_past_samples();
        let reading = Reading::new(&self.sampler.metrics, self);
        let values = self.sampler.samples.is_some().then(|| reading.values());
        let (should_stop, faults) = (reading.should_stop(), reading.into_faults());
        let time = self.exact_time();
        if let Some((samples, values)) = self.sampler.samples.as_mut().zip(values) {
            samples.push(Sample { time, values });
        }
        self.sampler.has_met_condition = should_stop;
        self.report_once(faults);
    }

    /// A network in which nothing is left to happen is not sampled, though a host may move its time.
    pub(super) fn skip_past_samples(&mut self) {
        if self.sampler.next <= self.instant() && self.sampler.next != Instant::NEVER {
            self.sampler.next = self.instant().next_multiple_of(self.engine.plan.settings.sample);
        }
    }

    /// Reads the metrics of a run that has ended, so that their faults come out with the others.
    pub(super) fn conclude(&mut self) {
        if self.values_at_end().is_none() {
            let (values, faults) = self.read_metrics();
            self.sampler.at_end = Some((self.passed, values));
            self.report_once(faults);
        }
    }

    /// Each metric's name, and its value now.
    pub(super) fn metrics(&self) -> Vec<(String, Option<f64>)> {
        let values = self.values_at_end().cloned().unwrap_or_else(|| self.read_metrics().0);
        self.metric_names().map(String::from).zip(values).collect()
    }

    fn values_at_end(&self) -> Option<&Vec<Option<f64>>> {
        self.sampler.at_end.as_ref().filter(|it| it.0 == self.passed).map(|it| &it.1)
    }

    fn read_metrics(&self) -> (Vec<Option<f64>>, Vec<Fault>) {
        // A run that stopped while it was set up has no sensors, and perhaps no constants.
        if self.engine.workers().next().is_none() {
            return (vec![None; self.metric_names().len()], Vec::new());
        }
        let reading = Reading::new(&self.sampler.metrics, self);
        (reading.values(), reading.into_faults())
    }

    fn report_once(&mut self, faults: Vec<Fault>) {
        for fault in faults {
            if !self.sampler.faulty_places.contains(&fault.location) {
                self.sampler.faulty_places.push(fault.location.clone());
                self.engine.output.faults.push(fault);
            }
        }
    }
}

impl Run for Simulation {
    fn library(&self) -> &Library {
        &self.engine.library
    }

    fn time(&self) -> Time {
        self.exact_time()
    }

    fn totals(&self) -> Summary {
        self.summary_without_metrics()
    }

    fn over_sensors(&self, aggregate: Aggregate) -> Accumulator {
        self.engine.aggregate(aggregate, self.instant())
    }
}
