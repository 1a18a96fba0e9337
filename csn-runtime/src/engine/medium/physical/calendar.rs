//! What the radio has yet to do, in the order in which it is done.

use crate::time::Instant;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Default)]
pub struct Calendar(BinaryHeap<Reverse<Event>>);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Event {
    pub time: Instant,
    pub kind: Kind,
    /// For a frame, its sender's id. Otherwise a sensor's index.
    pub sensor: u32,
    /// A frame's slot, the number of a station's timer, or an ask's id.
    pub token: u32,
}

/// In their order within a tick.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    FrameEnd,
    Timer,
    /// A thread learns that its message found the queue full.
    Refusal,
    FrameStart,
}

impl Calendar {
    #[inline]
    pub fn push(&mut self, time: Instant, kind: Kind, sensor: u32, token: u32) {
        self.0.push(Reverse(Event { time, kind, sensor, token }));
    }

    #[inline]
    pub fn first(&self) -> Option<Event> {
        self.0.peek().map(|first| first.0)
    }

    #[inline]
    pub fn pop_if(&mut self, is_wanted: impl FnOnce(Event) -> bool) -> Option<Event> {
        self.first().filter(|first| is_wanted(*first)).inspect(|_| _ = self.0.pop())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}
