//! A plain queue for threads that sleep equally long, and so wake in the order in which they stopped.
//!
//! Most sleeps of a periodic program have one length. Here they are read and written in the order
//! of memory, which the wheel cannot do.

use crate::time::{Instant, Span};

/// So few entries that are due together are not worth counting.
const FEW: usize = 16;

pub struct Lane<T> {
    delay: Span,
    /// The last delay that the lane turned away.
    refused: Span,
    /// A power of two long, with the nth entry at n modulo that. It is no `VecDeque`, whose `push`
    /// and `pop` only link-time optimisation inlines.
    ring: Vec<(Instant, T)>,
    /// How many entries have come, and how many have left.
    pushed: u64,
    popped: u64,
}

impl<T: Copy> Lane<T> {
    /// `filler` stands in the places that hold no entry.
    pub fn new(filler: T) -> Self {
        let (delay, refused, pushed, popped) = Default::default();
        Self { delay, refused, ring: vec![(Instant::NEVER, filler)], pushed, popped }
    }

    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.pushed - self.popped
    }

    /// How many entries have ever come.
    #[inline(always)]
    pub fn pushed(&self) -> u64 {
        self.pushed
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
        delay == self.delay && !self.is_full()
    }

    #[inline(always)]
    fn is_full(&self) -> bool {
        self.len() == self.ring.len() as u64
    }

    #[inline(always)]
    fn place(&self, number: u64) -> usize {
        number as usize & (self.ring.len() - 1)
    }

    #[inline(always)]
    pub fn push(&mut self, due: Instant, item: T) {
        if self.is_full() {
            self.grow();
        }
        let place = self.place(self.pushed);
        self.ring[place] = (due, item);
        self.pushed += 1;
    }

    /// In two copies of the ring, each entry is at its new place, whichever half that is in.
    #[cold]
    fn grow(&mut self) {
        self.ring.extend_from_within(..);
    }

    pub fn last_mut(&mut self) -> Option<&mut T> {
        let place = (self.len() > 0).then(|| self.place(self.pushed - 1))?;
        Some(&mut self.ring[place].1)
    }

    #[inline(always)]
    fn entry(&self, places: usize) -> Option<&(Instant, T)> {
        let number = self.popped + places as u64;
        if number < self.pushed { self.ring.get(self.place(number)) } else { None }
    }

    #[inline]
    pub fn next_due(&self) -> Instant {
        self.entry(0).map_or(Instant::NEVER, |(due, _)| *due)
    }

    /// About how many entries are due by `time`: over half of them, unless they are few.
    #[inline]
    pub fn crowd_by(&self, time: Instant) -> usize {
        let (mut crowd, mut guess) = (0, FEW);
        while self.entry(guess).is_some_and(|(due, _)| *due <= time) {
            (crowd, guess) = (guess, guess + guess / 2);
        }
        crowd
    }

    /// Whether an entry is due by `time` that is among the first `bound` that came.
    #[inline(always)]
    pub fn has_due(&self, time: Instant, bound: u64) -> bool {
        self.entry(0).is_some_and(|(due, _)| *due <= time) && self.popped < bound
    }

    /// There must be one.
    #[inline(always)]
    pub fn discard_first(&mut self) {
        self.popped += 1;
    }

    /// The item so many places behind the first.
    #[inline(always)]
    pub fn behind(&self, places: usize) -> Option<&T> {
        self.entry(places).map(|(_, item)| item)
    }

    /// Discards entries until the first passes a test.
    #[inline]
    pub fn discard_front(&mut self, mut keeps: impl FnMut(&T) -> bool) {
        while self.behind(0).is_some_and(|item| !keeps(item)) {
            self.discard_first();
        }
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        (0..).map_while(|places| self.behind(places))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn entries_keep_their_order_as_the_ring_turns_and_grows() {
        let (mut random, mut lane) = (fastrand::Rng::with_seed(5), Lane::new(0));
        let mut expected = std::collections::VecDeque::new();
        for number in 0..2000 {
            if random.u8(..5) < 2 && expected.pop_front().is_some() {
                lane.discard_first();
            } else {
                lane.push(Instant(number), number);
                expected.push_back(number);
            }
            assert!(lane.items().eq(&expected));
            assert_eq!(lane.last_mut(), expected.back_mut());
            assert_eq!(lane.next_due(), expected.front().map_or(Instant::NEVER, |it| Instant(*it)));
        }
    }
}
