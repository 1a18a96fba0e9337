//! `sleep`: stores a thread until it is due, and drops those that never will be.

use crate::engine::message::AskId;
use crate::engine::node::sleeper::{Guard, Sleeper, Thread};
use crate::engine::node::timers::Timers;
use crate::engine::node::{Executor, Exit, Flow, Parked, Resumption, Waking};
use crate::language::evaluate::Values;
use crate::language::limits::Limit;
use crate::language::ops::{self, Bits, Operand, Outcome};
use crate::language::problem::Site;
use crate::language::value::Number;
use crate::time::{Instant, Span};

impl Executor {
    /// The ticks, at least one, in which so many milliseconds pass on the running sensor's clock.
    #[inline(always)]
    pub(crate) fn delay(&self, step: &str, millis: impl Operand, site: Site) -> Outcome<Span> {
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

    /// Stops the running thread, to go on with `wake` and a few numbers.
    #[inline(always)]
    pub(crate) fn park_plain(
        &mut self,
        delay: Span,
        site: Site,
        wake: Waking,
        [first, second, third]: Bits,
    ) -> Flow {
        self.journal.last_stop = site;
        self.park_in_lane(delay, wake, first, second, third)
    }

    /// The words come one by one: read as a whole just after they were written, they would stall the
    /// processor.
    #[inline(never)]
    fn park_in_lane(
        &mut self,
        delay: Span,
        wake: Waking,
        first: u64,
        second: u64,
        third: u64,
    ) -> Flow {
        let thread = self.thread();
        if !self.timers.is_for_lane(delay, &thread) || !self.has_room_to_sleep() {
            return self.park_anywhere(delay, wake, first, second, third);
        }
        self.put_to_sleep(delay, Sleeper::plain(wake, [first, second, third], thread))
    }

    #[inline(never)]
    fn park_anywhere(
        &mut self,
        delay: Span,
        wake: Waking,
        first: u64,
        second: u64,
        third: u64,
    ) -> Flow {
        self.make_room_to_sleep(self.journal.last_stop)?;
        self.put_to_sleep(delay, Sleeper::plain(wake, [first, second, third], self.thread()))
    }

    /// The same with any values.
    #[inline(never)]
    pub(crate) fn park(
        &mut self,
        delay: Span,
        site: Site,
        resume: Resumption,
        values: Values,
    ) -> Flow {
        self.make_room_to_sleep(site)?;
        let sleeper = self.spill(self.thread(), resume, values);
        self.put_to_sleep(delay, sleeper)
    }

    #[inline(always)]
    fn put_to_sleep(&mut self, delay: Span, sleeper: Sleeper) -> Flow {
        self.timers.sleep(self.now, delay, sleeper);
        self.running.parked = Parked::Asleep;
        Err(Exit::Parked)
    }

    #[inline(always)]
    pub(super) fn spill(&mut self, thread: Thread, resume: Resumption, values: Values) -> Sleeper {
        let saved = self.timers.spill.add(resume, values);
        Sleeper { wake: Self::wake_spilled, saved, thread, is_spilled: true }
    }

    fn wake_spilled(&mut self, saved: &Bits) -> Flow {
        let (resume, values) = self.timers.spill.take(*saved);
        resume(self, &values)
    }

    /// The running thread, as it would be stored.
    #[inline(always)]
    pub(super) fn thread(&self) -> Thread {
        let (sensor, context) = (self.running.sensor, self.running.context);
        let guard = self.timers.register.life(sensor);
        Thread { sensor: sensor as u32, context, stack: None, guard }
    }

    #[inline(always)]
    pub(super) fn make_room_to_sleep(&mut self, site: Site) -> Flow {
        self.journal.last_stop = site;
        if self.has_room_to_sleep() { Ok(()) } else { self.make_room_by_purging(site) }
    }

    /// After an overflow no thread would wake, and the rest of the tick may need the memory.
    #[inline(always)]
    fn has_room_to_sleep(&self) -> bool {
        self.timers.count() < self.limits().of(Limit::Threads) && !self.journal.has_overflowed
    }

    #[cold]
    #[inline(never)]
    fn make_room_by_purging(&mut self, site: Site) -> Flow {
        if self.journal.has_overflowed {
            return Err(Exit::Dropped);
        } else if self.timers.register.has_cancelled {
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

    /// Ends the wait of a thread that has asked for an acknowledgement, after `delay`.
    pub(super) fn conclude_after(&mut self, id: AskId, delay: Span) {
        let thread = Thread { guard: Guard::of_ask(id), ..self.thread() };
        self.timers.set(self.now, delay, Sleeper { thread, ..Sleeper::IDLE });
    }

    /// Stale entries keep no run going.
    #[inline]
    pub(in crate::engine::node) fn next_timer(&mut self) -> Instant {
        if self.timers.register.has_cancelled || !self.meter.outages.is_empty() {
            self.drop_stale_timers(false);
        }
        self.timers.next_due()
    }

    pub(super) fn purge_timers(&mut self) {
        self.drop_stale_timers(true);
        self.timers.note_purge();
    }

    /// Drops the stale entries that come first, or all.
    fn drop_stale_timers(&mut self, everywhere: bool) {
        let Self { timers, sensors, tasks, .. } = self;
        let Timers { register, wheel, spill, lane, .. } = timers;
        let mut keeps = |sleeper: &Sleeper| {
            let thread = &sleeper.thread;
            let is_live = sensors.states.charge(thread.sensor as usize) >= 0;
            let is_kept = is_live && register.is_current(thread);
            if !is_kept {
                let ask = thread.guard.ask().and_then(|id| register.asks.remove(&id));
                tasks.discard(ask.map_or(thread.stack, |ask| ask.thread.stack));
                spill.discard(sleeper);
            }
            is_kept
        };
        if everywhere {
            return wheel.retain(|entry| keeps(&entry.sleeper));
        }
        wheel.discard_front(|entry| keeps(&entry.sleeper));
        lane.discard_front(keeps);
    }
}
