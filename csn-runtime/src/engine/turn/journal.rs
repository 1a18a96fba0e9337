//! What a millisecond leaves for the outside: records, faults, traced steps, a reason to stop.

use super::{Glimpse, Harvest, Observer, Turn};
use crate::engine::Options;
use crate::language::limits::Limit;
use crate::language::link::Label;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::Value;
use crate::outcome::{Counts, Fault, Record, Rule, Step};
use std::sync::Arc;

/// How many threads may meet a limit in one millisecond before the rest of it is given up.
const STRIKES: u32 = 100;

pub struct Journal {
    pub harvest: Harvest,
    pub cause: Option<Cause>,
    /// Empty unless the host has asked for them.
    pub by_sensor: Vec<Counts>,
    /// Where threads last did what may fill the memory, to name when the workers' sum is too much.
    pub last_broadcast: Site,
    pub last_stop: Site,
    pub last_wait: Site,
    pub last_new_key: Site,
    is_tracing: bool,
    pub(super) observer: Option<Observer>,
    pub(super) glimpses: Vec<Glimpse>,
    /// Something was not stored for lack of room, so long turns are cut short.
    pub(super) has_overflowed: bool,
    strikes: u32,
}

/// Why the run stops when this millisecond ends.
#[derive(Clone, Debug)]
pub struct Cause {
    pub severity: Severity,
    pub fault: Fault,
}

/// A step, as the code that takes it knows it.
#[derive(Clone, Copy)]
pub struct Seen<'a> {
    pub rule: Rule,
    pub label: Option<Label>,
    pub arguments: &'a [Value],
    pub site: Site,
    pub from: Option<u32>,
}

impl<'a> Seen<'a> {
    #[inline(always)]
    pub fn new(rule: Rule) -> Self {
        Self { rule, label: None, arguments: &[], site: Site::NOWHERE, from: None }
    }

    #[inline(always)]
    pub fn call(rule: Rule, label: Label, arguments: &'a [Value], site: Site) -> Self {
        Self { rule, label: Some(label), arguments, site, from: None }
    }
}

impl Journal {
    pub(super) fn new(sensors: usize, options: &Options) -> Self {
        Self {
            harvest: Harvest::default(),
            cause: None,
            by_sensor: vec![Counts::default(); if options.count_by_sensor { sensors } else { 0 }],
            last_broadcast: Site::NOWHERE,
            last_stop: Site::NOWHERE,
            last_wait: Site::NOWHERE,
            last_new_key: Site::NOWHERE,
            is_tracing: options.trace,
            observer: options.observer.clone(),
            glimpses: Vec::new(),
            has_overflowed: false,
            strikes: 0,
        }
    }

    #[inline]
    pub(in crate::engine) fn has_news(&self) -> bool {
        self.harvest.len() + self.glimpses.len() > 0 || self.cause.is_some()
    }

    #[inline]
    pub(in crate::engine) fn is_abandoned(&self) -> bool {
        self.strikes >= STRIKES
    }
}

impl Cause {
    /// The one to report, whichever worker met it: the graver, and then the one at the lower id.
    pub fn first(one: Option<Self>, other: Option<Self>) -> Option<Self> {
        let rank = |cause: &Self| (std::cmp::Reverse(cause.severity), cause.fault.sensor);
        one.into_iter().chain(other).min_by_key(rank)
    }
}

impl Turn {
    /// `log[...]` or a declared output.
    pub(super) fn record(&mut self, output: Arc<str>, values: Vec<Value>, site: Site) {
        if self.has_room(site) {
            let record = Record { time: self.now, sensor: self.id() as usize, output, values };
            self.journal.harvest.records.push(record);
        }
    }

    /// Counts a step that costs nothing.
    #[inline]
    pub(in crate::engine) fn note(&mut self, step: Seen<'_>) {
        if let Some(count) = self.counts.of(step.rule) {
            *count += 1;
        }
        if self.is_observed() {
            self.observe(step);
        }
    }

    #[cold]
    pub(super) fn observe(&mut self, step: Seen<'_>) {
        let own = self.journal.by_sensor.get_mut(self.sensor);
        if let Some(count) = own.and_then(|counts| counts.of(step.rule)) {
            *count += 1;
        }
        if self.journal.observer.is_some() {
            self.glimpse(step);
        }
        if self.journal.is_tracing && self.has_room(step.site) {
            self.journal.harvest.steps.push(self.describe(step));
        }
    }

    fn describe(&self, step: Seen<'_>) -> Step {
        let name = |label| self.library.label_name(label).clone();
        Step {
            time: self.now,
            sensor: self.id() as usize,
            rule: step.rule,
            label: step.label.map(name),
            arguments: step.arguments.to_vec(),
            battery: self.battery_of(self.sensor),
            cost: self.plan.settings.costs.of(step.rule).to_float(),
            method: self.library.method_at(step.site).map(name),
            from: step.from.map(|id| id as usize),
        }
    }

    #[inline]
    fn has_room(&mut self, site: Site) -> bool {
        let is_full = self.journal.harvest.len() as u64 >= self.limits.of(Limit::Records);
        if is_full {
            self.overflow(Limit::Records, site);
        }
        !is_full
    }

    #[inline]
    pub(in crate::engine) fn is_observed(&self) -> bool {
        self.meter.alarm == i64::MAX
    }

    /// Takes note of a problem outside any turn.
    pub(in crate::engine) fn report_at(&mut self, sensor: usize, problem: &Problem) {
        self.sensor = sensor;
        self.report(problem);
    }

    /// Takes note of a problem at the running sensor.
    #[cold]
    pub(in crate::engine) fn report(&mut self, problem: &Problem) {
        if problem.severity == Severity::Fault {
            self.counts.faults += 1;
            if let Some(counts) = self.journal.by_sensor.get_mut(self.sensor) {
                counts.faults += 1;
            }
            if self.has_room(problem.site) {
                let fault = self.fault(problem);
                self.journal.harvest.faults.push(fault);
            }
            return;
        }
        self.stop_run(problem);
        self.journal.strikes += u32::from(problem.severity == Severity::Limit);
        if self.journal.is_abandoned() {
            self.meter.alarm = i64::MAX;
        }
    }

    /// Something cannot be stored. As the run ends with this millisecond, nothing will miss it.
    #[cold]
    pub(in crate::engine) fn overflow(&mut self, limit: Limit, site: Site) {
        if !std::mem::replace(&mut self.journal.has_overflowed, true) {
            self.stop_run(&self.limits.passed(limit, site));
        }
    }

    fn stop_run(&mut self, problem: &Problem) {
        // A problem of set-up that is met in a run is a fault in a setting.
        let severity = match problem.severity {
            Severity::Refusal => Severity::Fatal,
            severity => severity,
        };
        let cause = Cause { severity, fault: self.fault(problem) };
        self.journal.cause = Cause::first(self.journal.cause.take(), Some(cause));
    }

    fn fault(&self, problem: &Problem) -> Fault {
        self.library.fault(problem, self.now, Some(self.id()))
    }
}
