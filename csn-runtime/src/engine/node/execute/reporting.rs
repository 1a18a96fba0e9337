//! Writes records, steps and problems into the journal.

use crate::engine::node::Executor;
use crate::engine::observe::{Cause, StepInfo};
use crate::language::limits::Limit;
use crate::language::problem::{Problem, Severity, Site};
use crate::language::value::Value;
use crate::outcome::{Fault, Record, Rule, Step};
use std::sync::Arc;

impl Executor {
    /// A record of the network's own code.
    #[inline(never)]
    pub(crate) fn emit(&mut self, output: usize, values: &[Value], site: Site) {
        self.record(self.library().main().unit.outputs[output].clone(), values.to_vec(), site);
    }

    /// `log[...]` or a declared output.
    pub(super) fn record(&mut self, output: Arc<str>, values: Vec<Value>, site: Site) {
        if self.has_room_for_output(site) {
            let (time, micros) = self.exact_time().parts();
            let record = Record { time, micros, sensor: self.id() as usize, output, values };
            self.journal.output.records.push(record);
        }
    }

    /// Counts a step that costs nothing.
    #[inline]
    pub(super) fn note(&mut self, step: StepInfo<'_>) {
        if let Some(count) = self.journal.counts.of(step.rule) {
            *count += 1;
        }
        if self.journal.is_observed {
            self.observe(step);
        }
    }

    /// Counts a step outside any turn.
    #[inline]
    pub(crate) fn note_at(&mut self, sensor: usize, step: StepInfo<'_>) {
        self.running.sensor = sensor;
        self.note(step);
    }

    #[cold]
    pub(super) fn observe(&mut self, step: StepInfo<'_>) {
        let own = self.journal.by_sensor.get_mut(self.running.sensor);
        if let Some(count) = own.and_then(|counts| counts.of(step.rule)) {
            *count += 1;
        }
        if self.journal.has_observer() {
            self.tell_of_step(&step);
        }
        let is_captured = self.journal.is_capturing && matches!(step.rule, Rule::Frame | Rule::Ack);
        if (self.journal.is_tracing || is_captured) && self.has_room_for_output(step.site) {
            self.journal.output.steps.push(self.traced(step));
        }
    }

    fn traced(&self, step: StepInfo<'_>) -> Step {
        let name = |label| self.library().label_name(label).clone();
        let (time, micros) = self.exact_time().parts();
        Step {
            time,
            micros,
            sensor: self.id() as usize,
            rule: step.rule,
            label: step.label.map(name),
            arguments: step.arguments.to_vec(),
            battery: self.battery(),
            cost: self.cost_of(&step).to_float(),
            method: self.library().method_at(step.site).map(name),
            from: step.from.map(|id| id as usize),
            to: step.to.map(|id| id as usize),
        }
    }

    #[inline]
    fn has_room_for_output(&mut self, site: Site) -> bool {
        let is_full = self.journal.output_of_tick() >= self.limits().of(Limit::Records);
        if is_full {
            self.overflow(Limit::Records, site);
        }
        !is_full
    }

    /// Takes note of a problem outside any turn.
    pub(crate) fn report_at(&mut self, sensor: usize, problem: &Problem) {
        self.running.sensor = sensor;
        self.report(problem);
    }

    /// Takes note of a problem at the running sensor.
    #[cold]
    pub(super) fn report(&mut self, problem: &Problem) {
        if problem.severity == Severity::Fault {
            self.journal.counts.faults += 1;
            if let Some(counts) = self.journal.by_sensor.get_mut(self.running.sensor) {
                counts.faults += 1;
            }
            if self.has_room_for_output(problem.site) {
                self.journal.output.faults.push(self.fault(problem));
            }
            return;
        }
        self.stop_run(problem);
        if problem.severity == Severity::Limit {
            self.journal.strike();
        }
        if self.journal.is_abandoned() {
            self.meter.raise_alarm();
        }
    }

    /// Something cannot be stored. As the run ends with this tick, nothing will miss it.
    #[cold]
    pub(crate) fn overflow(&mut self, limit: Limit, site: Site) {
        if !std::mem::replace(&mut self.journal.has_overflowed, true) {
            self.stop_run(&self.limits().passed(limit, site));
        }
    }

    fn stop_run(&mut self, problem: &Problem) {
        // What would refuse a network at set-up is, in a run, a fault in a setting.
        let severity = match problem.severity {
            Severity::Refusal => Severity::Fatal,
            severity => severity,
        };
        self.journal.stop(Cause { severity, fault: self.fault(problem) });
    }

    pub(super) fn fault(&self, problem: &Problem) -> Fault {
        Fault::new(problem, self.exact_time(), Some(self.id()), self.library())
    }
}
