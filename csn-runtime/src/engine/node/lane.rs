//! A plain queue for threads that sleep equally long, and so wake in the order in which they stopped.
//!
//! Most sleeps of a periodic program have one length. Here they are read and written in the order
//! of memory, which the wheel cannot do.

use crate::time::{Instant, Span};
use std::collections::VecDeque;

/// So few entries that are due together are not worth counting.
const FEW: usize = 16;

pub struct Lane<T> {
    delay: Span,
    /// The last delay that the lane turned away.
    refused: Span,
    entries: VecDeque<(Instant, T)>,
    /// How many entries have left.
    popped: u64,
}

impl<T> Default for Lane<T> {
    fn default() -> Self {
        let (delay, refused, entries, popped) = Default::default();
        Self { delay, refused, entries, popped }
    }
}

impl<T> Lane<T> {
    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.entries.len() as u64
    }

    /// How many entries have ever come.
    #[inline(always)]
    pub fn pushed(&self) -> u64 {
        self.popped + self.len()
    }

    /// Whether the lane is for this delay. An empty one takes up a delay that comes twice in a row.
    #[inline(always)]
    pub fn takes(&mut self, delay: Span) -> bool {
        if delay != self.delay
            && self.len() == 0
            && std::mem::replace(&mut self.refused, delay) == delay
        {
            self.delay = delay;
        }
        delay == self.delay
    }

    /// Whether it is for this delay already, and need not grow.
    #[inline(always)]
    pub fn has_room_for(&self, delay: Span) -> bool {
        delay == self.delay && self.entries.len() != self.entries.capacity()
    }

    #[inline(always)]
    pub fn push(&mut self, due: Instant, item: T) {
        self.entries.push_back((due, item));
    }

    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.entries.back_mut().map(|(_, item)| item)
    }

    #[inline]
    pub fn next_due(&self) -> Instant {
        self.entries.front().map_or(Instant::NEVER, |(due, _)| *due)
    }

    /// About how many entries are due by `time`.
    #[inline]
    pub fn crowd_by(&self, time: Instant) -> usize {
        let is_due = |(due, _): &(Instant, T)| *due <= time;
        if self.entries.get(FEW).is_some_and(is_due) {
            self.entries.partition_point(is_due)
        } else {
            0
        }
    }

    /// Whether an entry is due by `time` that is among the first `bound` that came.
    #[inline(always)]
    pub fn has_due(&self, time: Instant, bound: u64) -> bool {
        self.entries.front().is_some_and(|(due, _)| *due <= time) && self.popped < bound
    }

    /// There must be one.
    #[inline(always)]
    pub fn discard_first(&mut self) {
        self.entries.pop_front();
        self.popped += 1;
    }

    /// The item so many places behind the first.
    #[inline(always)]
    pub fn behind(&self, places: usize) -> Option<&T> {
        self.entries.get(places).map(|(_, item)| item)
    }

    /// Discards entries until the first passes a test.
    #[inline]
    pub fn discard_front(&mut self, mut keeps: impl FnMut(&T) -> bool) {
        while self.behind(0).is_some_and(|item| !keeps(item)) {
            self.discard_first();
        }
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().map(|(_, item)| item)
    }
}
