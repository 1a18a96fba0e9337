//! A plain queue for threads that sleep equally long, and so wake in the order in which they stopped.
//!
//! Most sleeps of a periodic program have one length. Here they are read and written in the order
//! of memory, which the wheel cannot do.

use crate::engine::message::ValueArena;
use crate::language::value::Value;
use crate::time::{Instant, Span};

/// So few entries that are due together are not worth counting.
const FEW: usize = 16;

/// A queue in two halves. Threads can wake from the older, with their values read in place, and at
/// once go to sleep again in the newer.
pub struct Lane<T> {
    delay: Span,
    /// The last delay that the lane turned away.
    refused: Span,
    older: Half<T>,
    newer: Half<T>,
    /// How many entries have ever come, and how many have left.
    pub pushed: u64,
    popped: u64,
}

/// Entries, with their values end to end.
pub struct Half<T> {
    entries: Vec<(Instant, u32, T)>,
    values: ValueArena,
    /// How many of the entries, and of the values, have left.
    left: (usize, usize),
}

impl<T> Default for Lane<T> {
    fn default() -> Self {
        let (delay, refused, older, newer, pushed, popped) = Default::default();
        Self { delay, refused, older, newer, pushed, popped }
    }
}

impl<T> Default for Half<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), values: ValueArena::default(), left: (0, 0) }
    }
}

impl<T: Copy> Lane<T> {
    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.pushed - self.popped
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

    #[inline(always)]
    pub fn push(
        &mut self,
        due: Instant,
        item: T,
        values: impl AsRef<[Value]> + IntoIterator<Item = Value>,
    ) {
        self.newer.entries.push((due, values.as_ref().len() as u32, item));
        self.newer.values.add(values);
        self.pushed += 1;
    }

    pub fn last_mut(&mut self) -> Option<&mut T> {
        self.newer.entries.last_mut().map(|(.., item)| item)
    }

    /// The entries that leave next.
    #[inline]
    fn front(&self) -> &[(Instant, u32, T)] {
        if self.older.entries.is_empty() { &self.newer.entries } else { self.older.waiting() }
    }

    #[inline]
    pub fn next_due(&self) -> Instant {
        self.front().first().map_or(Instant::NEVER, |(due, ..)| *due)
    }

    /// About how many entries are due by `time`.
    #[inline]
    pub fn crowd_by(&self, time: Instant) -> usize {
        let is_due = |(due, ..): &(Instant, u32, T)| *due <= time;
        if self.front().get(FEW).is_some_and(is_due) {
            self.front().partition_point(is_due)
        } else {
            0
        }
    }

    /// Lends the half that leaves next, to be read with [`Lane::pop`] and then given back.
    #[inline(always)]
    pub fn lend(&mut self) -> Half<T> {
        if self.older.entries.is_empty() {
            std::mem::swap(&mut self.older, &mut self.newer);
        }
        std::mem::take(&mut self.older)
    }

    /// Takes the first entry of a half, if it is due by `time` and among the first `bound` that came.
    #[inline(always)]
    pub fn pop<'a>(
        &mut self,
        half: &'a mut Half<T>,
        time: Instant,
        bound: u64,
    ) -> Option<(T, &'a [Value])> {
        let (next, start) = half.left;
        let &(_, count, item) =
            half.entries.get(next).filter(|it| it.0 <= time && self.popped < bound)?;
        (half.left, self.popped) = ((next + 1, start + count as usize), self.popped + 1);
        Some((item, &half.values[start..half.left.1]))
    }

    #[inline(always)]
    pub fn give_back(&mut self, mut half: Half<T>) {
        if half.waiting().is_empty() {
            half.entries.clear();
            half.values.clear();
            half.left = (0, 0);
        }
        // What stood in for it is empty, and its drop is not free.
        std::mem::forget(std::mem::replace(&mut self.older, half));
    }

    /// Whether an entry is due by `time` that is among the first `bound` that came.
    #[inline]
    pub fn has_due(&self, time: Instant, bound: u64) -> bool {
        self.next_due() <= time && self.popped < bound
    }

    /// Discards entries until the first passes a test.
    pub fn discard_front(&mut self, mut keeps: impl FnMut(&T) -> bool) {
        while self.front().first().is_some_and(|(.., item)| !keeps(item)) {
            let mut half = self.lend();
            self.pop(&mut half, Instant::NEVER, u64::MAX);
            self.give_back(half);
        }
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.older.waiting().iter().chain(&self.newer.entries).map(|(.., item)| item)
    }
}

impl<T> Half<T> {
    #[inline(always)]
    fn waiting(&self) -> &[(Instant, u32, T)] {
        &self.entries[self.left.0..]
    }

    /// The item so many places behind the first.
    #[inline(always)]
    pub fn behind(&self, places: usize) -> Option<&T> {
        self.entries.get(self.left.0 + places).map(|(.., item)| item)
    }
}
