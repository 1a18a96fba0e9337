//! The part of one sensor's heap that has no slots.

use crate::language::value::Value;
use foldhash::HashMap;

/// Most such heaps hold a few neighbours by id. As a list, that is half the memory of a hash table
/// and one wait for it in place of two.
const MOST_LISTED: usize = 12;

pub enum Map {
    /// Every key is a number.
    Listed(Vec<(Value, Value)>),
    Hashed(Box<HashMap<Value, Value>>),
}

impl Map {
    pub const EMPTY: Self = Self::Listed(Vec::new());

    #[inline]
    pub fn get(&self, key: &Value) -> Option<&Value> {
        match self {
            Self::Listed(list) => {
                list.iter().find(|(known, _)| known == key).map(|(_, value)| value)
            }
            Self::Hashed(table) => table.get(key),
        }
    }

    #[inline]
    pub fn get_mut(&mut self, key: &Value) -> Option<&mut Value> {
        match self {
            Self::Listed(list) => {
                list.iter_mut().find(|(known, _)| known == key).map(|(_, value)| value)
            }
            Self::Hashed(table) => table.get_mut(key),
        }
    }

    /// The key must be new.
    pub fn add(&mut self, key: Value, value: Value) {
        match self {
            Self::Listed(list) if list.len() < MOST_LISTED && key.number().is_some() => {
                list.push((key, value))
            }
            Self::Listed(list) => {
                *self = Self::Hashed(Box::new(list.drain(..).chain([(key, value)]).collect()))
            }
            Self::Hashed(table) => _ = table.insert(key, value),
        }
    }

    /// Whether the key was there.
    pub fn remove(&mut self, key: &Value) -> bool {
        match self {
            Self::Listed(list) => list
                .iter()
                .position(|(known, _)| known == key)
                .map(|at| list.swap_remove(at))
                .is_some(),
            Self::Hashed(table) => table.remove(key).is_some(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_kept_as_a_list_becomes_a_table() {
        let mut map = Map::EMPTY;
        for count in 0..2 * MOST_LISTED as i64 {
            map.add(count.into(), (-count).into());
            map.add((-1).into(), true.into());
            assert!(map.remove(&(-1.0).into()) && !map.remove(&(-1).into()));
            for key in 0..=count {
                assert_eq!(map.get(&(key as f64).into()), Some(&(-key).into()));
            }
        }
    }
}
