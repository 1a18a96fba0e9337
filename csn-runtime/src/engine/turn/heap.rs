//! The sensors' heaps.
//!
//! A key that the network's source writes as a string has a slot at every sensor. Any other key is
//! in a map. A computed key that equals a written one finds the slot.

use super::Turn;
use super::map::Map;
use crate::engine::prefetch::prefetch;
use crate::limits::Limit;
use crate::link::{Library, NamedKey};
use crate::problem::Site;
use crate::value::Value;

pub struct Heap {
    slots: Vec<Option<Value>>,
    slots_each: usize,
    /// Empty until a sensor has a key with no slot.
    maps: Vec<Map>,
    pub computed_keys: u64,
}

impl Heap {
    pub fn new(sensors: usize, slots_each: usize) -> Self {
        let slots = std::iter::repeat_with(|| None).take(sensors * slots_each).collect();
        Self { slots, slots_each, maps: Vec::new(), computed_keys: 0 }
    }

    /// Every sensor's slots, for compiled code, which knows how many each has.
    #[inline(always)]
    pub fn all_slots<const N: usize>(&mut self) -> &mut [[Option<Value>; N]] {
        self.slots.as_chunks_mut().0
    }
}

impl Turn {
    /// The running sensor's slots.
    #[inline(always)]
    pub(crate) fn slots<const N: usize>(&self) -> &[Option<Value>; N] {
        &self.heap.slots.as_chunks().0[self.sensor]
    }

    #[inline(always)]
    pub(crate) fn slots_and_library<const N: usize>(
        &mut self,
    ) -> (&mut [Option<Value>; N], &Library) {
        (&mut self.heap.all_slots()[self.sensor], &self.library)
    }

    #[inline(always)]
    fn write_slot(&mut self, slot: u32, value: Value) {
        drop(self.heap.slots[self.sensor * self.heap.slots_each + slot as usize].replace(value));
    }

    #[inline(always)]
    pub(super) fn prefetch_slots(&self, sensor: usize) {
        prefetch(&self.heap.slots, sensor * self.heap.slots_each);
    }

    #[inline(always)]
    pub(crate) fn read(&self, sensor: usize, key: &Value, slot: Option<u32>) -> Option<&Value> {
        match slot {
            Some(slot) => self.heap.slots[sensor * self.heap.slots_each + slot as usize].as_ref(),
            None => self.read_map(sensor, key),
        }
    }

    #[inline(never)]
    fn read_map(&self, sensor: usize, key: &Value) -> Option<&Value> {
        self.heap.maps.get(sensor)?.get(key)
    }

    #[inline]
    pub(super) fn write_named(&mut self, key: &NamedKey, value: Value, site: Site) {
        match key.slot {
            Some(slot) => self.write_slot(slot, value),
            None => self.write_map(&key.value, value, site),
        }
    }

    #[inline]
    pub(crate) fn write(&mut self, key: &Value, value: Value, site: Site) {
        match self.library.slot(key) {
            Some(slot) => self.write_slot(slot, value),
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
        let heap = &mut self.heap;
        if let Some(slot) = self.library.slot(key) {
            heap.slots[self.sensor * heap.slots_each + slot as usize] = None;
        } else if let Some(map) = heap.maps.get_mut(self.sensor) {
            heap.computed_keys -= u64::from(map.remove(key));
        }
    }
}
