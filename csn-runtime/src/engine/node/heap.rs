//! The sensors' heaps.
//!
//! A key that the network's source writes as a string has a slot at every sensor, and a computed
//! key that equals it finds that slot. A key of two parts, such as `("cost", n)`, is a row in the
//! table that its first part names. Any other key is in a map.

use super::map::{Map, Maps};
use super::states::States;
use crate::language::value::{Value, Word};

/// All of the heaps that is not among the sensors' states.
pub struct Heap {
    /// By slot and then sensor, the values that fit no word. Most slots never need any.
    boxes: Vec<Vec<Option<Value>>>,
    maps: Maps<Value>,
    tables: Maps<Map<Value>>,
    /// How many keys the maps and tables hold.
    pub computed_keys: u64,
}

/// A key that has no slot.
#[derive(Clone, Copy)]
pub enum ComputedKey<'a> {
    Whole(&'a Value),
    Pair(&'a Value, &'a Value),
}

impl<'a> ComputedKey<'a> {
    #[inline]
    pub fn of(key: &'a Value) -> Self {
        match key.as_tuple() {
            Some([table, row]) => Self::Pair(table, row),
            _ => Self::Whole(key),
        }
    }
}

impl Heap {
    pub fn new(sensors: usize) -> Self {
        let (maps, tables) = (Maps::new(sensors), Maps::new(sensors));
        Self { boxes: Vec::new(), maps, tables, computed_keys: 0 }
    }

    /// The value of a slot that holds `word`.
    #[inline(always)]
    pub fn unbox(&self, word: Word, sensor: usize, slot: usize) -> Option<Value> {
        word.value().or_else(|| (word == Word::BOXED).then(|| self.boxed(sensor, slot))?)
    }

    #[inline(never)]
    fn boxed(&self, sensor: usize, slot: usize) -> Option<Value> {
        self.boxes[slot][sensor].clone()
    }

    #[inline(never)]
    pub fn set_box(&mut self, sensor: usize, slot: usize, value: Option<Value>) {
        self.boxes.resize_with(self.boxes.len().max(slot + 1), Vec::new);
        let boxes = &mut self.boxes[slot];
        boxes.resize(boxes.len().max(sensor + 1), None);
        boxes[sensor] = value;
    }

    #[inline]
    pub fn get(&self, sensor: usize, key: ComputedKey<'_>) -> Option<&Value> {
        match key {
            ComputedKey::Whole(key) => self.maps.get(sensor, key),
            ComputedKey::Pair(table, row) => self.tables.get(sensor, table)?.get(row),
        }
    }

    #[inline]
    pub fn get_mut(&mut self, sensor: usize, key: ComputedKey<'_>) -> Option<&mut Value> {
        match key {
            ComputedKey::Whole(key) => self.maps.of(sensor).get_mut(key),
            ComputedKey::Pair(table, row) => self.tables.of(sensor).get_mut(table)?.get_mut(row),
        }
    }

    /// The key must be new.
    pub fn add(&mut self, sensor: usize, key: ComputedKey<'_>, value: Value) {
        self.computed_keys += 1;
        match key {
            ComputedKey::Whole(key) => self.maps.of(sensor).add(key.clone(), value),
            ComputedKey::Pair(name, row) => {
                let tables = self.tables.of(sensor);
                if let Some(table) = tables.get_mut(name) {
                    return table.add(row.clone(), value);
                }
                let mut table = Map::default();
                table.add(row.clone(), value);
                tables.add(name.clone(), table);
            }
        }
    }

    pub fn remove(&mut self, sensor: usize, key: ComputedKey<'_>) {
        let removed = match key {
            ComputedKey::Whole(key) => self.maps.remove(sensor, key),
            ComputedKey::Pair(name, row) => {
                let Some(table) = self.tables.of(sensor).get_mut(name) else { return };
                let removed = table.remove(row);
                // Empty tables count towards no limit, so they must not pile up.
                if table.len() == 0 {
                    self.tables.remove(sensor, name);
                }
                removed
            }
        };
        self.computed_keys -= u64::from(removed.is_some());
    }

    /// The second part of each key whose first is `table`, in no fixed order.
    pub fn rows(&self, sensor: usize, table: &Value) -> impl Iterator<Item = &Value> {
        self.tables.get(sensor, table).into_iter().flat_map(Map::iter).map(|(row, _)| row)
    }

    pub fn clear(&mut self, sensor: usize, states: &mut States) {
        let slots = states.slots_each();
        for slot in 0..slots {
            if states.set_slot(sensor, slot, slots, Word::ABSENT) == Word::BOXED {
                self.set_box(sensor, slot, None);
            }
        }
        let rows: usize = self.tables.take(sensor).iter().map(|(_, table)| table.len()).sum();
        self.computed_keys -= (rows + self.maps.take(sensor).len()) as u64;
    }
}
