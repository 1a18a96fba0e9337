//! The states that a search has met, in the order met.

use super::SensorId;
use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use std::hash::BuildHasher;

/// The most words in a block. One list that doubled would need twice its size to grow.
const BLOCK_WORDS: usize = 1 << 18;

pub struct Store {
    rows: Rows,
    index: HashTable<u32>,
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
    pub fn state(&self, index: u32) -> &[SensorId] {
        &self.rows.get(index)[1..]
    }

    pub fn parent(&self, index: u32) -> u32 {
        self.rows.get(index)[0]
    }

    #[inline]
    pub fn find(&self, state: &[SensorId]) -> Option<u32> {
        self.index.find(hash(state), |&index| self.state(index) == state).copied()
    }

    /// Whether the state is new.
    pub fn insert(&mut self, state: &[SensorId], parent: u32) -> bool {
        let (next, rows) = (self.len(), &self.rows);
        let is_it = |&index: &u32| rows.get(index)[1..] == *state;
        let entry = self.index.entry(hash(state), is_it, |&index| hash(&rows.get(index)[1..]));
        let Entry::Vacant(place) = entry else { return false };
        place.insert(next);
        let block = (next >> self.rows.shift) as usize;
        self.rows.blocks.resize_with(block + 1, Vec::new);
        let block = &mut self.rows.blocks[block];
        if block.is_empty() && next > 0 {
            block.reserve_exact(self.rows.width << self.rows.shift);
        }
        block.push(parent);
        block.extend_from_slice(state);
        true
    }

    /// The states from the first to this one.
    pub fn path_to(&self, last: u32) -> Vec<Vec<SensorId>> {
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

#[inline]
fn hash(state: &[SensorId]) -> u64 {
    FixedState::default().hash_one(state)
}
