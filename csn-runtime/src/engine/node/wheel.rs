//! A timing wheel: a queue by time, in which entries that are due together keep their order.
//!
//! Each of the coming ticks has a linked list, and so has each later time that is needed, in a tree.
//! An entry never moves. A thread that wakes and sleeps again gets the place that it has just left,
//! which is still in the processor's cache. The links stand apart, so that a list is quick to follow.

use crate::engine::prefetch::prefetch;
use crate::time::{Instant, Span};
use std::collections::BTreeMap;

/// How many ticks ahead the wheel reaches. Memory that no tick uses is never touched.
const SPOKES: usize = 1 << 16;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct EntryId(u32);

pub struct Wheel<T> {
    /// The first is never used, so that 0 ends a list.
    links: Vec<Link>,
    items: Vec<Option<T>>,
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

#[derive(Clone, Copy, Default)]
struct Link {
    next: EntryId,
    /// Whose entry it is, so that both can be fetched from memory at once.
    sensor: u32,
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

    /// `None` for the default, which is no entry's.
    #[inline(always)]
    pub fn if_any(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }

    #[inline(always)]
    fn index(self) -> usize {
        self.0 as usize
    }
}

impl<T> Default for Wheel<T> {
    fn default() -> Self {
        Self {
            links: vec![Link::default()],
            items: vec![None],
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

impl<T> Wheel<T> {
    #[inline(always)]
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Adds an item that is due after `now`. Nothing may be due before `now`.
    #[inline(always)]
    pub fn push(&mut self, now: Instant, due: Instant, sensor: u32, item: T) -> EntryId {
        let id = self.link(now, due, sensor);
        self.items[id.index()] = Some(item);
        id
    }

    /// Puts a vacant entry at the head of the list for a time.
    #[inline(always)]
    fn link(&mut self, now: Instant, due: Instant, sensor: u32) -> EntryId {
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
        let link = Link { next: EntryId(*head), sensor };
        self.vacant = std::mem::replace(&mut self.links[id.index()], link).next;
        (*head, *count, self.len) = (id.0, *count + 1, self.len + 1);
        id
    }

    #[cold]
    fn grow(&mut self) {
        if self.spokes.is_empty() {
            (self.spokes, self.occupied.words) = (vec![[0; 2]; SPOKES], vec![0; SPOKES / 64]);
        }
        self.vacant = EntryId(self.links.len() as u32);
        self.links.push(Link::default());
        self.items.push(None);
    }

    #[inline(always)]
    pub fn get(&self, id: EntryId) -> Option<&T> {
        self.items[id.index()].as_ref()
    }

    #[inline]
    pub fn get_mut(&mut self, id: EntryId) -> Option<&mut T> {
        self.items[id.index()].as_mut()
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

    /// Unlinks the entries that are due at `now`, and lists them and their sensors with the oldest
    /// last. Each must then be [removed](Wheel::remove).
    #[inline]
    pub fn take_due(&mut self, now: Instant, due: &mut Vec<(EntryId, u32)>) {
        // An entry in the tree was added before any on the wheel that is due with it.
        while self.next_due() == now {
            let list = *self.first_list();
            due.extend(self.follow(list));
            self.drop_first_list();
        }
    }

    /// A hint that an entry will soon be removed.
    #[inline(always)]
    pub fn prefetch(&self, id: EntryId) {
        prefetch(&self.items, id.index());
    }

    /// Some of the entries that are due first, with their sensors.
    #[inline(always)]
    pub fn first_few(&self, most: usize) -> impl Iterator<Item = (EntryId, u32)> {
        let spoke = self.spokes.get(self.first_spoke.0 as usize % SPOKES);
        let [head, count] = spoke.copied().unwrap_or_default();
        self.follow([head, count.min(most as u32)])
    }

    /// It goes by the count, so that no branch waits for a link to come from memory.
    #[inline(always)]
    fn follow(&self, [head, count]: List) -> impl Iterator<Item = (EntryId, u32)> {
        let mut id = EntryId(head);
        (0..count).map(move |_| {
            let Link { next, sensor } = self.links[id.index()];
            (std::mem::replace(&mut id, next), sensor)
        })
    }

    #[inline(always)]
    pub fn remove(&mut self, id: EntryId) {
        self.items[id.index()] = None;
        (self.links[id.index()].next, self.vacant, self.len) = (self.vacant, id, self.len - 1);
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
            let next = self.links[head as usize].next;
            match &self.items[head as usize] {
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
            next = std::mem::take(&mut self.links[id.index()].next);
            if !is_kept {
                self.remove(id);
                continue;
            }
            match std::mem::replace(&mut last, id) {
                EntryId::NONE => sifted[0] = id.0,
                before => self.links[before.index()].next = id,
            }
            sifted[1] += 1;
        }
        sifted
    }

    pub fn items(&self) -> impl Iterator<Item = &T> {
        self.items.iter().flatten()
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
            wheel.push(now, time, serial as u32 % 7, serial);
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
                while let Some((id, sensor)) = due.pop() {
                    let serial = *wheel.get(id).unwrap();
                    wheel.remove(id);
                    assert_eq!(sensor, serial as u32 % 7);
                    assert!(
                        cancelled.contains(&serial) || expected.pop_first() == Some((now, serial))
                    );
                }
            }
        }
    }
}
