//! The sensors' heaps.
//!
//! A key that the network's source writes as a string has a slot at every sensor, and a computed
//! key that equals it finds that slot. A key of two parts, such as `("cost", n)`, is a row in the
//! table that its first part names, which is a small one while it can be. Any other key is in a map.

use super::map::{Map, Maps};
use super::small_tables::{SmallTable, SmallTables};
use super::states::States;
use crate::language::value::{Value, Word};

/// All of the heaps that is not among the sensors' states.
pub struct Heap {
    /// By slot and then sensor, the values that fit no word. Most slots never need any.
    boxes: Vec<Vec<Option<Value>>>,
    maps: Maps<Value>,
    small_tables: SmallTables,
    /// Those that are not small.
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
        Self {
            boxes: Vec::new(),
            maps,
            small_tables: SmallTables::new(sensors),
            tables,
            computed_keys: 0,
        }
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

    #[inline(always)]
    pub fn get(&self, sensor: usize, key: ComputedKey<'_>) -> Option<Value> {
        match key {
            ComputedKey::Whole(key) => self.maps.get(sensor, key).cloned(),
            ComputedKey::Pair(name, row) => match self.small_tables.get(sensor, name) {
                Some(table) => table.get(row),
                None => self.get_in_table(sensor, name, row),
            },
        }
    }

    #[inline(never)]
    fn get_in_table(&self, sensor: usize, name: &Value, row: &Value) -> Option<Value> {
        self.tables.get(sensor, name)?.get(row).cloned()
    }

    /// Gives the value back if the key is new.
    #[inline(always)]
    pub fn replace(&mut self, sensor: usize, key: ComputedKey<'_>, value: Value) -> Option<Value> {
        let old = match key {
            ComputedKey::Whole(key) => self.maps.get_mut(sensor, key),
            ComputedKey::Pair(name, row) => {
                let small = self.small_tables.get_mut(sensor, name);
                if small.is_some_and(|table| table.replace(row, &value)) {
                    return None;
                }
                self.row_in_table(sensor, name, row)
            }
        };
        let Some(old) = old else { return Some(value) };
        *old = value;
        None
    }

    /// A row as a place for any value. A small table that has it is small no longer.
    #[inline(never)]
    fn row_in_table(&mut self, sensor: usize, name: &Value, row: &Value) -> Option<&mut Value> {
        if let Some(small) = self.small_tables.get(sensor, name) {
            small.get(row)?;
            self.enlarge(sensor, name);
        }
        self.tables.get_mut(sensor, name)?.get_mut(row)
    }

    /// Makes a general table of a small one, or of none.
    fn enlarge(&mut self, sensor: usize, name: &Value) {
        let (small, mut table) = (self.small_tables.take(sensor, name), Map::default());
        small.iter().flat_map(SmallTable::iter).for_each(|(row, value)| table.add(row, value));
        self.tables.of(sensor).add(name.clone(), table);
    }

    /// The key must be new.
    #[inline(never)]
    pub fn add(&mut self, sensor: usize, key: ComputedKey<'_>, value: Value) {
        self.computed_keys += 1;
        let (name, row) = match key {
            ComputedKey::Whole(key) => return self.maps.of(sensor).add(key.clone(), value),
            ComputedKey::Pair(name, row) => (name, row),
        };
        if self.tables.get(sensor, name).is_none() {
            let fits = match self.small_tables.get_mut(sensor, name) {
                Some(table) => table.add(row, &value),
                None => self.small_tables.start(sensor, name, row, &value),
            };
            if fits {
                return;
            }
            self.enlarge(sensor, name);
        }
        if let Some(table) = self.tables.get_mut(sensor, name) {
            table.add(row.clone(), value);
        }
    }

