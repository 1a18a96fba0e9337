//! A timing wheel: a queue by time, in which entries that are due together keep their order.
//!
//! A level has a bucket for each value of one digit of the time. An entry lies at the highest digit
//! in which its time differs from the present, and moves down when the present reaches its bucket.

use crate::engine::message::ValueArena;
use crate::language::value::Value;
use crate::time::Instant;

const DIGIT_BITS: u32 = 8;
const BUCKETS: usize = 1 << DIGIT_BITS;

/// Room for this many entries is not worth giving back.
const SMALL: usize = 64;

pub struct Wheel<T> {
    present: Instant,
    levels: Vec<Level<T>>,
    #[expect(clippy::vec_box, reason = "buckets move in and out of the levels")]
    spares: Vec<Box<Bucket<T>>>,
    len: u64,
}

struct Level<T> {
    /// A bit for each bucket that is there.
    occupied: [u64; BUCKETS / 64],
    buckets: Box<[Option<Box<Bucket<T>>>; BUCKETS]>,
}

/// Entries in the order in which they came, with their values end to end.
pub struct Bucket<T> {
    entries: Vec<Entry<T>>,
    values: ValueArena,
    /// How many entries at the front, and how many of their values, have been discarded.
    skipped: (usize, usize),
    earliest: Instant,
    latest: Instant,
}

#[derive(Clone, Copy)]
struct Entry<T> {
    due: Instant,
    values: u32,
    item: T,
}

impl<T> Default for Wheel<T> {
    fn default() -> Self {
        Self { present: Instant::START, levels: Vec::new(), spares: Vec::new(), len: 0 }
    }
}

impl<T: Copy> Wheel<T> {
    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Adds an item with the values that `save` adds. It must not be due before the present.
    #[inline(always)]
    pub fn push(&mut self, due: Instant, item: T, save: impl FnOnce(&mut ValueArena)) {
        self.len += 1;
        let bucket = self.bucket_for(due);
        let before = bucket.values.len();
        save(&mut bucket.values);
        bucket.entries.push(Entry { due, values: (bucket.values.len() - before) as u32, item });
    }

    /// The item that was pushed last, given when it is due.
    pub fn last_mut(&mut self, due: Instant) -> Option<&mut T> {
        self.bucket_for(due).entries.last_mut().map(|entry| &mut entry.item)
    }

    #[inline(always)]
    fn place_of(&self, due: Instant) -> (usize, usize) {
        let level = ((due.0 ^ self.present.0) | 1).ilog2() / DIGIT_BITS;
        (level as usize, (due.0 >> (level * DIGIT_BITS)) as usize % BUCKETS)
    }

    #[inline]
    fn bucket_for(&mut self, due: Instant) -> &mut Bucket<T> {
        let (level, digit) = self.place_of(due);
        if self.levels.get(level).is_none_or(|level| level.buckets[digit].is_none()) {
            self.open(level, digit, due);
        }
        let bucket = self.levels[level].buckets[digit].as_mut().expect("it has been opened");
        (bucket.earliest, bucket.latest) = (bucket.earliest.min(due), bucket.latest.max(due));
        bucket
    }

    #[inline(never)]
    fn open(&mut self, level: usize, digit: usize, due: Instant) {
        self.levels.resize_with(self.levels.len().max(level + 1), Level::new);
        let mut bucket = self.spares.pop().unwrap_or_else(Bucket::new);
        (bucket.earliest, bucket.latest) = (due, due);
        self.levels[level].buckets[digit] = Some(bucket);
        self.levels[level].occupied[digit / 64] |= 1 << (digit % 64);
    }

    #[inline]
    fn first_place(&self) -> Option<(usize, usize)> {
        self.levels.iter().enumerate().find_map(|(number, level)| Some((number, level.first()?)))
    }

    #[inline]
    fn first(&self) -> Option<&Bucket<T>> {
        let (level, digit) = self.first_place()?;
        self.levels[level].buckets[digit].as_deref()
    }

    #[inline]
    fn remove(&mut self, (level, digit): (usize, usize)) -> Option<Box<Bucket<T>>> {
        self.levels[level].occupied[digit / 64] &= !(1 << (digit % 64));
        let bucket = self.levels[level].buckets[digit].take()?;
        self.len -= bucket.len() as u64;
        Some(bucket)
    }

    /// No entry is due before this. One is due at it, unless entries have been discarded.
    #[inline]
    pub fn next_due(&self) -> Instant {
        self.first().map_or(Instant::NEVER, |bucket| bucket.earliest)
    }

    /// About how many entries are due by `time`. It may fall far short.
    #[inline]
    pub fn crowd_by(&self, time: Instant) -> usize {
        self.first().filter(|bucket| bucket.latest <= time).map_or(0, Bucket::len)
    }

    /// Takes the entries that are due at `now`. None may be due before.
    #[inline]
    pub fn take_due(&mut self, now: Instant) -> Option<Box<Bucket<T>>> {
        self.first().filter(|bucket| bucket.earliest == now)?;
        let bucket = self.remove(self.first_place()?)?;
        self.present = now;
        if bucket.latest == now {
            return Some(bucket);
        }
        self.spread(bucket, |_, _| true);
        self.take_due(now)
    }

