//! A timing wheel: a queue by time, in which entries that are due together keep their order.
//!
//! Each of the coming ticks has a linked list, and so has each later time that is needed, in a tree.
//! An entry never moves. A thread that wakes and sleeps again gets the place that it has just left,
//! which is still in the processor's cache.

use crate::engine::prefetch::prefetch_whole;
use crate::language::value::Value;
use crate::time::{Instant, Span};
use smallvec::SmallVec;
use std::collections::BTreeMap;

/// How many ticks ahead the wheel reaches. Memory that no tick uses is never touched.
const SPOKES: usize = 1 << 16;

pub type Values = SmallVec<[Value; 4]>;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct EntryId(u32);

pub struct Wheel<T> {
    /// The first is never used, so that 0 ends a list.
    entries: Vec<Entry<T>>,
    vacant: EntryId,
    len: u64,
    /// By tick, round and round. Empty until the first entry comes.
    spokes: Vec<List>,
    occupied: Bits,
    /// The time of the first spoke that has a list.
    first_spoke: Instant,
    far: BTreeMap<Instant, List>,
    first_far: Instant,
}

struct Entry<T> {
    next: EntryId,
    item: Option<T>,
    values: Values,
}

/// The newest entry, and how many there are. An array of these starts as untouched zeroes.
type List = [u32; 2];

/// A bit for each spoke, and one for each word of those that is not 0.
#[derive(Default)]
struct Bits {
    words: Vec<u64>,
    summary: [u64; SPOKES / 64 / 64],
}

impl EntryId {
    const NONE: Self = Self(0);

    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl<T> Default for Wheel<T> {
    fn default() -> Self {
        Self {
            entries: vec![Entry::vacant()],
            vacant: EntryId::NONE,
            len: 0,
            spokes: Vec::new(),
            occupied: Bits::default(),
            first_spoke: Instant::NEVER,
            far: BTreeMap::new(),
            first_far: Instant::NEVER,
        }
    }
}

impl<T> Entry<T> {
    fn vacant() -> Self {
        Self { next: EntryId::NONE, item: None, values: Values::new() }
    }
}

impl<T> Wheel<T> {
    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Adds an item that is due after `now`. Nothing may be due before `now`.
    #[inline(always)]
    pub fn push(&mut self, now: Instant, due: Instant, item: T, values: Values) -> EntryId {
        let id = self.link(now, due);
        let entry = &mut self.entries[id.index()];
        entry.item = Some(item);
        // A vacant entry has no values, and dropping them is not free.
        std::mem::forget(std::mem::replace(&mut entry.values, values));
        id
    }

    /// Puts a vacant entry at the head of the list for a time.
    #[inline]
    fn link(&mut self, now: Instant, due: Instant) -> EntryId {
        if self.vacant == EntryId::NONE {
            self.grow();
        }
        let (id, spoke) = (self.vacant, due.0 as usize % SPOKES);
        let [head, count] = if due.0 - now.0 < SPOKES as u64 && due != Instant::NEVER {
            self.occupied.set(spoke);
            self.first_spoke = self.first_spoke.min(due);
            &mut self.spokes[spoke]
        } else {
            self.first_far = self.first_far.min(due);
            far_list(&mut self.far, due)
        };
        self.vacant = std::mem::replace(&mut self.entries[id.index()].next, EntryId(*head));
        (*head, *count, self.len) = (id.0, *count + 1, self.len + 1);
        id
    }

    #[cold]
    fn grow(&mut self) {
        if self.spokes.is_empty() {
            (self.spokes, self.occupied.words) = (vec![[0; 2]; SPOKES], vec![0; SPOKES / 64]);
        }
        self.vacant = EntryId(self.entries.len() as u32);
        self.entries.push(Entry::vacant());
    }

    #[inline(always)]
    pub fn get(&self, id: EntryId) -> Option<&T> {
        self.entries[id.index()].item.as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, id: EntryId) -> Option<&mut T> {
        self.entries[id.index()].item.as_mut()
    }

    #[inline]
    pub fn next_due(&self) -> Instant {
        self.first_spoke.min(self.first_far)
    }

