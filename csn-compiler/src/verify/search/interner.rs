//! Numbers for things, shared by all workers.

use foldhash::quality::FixedState;
use hashbrown::HashTable;
use std::hash::{BuildHasher, Hash};
use std::sync::{Mutex, PoisonError};

const SHARDS: usize = 64;

/// Gives equal keys one number. With each key it keeps notes, which start as the default.
pub struct Interner<Key, Notes = ()> {
    items: boxcar::Vec<(Box<Key>, Notes)>,
    /// Hashes and numbers. A key may be large, so it is hashed only once.
    shards: [Mutex<HashTable<(u64, u32)>>; SHARDS],
}

impl<Key: Hash + Eq, Notes: Default> Interner<Key, Notes> {
    pub fn new() -> Self {
        Self { items: boxcar::Vec::new(), shards: std::array::from_fn(|_| Mutex::default()) }
    }

    pub fn number(&self, key: Key) -> u32 {
        let hash = FixedState::default().hash_one(&key);
        // The table itself uses the lowest and the highest bits.
        let shard = &self.shards[(hash >> 32) as usize % SHARDS];
        let mut shard = shard.lock().unwrap_or_else(PoisonError::into_inner);
        let is_it = |&(known, number): &(u64, u32)| known == hash && *self.key(number) == key;
        let entry = shard.entry(hash, is_it, |&(hash, _)| hash);
        let add = || (hash, self.items.push((Box::new(key), Notes::default())) as u32);
        entry.or_insert_with(add).get().1
    }

    pub fn key(&self, number: u32) -> &Key {
        &self.items[number as usize].0
    }

    #[inline]
    pub fn notes(&self, number: u32) -> &Notes {
        &self.items[number as usize].1
    }
}
