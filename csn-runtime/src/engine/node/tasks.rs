//! The language's threads, where they outlive the machine's stack.
//!
//! While an `Exit` passes out through the methods that are running, each saves a frame for what it
//! has left to do. A `|` saves its later branches too, marked as branches. When the machine's stack
//! is empty, the frames are sorted into threads: each branch becomes a thread that is ready, and the
//! frames outside it wait in a join. A call in last position saves nothing, and a `|` in last
//! position needs no join, so loops take no space.

use super::Resumption;
use crate::engine::message::FloodId;
use crate::language::value::Value;
use slab::Slab;
use smallvec::SmallVec;
use std::num::NonZero;

pub type Saved = SmallVec<[Value; 2]>;

/// What a thread knows of the message that started it.
#[derive(Clone, Copy)]
pub struct Context {
    pub flood: FloodId,
    /// The sender's id, or [`Context::NO_SENDER`].
    pub sender: u32,
}

pub struct Frame {
    pub resume: Resumption,
    pub values: Saved,
}

/// What a thread does when its innermost frame returns.
#[derive(Default)]
pub struct Stack {
    /// The innermost last.
    frames: Vec<Frame>,
    join: Option<usize>,
    /// The thread's `rssi`. Few programs read it, so it is kept here and not in every [`Context`].
    pub rssi: Option<f64>,
}

/// The stack of a thread that has stopped. Most such threads need none.
#[derive(Clone, Copy)]
pub struct StackId(NonZero<u32>);

/// What follows a `(P | Q)` whose branches are threads.
struct Join {
    branches: usize,
    has_failed: bool,
    then: Stack,
}

#[derive(Default)]
pub struct Tasks {
    /// Saved on the way out, the innermost first, with whether each is a branch.
    unwound: Vec<(Frame, bool)>,
    /// Branches that have yet to start in this turn, the first last.
    ready: Vec<(Frame, Option<usize>)>,
    joins: Slab<Join>,
    stacks: Slab<Stack>,
    /// How many frames all stacks hold.
    pub frames: u64,
}

impl Context {
    pub const NO_SENDER: u32 = u32::MAX;
    /// That of a thread that no message started.
    pub const OWN: Self = Self { flood: FloodId::NONE, sender: Self::NO_SENDER };
}

impl Stack {
    pub fn is_empty(&self) -> bool {
        self.frames.is_empty() && self.join.is_none() && self.rssi.is_none()
    }
}

impl Tasks {
    /// Saves what a method has left to do.
    #[inline]
    pub fn save(&mut self, resume: Resumption, values: Saved, is_branch: bool) {
        self.unwound.push((Frame { resume, values }, is_branch));
    }

    #[inline(always)]
    pub fn has_saved(&self) -> bool {
        !self.unwound.is_empty()
    }

    /// Drops the branches that have yet to start in this turn.
    pub fn abandon_ready(&mut self) {
        while let Some((_, join)) = self.ready.pop() {
            self.frames -= 1;
            self.abandon(Stack { join, ..Stack::default() });
        }
    }

    /// Drops a stopped thread that will never go on.
    pub fn discard(&mut self, stack: Option<StackId>) {
        if let Some(id) = stack {
            let stack = self.unpark(id);
            self.abandon(stack);
        }
    }

    pub fn park(&mut self, stack: Stack) -> StackId {
        StackId(NonZero::<u32>::MIN.saturating_add(self.stacks.insert(stack) as u32))
    }

    pub fn unpark(&mut self, id: StackId) -> Stack {
        self.stacks.remove(id.0.get() as usize - 1)
    }

    /// Moves the frames that were just saved onto the running thread's stack, splitting off the
    /// branches among them.
    pub fn absorb(&mut self, stack: &mut Stack) {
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
    pub fn next_frame(&mut self, stack: &mut Stack) -> Option<Frame> {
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
    pub fn abandon(&mut self, mut stack: Stack) {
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