    /// How many entries are due first, if that is by `time`.
    #[inline]
    pub fn crowd_by(&self, time: Instant) -> usize {
        let near =
            (self.first_spoke <= time).then(|| self.spokes[self.first_spoke.0 as usize % SPOKES]);
        let far = (self.first_far <= time).then(|| self.far[&self.first_far]);
        near.into_iter().chain(far).map(|[_, count]| count as usize).sum()
    }

    /// Unlinks the entries that are due at `now`, and lists them with the oldest last. Each must
    /// then be [removed](Wheel::remove).
    #[inline]
    pub fn take_due(&mut self, now: Instant, due: &mut Vec<EntryId>) {
        // An entry in the tree was added before any on the wheel that is due with it.
        while self.next_due() == now {
            let mut id = EntryId(self.first_list()[0]);
            while id != EntryId::NONE {
                due.push(id);
                // Threads that sleep in step lie in order, so the one before is likely to follow.
                prefetch_whole(&self.entries, id.index().wrapping_sub(8));
                id = self.entries[id.index()].next;
            }
            self.drop_first_list();
        }
    }

    /// In a large network, entries that are due in turn lie anywhere in memory. So this fetches the
    /// lists of the coming ticks, an entry at a time, and gives an item that will soon be due.
    #[inline]
    pub fn prefetch_coming(&self, now: Instant) -> Option<&T> {
        let head =
            |ticks: usize| Some(self.spokes.get((now.0 as usize + ticks) % SPOKES)?[0] as usize);
        prefetch_whole(&self.entries, head(8)?);
        let nearer = &self.entries[head(4)?];
        prefetch_whole(&self.entries, nearer.next.index());
        prefetch_whole(
            &self.entries,
            self.entries[self.entries[head(2)?].next.index()].next.index(),
        );
        nearer.item.as_ref()
    }

    #[inline(always)]
    pub fn remove(&mut self, id: EntryId) -> Option<(T, Values)> {
        let entry = &mut self.entries[id.index()];
        let item = entry.item.take()?;
        (entry.next, self.vacant, self.len) = (self.vacant, id, self.len - 1);
        Some((item, std::mem::take(&mut entry.values)))
    }

    /// There must be one.
    #[inline]
    fn first_list(&mut self) -> &mut List {
        if self.first_spoke <= self.first_far {
            &mut self.spokes[self.first_spoke.0 as usize % SPOKES]
        } else {
            far_list(&mut self.far, self.first_far)
        }
    }

    #[inline]
    fn drop_first_list(&mut self) {
        if self.first_spoke > self.first_far {
            self.far.pop_first();
            self.first_far = self.far.first_key_value().map_or(Instant::NEVER, |(due, _)| *due);
            return;
        }
        let spoke = self.first_spoke.0 as usize % SPOKES;
        self.spokes[spoke] = [0; 2];
        self.occupied.clear(spoke);
        self.find_first_spoke();
    }

    /// Moves `first_spoke` on, if its list is gone.
    #[inline]
    fn find_first_spoke(&mut self) {
        let spoke = self.first_spoke.0 as usize % SPOKES;
        let next = self.occupied.first_from(spoke).or_else(|| self.occupied.first_from(0));
        let ticks = |next: usize| Span((next.wrapping_sub(spoke) % SPOKES) as u64);
        self.first_spoke = next.map_or(Instant::NEVER, |next| self.first_spoke + ticks(next));
    }

    /// Discards entries until one that is due first passes a test.
    #[inline]
    pub fn discard_front(&mut self, mut keeps: impl FnMut(&T) -> bool) {
        while self.next_due() != Instant::NEVER {
            let [head, count] = *self.first_list();
            let Entry { next, item, .. } = &self.entries[head as usize];
            match item {
                None => self.drop_first_list(),
                Some(item) if keeps(item) => return,
                Some(_) => {
                    *self.first_list() = [next.0, count - 1];
                    self.remove(EntryId(head));
                }
            }
        }
    }

