//! Threads that outlive the machine's stack.
//!
//! While an [`Exit`] passes out through the methods that are running, each saves a frame for what
//! it has left to do. A `|` saves its later branches too, marked as branches. When the stack is
//! empty, [`Turn::drive`] sorts the frames into threads: each branch becomes a thread that is ready,
//! and the frames outside it wait in a join. A call in last position saves nothing, and a `|` in
//! last position needs no join, so loops take no space.

use super::{Exit, Flow, Turn};
use crate::language::limits::Limit;
use crate::language::link::Label;
use crate::language::value::Value;
use slab::Slab;
use smallvec::SmallVec;
use std::num::NonZero;

pub type Saved = SmallVec<[Value; 2]>;

/// The rest of a method. It takes the values that were saved with it.
pub type Resumption = fn(&mut Turn, &[Value]) -> Flow;

struct Frame {
    resume: Resumption,
    values: Saved,
}

/// What a thread does when its innermost frame returns.
#[derive(Default)]
struct Stack {
    /// The innermost last.
    frames: Vec<Frame>,
    join: Option<usize>,
}

/// The stack of a thread that is asleep or waits. Most such threads need none.
#[derive(Clone, Copy)]
pub struct StackId(NonZero<u32>);

/// What follows a `(P | Q)` whose branches are threads.
struct Join {
    branches: usize,
    has_failed: bool,
    then: Stack,
}

#[derive(Clone, Copy, Default)]
pub enum Parked {
    #[default]
    Asleep,
    Waiting(Label),
}

#[derive(Default)]
pub struct Threads {
    /// Saved on the way out, the innermost first, with whether each is a branch.
    unwound: Vec<(Frame, bool)>,
    /// Branches that have yet to start in this turn, the first last.
    ready: Vec<(Frame, Option<usize>)>,
    joins: Slab<Join>,
    stacks: Slab<Stack>,
    /// Where the running thread is, after [`Exit::Parked`].
    pub parked: Parked,
    /// Those in all stacks.
    pub frames: u64,
}

impl Turn {
    /// Saves what a method has left to do after the step that gave `exit`.
    #[inline(never)]
    pub(crate) fn save_frame(&mut self, resume: Resumption, values: Saved, is_branch: bool) {
        self.threads.unwound.push((Frame { resume, values }, is_branch));
    }

    /// Goes on with `resume` once the machine's stack is unwound.
    pub(crate) fn bounce(&mut self, resume: Resumption, values: Saved) -> Flow {
        self.save_frame(resume, values, false);
        Err(Exit::Bounced)
    }

    /// Finishes a turn whose first frame came out as `flow`.
    #[inline(always)]
    pub(in crate::engine) fn finish(&mut self, flow: Flow, stack: Option<StackId>) {
        match (flow, stack) {
            (Ok(()), None) => {}
            (Err(Exit::Parked), None) if self.threads.unwound.is_empty() => {}
            (flow, stack) => self.drive(flow, stack),
        }
    }

    #[inline(never)]
    fn drive(&mut self, mut flow: Flow, stack: Option<StackId>) {
        let mut stack = stack.map_or_else(Stack::default, |id| self.threads.unpark(id));
        loop {
            if let Err(exit) = flow {
                self.threads.absorb(&mut stack);
                self.dispose(exit, &mut stack);
            }
            let Some(frame) = self.threads.next_frame(&mut stack) else { break };
            flow = (frame.resume)(self, &frame.values);
        }
        self.reset_checkpoint();
    }

    /// Puts the running thread's stack where `exit` says.
    fn dispose(&mut self, exit: Exit, stack: &mut Stack) {
        if self.threads.frames > self.limits.of(Limit::Frames) {
            self.overflow(Limit::Frames, self.journal.last_stop);
        }
        match exit {
            Exit::Bounced => {}
            Exit::Parked if stack.frames.is_empty() && stack.join.is_none() => {}
            Exit::Parked => {
                let place = match self.threads.parked {
                    Parked::Asleep => self.timers.last_stack(),
                    Parked::Waiting(label) => self.waiting.last_stack(self.sensor, label),
                };
                *place = Some(self.threads.park(std::mem::take(stack)));
            }
            Exit::Dropped => self.threads.abandon(std::mem::take(stack)),
            Exit::Fault(problem) => {
                self.report(&problem);
                self.threads.abandon(std::mem::take(stack));
            }
            Exit::Ended => {
                self.threads.abandon(std::mem::take(stack));
                while let Some((_, join)) = self.threads.ready.pop() {
                    self.threads.frames -= 1;
                    self.threads.abandon(Stack { frames: Vec::new(), join });
                }
            }
        }
    }
}

impl Threads {
    fn park(&mut self, stack: Stack) -> StackId {
        StackId(NonZero::<u32>::MIN.saturating_add(self.stacks.insert(stack) as u32))
    }

    fn unpark(&mut self, id: StackId) -> Stack {
        self.stacks.remove(id.0.get() as usize - 1)
    }

    /// Moves the frames that were just saved onto the running thread's stack, splitting off the
    /// branches among them.
    fn absorb(&mut self, stack: &mut Stack) {
        self.frames += self.unwound.len() as u64;
        while let Some((frame, is_branch)) = self.unwound.pop() {
            if !is_branch {
                // Most stacks never hold a second frame.
                if stack.frames.capacity() == 0 {
                    stack.frames.reserve_exact(1);
                }
                stack.frames.push(frame);
                continue;
            }
            if !stack.frames.is_empty() {
                let join = Join { branches: 1, has_failed: false, then: std::mem::take(stack) };
                stack.join = Some(self.joins.insert(join));
            }
            if let Some(join) = stack.join {
                self.joins[join].branches += 1;
            }
            self.ready.push((frame, stack.join));
        }
    }

    /// What runs next in this turn: the thread's next frame, else what its end lets through a
    /// join, else a branch.
    fn next_frame(&mut self, stack: &mut Stack) -> Option<Frame> {
        if let Some(join) = stack.join.take_if(|_| stack.frames.is_empty()) {
            match self.leave(join) {
                Some(Join { has_failed: false, then, .. }) => *stack = then,
                Some(Join { then, .. }) => self.abandon(then),
                None => {}
            }
        }
        let frame = stack.frames.pop().or_else(|| {
            let (frame, join) = self.ready.pop()?;
            stack.join = join;
            Some(frame)
        })?;
        self.frames -= 1;
        Some(frame)
    }

    /// Drops a thread that will never end. No join around it can complete.
    fn abandon(&mut self, mut stack: Stack) {
        loop {
            self.frames -= stack.frames.len() as u64;
            let Some(join) = stack.join else { return };
            self.joins[join].has_failed = true;
            let Some(join) = self.leave(join) else { return };
            stack = join.then;
        }
    }

    /// Takes one branch from a join, and gives the join if that was its last.
    fn leave(&mut self, join: usize) -> Option<Join> {
        self.joins[join].branches -= 1;
        (self.joins[join].branches == 0).then(|| self.joins.remove(join))
    }
}
