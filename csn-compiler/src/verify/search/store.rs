//! The states that a search has met, in the order met.

use super::sensors::LocalState;
use foldhash::quality::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use std::hash::BuildHasher;

/// The most words in a block. One list that doubled would need twice its size to grow.
const BLOCK_WORDS: usize = 1 << 18;

pub struct Store {
    rows: Rows,
    /// Hashes and indices. With the hash at hand, the table grows without reading a state.
    index: HashTable<(u32, u32)>,
}

/// A state with its hash, which serves every store.
#[derive(Clone, Copy)]
pub struct Hashed<'a> {
    state: &'a [LocalState],
    hash: u32,
}

/// Each row is the index of the state's parent, and then the state.
struct Rows {
    blocks: Vec<Vec<u32>>,
    width: usize,
    /// A block has `1 << shift` rows.
    shift: u32,
}

impl Store {
    pub fn new(sensors: usize) -> Self {
        let width = sensors + 1;
        let shift = (BLOCK_WORDS / width).max(1).ilog2();
        Self { rows: Rows { blocks: Vec::new(), width, shift }, index: HashTable::new() }
    }

    pub fn len(&self) -> u32 {
        self.index.len() as u32
    }

    #[inline]
    pub fn state(&self, index: u32) -> &[LocalState] {
        &self.rows.get(index)[1..]
    }

    pub fn parent(&self, index: u32) -> u32 {
        self.rows.get(index)[0]
    }

    #[inline]
    pub fn find(&self, Hashed { state, hash }: Hashed<'_>) -> Option<u32> {
        let is_it = |&(known, index): &(u32, u32)| known == hash && self.state(index) == state;
        self.index.find(widen(hash), is_it).map(|&(_, index)| index)
    }

    /// The state's index, and whether the state is new.
    pub fn insert(&mut self, Hashed { state, hash }: Hashed<'_>, parent: u32) -> (u32, bool) {
        let (next, rows) = (self.len(), &self.rows);
        let is_it = |&(known, index): &(u32, u32)| known == hash && rows.get(index)[1..] == *state;
        let entry = self.index.entry(widen(hash), is_it, |&(hash, _)| widen(hash));
        match entry {
            Entry::Occupied(known) => return (known.get().1, false),
            Entry::Vacant(place) => place.insert((hash, next)),
        };
        let block = (next >> self.rows.shift) as usize;
        self.rows.blocks.resize_with(block + 1, Vec::new);
        let block = &mut self.rows.blocks[block];
        if block.is_empty() && next > 0 {
            block.reserve_exact(self.rows.width << self.rows.shift);
        }
        block.push(parent);
        block.extend_from_slice(state);
        (next, true)
    }

    /// The states from the first to this one.
    pub fn path_to(&self, last: u32) -> Vec<Vec<LocalState>> {
        let indices = std::iter::successors(Some(last), |&at| (at > 0).then(|| self.parent(at)));
        let mut path: Vec<_> = indices.map(|index| self.state(index).to_vec()).collect();
        path.reverse();
        path
    }
}

impl Rows {
    #[inline]
    fn get(&self, index: u32) -> &[u32] {
        let start = (index & ((1 << self.shift) - 1)) as usize * self.width;
        &self.blocks[(index >> self.shift) as usize][start..start + self.width]
    }
}

impl<'a> Hashed<'a> {
    #[inline]
    pub fn new(state: &'a [LocalState]) -> Self {
        Self { state, hash: FixedState::default().hash_one(state) as u32 }
    }
}

/// The table takes a slot from the lowest bits, and a tag from the highest.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