    /// Puts the entries of a removed bucket that pass a test where they now belong.
    #[inline(never)]
    fn spread(&mut self, bucket: Box<Bucket<T>>, mut keeps: impl FnMut(&T, &[Value]) -> bool) {
        for (entry, values) in bucket.entries().filter(|(entry, values)| keeps(&entry.item, values))
        {
            self.push(entry.due, entry.item, |arena| _ = arena.add_clones(values));
        }
        self.recycle(bucket);
    }

    /// Takes back a bucket that [`Wheel::take_due`] gave, for its memory.
    #[inline]
    pub fn recycle(&mut self, mut bucket: Box<Bucket<T>>) {
        // Otherwise every bucket would come to be as large as the largest.
        if bucket.entries.capacity() <= SMALL + 4 * bucket.entries.len() {
            bucket.entries.clear();
            bucket.values.clear();
            bucket.skipped = (0, 0);
            self.spares.push(bucket);
        }
    }

    /// Discards entries until the first bucket begins with one that passes a test.
    pub fn discard_front(&mut self, mut keeps: impl FnMut(&T, &[Value]) -> bool) {
        while let Some((level, digit)) = self.first_place()
            && let Some(bucket) = &mut self.levels[level].buckets[digit]
        {
            let Some((entry, values)) = bucket.entries().next() else {
                self.remove((level, digit)).into_iter().for_each(|empty| self.recycle(empty));
                continue;
            };
            if keeps(&entry.item, values) {
                return;
            }
            bucket.skipped = (bucket.skipped.0 + 1, bucket.skipped.1 + values.len());
            self.len -= 1;
        }
    }

    pub fn retain(&mut self, mut keeps: impl FnMut(&T, &[Value]) -> bool) {
        for place in (0..self.levels.len() * BUCKETS).map(|at| (at / BUCKETS, at % BUCKETS)) {
            if let Some(bucket) = self.remove(place) {
                self.spread(bucket, &mut keeps);
            }
        }
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        let buckets = self.levels.iter().flat_map(|level| level.buckets.iter().flatten());
        buckets.flat_map(|bucket| bucket.entries().map(|(entry, _)| &entry.item))
    }
}

impl<T> Level<T> {
    fn new() -> Self {
        Self { occupied: [0; _], buckets: Box::new([const { None }; _]) }
    }

    #[inline]
    fn first(&self) -> Option<usize> {
        let word = self.occupied.iter().position(|word| *word != 0)?;
        Some(word * 64 + self.occupied[word].trailing_zeros() as usize)
    }
}

impl<T> Bucket<T> {
    fn new() -> Box<Self> {
        let (entries, values, skipped, earliest, latest) = Default::default();
        Box::new(Self { entries, values, skipped, earliest, latest })
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.entries.len() - self.skipped.0
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.entries.get(self.skipped.0 + index).map(|entry| &entry.item)
    }

    #[inline]
    fn entries(&self) -> impl Iterator<Item = (&Entry<T>, &[Value])> {
        let mut rest = &self.values[self.skipped.1..];
        self.entries[self.skipped.0..].iter().map(move |entry| {
            let values;
            (values, rest) = rest.split_at(entry.values as usize);
            (entry, values)
        })
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&T, &[Value])> {
        self.entries().map(|(entry, values)| (&entry.item, values))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::time::Span;
    use std::collections::BTreeSet;

    #[test]
    fn entries_leave_by_time_and_then_in_the_order_in_which_they_came() {
        let mut random = fastrand::Rng::with_seed(4);
        let (mut wheel, mut expected) = (Wheel::default(), BTreeSet::new());
        let (mut now, mut cancelled) = (Instant::START, BTreeSet::new());
        for serial in 0..20_000_i64 {
            let most = [2, 300, 70_000, 1 << 40][random.usize(..4)];
            let due = (now + Span(random.u64(..most))).next_multiple_of(Span(random.u64(1..99)));
            wheel.push(due, serial, |arena| _ = arena.add([serial.into()]));
            if random.u8(..4) == 0 {
                cancelled.insert(serial);
            } else {
                expected.insert((due, serial));
            }
            if serial % 5000 == 0 {
                wheel.retain(|serial, _| !cancelled.contains(serial));
                assert_eq!(wheel.len(), expected.len() as u64);
            }
            while random.u8(..3) == 0 && !expected.is_empty() {
                wheel.discard_front(|serial, _| !cancelled.contains(serial));
                now = wheel.next_due();
                let Some(bucket) = wheel.take_due(now) else { continue };
                for (serial, values) in bucket.iter().filter(|(it, _)| !cancelled.contains(it)) {
                    assert_eq!(expected.pop_first(), Some((now, *serial)));
                    assert_eq!(values, [(*serial).into()]);
                }
                wheel.recycle(bucket);
            }
        }
    }
}