    /// Discards the linked entries that fail a test.
    pub fn retain(&mut self, mut keeps: impl FnMut(&T) -> bool) {
        for spoke in 0..self.spokes.len() {
            if self.spokes[spoke][1] > 0 {
                self.spokes[spoke] = self.sifted(self.spokes[spoke], &mut keeps);
                if self.spokes[spoke][1] == 0 {
                    self.occupied.clear(spoke);
                }
            }
        }
        let mut far = std::mem::take(&mut self.far);
        far.retain(|_, list| {
            *list = self.sifted(*list, &mut keeps);
            list[1] > 0
        });
        self.first_far = far.first_key_value().map_or(Instant::NEVER, |(due, _)| *due);
        self.far = far;
        if self.first_spoke != Instant::NEVER {
            self.find_first_spoke();
        }
    }

    fn sifted(&mut self, [head, _]: List, mut keeps: impl FnMut(&T) -> bool) -> List {
        let (mut next, mut last, mut sifted) = (EntryId(head), EntryId::NONE, [0; 2]);
        while let Some(item) = self.get(next) {
            let (id, is_kept) = (next, keeps(item));
            next = std::mem::take(&mut self.entries[id.index()].next);
            if !is_kept {
                self.remove(id);
                continue;
            }
            match std::mem::replace(&mut last, id) {
                EntryId::NONE => sifted[0] = id.0,
                before => self.entries[before.index()].next = id,
            }
            sifted[1] += 1;
        }
        sifted
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.entries.iter().filter_map(|entry| entry.item.as_ref())
    }
}

#[inline(never)]
fn far_list(far: &mut BTreeMap<Instant, List>, due: Instant) -> &mut List {
    far.entry(due).or_default()
}

impl Bits {
    #[inline(always)]
    fn set(&mut self, bit: usize) {
        self.words[bit / 64] |= 1 << (bit % 64);
        self.summary[bit / 64 / 64] |= 1 << (bit / 64 % 64);
    }

    #[inline(always)]
    fn clear(&mut self, bit: usize) {
        self.words[bit / 64] &= !(1 << (bit % 64));
        if self.words[bit / 64] == 0 {
            self.summary[bit / 64 / 64] &= !(1 << (bit / 64 % 64));
        }
    }

    /// The first bit that is set, from this one on.
    #[inline]
    fn first_from(&self, bit: usize) -> Option<usize> {
        let rest = self.words[bit / 64] >> (bit % 64);
        if rest != 0 {
            return Some(bit + rest.trailing_zeros() as usize);
        }
        let from = bit / 64 + 1;
        let word = (from / 64..self.summary.len()).find_map(|index| {
            let bits = self.summary[index] & u64::MAX << from.saturating_sub(index * 64);
            (bits != 0).then(|| index * 64 + bits.trailing_zeros() as usize)
        })?;
        Some(word * 64 + self.words[word].trailing_zeros() as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::BTreeSet;

    #[test]
    fn entries_leave_by_time_and_then_in_the_order_in_which_they_came() {
        let mut random = fastrand::Rng::with_seed(4);
        let (mut wheel, mut expected) = (Wheel::default(), BTreeSet::new());
        let (mut now, mut cancelled, mut due) = (Instant::START, BTreeSet::new(), Vec::new());
        for serial in 0..20_000_i64 {
            let most = [2, 300, 140_000, 1 << 20][random.usize(..4)];
            let period = Span([1, 7, 4096][random.usize(..3)]);
            let time = (now + Span(random.u64(..most))).next_multiple_of(period);
            wheel.push(now, time, serial, Values::from_elem(serial.into(), serial as usize % 7));
            match random.u8(..4) {
                0 => cancelled.insert(serial),
                _ => expected.insert((time, serial)),
            };
            if serial % 5000 == 0 {
                wheel.retain(|serial| !cancelled.contains(serial));
                assert_eq!(wheel.len(), expected.len() as u64);
            }
            while random.u8(..3) == 0 && !expected.is_empty() {
                wheel.discard_front(|serial| !cancelled.contains(serial));
                now = wheel.next_due();
                assert_eq!(Some(now), expected.first().map(|(time, _)| *time));
                wheel.take_due(now, &mut due);
                while let Some((serial, values)) = due.pop().and_then(|id| wheel.remove(id)) {
                    assert_eq!(values[..], vec![serial.into(); serial as usize % 7]);
                    assert!(
                        cancelled.contains(&serial) || expected.pop_first() == Some((now, serial))
                    );
                }
            }
        }
    }
}
