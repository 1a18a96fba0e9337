//! Timers: `after`, `cancel` and `pending`.

use super::calls::pack_call;
use crate::engine::node::compiled::{Timer, TimerName};
use crate::engine::node::sleeper::{Sleeper, Thread};
use crate::engine::node::tasks::Context;
use crate::engine::node::timer_names::Name;
use crate::engine::node::{Executor, Exit, Flow};
use crate::engine::observe::StepInfo;
use crate::language::link::Label;
use crate::language::ops::{Operand, PlainOperands};
use crate::language::problem::Site;
use crate::language::value::Value;
use crate::outcome::Rule;
use crate::time::Span;

impl Executor {
    /// `this.label[arguments] after delay as name`, where compiled code makes the call.
    #[inline(always)]
    pub(crate) fn after(
        &mut self,
        arguments: impl PlainOperands,
        delay: impl Operand,
        timer: &Timer,
    ) -> Flow {
        let [first, second, third] = arguments.bits();
        self.set_plain_timer(self.delay("after", delay, timer.site)?, timer, first, second, third)?;
        if self.journal.is_observed {
            self.note_timer(timer.label, arguments.values().as_ref(), timer.site);
        }
        Ok(())
    }

    #[inline(never)]
    fn set_plain_timer(
        &mut self,
        delay: Span,
        timer: &Timer,
        first: u64,
        second: u64,
        third: u64,
    ) -> Flow {
        let (saved, thread) = ([first, second, third], self.make_room_for_timer(timer.site)?);
        let sleeper = Sleeper::plain(timer.fire, saved, thread);
        self.add_timer(delay, timer.name.map(Name::Numbered), sleeper);
        Ok(())
    }

    /// The same, for any name and any method.
    pub fn set_timer(
        &mut self,
        label: Label,
        arguments: &[Value],
        delay: &Value,
        name: Option<&Value>,
        site: Site,
    ) -> Flow {
        let delay = self.delay("after", delay, site)?;
        let thread = self.make_room_for_timer(site)?;
        let fire = if name.is_some() { Self::fire_named_timer } else { Self::resume_call };
        let saved = name.into_iter().chain(arguments).cloned().chain([pack_call(label, site)]);
        let sleeper = self.spill(thread, fire, saved.collect());
        self.add_timer(delay, name.map(|name| self.timers.pending.name(name)), sleeper);
        self.note_timer(label, arguments, site);
        Ok(())
    }

    /// Gives the thread that the timer will start.
    #[inline(always)]
    fn make_room_for_timer(&mut self, site: Site) -> Result<Thread, Exit> {
        if self.timers.wants_purge() {
            self.purge_timers();
        }
        self.make_room_to_sleep(site)?;
        Ok(Thread { context: Context::OWN, ..self.thread() })
    }

    #[inline(always)]
    fn add_timer(&mut self, delay: Span, name: Option<Name<'_>>, timer: Sleeper) {
        let Some(name) = name else { return self.timers.sleep(self.now, delay, timer) };
        let id = self.timers.set(self.now, delay, timer);
        self.timers.rename(self.running.sensor, name, Some(id));
    }

    #[inline(never)]
    fn note_timer(&mut self, label: Label, arguments: &[Value], site: Site) {
        self.note(StepInfo::call(Rule::Timer, label, arguments, site));
    }

    fn fire_named_timer(&mut self, saved: &[Value]) -> Flow {
        let pending = &mut self.timers.pending;
        pending.replace(self.running.sensor, pending.name(&saved[0]), None);
        self.resume_call(&saved[1..])
    }

    /// Frees the name of the timer that is firing.
    #[inline]
    pub fn release(&mut self, name: TimerName) {
        self.timers.pending.replace(self.running.sensor, Name::Numbered(name), None);
    }

    /// `cancel[name]`
    pub fn cancel(&mut self, name: &Value, site: Site) -> Flow {
        self.timers.rename(self.running.sensor, self.timers.pending.name(name), None);
        self.note(StepInfo::new(Rule::Cancel, std::slice::from_ref(name), site));
        Ok(())
    }

    /// `pending[name]`
    pub fn is_pending(&self, name: &Value) -> bool {
        self.timers.pending.has(self.running.sensor, self.timers.pending.name(name))
    }
}
