//! The metrics and stop conditions at one moment.

use super::{Accumulator, Metrics};
use crate::language::code::{Aggregate, FunctionId, SummaryKey};
use crate::language::evaluate::{Figure, Scope, Surroundings};
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::Problem;
use crate::language::value::Value;
use crate::outcome::{Fault, Summary};
use crate::time::Time;
use std::cell::{OnceCell, RefCell};

/// What a [`Reading`] asks of a run that is between two ticks.
pub trait Run {
    fn library(&self) -> &Library;

    fn time(&self) -> Time;

    /// The summary, without its metrics.
    fn totals(&self) -> Summary;

    fn over_sensors(&self, aggregate: Aggregate) -> Accumulator;
}

/// Each figure is evaluated when it is first needed, and only once.
pub struct Reading<'a> {
    of: &'a Metrics,
    run: &'a dyn Run,
    totals: OnceCell<Summary>,
    metrics: Vec<OnceCell<Option<Value>>>,
    aggregates: Vec<OnceCell<Option<Value>>>,
    faults: RefCell<Vec<Fault>>,
}

impl<'a> Reading<'a> {
    pub fn new(of: &'a Metrics, run: &'a dyn Run) -> Self {
        Self {
            of,
            run,
            totals: OnceCell::new(),
            metrics: vec![OnceCell::new(); of.metrics.len()],
            aggregates: vec![OnceCell::new(); of.aggregates.len()],
            faults: RefCell::default(),
        }
    }

    /// Of each metric, in the order written.
    pub fn values(&self) -> Vec<Option<f64>> {
        (0..self.metrics.len()).map(|index| self.metric(index)?.as_float()).collect()
    }

    pub fn should_stop(&self) -> bool {
        let scope = self.scope();
        let holds = |id: &FunctionId| self.defined(scope.truth(scope.code[*id].body, self));
        self.of.stop_conditions.iter().any(|condition| holds(condition) == Some(true))
    }

    /// Those met in all that has been evaluated.
    pub fn into_faults(self) -> Vec<Fault> {
        self.faults.into_inner()
    }

    fn metric(&self, index: usize) -> Option<&Value> {
        let evaluate = || {
            let (scope, function) = (self.scope(), self.of.metrics[index].value);
            let value = scope.function(function, self)?;
            if value.number().is_none() {
                let site = scope.site(scope.code[function].body);
                return Err(Problem::wrong_kind("a metric needs a number", &value, site));
            }
            Ok(value)
        };
        self.metrics[index].get_or_init(|| self.defined(evaluate())).as_ref()
    }

    fn aggregate(&self, index: usize) -> Option<Value> {
        let aggregate = self.of.aggregates[index];
        let (accumulator, time) = match self.of.over_records.iter().find(|it| it.aggregate == index)
        {
            Some(records) => (&records.accumulator, records.time),
            None => (&self.run.over_sensors(aggregate), self.run.time()),
        };
        if let Some((sensor, problem)) = accumulator.fault() {
            self.report(problem, time, Some(*sensor));
        }
        self.defined(accumulator.value(self.library().main().unit.site(aggregate.place)))?
    }

    fn summary_key(&self, key: SummaryKey) -> Option<Value> {
        self.totals.get_or_init(|| self.run.totals()).figure(key)
    }

    /// `None` is *no value*, which a fault gives too.
    fn defined<T>(&self, outcome: Outcome<T>) -> Option<T> {
        if let Err(problem) = &outcome
            && !problem.is_undefined
        {
            self.report(problem, self.run.time(), None);
        }
        outcome.ok()
    }

    fn report(&self, problem: &Problem, time: Time, sensor: Option<u32>) {
        self.faults.borrow_mut().push(Fault::new(problem, time, sensor, self.library()));
    }

    fn scope(&self) -> Scope<'_> {
        Scope::new(self.library().main(), &[], &[])
    }
}

impl Surroundings for Reading<'_> {
    fn library(&self) -> &Library {
        self.run.library()
    }

    fn figure(&self, figure: Figure) -> Outcome<Option<Value>> {
        Ok(match figure {
            Figure::Aggregate(index) => {
                let index = index as usize;
                self.aggregates[index].get_or_init(|| self.aggregate(index)).clone()
            }
            Figure::Metric(index) => self.metric(index as usize).cloned(),
            Figure::Summary(key) => self.summary_key(key),
        })
    }
}
