//! `sleep`, timers, and the turns of the threads that are due.

use super::calls::pack_call;
use crate::engine::message::AskId;
use crate::engine::node::tasks::Context;
use crate::engine::node::timers::{Guard, Sleeper};
use crate::engine::node::wheel::{EntryId, Values};
use crate::engine::node::{Executor, Exit, Flow, Parked, Resumption};
use crate::engine::observe::StepInfo;
use crate::language::limits::Limit;
use crate::language::link::Label;
use crate::language::ops::{self, Operand, Outcome};
use crate::language::problem::Site;
use crate::language::value::{Number, Value};
use crate::outcome::Rule;
use crate::time::{Instant, Span};

/// How many sleepers ahead sensors are fetched from memory.
const AHEAD: usize = 8;

/// Fewer sleepers than this stay in the processor's cache.
const CACHED: u64 = 4096;

impl Executor {
    /// Stops the thread, to go on with `then` and these variables.
    #[inline]
    pub fn sleep<const N: usize>(
        &mut self,
        delay: impl Operand,
        site: Site,
        then: Resumption,
        saved: [Value; N],
    ) -> Flow {
        self.park(self.delay("sleep", delay, site)?, site, then, saved)
    }

    /// The ticks, at least one, in which so many milliseconds pass on the running sensor's clock.
    #[inline(always)]
    pub(super) fn delay(&self, step: &str, millis: impl Operand, site: Site) -> Outcome<Span> {
        self.span(step, millis, self.sensors.clock_rate(self.running.sensor), site)
    }

    #[inline(always)]
    pub(super) fn span(
        &self,
        step: &str,
        millis: impl Operand,
        clock_rate: f64,
        site: Site,
    ) -> Outcome<Span> {
        let timebase = self.plan().settings.timebase;
        let span = match ops::amount(step, millis, site)? {
            Number::Int(int) if clock_rate == 1.0 => timebase.span(int as u64),
            number => timebase.span_covering(number.to_float() / clock_rate),
        };
        Ok(span.max(Span::TICK))
    }

    /// Stops the running thread, to go on with `resume` and these values.
    #[inline(always)]
    pub(super) fn park(
        &mut self,
        delay: Span,
        site: Site,
        resume: Resumption,
        values: impl AsRef<[Value]> + IntoIterator<Item = Value>,
    ) -> Flow {
        self.make_room_to_sleep(site)?;
        self.timers.sleep(self.now, delay, self.sleeper(resume), values);
        self.running.parked = Parked::Asleep;
        Err(Exit::Parked)
    }

    /// The running thread, as it would be stored.
    #[inline(always)]
    pub(super) fn sleeper(&self, resume: Resumption) -> Sleeper {
        let (sensor, context) = (self.running.sensor, self.running.context);
        let guard = self.timers.register.life(sensor);
        Sleeper { resume, sensor: sensor as u32, context, stack: None, guard }
    }

    #[inline(always)]
    pub(super) fn make_room_to_sleep(&mut self, site: Site) -> Flow {
        self.journal.last_stop = site;
        if self.timers.count() < self.limits().of(Limit::Threads) {
            return Ok(());
        }
        self.make_room_by_purging(site)
    }

    #[cold]
    #[inline(never)]
    fn make_room_by_purging(&mut self, site: Site) -> Flow {
        if self.timers.register.has_cancelled {
            self.purge_timers();
        }
        // With only a little room, the next purge would come too soon.
        let most = self.limits().of(Limit::Threads);
        if self.timers.count() < most - most / 8 {
            return Ok(());
        }
        self.overflow(Limit::Threads, site);
        Err(Exit::Dropped)
    }

    /// `this.label[arguments] after delay as name`
    pub fn set_timer(
        &mut self,
        label: Label,
        arguments: &[Value],
        delay: &Value,
        name: Option<&Value>,
        site: Site,
    ) -> Flow {
        let delay = self.delay("after", delay, site)?;
        if self.timers.wants_purge() {
            self.purge_timers();
        }
        self.make_room_to_sleep(site)?;
        let resume = if name.is_some() { Self::fire_named_timer } else { Self::resume_call };
        let mut values = Values::new();
        name.into_iter().for_each(|name| values.push(name.clone()));
        arguments.iter().for_each(|argument| values.push(argument.clone()));
        values.push(pack_call(label, site));
        let timer = Sleeper { context: Context::OWN, ..self.sleeper(resume) };
        let id = self.timers.set(self.now, delay, timer, values);
        name.into_iter().for_each(|name| self.timers.name(self.running.sensor, name, id));
        self.note(StepInfo::call(Rule::Timer, label, arguments, site));
        Ok(())
    }

    fn fire_named_timer(&mut self, saved: &[Value]) -> Flow {
        self.timers.release(self.running.sensor, &saved[0]);
        self.resume_call(&saved[1..])
    }

    /// `cancel[name]`
    pub fn cancel(&mut self, name: &Value, site: Site) -> Flow {
        self.timers.cancel(self.running.sensor, name);
        self.note(StepInfo::new(Rule::Cancel, std::slice::from_ref(name), site));
        Ok(())
    }

    /// `pending[name]`
    #[inline]
    pub fn is_pending(&self, name: &Value) -> bool {
        self.timers.is_pending(self.running.sensor, name)
    }

