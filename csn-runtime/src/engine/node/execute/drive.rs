//! Begins turns, and takes them on once the machine's stack is unwound.

use crate::engine::node::tasks::{Context, Stack, StackId};
use crate::engine::node::{Executor, Exit, Flow, Parked, Resumption};
use crate::language::limits::Limit;
use crate::language::value::Value;
use crate::memory;

/// Roughly what a stopped thread with a frame takes.
const STACK_BYTES: usize = 256;

impl Executor {
    /// Makes a sensor the running one. Returns whether it is live.
    #[inline(always)]
    pub(super) fn begin(&mut self, sensor: usize, context: Context) -> bool {
        (self.running.sensor, self.running.context, self.running.calls) = (sensor, context, 0);
        self.is_live(sensor)
    }

    /// Gives a turn to a thread that had stopped with a stack, or to a new one.
    #[inline(always)]
    pub(super) fn give_turn(
        &mut self,
        sensor: usize,
        context: Context,
        stack: Option<StackId>,
        thread: impl FnOnce(&mut Self) -> Flow,
    ) {
        if !self.begin(sensor, context) {
            return self.tasks.discard(stack);
        }
        let Some(stack) = stack else {
            self.running.rssi = None;
            let flow = thread(self);
            return self.finish(flow);
        };
        self.give_turn_with(stack, thread);
    }

    #[inline(never)]
    fn give_turn_with(&mut self, stack: StackId, thread: impl FnOnce(&mut Self) -> Flow) {
        let stack = self.tasks.unpark(stack);
        self.running.rssi = stack.rssi;
        let flow = thread(self);
        self.drive(flow, stack);
    }

    /// Finishes the turn of a thread that had no stack and no `rssi`, and came out as `flow`.
    #[inline(always)]
    pub(super) fn finish(&mut self, flow: Flow) {
        match flow {
            Ok(()) => {}
            Err(Exit::Parked) if !self.tasks.has_saved() => {}
            flow => self.drive_afresh(flow),
        }
    }

    #[inline(never)]
    pub(super) fn drive_afresh(&mut self, flow: Flow) {
        self.drive(flow, Stack::default());
    }

    /// Runs the frames and the branches that a turn has left.
    #[inline(never)]
    fn drive(&mut self, mut flow: Flow, mut stack: Stack) {
        loop {
            if let Err(exit) = flow {
                self.tasks.absorb(&mut stack);
                self.dispose(exit, &mut stack);
            }
            let Some(frame) = self.tasks.next_frame(&mut stack) else { break };
            flow = (frame.resume)(self, &frame.values);
        }
        self.running.rssi = None;
        self.reset_checkpoint();
    }

    /// Puts the running thread's stack where `exit` says.
    fn dispose(&mut self, exit: Exit, stack: &mut Stack) {
        if self.tasks.frames > self.limits().of(Limit::Frames) {
            self.overflow(Limit::Frames, self.journal.last_stop);
        } else if !self.journal.has_overflowed
            && memory::is_past(self.limits().of(Limit::Memory), STACK_BYTES)
        {
            self.overflow(Limit::Memory, self.journal.last_stop);
        }
        stack.rssi = self.running.rssi;
        match exit {
            Exit::Bounced => {}
            Exit::Parked if stack.is_empty() => {}
            Exit::Parked => {
                let id = self.tasks.park(std::mem::take(stack));
                *self.parked_stack().expect("a thread has just been parked") = Some(id);
            }
            Exit::Dropped => self.tasks.abandon(std::mem::take(stack)),
            Exit::Fault(problem) => {
                self.report(&problem);
                self.tasks.abandon(std::mem::take(stack));
            }
            Exit::Ended => {
                self.tasks.abandon(std::mem::take(stack));
                self.tasks.abandon_ready();
            }
        }
    }

    /// The place for the stack of the thread that has just stopped.
    fn parked_stack(&mut self) -> Option<&mut Option<StackId>> {
        Some(match self.running.parked {
            Parked::Asleep => &mut self.timers.last_mut()?.stack,
            Parked::Waiting(label) => &mut self.waiting.last_mut(self.running.sensor, label)?.stack,
            Parked::Asking(id) => &mut self.timers.register.asks.get_mut(&id)?.thread.stack,
        })
    }

    /// After a call, a `|` or a loop's body that did not end: saves what follows it.
    #[cold]
    #[inline(never)]
    pub(crate) fn save(&mut self, exit: Exit, then: Resumption, saved: &[Value]) -> Flow {
        self.tasks.save(then, saved.iter().cloned().collect(), false);
        Err(exit)
    }

    /// After a branch that did not end: saves the later branches.
    #[cold]
    #[inline(never)]
    pub(crate) fn save_branches(&mut self, exit: Exit, then: Resumption, saved: &[Value]) -> Flow {
        self.tasks.save(then, saved.iter().cloned().collect(), true);
        Err(exit)
    }

    /// Goes on with `then` from an empty machine stack. A long method does so now and then.
    pub fn go_on(&mut self, then: Resumption, saved: &[Value]) -> Flow {
        self.save(Exit::Bounced, then, saved)
    }
}
