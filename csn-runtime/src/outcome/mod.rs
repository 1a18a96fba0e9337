//! What a run gives back.

pub(crate) mod wire;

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

/// The kinds of step. The first seven are the reduction rules of the calculus. Each displays as
/// `--trace` writes it: `R-method`, `deliver`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// A call starts its method.
    Method,
    /// A call finds no method, and waits for one.
    NoMethod,
    /// A sensor sends a message to all in range.
    Broadcast,
    /// The sender is done with its broadcast.
    Release,
    /// A sensor adds a module's methods to its own.
    Install,
    /// A sensor measures the field.
    Sense,
    /// An event's condition holds, which starts a call.
    Event,
    /// A message arrives at a live sensor.
    Deliver,
    /// A membrane is asked about a message.
    Membrane,
    /// A sensor goes off, for lack of charge or by `off`.
    Off,
    /// A message starts no call.
    Dropped(Reason),
    /// A sensor sets a timer.
    Timer,
    /// A sensor cancels a timer, whose name is the argument.
    Cancel,
    /// A thread learns whether its message was acknowledged, which is the argument.
    Answer,
    /// A step of `spend`.
    Spend,
    /// A step of `recharge`.
    Recharge,
    /// A step of `listen`.
    Listen,
    /// A sensor goes down, to start again later.
    Restart,
    /// A physical radio starts a frame of data. The arguments are its sequence number, the bytes
    /// of its payload, whether it is addressed, and whether it asks for an acknowledgement.
    Frame,
    /// A physical radio starts an acknowledgement. The argument is the sequence number.
    Ack,
}

/// Why a message started no call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reason {
    /// The radio lost it.
    Lost,
    /// The receiver is off.
    Off,
    /// The receiver had heard its flood before.
    Duplicate,
    /// The membrane said no.
    Membrane,
    /// The membrane had a fault.
    Fault,
    /// Its method is private.
    Private,
    /// The receiver was not listening.
    Unheard,
    /// The sender found the channel busy each time that it looked.
    Busy,
    /// The sender's queue was full.
    Overflowed,
    /// The sender got no acknowledgement for any of its tries.
    Unacknowledged,
    /// Other frames destroyed the frame.
    Collision,
    /// The frame was too weak against the noise.
    Noise,
    /// The sender went off or down in the middle of the frame.
    Cut,
    /// The receiver was sending.
    Sending,
    /// Another frame kept the receiver from locking on this one.
    Masked,
    /// The receiver had missed an earlier frame of a large message.
    Incomplete,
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

/// How often each thing happened, at one sensor or at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Calls that started a method.
    pub calls: u64,
    /// Steps of `install`.
    pub installs: u64,
    /// Steps of `sense`.
    pub senses: u64,
    /// Messages sent, however many heard each.
    pub broadcasts: u64,
    /// Messages that arrived at a live sensor, with the duplicates and the refused.
    pub delivered: u64,
    /// Messages of a flood that the receiver had heard before.
    pub duplicates: u64,
    /// Messages that a membrane turned away, or that were for a private method.
    pub refused: u64,
    /// Messages that the radio lost, once for each receiver.
    pub lost: u64,
    /// Messages that a membrane was asked about.
    pub screened: u64,
    /// Faults, with one that stopped the run.
    pub faults: u64,
    /// Messages that came while the receiver was not listening.
    pub unheard: u64,
    /// Steps of `restart`.
    pub restarts: u64,
    /// Frames of data that a physical radio sent, with retries.
    pub frames: u64,
    /// Acknowledgements that it sent.
    pub acks: u64,
    /// Messages dropped because the channel stayed busy.
    pub busy: u64,
    /// Messages dropped because the sender's queue was full.
    pub overflowed: u64,
    /// Messages given up after their last frame got no acknowledgement.
    pub unacknowledged: u64,
    /// Frames that a sensor they were meant for locked on and lost.
    pub corrupted: u64,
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

impl Rule {
    /// The paper's name for a rule, or else a word.
    pub(crate) fn name(self) -> &'static str {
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
            Self::Timer => "timer",
            Self::Cancel => "cancel",
            Self::Answer => "answer",
            Self::Spend => "spend",
            Self::Recharge => "recharge",
            Self::Listen => "listen",
            Self::Restart => "restart",
            Self::Frame => "frame",
            Self::Ack => "ack",
        }
    }
}

impl Reason {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Lost => "lost",
            Self::Off => "off",
            Self::Duplicate => "duplicate",
            Self::Membrane => "membrane",
            Self::Fault => "fault",
            Self::Private => "private",
            Self::Unheard => "unheard",
            Self::Busy => "busy",
            Self::Overflowed => "overflowed",
            Self::Unacknowledged => "unacknowledged",
            Self::Collision => "collision",
            Self::Noise => "noise",
            Self::Cut => "cut",
            Self::Sending => "sending",
            Self::Masked => "masked",
            Self::Incomplete => "incomplete",
        }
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

impl Counts {
    /// Each counter with its key in the summary, in the order of the tables' columns.
    pub(crate) fn named(self) -> impl Iterator<Item = (&'static str, u64)> {
        [
            ("calls", self.calls),
            ("installs", self.installs),
            ("senses", self.senses),
            ("broadcasts", self.broadcasts),
            ("delivered", self.delivered),
            ("duplicates", self.duplicates),
            ("refused", self.refused),
            ("lost", self.lost),
            ("screened", self.screened),
            ("faults", self.faults),
            ("unheard", self.unheard),
            ("restarts", self.restarts),
            ("frames", self.frames),
            ("acks", self.acks),
            ("busy", self.busy),
            ("overflowed", self.overflowed),
            ("unacknowledged", self.unacknowledged),
            ("corrupted", self.corrupted),
        ]
        .into_iter()
    }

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
            Rule::Dropped(Reason::Unheard) => &mut self.unheard,
            Rule::Restart => &mut self.restarts,
            Rule::Frame => &mut self.frames,
            Rule::Ack => &mut self.acks,
            Rule::Dropped(Reason::Busy) => &mut self.busy,
            Rule::Dropped(Reason::Overflowed) => &mut self.overflowed,
            Rule::Dropped(Reason::Unacknowledged) => &mut self.unacknowledged,
            Rule::Dropped(Reason::Collision | Reason::Noise | Reason::Cut) => &mut self.corrupted,
            _ => return None,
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
            unheard: self.unheard + other.unheard,
            restarts: self.restarts + other.restarts,
            frames: self.frames + other.frames,
            acks: self.acks + other.acks,
            busy: self.busy + other.busy,
            overflowed: self.overflowed + other.overflowed,
            unacknowledged: self.unacknowledged + other.unacknowledged,
            corrupted: self.corrupted + other.corrupted,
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
