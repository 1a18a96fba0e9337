//! Calls and `install`: R-method, R-no-method and R-install.

use crate::engine::node::tables::{Entry, Table};
use crate::engine::node::tasks::Context;
use crate::engine::node::waiting::Call;
use crate::engine::node::{Executor, Exit, Flow, Parked};
use crate::engine::observe::StepInfo;
use crate::language::evaluate::Values;
use crate::language::limits::Limit;
use crate::language::link::Label;
use crate::language::ops;
use crate::language::problem::{Problem, Site};
use crate::language::value::{Module, Value};
use crate::outcome::{Reason, Rule};
use crate::time::Span;
use std::sync::atomic::Ordering;

/// Calls between checkpoints. It bounds the depth of the machine's stack.
const STRIDE: u64 = 32;

impl Executor {
    /// `this.label[arguments]`
    pub(crate) fn call(&mut self, label: Label, arguments: &[Value], site: Site) -> Flow {
        if self.running.calls >= self.running.checkpoint {
            return self.pass_checkpoint(label, arguments, site);
        }
        self.dispatch(label, arguments, site, None)
    }

    /// Makes the call to `label` if it is an ordinary one to this procedure of the network's own,
    /// which keeps no values and which compiled code then runs itself. Otherwise does nothing.
    #[inline]
    pub(crate) fn enters(&mut self, label: Label, procedure: u32) -> bool {
        let state = self.sensors.states.state(self.running.sensor);
        let is_ordinary = self.running.calls < self.running.checkpoint
            && *state.charge - self.meter.call >= self.meter.alarm
            && self.tables.answers_with(state.table, label, procedure);
        if is_ordinary {
            *state.charge -= self.meter.call;
            self.running.calls += 1;
            self.journal.counts.calls += 1;
        } else {
            std::hint::cold_path();
        }
        is_ordinary
    }

    /// Finds a method and runs it. If a message makes the call, `from` is the sender.
    #[inline(always)]
    pub(super) fn dispatch(
        &mut self,
        label: Label,
        arguments: &[Value],
        site: Site,
        from: Option<u32>,
    ) -> Flow {
        let step = |rule| StepInfo { from, ..StepInfo::call(rule, label, arguments, site) };
        let Some(entry) = self.table().entry(label) else {
            return self.wait(label, step(Rule::NoMethod));
        };
        if entry.is_private && from.is_some() {
            self.note(step(Rule::Dropped(Reason::Private)));
            return Ok(());
        }
        if !entry.takes(arguments.len()) {
            return Err(self.wrong_count(entry, label, arguments.len(), site).into());
        }
        let direct = entry.direct;
        self.running.calls += 1;
        self.take(step(Rule::Method))?;
        let flow = direct.and_then(|method| method(self, &[], arguments));
        flow.unwrap_or_else(|| self.enter(label, arguments))
    }

    /// Runs a method that keeps values, or is not compiled, or not for arguments of these kinds.
    #[inline(never)]
    fn enter(&mut self, label: Label, arguments: &[Value]) -> Flow {
        let Some(entry) = self.table().entry(label) else { return Ok(()) };
        let (closure, procedure) = (entry.closure.clone(), entry.procedure);
        let untried = entry.compiled.call.filter(|_| entry.direct.is_none());
        untried.and_then(|method| method(self, &closure.kept, arguments)).unwrap_or_else(|| {
            self.interpret(&self.library().clone(), &closure, procedure, arguments)
        })
    }

    #[cold]
    #[inline(never)]
    fn pass_checkpoint(&mut self, label: Label, arguments: &[Value], site: Site) -> Flow {
        if self.is_stopping() {
            return Err(Exit::Ended);
        }
        let saved: Values = arguments.iter().cloned().chain([pack_call(label, site)]).collect();
        let quantum = self.plan().settings.quantum;
        self.journal.last_stop = site;
        if self.running.calls >= quantum {
            self.note_preemption(label, site);
            return self.park(Span::TICK, site, Self::resume_call, saved);
        }
        self.running.checkpoint = quantum.min(self.running.calls + STRIDE);
        self.go_on(Self::resume_call, &saved)
    }