    pub fn remove(&mut self, sensor: usize, key: ComputedKey<'_>) {
        let is_removed = match key {
            ComputedKey::Whole(key) => self.maps.remove(sensor, key).is_some(),
            ComputedKey::Pair(name, row) => match self.small_tables.get_mut(sensor, name) {
                Some(table) => table.remove(row),
                None => self.remove_from_table(sensor, name, row),
            },
        };
        self.computed_keys -= u64::from(is_removed);
    }

    fn remove_from_table(&mut self, sensor: usize, name: &Value, row: &Value) -> bool {
        let Some(table) = self.tables.get_mut(sensor, name) else { return false };
        let is_removed = table.remove(row).is_some();
        // Empty tables count towards no limit, so they must not pile up.
        if table.len() == 0 {
            self.tables.remove(sensor, name);
        }
        is_removed
    }

    /// The second part of each key whose first is `name`, in no fixed order.
    pub fn rows(&self, sensor: usize, name: &Value) -> Vec<Value> {
        if let Some(small) = self.small_tables.get(sensor, name) {
            return small.sorted_rows();
        }
        let rows = self.tables.get(sensor, name).into_iter().flat_map(Map::iter);
        rows.map(|(row, _)| row.clone()).collect()
    }

    pub fn clear(&mut self, sensor: usize, states: &mut States) {
        let slots = states.slots_each();
        for slot in 0..slots {
            if states.set_slot(sensor, slot, slots, Word::ABSENT) == Word::BOXED {
                self.set_box(sensor, slot, None);
            }
        }
        let rows: usize = self.tables.take(sensor).iter().map(|(_, table)| table.len()).sum();
        self.computed_keys -=
            (rows + self.small_tables.clear(sensor) + self.maps.take(sensor).len()) as u64;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::collections::{BTreeSet, HashMap};

    #[test]
    fn tables_hold_what_a_plain_map_would_as_they_grow_and_shrink() {
        let mut random = fastrand::Rng::with_seed(5);
        for _ in 0..200 {
            let (mut heap, mut expected) =
                (Heap::new(2), HashMap::<(usize, Value, Value), Value>::new());
            let (names, rows, odds) = (random.u8(1..12), random.i64(1..24), random.usize(8..800));
            let draw = |random: &mut fastrand::Rng| {
                let int = random.i64(-rows..rows);
                let odd =
                    [Value::from(int as f64), "text".into(), i32::MIN.into(), i64::MAX.into()];
                odd.get(random.usize(..odds)).cloned().unwrap_or(int.into())
            };
            for _ in 0..300 {
                let (sensor, name) =
                    (random.usize(..2), Value::from(format!("t{}", random.u8(..names))));
                let (row, value): (Value, Value) = (draw(&mut random), draw(&mut random));
                let (key, whole) =
                    (ComputedKey::Pair(&name, &row), (sensor, name.clone(), row.clone()));
                let text = |value: Option<&Value>| value.map(Value::to_string);
                assert_eq!(text(heap.get(sensor, key).as_ref()), text(expected.get(&whole)));
                match random.u8(..100) {
                    0 => {
                        heap.clear(sensor, &mut States::with_room(0, 0));
                        expected.retain(|(own, ..), _| *own != sensor);
                    }
                    1..25 => {
                        heap.remove(sensor, key);
                        expected.remove(&whole);
                    }
                    _ => {
                        let unplaced = heap.replace(sensor, key, value.clone());
                        unplaced.into_iter().for_each(|value| heap.add(sensor, key, value));
                        expected.insert(whole, value);
                    }
                }
                let own =
                    expected.keys().filter(|(own, table, _)| (*own, table) == (sensor, &name));
                let sorted =
                    |rows: Vec<Value>| rows.iter().map(Value::to_string).collect::<BTreeSet<_>>();
                assert_eq!(
                    sorted(heap.rows(sensor, &name)),
                    sorted(own.map(|it| it.2.clone()).collect())
                );
                assert_eq!(heap.computed_keys, expected.len() as u64);
            }
        }
    }
}
