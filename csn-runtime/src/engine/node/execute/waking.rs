//! The turns of the threads and timers that are due.

use super::fan_out::CACHED_SENSORS;
use crate::engine::message::AskId;
use crate::engine::node::Executor;
use crate::engine::node::sleeper::{CACHED_SLEEPERS, Sleeper, Thread};
use crate::engine::node::timers::Entry;
use crate::engine::node::wheel::EntryId;
use crate::engine::observe::StepInfo;
use crate::language::problem::Site;
use crate::outcome::Rule;

/// How many sleepers ahead sensors are fetched from memory.
const AHEAD: usize = 8;

impl Executor {
    /// Gives its turn to a thread that has asked for an acknowledgement, unless it has been lost
    /// with its sensor.
    pub(crate) fn conclude(&mut self, id: AskId) {
        let Some(ask) = self.timers.register.asks.remove(&id) else { return };
        let Thread { sensor, context, stack, .. } = ask.thread;
        if !self.timers.register.is_current(&ask.thread) {
            return self.tasks.discard(stack);
        }
        self.give_turn(sensor as usize, context, stack, |node| {
            node.running.is_acknowledged = ask.is_acknowledged;
            node.note(StepInfo::new(Rule::Answer, &[ask.is_acknowledged.into()], Site::NOWHERE));
            (ask.resume)(node, &ask.values)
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
        let (mut woken, is_crowded) = (self.timers.due.len(), self.timers.due.len() > 2 * AHEAD);
        // A few entries are fetched a tick ahead, and a crowd as it is worked through.
        if self.timers.wheel.len() > CACHED_SLEEPERS as u64 {
            self.timers.wheel.first_few(2 * AHEAD).for_each(|soon| self.prefetch_sleeper(soon));
        }
        if is_crowded {
            self.timers.due.iter().rev().take(AHEAD).for_each(|due| self.prefetch_sleeper(*due));
        }
        while let Some((id, _)) = self.timers.due.pop() {
            if is_crowded && let Some(later) = self.timers.due.len().checked_sub(AHEAD) {
                self.prefetch_sleeper(self.timers.due[later]);
            }
            if self.timers.spill.is_large()
                && let Some(next) =
                    self.timers.due.last().and_then(|it| self.timers.wheel.get(it.0))
            {
                self.timers.spill.prefetch(&next.sleeper);
            }
            // A thread from the lane may yet cancel this entry.
            let earlier = self.timers.wheel.get(id).map_or(0, |entry| entry.earlier);
            woken += self.wake_from_lane(earlier);
            let Some(&Entry { sleeper, .. }) = self.timers.wheel.get(id) else { continue };
            self.timers.wheel.remove(id);
            match sleeper.thread.guard.ask() {
                Some(ask) => self.conclude(ask),
                None => self.resume(sleeper),
            }
        }
        woken
    }

    /// Wakes the threads that are due, among the first `bound` that the lane has ever had.
    #[inline(always)]
    fn wake_from_lane(&mut self, bound: u64) -> usize {
        if self.timers.lane.has_due(self.now, bound) { self.wake_in_order(bound) } else { 0 }
    }

    #[inline(never)]
    fn wake_in_order(&mut self, bound: u64) -> usize {
        let (mut woken, is_large) = (0, self.sensors.len() >= CACHED_SENSORS);
        while self.timers.lane.has_due(self.now, bound)
            && let Some(&sleeper) = self.timers.lane.behind(0)
        {
            self.timers.lane.discard_first();
            if is_large && let Some(later) = self.timers.lane.behind(AHEAD) {
                self.sensors.states.prefetch(later.thread.sensor as usize);
                self.timers.spill.prefetch(later);
            }
            self.resume(sleeper);
            woken += 1;
        }
        woken
    }

    #[inline(always)]
    fn resume(&mut self, sleeper: Sleeper) {
        let Thread { sensor, context, stack, guard } = sleeper.thread;
        let sensor = sensor as usize;
        if guard == self.timers.register.life(sensor) && self.is_live(sensor) {
            let Sleeper { wake, saved, .. } = sleeper;
            self.give_turn(sensor, context, stack, move |node| wake(node, &{ saved }));
        } else {
            self.timers.spill.discard(&sleeper);
            self.tasks.discard(stack);
        }
    }

    #[inline(always)]
    fn prefetch_sleeper(&self, (id, sensor): (EntryId, u32)) {
        self.timers.wheel.prefetch(id);
        self.prefetch(sensor as usize);
    }
}