    /// Whether long turns are to be cut short.
    pub(super) fn is_stopping(&self) -> bool {
        self.journal.has_overflowed || self.program.interrupt.load(Ordering::Relaxed)
    }

    /// A handler that is put off lets other messages in, which its writer may not expect. A loop
    /// that no message started is meant to be put off.
    fn note_preemption(&mut self, label: Label, site: Site) {
        let is_first = |first: &crate::outcome::Fault| {
            (self.exact_time(), Some(self.id() as usize)) < (first.exact_time(), first.sensor)
        };
        let is_handler = self.running.context.sender != Context::NO_SENDER;
        if is_handler && self.journal.preemption.as_ref().is_none_or(is_first) {
            let (quantum, name) = (self.plan().settings.quantum, self.library().label_name(label));
            let message = format!(
                "a message's handler made {quantum} calls, so its call of `{name}` was put off to \
                 the next tick and other threads may run first (raise `quantum` to prevent that)"
            );
            self.journal.preemption = Some(self.fault(&Problem::fault(&message, site)));
        }
    }

    /// Makes a call that was saved as its arguments and the result of [`pack_call`].
    pub(super) fn resume_call(&mut self, saved: &[Value]) -> Flow {
        let (call, arguments) = saved.split_last().expect("a saved call ends with its label");
        let call = call.as_int().unwrap_or_default();
        self.call(Label((call >> 32) as u16), arguments, Site(call as u32))
    }

    pub(super) fn reset_checkpoint(&mut self) {
        self.running.checkpoint = self.plan().settings.quantum.min(STRIDE);
    }

    #[cold]
    fn wrong_count(&self, entry: &Entry, label: Label, given: usize, site: Site) -> Problem {
        let unit = &self.library().units[entry.closure.unit].unit;
        let method = &unit.code[entry.procedure];
        let (name, count) = (self.library().label_name(label), method.variables.params);
        let site = if site == Site::NOWHERE { unit.site(method.place) } else { site };
        ops::wrong_count(name, count, given, site)
    }

    #[cold]
    #[inline(never)]
    fn wait(&mut self, label: Label, step: StepInfo<'_>) -> Flow {
        let StepInfo { arguments, site, from, .. } = step;
        self.note(step);
        // A message's call is written nowhere, so a broadcast takes the blame for it.
        let blamed = if site == Site::NOWHERE { self.journal.last_broadcast } else { site };
        if self.waiting.count >= self.limits().of(Limit::Waiting) {
            self.overflow(Limit::Waiting, blamed);
            return Err(Exit::Dropped);
        }
        self.journal.last_wait = blamed;
        let (arguments, context) = (arguments.iter().cloned().collect(), self.running.context);
        let call = Call { arguments, site, from, context, stack: None };
        self.waiting.add(self.running.sensor, label, call);
        self.running.parked = Parked::Waiting(label);
        Err(Exit::Parked)
    }

    /// Gives a turn to each freed call, and to those that they free.
    #[inline(never)]
    pub(in crate::engine::node) fn run_freed(&mut self) {
        while let Some((sensor, label, call)) = self.waiting.pop_freed() {
            self.give_turn(sensor, call.context, call.stack, |node| {
                node.dispatch(label, &call.arguments, call.site, call.from)
            });
        }
    }

    /// `install module`
    pub fn install(&mut self, value: &Value, site: Site) -> Flow {
        let module = ops::module(value, site)?;
        self.change_table(module);
        self.waiting.free(self.running.sensor, module.members().iter().map(|member| member.label));
        self.take(StepInfo::new(Rule::Install, std::slice::from_ref(value), site))
    }

    pub(super) fn change_table(&mut self, module: &Module) {
        let (states, sensor) = (&mut self.sensors.states, self.running.sensor);
        states.set_table(sensor, self.tables.change(states.table(sensor), module));
    }

    #[inline(always)]
    pub(super) fn table(&self) -> &Table {
        self.tables.get(self.sensors.states.table(self.running.sensor))
    }
}

/// A label and a site as one int.
#[inline]
pub(super) fn pack_call(label: Label, site: Site) -> Value {
    (i64::from(label.0) << 32 | i64::from(site.0)).into()
}
