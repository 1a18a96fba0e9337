//! What a run gives back.

mod counts;
mod rule;
pub(crate) mod wire;

pub use counts::Counts;
pub use rule::{Reason, Rule};

use crate::error::Location;
use crate::language::code::SummaryKey;
use crate::language::link::Library;
use crate::language::problem::Problem;
use crate::language::value::Value;
use crate::time::Time;
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

/// What a sensor emitted with `log` or a declared output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    /// In whole milliseconds, as all times are. [`Record::exact_time`] has the fraction.
    pub time: u64,
    pub(crate) micros: u16,
    /// The sensor's id.
    pub sensor: usize,
    /// The name of the output, or `log`.
    pub output: Arc<str>,
    /// In the order written.
    pub values: Vec<Value>,
}

/// A fault in a program, or a limit that it met.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// When it happened.
    pub time: u64,
    pub(crate) micros: u16,
    /// The id of the sensor, if it happened at one.
    pub sensor: Option<usize>,
    /// What went wrong, without the place.
    pub message: String,
    /// Where in the source, if any code is to blame.
    pub location: Option<Location>,
}

/// One step of a traced run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// When it was taken.
    pub time: u64,
    pub(crate) micros: u16,
    /// The id of the sensor that took it, or that a message was for.
    pub sensor: usize,
    /// Which kind of step it was.
    pub rule: Rule,
    /// The label of the call, message or event.
    pub label: Option<Arc<str>>,
    /// Those of a call or message, the module of an `install`, or the measure of a `sense`.
    pub arguments: Vec<Value>,
    /// The sensor's charge after the step.
    pub battery: f64,
    /// The charge that the step took.
    pub cost: f64,
    /// The method whose code took the step.
    pub method: Option<Arc<str>>,
    /// The sender, if the step is a message's.
    pub from: Option<usize>,
    /// The addressee, if the step sends a message to one.
    pub to: Option<usize>,
}

/// A run's metrics at a multiple of the setting `sample`, after the turns of that time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// When it was taken.
    pub time: Time,
    /// In the order of [`Simulation::metric_names`](crate::Simulation::metric_names). `None` is
    /// *no value*.
    pub values: Vec<Option<f64>>,
}

/// Why a run is not going on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// Nothing is left to happen.
    Quiet,
    /// More would happen after the time that the run has reached.
    Until,
    /// An [`Interrupter`](crate::Interrupter) stopped it.
    Interrupted,
    /// It met one of its [`Limits`](crate::Limits).
    Limit,
    /// A fault in a setting, field, loss, movement or event condition.
    Fault,
    /// A `stop when` held.
    Condition,
}

/// A run in figures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Why the run is not going on.
    pub stop: Stop,
    /// The fault or the limit that stopped the run.
    pub cause: Option<Fault>,
    /// The last millisecond that ran.
    pub time: u64,
    pub(crate) micros: u16,
    /// How many sensors there are.
    pub sensors: u64,
    /// How many of them are off.
    pub off: u64,
    /// When the first sensor went off.
    pub first_off: Option<u64>,
    pub(crate) first_off_micros: u16,
    /// The steps of all sensors.
    pub counts: Counts,
    /// Calls that still wait for a method, at live sensors.
    pub waiting: u64,
    /// The same by label, the commonest first.
    pub waiting_for: Vec<(String, u64)>,
    /// The charge that all sensors have spent.
    pub energy: f64,
    /// Each `metric` in the order written. `None` is *no value*, such as the mean of nothing.
    pub metrics: Vec<(String, Option<f64>)>,
}

macro_rules! exact_time {
    ($($type:ty),*) => {$(
        impl $type {
            /// The `time`, with its fraction of a millisecond.
            pub fn exact_time(&self) -> Time {
                Time::new(self.time, self.micros)
            }
        }
    )*};
}

exact_time!(Record, Fault, Step, Summary);

impl Summary {
    /// The `first_off`, with its fraction of a millisecond.
    pub fn exact_first_off(&self) -> Option<Time> {
        self.first_off.map(|millis| Time::new(millis, self.first_off_micros))
    }

    /// A metric's value. `None` if it has no value, or there is no such metric.
    pub fn metric(&self, name: &str) -> Option<f64> {
        self.metrics.iter().find(|(metric, _)| metric == name)?.1
    }

    /// What a numeric key holds, for metrics and for tables.
    pub(crate) fn figure(&self, key: SummaryKey) -> Option<Value> {
        let count = match key {
            SummaryKey::Time => return Some(self.exact_time().to_value()),
            SummaryKey::FirstOff => return self.exact_first_off().map(Time::to_value),
            SummaryKey::Energy => return Some(self.energy.into()),
            SummaryKey::Sensors => self.sensors,
            SummaryKey::Off => self.off,
            SummaryKey::Waiting => self.waiting,
            _ => self.counts.named().find(|(name, _)| *name == key.name()).map_or(0, |it| it.1),
        };
        Some(i64::try_from(count).unwrap_or(i64::MAX).into())
    }
}

impl Fault {
    pub(crate) fn new(
        problem: &Problem,
        time: Time,
        sensor: Option<u32>,
        library: &Library,
    ) -> Self {
        let (message, location) = (problem.message.clone(), library.locate(problem.site));
        let (time, micros) = time.parts();
        Self { time, micros, sensor: sensor.map(|id| id as usize), message, location }
    }
}

impl Stop {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Quiet => "quiet",
            Self::Until => "until",
            Self::Interrupted => "interrupted",
            Self::Condition => "condition",
            Self::Limit => "limit",
            Self::Fault => "fault",
        }
    }
}

macro_rules! display_by_name {
    ($($type:ty),*) => {$(
        impl Display for $type {
            fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
                formatter.pad(self.name())
            }
        }
    )*};
}

display_by_name!(Rule, Reason, Stop);

impl Display for Fault {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(formatter, "{location}: ")?;
        }
        formatter.write_str(&self.message)?;
        match self.sensor {
            Some(sensor) => {
                write!(formatter, ", at sensor {sensor} after {} ms", self.exact_time())
            }
            None => Ok(()),
        }
    }
}