    /// Ends the wait of a thread that has asked for an acknowledgement, after `delay`.
    pub(super) fn conclude_after(&mut self, id: AskId, delay: Span) {
        let entry = Sleeper { guard: Guard::of_ask(id), ..self.sleeper(|_, _| Ok(())) };
        self.timers.set(self.now, delay, entry, Values::new());
    }

    /// Gives its turn to a thread that has asked for an acknowledgement, unless it has been lost
    /// with its sensor.
    pub(crate) fn conclude(&mut self, id: AskId) {
        let Some(ask) = self.timers.register.asks.remove(&id) else { return };
        let Sleeper { resume, sensor, context, stack, .. } = ask.sleeper;
        if !self.timers.register.is_current(&ask.sleeper) {
            return self.tasks.discard(stack);
        }
        self.give_turn(sensor as usize, context, stack, |node| {
            node.running.is_acknowledged = ask.is_acknowledged;
            node.note(StepInfo::new(Rule::Answer, &[ask.is_acknowledged.into()], Site::NOWHERE));
            resume(node, &ask.values)
        });
    }

    /// Gives a turn to each thread that is due now. Returns how many there were.
    #[inline]
    pub(in crate::engine::node) fn wake(&mut self) -> usize {
        let mut woken = 0;
        if self.timers.wheel.next_due() == self.now {
            woken += self.wake_from_wheel();
        }
        woken + self.wake_from_lane(u64::MAX)
    }

    #[inline(never)]
    fn wake_from_wheel(&mut self) -> usize {
        self.timers.wheel.take_due(self.now, &mut self.timers.due);
        let mut woken = self.timers.due.len();
        if self.timers.wheel.len() > CACHED
            && let Some((soon, _)) = self.timers.wheel.prefetch_coming(self.now)
        {
            self.sensors.states.prefetch(soon.sensor as usize, 0);
        }
        self.timers.due.iter().rev().take(AHEAD).for_each(|id| self.prefetch_sleeper(*id));
        while let Some(id) = self.timers.due.pop() {
            if let Some(later) = self.timers.due.len().checked_sub(AHEAD) {
                self.prefetch_sleeper(self.timers.due[later]);
            }
            // A thread from the lane may yet cancel this entry.
            let earlier = self.timers.wheel.get(id).map_or(0, |(_, earlier)| *earlier);
            woken += self.wake_from_lane(earlier);
            let Some(((sleeper, _), values)) = self.timers.wheel.remove(id) else { continue };
            match sleeper.guard.ask() {
                Some(ask) => self.conclude(ask),
                None => self.resume(sleeper, &values),
            }
        }
        woken
    }

    /// Wakes the threads that are due, among the first `bound` that the lane has ever had.
    #[inline(always)]
    fn wake_from_lane(&mut self, bound: u64) -> usize {
        let mut woken = 0;
        while self.timers.lane.has_due(self.now, bound) {
            woken += self.wake_from_half(bound);
        }
        woken
    }

    #[inline(never)]
    fn wake_from_half(&mut self, bound: u64) -> usize {
        let (mut half, mut woken) = (self.timers.lane.lend(), 0);
        while let Some((sleeper, values)) = self.timers.lane.pop(&mut half, self.now, bound) {
            self.resume(sleeper, values);
            if let Some(later) = half.behind(AHEAD) {
                self.sensors.states.prefetch(later.sensor as usize, 0);
            }
            woken += 1;
        }
        self.timers.lane.give_back(half);
        woken
    }

    #[inline(always)]
    fn resume(&mut self, sleeper: Sleeper, values: &[Value]) {
        let Sleeper { resume, sensor, context, stack, guard } = sleeper;
        if guard == self.timers.register.life(sensor as usize) {
            self.give_turn(sensor as usize, context, stack, |node| resume(node, values));
        } else {
            self.tasks.discard(stack);
        }
    }

    #[inline(always)]
    fn prefetch_sleeper(&self, id: EntryId) {
        if let Some((sleeper, _)) = self.timers.wheel.get(id) {
            self.sensors.states.prefetch(sleeper.sensor as usize, 0);
        }
    }

    /// Stale entries keep no run going.
    #[inline]
    pub(in crate::engine::node) fn next_timer(&mut self) -> Instant {
        if self.timers.register.has_cancelled || !self.meter.outages.is_empty() {
            self.drop_stale_timers(false);
        }
        self.timers.next_due()
    }

    fn purge_timers(&mut self) {
        self.drop_stale_timers(true);
        self.timers.note_purge();
    }

    /// Drops the stale entries that come first, or all.
    fn drop_stale_timers(&mut self, everywhere: bool) {
        let Self { timers, sensors, tasks, .. } = self;
        let register = &mut timers.register;
        let mut keeps = |sleeper: &Sleeper| {
            let is_live = sensors.states.charge(sleeper.sensor as usize) >= 0;
            let is_kept = is_live && register.is_current(sleeper);
            if !is_kept {
                let ask = sleeper.guard.ask().and_then(|id| register.asks.remove(&id));
                tasks.discard(ask.map_or(sleeper.stack, |ask| ask.sleeper.stack));
            }
            is_kept
        };
        if everywhere {
            return timers.wheel.retain(|(sleeper, _)| keeps(sleeper));
        }
        timers.wheel.discard_front(|(sleeper, _)| keeps(sleeper));
        timers.lane.discard_front(keeps);
    }
}
