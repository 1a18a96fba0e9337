//! What one worker has to tell.

use super::{Observer, OutputBuffer, Seen, Served, StepEvent};
use crate::language::link::Label;
use crate::language::problem::{Severity, Site};
use crate::language::value::Value;
use crate::outcome::{Counts, Fault, Rule};
use crate::plan::Charge;
use crate::time::Time;
use std::cmp::Reverse;

/// How many threads may meet a limit before the rest of the tick is given up.
const MOST_STRIKES: u32 = 100;

/// So many events go to the observer at once. They stay in the processor's cache.
const EVENTS_AT_ONCE: usize = 1024;

/// Who looks at single steps.
#[derive(Clone, Default)]
pub struct Observation {
    pub trace: bool,
    /// Whether the steps that start frames are kept, even with no trace.
    pub capture: bool,
    pub count_by_sensor: bool,
    pub observer: Option<Observer>,
}

pub struct Journal {
    pub output: OutputBuffer,
    pub counts: Counts,
    /// Empty unless the host has asked for them.
    pub by_sensor: Vec<Counts>,
    pub cause: Option<Cause>,
    /// The first call that `quantum` put off in the middle of a handler.
    pub preemption: Option<Fault>,
    /// Where threads last did what may fill the memory, to name when a limit is met.
    pub last_broadcast: Site,
    pub last_stop: Site,
    pub last_wait: Site,
    pub last_new_key: Site,
    /// Set once something could not be stored. Long turns are then cut short.
    pub has_overflowed: bool,
    pub is_tracing: bool,
    pub is_capturing: bool,
    /// Whether anyone looks at single steps.
    pub is_observed: bool,
    /// Whether they must see each delivery too. An observer can be told of many at once.
    pub needs_each_delivery: bool,
    observer: Option<Observer>,
    events: Vec<StepEvent>,
    /// The length of `output` when the tick began.
    earlier_output: usize,
    strikes: u32,
}

/// Why the run stops when this tick ends.
#[derive(Clone, Debug)]
pub struct Cause {
    pub severity: Severity,
    pub fault: Fault,
}

/// A step, as the code that takes it describes it.
#[derive(Clone, Copy)]
pub struct StepInfo<'a> {
    pub rule: Rule,
    pub label: Option<Label>,
    pub arguments: &'a [Value],
    pub site: Site,
    pub from: Option<u32>,
    pub to: Option<u32>,
    /// Set if the cost is not the rule's fixed one.
    pub computed_cost: Option<Charge>,
}

impl<'a> StepInfo<'a> {
    #[inline(always)]
    pub fn new(rule: Rule, arguments: &'a [Value], site: Site) -> Self {
        Self { rule, label: None, arguments, site, from: None, to: None, computed_cost: None }
    }

    #[inline(always)]
    pub fn call(rule: Rule, label: Label, arguments: &'a [Value], site: Site) -> Self {
        Self { label: Some(label), ..Self::new(rule, arguments, site) }
    }
}

impl Journal {
    pub fn new(sensors: usize, observation: &Observation) -> Self {
        let Observation { trace, capture, count_by_sensor, observer } = observation.clone();
        Self {
            output: OutputBuffer::default(),
            counts: Counts::default(),
            by_sensor: vec![Counts::default(); if count_by_sensor { sensors } else { 0 }],
            cause: None,
            preemption: None,
            last_broadcast: Site::NOWHERE,
            last_stop: Site::NOWHERE,
            last_wait: Site::NOWHERE,
            last_new_key: Site::NOWHERE,
            has_overflowed: false,
            is_tracing: trace,
            is_capturing: capture,
            is_observed: trace || capture || count_by_sensor || observer.is_some(),
            needs_each_delivery: trace || capture || count_by_sensor,
            observer,
            events: Vec::new(),
            earlier_output: 0,
            strikes: 0,
        }
    }

    #[inline]
    pub fn begin_tick(&mut self) {
        self.earlier_output = self.output.len();
    }

    /// How many records, faults and traced steps this tick has added.
    #[inline]
    pub fn output_of_tick(&self) -> u64 {
        self.output.len().saturating_sub(self.earlier_output) as u64
    }

    /// Whether there is output, an event or a cause to hand over.
    #[inline]
    pub fn has_news(&self) -> bool {
        self.output.len() + self.events.len() > 0 || self.cause.is_some()
    }

    #[inline(always)]
    pub fn has_observer(&self) -> bool {
        self.observer.is_some()
    }

    #[inline(always)]
    pub fn add_event(&mut self, time: Time, event: StepEvent) {
        self.events.push(event);
        if self.events.len() >= EVENTS_AT_ONCE {
            self.show_events(time);
        }
    }

    /// The same, where the caller will soon show the events.
    #[inline(always)]
    pub fn hold_event(&mut self, event: StepEvent) {
        self.events.push(event);
    }

    /// Gives the observer the events so far. This must be done before the time moves on.
    #[inline]
    pub fn show_events(&mut self, time: Time) {
        if !self.events.is_empty() {
            self.show(time, None, &[]);
        }
    }

    /// The same, and then deliveries that have no events.
    pub fn show(&mut self, time: Time, served: Option<Served<'_>>, duplicates: &[u32]) {
        if let Some(observer) = &self.observer {
            observer(time, &Seen { steps: &self.events, served, duplicates });
            self.events.clear();
        }
    }

    pub fn stop(&mut self, cause: Cause) {
        self.cause = Cause::first(self.cause.take(), Some(cause));
    }

    /// Counts a thread that has met a limit.
    pub fn strike(&mut self) {
        self.strikes += 1;
    }

    /// Whether so many threads have met a limit that the rest of the tick is not worth running.
    #[inline]
    pub fn is_abandoned(&self) -> bool {
        self.strikes >= MOST_STRIKES
    }
}

impl Cause {
    /// The one to report, whichever worker met it: the earlier, the graver, the one at the lower id.
    pub fn first(one: Option<Self>, other: Option<Self>) -> Option<Self> {
        let rank = |Self { severity, fault }: &Self| {
            (fault.exact_time(), Reverse(*severity), fault.sensor)
        };
        one.into_iter().chain(other).min_by_key(rank)
    }
}
