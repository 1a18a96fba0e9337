//! The sensors' heaps.
//!
//! A key that the network's source writes as a string has a slot at every sensor. Any other key is
//! in a map. A computed key that equals a written one finds the slot.

use super::Turn;
use super::map::Map;
use crate::language::limits::Limit;
use crate::language::link::NamedKey;
use crate::language::problem::Site;
use crate::language::value::{Value, Word};

/// What is not among the sensors' states.
#[derive(Default)]
pub struct Heap {
    /// By slot and then sensor, the values that fit no word. Most slots never need any.
    boxes: Vec<Vec<Option<Value>>>,
    /// Empty until a sensor has a key with no slot.
    maps: Vec<Map>,
    pub computed_keys: u64,
}

impl Heap {
    #[inline(never)]
    fn boxed(&self, sensor: usize, slot: usize) -> Option<Value> {
        self.boxes[slot][sensor].clone()
    }

    #[inline(never)]
    fn set_box(&mut self, sensor: usize, slot: usize, value: Option<Value>) {
        self.boxes.resize_with(self.boxes.len().max(slot + 1), Vec::new);
        let boxes = &mut self.boxes[slot];
        boxes.resize(boxes.len().max(sensor + 1), None);
        boxes[sensor] = value;
    }
}

impl Turn {
    /// `slots` is how many each sensor has. Compiled code gives a constant.
    #[inline(always)]
    pub(crate) fn read_slot(&self, sensor: usize, slot: usize, slots: usize) -> Option<Value> {
        let word = self.sensors.states.slot(sensor, slot, slots);
        word.value().or_else(|| (word == Word::BOXED).then(|| self.heap.boxed(sensor, slot))?)
    }

    #[inline(always)]
    pub(crate) fn has_slot(&self, slot: usize, slots: usize) -> bool {
        self.sensors.states.slot(self.sensor, slot, slots) != Word::ABSENT
    }

    #[inline(always)]
    pub(crate) fn write_slot(&mut self, slot: usize, slots: usize, value: Value) {
        match Word::of(&value) {
            Some(word) => self.write_word(slot, slots, word),
            None => self.write_boxed(slot, value),
        }
    }

    #[inline(always)]
    pub(super) fn write_word(&mut self, slot: usize, slots: usize, word: Word) {
        if self.sensors.states.set_slot(self.sensor, slot, slots, word) == Word::BOXED {
            std::hint::cold_path();
            self.heap.set_box(self.sensor, slot, None);
        }
    }

    #[inline(never)]
    fn write_boxed(&mut self, slot: usize, value: Value) {
        self.sensors.states.set_slot(self.sensor, slot, self.slots_each(), Word::BOXED);
        self.heap.set_box(self.sensor, slot, Some(value));
    }

    #[inline(always)]
    pub(super) fn slots_each(&self) -> usize {
        self.sensors.states.slots_each()
    }

    #[inline(always)]
    pub(crate) fn read(&self, sensor: usize, key: &Value, slot: Option<u32>) -> Option<Value> {
        match slot {
            Some(slot) => self.read_slot(sensor, slot as usize, self.slots_each()),
            None => self.read_map(sensor, key),
        }
    }

    #[inline(never)]
    fn read_map(&self, sensor: usize, key: &Value) -> Option<Value> {
        self.heap.maps.get(sensor)?.get(key).cloned()
    }

    #[inline(never)]
    pub(super) fn write_named(&mut self, key: &NamedKey, value: Value, site: Site) {
        match key.slot {
            Some(slot) => self.write_slot(slot as usize, self.slots_each(), value),
            None => self.write_map(&key.value, value, site),
        }
    }

    #[inline]
    pub(crate) fn write(&mut self, key: &Value, value: Value, site: Site) {
        match self.library.slot(key) {
            Some(slot) => self.write_slot(slot as usize, self.slots_each(), value),
            None => self.write_map(key, value, site),
        }
    }

    fn write_map(&mut self, key: &Value, value: Value, site: Site) {
        if self.heap.maps.is_empty() {
            self.heap.maps.resize_with(self.sensors.len(), || Map::EMPTY);
        }
        let map = &mut self.heap.maps[self.sensor];
        if let Some(old) = map.get_mut(key) {
            *old = value;
        } else if self.heap.computed_keys < self.limits.of(Limit::HeapKeys) {
            map.add(key.clone(), value);
            self.heap.computed_keys += 1;
            self.journal.last_new_key = site;
        } else {
            self.overflow(Limit::HeapKeys, site);
        }
    }

    /// `remove[key]`
    pub fn remove(&mut self, key: &Value) {
        if let Some(slot) = self.library.slot(key) {
            self.write_word(slot as usize, self.slots_each(), Word::ABSENT);
        } else if let Some(map) = self.heap.maps.get_mut(self.sensor) {
            self.heap.computed_keys -= u64::from(map.remove(key));
        }
    }
}
