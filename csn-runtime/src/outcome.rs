//! What a run gives back.

use crate::error::Location;
use crate::value::Value;
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

/// What a sensor emitted with `log` or a declared output.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// In milliseconds, as all times are.
    pub time: u64,
    /// The sensor's id.
    pub sensor: usize,
    pub output: Arc<str>,
    pub values: Vec<Value>,
}

/// A fault in a program, or a limit that it met.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    pub time: u64,
    pub sensor: Option<usize>,
    pub message: String,
    pub location: Option<Location>,
}

/// One step of a traced run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    pub time: u64,
    pub sensor: usize,
    pub rule: Rule,
    pub label: Option<Arc<str>>,
    /// Those of a call or message, the module of an `install`, or the measure of a `sense`.
    pub arguments: Vec<Value>,
    /// After the step.
    pub battery: f64,
    pub cost: f64,
    /// The method whose code took the step.
    pub method: Option<Arc<str>>,
    /// The sender, if the step is a message's.
    pub from: Option<usize>,
}

/// The kinds of step. The first seven are the reduction rules of the calculus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rule {
    Method,
    NoMethod,
    Broadcast,
    /// The sender is done with its broadcast.
    Release,
    Install,
    Sense,
    Event,
    /// A message arrives at a live sensor.
    Deliver,
    Membrane,
    Off,
    Dropped(Reason),
}

/// Why a message started no call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    Lost,
    /// The receiver is off.
    Off,
    Duplicate,
    /// The membrane said no.
    Membrane,
    /// The membrane had a fault.
    Fault,
    Private,
}

/// Why a run is not going on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// Nothing is left to happen.
    Quiet,
    /// More would happen after the time that the run has reached.
    Until,
    Interrupted,
    Limit,
    /// A fault in a setting, field, loss, movement or event condition.
    Fault,
}

/// How often each thing happened, at one sensor or at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    pub calls: u64,
    pub installs: u64,
    pub senses: u64,
    pub broadcasts: u64,
    /// Messages that arrived at a live sensor, with the duplicates and the refused.
    pub delivered: u64,
    pub duplicates: u64,
    pub refused: u64,
    pub lost: u64,
    /// Messages that a membrane was asked about.
    pub screened: u64,
    pub faults: u64,
}

/// A run in figures.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    pub stop: Stop,
    /// The fault or the limit that stopped the run.
    pub cause: Option<Fault>,
    /// The last millisecond that ran.
    pub time: u64,
    pub sensors: u64,
    pub off: u64,
    /// When the first sensor went off.
    pub first_off: Option<u64>,
    pub counts: Counts,
    /// Calls that still wait for a method, at live sensors.
    pub waiting: u64,
    /// The same by label, the commonest first.
    pub waiting_for: Vec<(String, u64)>,
    pub energy: f64,
}

impl Rule {
    /// The paper's name for a rule, or else a word.
    pub fn name(self) -> &'static str {
        match self {
            Self::Method => "R-method",
            Self::NoMethod => "R-no-method",
            Self::Broadcast => "R-broadcast",
            Self::Release => "R-release",
            Self::Install => "R-install",
            Self::Sense => "R-sense",
            Self::Event => "R-event",
            Self::Deliver => "deliver",
            Self::Membrane => "membrane",
            Self::Off => "off",
            Self::Dropped(_) => "drop",
        }
    }
}

impl Reason {
    pub fn name(self) -> &'static str {
        match self {
            Self::Lost => "lost",
            Self::Off => "off",
            Self::Duplicate => "duplicate",
            Self::Membrane => "membrane",
            Self::Fault => "fault",
            Self::Private => "private",
        }
    }
}

impl Stop {
    pub fn name(self) -> &'static str {
        match self {
            Self::Quiet => "quiet",
            Self::Until => "until",
            Self::Interrupted => "interrupted",
            Self::Limit => "limit",
            Self::Fault => "fault",
        }
    }
}

impl Counts {
    /// The counter that a step adds to.
    #[inline(always)]
    pub(crate) fn of(&mut self, rule: Rule) -> Option<&mut u64> {
        Some(match rule {
            Rule::Method => &mut self.calls,
            Rule::Broadcast => &mut self.broadcasts,
            Rule::Install => &mut self.installs,
            Rule::Sense => &mut self.senses,
            Rule::Deliver => &mut self.delivered,
            Rule::Membrane => &mut self.screened,
            Rule::Dropped(Reason::Lost) => &mut self.lost,
            Rule::Dropped(Reason::Duplicate) => &mut self.duplicates,
            Rule::Dropped(Reason::Membrane | Reason::Private) => &mut self.refused,
            Rule::Dropped(Reason::Off | Reason::Fault) => return None,
            Rule::NoMethod | Rule::Release | Rule::Event | Rule::Off => return None,
        })
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            calls: self.calls + other.calls,
            installs: self.installs + other.installs,
            senses: self.senses + other.senses,
            broadcasts: self.broadcasts + other.broadcasts,
            delivered: self.delivered + other.delivered,
            duplicates: self.duplicates + other.duplicates,
            refused: self.refused + other.refused,
            lost: self.lost + other.lost,
            screened: self.screened + other.screened,
            faults: self.faults + other.faults,
        }
    }
}

impl Display for Fault {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(formatter, "{location}: ")?;
        }
        formatter.write_str(&self.message)?;
        match self.sensor {
            Some(sensor) => write!(formatter, ", at sensor {sensor} after {} ms", self.time),
            None => Ok(()),
        }
    }
}
