//! A map from values, for the few keys that one sensor usually has.

use crate::language::value::Value;
use foldhash::HashMap;

/// Most maps hold a few neighbours or names. As a list, that is half the memory of a hash table,
/// and one wait for memory in place of two.
const MOST_LISTED: usize = 12;

pub enum Map<T> {
    /// Every key is a number or a string, which are quick to compare.
    Listed(Vec<(Value, T)>),
    Hashed(Box<HashMap<Value, T>>),
}

impl<T> Default for Map<T> {
    fn default() -> Self {
        Self::Listed(Vec::new())
    }
}

impl<T> Map<T> {
    pub fn len(&self) -> usize {
        match self {
            Self::Listed(list) => list.len(),
            Self::Hashed(table) => table.len(),
        }
    }

    #[inline(always)]
    pub fn get(&self, key: &Value) -> Option<&T> {
        match self {
            Self::Listed(list) => place(list, key).map(|at| &list[at].1),
            Self::Hashed(table) => table.get(key),
        }
    }

    #[inline(always)]
    pub fn get_mut(&mut self, key: &Value) -> Option<&mut T> {
        match self {
            Self::Listed(list) => place(list, key).map(|at| &mut list[at].1),
            Self::Hashed(table) => table.get_mut(key),
        }
    }

    /// The key must be new.
    pub fn add(&mut self, key: Value, item: T) {
        let is_simple = key.number().is_some() || key.as_str().is_some();
        match self {
            Self::Listed(list) if list.len() < MOST_LISTED && is_simple => list.push((key, item)),
            Self::Listed(list) => {
                *self = Self::Hashed(Box::new(list.drain(..).chain([(key, item)]).collect()));
            }
            Self::Hashed(table) => _ = table.insert(key, item),
        }
    }

    pub fn remove(&mut self, key: &Value) -> Option<T> {
        match self {
            Self::Listed(list) => place(list, key).map(|at| list.swap_remove(at).1),
            Self::Hashed(table) => table.remove(key),
        }
    }

    /// The entries, in no fixed order.
    pub fn iter(&self) -> impl Iterator<Item = (&Value, &T)> {
        let (list, table) = match self {
            Self::Listed(list) => (&list[..], None),
            Self::Hashed(table) => (&[][..], Some(table.iter())),
        };
        list.iter().map(|(key, item)| (key, item)).chain(table.into_iter().flatten())
    }
}

/// A key is nearly always the very value that was stored, and that is the cheaper test.
#[inline(always)]
fn place<T>(list: &[(Value, T)], key: &Value) -> Option<usize> {
    let identical = match key.as_int() {
        Some(int) => list.iter().position(|(known, _)| known.as_int() == Some(int)),
        None => list.iter().position(|(known, _)| known.is_identical(key)),
    };
    identical.or_else(|| place_of_equal(list, key))
}

#[inline(never)]
fn place_of_equal<T>(list: &[(Value, T)], key: &Value) -> Option<usize> {
    list.iter().position(|(known, _)| known == key)
}

/// A [`Map`] for each sensor. It takes no memory until a sensor has an entry.
pub struct Maps<T> {
    maps: Vec<Map<T>>,
    sensors: usize,
}

impl<T> Maps<T> {
    pub fn new(sensors: usize) -> Self {
        Self { maps: Vec::new(), sensors }
    }

    #[inline(always)]
    pub fn get(&self, sensor: usize, key: &Value) -> Option<&T> {
        self.maps.get(sensor)?.get(key)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, sensor: usize, key: &Value) -> Option<&mut T> {
        self.maps.get_mut(sensor)?.get_mut(key)
    }

    #[inline(always)]
    pub fn of(&mut self, sensor: usize) -> &mut Map<T> {
        if self.maps.is_empty() {
            self.allocate();
        }
        &mut self.maps[sensor]
    }

    #[cold]
    fn allocate(&mut self) {
        self.maps.resize_with(self.sensors, Map::default);
    }

    pub fn remove(&mut self, sensor: usize, key: &Value) -> Option<T> {
        self.maps.get_mut(sensor)?.remove(key)
    }

    /// Empties a sensor's map, and returns what it held.
    pub fn take(&mut self, sensor: usize) -> Map<T> {
        self.maps.get_mut(sensor).map(std::mem::take).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_kept_as_a_list_becomes_a_table() {
        let mut map = Map::default();
        for count in 0..2 * MOST_LISTED as i64 {
            map.add(count.into(), -count);
            map.add((-1).into(), 1);
            assert_eq!([map.remove(&(-1.0).into()), map.remove(&(-1).into())], [Some(1), None]);
            for key in 0..=count {
                assert_eq!(map.get(&(key as f64).into()), Some(&-key));
            }
            assert_eq!(map.iter().count(), count as usize + 1);
        }
    }
}
