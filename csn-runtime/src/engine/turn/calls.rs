//! Calls and `install`: R-method, R-no-method and R-install.

use super::tables::{Entry, Table};
use super::threads::Saved;
use super::{Exit, Flow, Seen, Turn};
use crate::language::link::Label;
use crate::language::ops;
use crate::language::problem::{Problem, Site};
use crate::language::value::{Module, Value};
use crate::native::known;
use crate::outcome::{Reason, Rule};
use std::sync::atomic::Ordering;

/// Calls between checkpoints. It bounds the depth of the machine's stack.
const STRIDE: u64 = 32;

impl Turn {
    /// `this.label[arguments]`
    pub fn call(&mut self, label: Label, arguments: &[Value], site: Site) -> Flow {
        if self.made >= self.checkpoint {
            return self.pass_checkpoint(label, arguments, site);
        }
        self.dispatch(label, arguments, site, None)
    }

    /// Makes the call to `label` if it is an ordinary one to this procedure of the network's own,
    /// which keeps no values and which compiled code then runs itself. Otherwise does nothing.
    #[inline]
    pub fn enters(&mut self, label: Label, procedure: u32) -> bool {
        let state = self.sensors.states.state(self.sensor);
        let is_ordinary = self.made < self.checkpoint
            && *state.charge - self.meter.call >= self.meter.alarm
            && self.tables.answers_with(state.table, label, procedure);
        if is_ordinary {
            *state.charge -= self.meter.call;
            self.made += 1;
            self.counts.calls += 1;
        } else {
            std::hint::cold_path();
        }
        is_ordinary
    }

    /// The first call of a turn. If a message makes it, `from` is the sender.
    #[inline(always)]
    pub(super) fn dispatch(
        &mut self,
        label: Label,
        arguments: &[Value],
        site: Site,
        from: Option<u32>,
    ) -> Flow {
        let step = |rule| Seen { from, ..Seen::call(rule, label, arguments, site) };
        let Some(entry) = self.table().entry(label) else { return self.wait(step(Rule::NoMethod)) };
        if entry.is_private && from.is_some() {
            self.note(step(Rule::Dropped(Reason::Private)));
            return Ok(());
        }
        if !entry.takes(arguments.len()) {
            return Err(self.wrong_count(entry, label, arguments.len(), site).into());
        }
        let direct = entry.direct;
        self.made += 1;
        self.take(step(Rule::Method))?;
        direct
            .and_then(|method| method(self, &[], arguments))
            .unwrap_or_else(|| self.enter(label, arguments))
    }

    /// Runs a method that keeps values, or is not compiled, or not for arguments of these kinds.
    #[inline(never)]
    fn enter(&mut self, label: Label, arguments: &[Value]) -> Flow {
        let Some(entry) = self.table().entry(label) else { return Ok(()) };
        let (closure, procedure) = (entry.closure.clone(), entry.procedure);
        let untried = entry.compiled.call.filter(|_| entry.direct.is_none());
        untried.and_then(|method| method(self, &closure.kept, arguments)).unwrap_or_else(|| {
            self.interpret(&self.library.clone(), &closure, procedure, arguments)
        })
    }

    #[cold]
    #[inline(never)]
    fn pass_checkpoint(&mut self, label: Label, arguments: &[Value], site: Site) -> Flow {
        if self.journal.has_overflowed || self.interrupt.load(Ordering::Relaxed) {
            return Err(Exit::Ended);
        }
        let call = Value::from(i64::from(label.0) << 32 | i64::from(site.0));
        let saved: Saved = arguments.iter().cloned().chain([call]).collect();
        let quantum = self.plan.settings.quantum;
        self.journal.last_stop = site;
        if self.made >= quantum {
            return self.park(1, site, Self::resume_call, |pile| _ = pile.add(saved));
        }
        self.checkpoint = quantum.min(self.made + STRIDE);
        self.bounce(Self::resume_call, saved)
    }

    /// A call that was put off is saved as its arguments, and an int for its label and site.
    fn resume_call(&mut self, saved: &[Value]) -> Flow {
        let (arguments, call) = saved.split_at(saved.len() - 1);
        let call: i64 = known(&call[0]);
        self.call(Label((call >> 32) as u16), arguments, Site(call as u32))
    }

    pub(super) fn reset_checkpoint(&mut self) {
        self.checkpoint = self.plan.settings.quantum.min(STRIDE);
    }

    #[cold]
    fn wrong_count(&self, entry: &Entry, label: Label, given: usize, site: Site) -> Problem {
        let unit = &self.library.units[entry.closure.unit].unit;
        let method = &unit.code[entry.procedure];
        let (name, count) = (self.library.label_name(label), method.variables.params);
        let site = if site == Site::NOWHERE { unit.site(method.place) } else { site };
        ops::wrong_count(name, count, given, site)
    }

    /// `install module`
    pub fn install(&mut self, value: &Value, site: Site) -> Flow {
        let module = ops::module(value, site)?;
        self.change_table(module);
        self.waiting.free(self.sensor, module);
        self.take(Seen { arguments: std::slice::from_ref(value), site, ..Seen::new(Rule::Install) })
    }

    pub(super) fn change_table(&mut self, module: &Module) {
        let table = self.tables.change(self.sensors.states.table(self.sensor), module);
        self.sensors.states.set_table(self.sensor, table);
    }

    #[inline(always)]
    pub(super) fn table(&self) -> &Table {
        self.tables.get(self.sensors.states.table(self.sensor))
    }

    pub(crate) fn has_method(&self, sensor: usize, name: &str) -> bool {
        let table = self.tables.get(self.sensors.states.table(sensor));
        self.library.label(name).is_some_and(|label| table.entry(label).is_some())
    }
}
