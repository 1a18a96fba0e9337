//! `get`, `put` and `remove`.
//!
//! Where a function takes `slots`, that is how many each sensor has. Compiled code gives a constant.

use crate::engine::node::Executor;
use crate::engine::node::compiled::Slot;
use crate::engine::node::heap::ComputedKey;
use crate::language::limits::Limit;
use crate::language::link::NamedKey;
use crate::language::ops::Operand;
use crate::language::problem::Site;
use crate::language::value::{Value, Word};

impl Executor {
    #[inline(always)]
    pub(in crate::engine::node) fn slots_each(&self) -> usize {
        self.sensors.states.slots_each()
    }

    #[inline(always)]
    pub(in crate::engine::node) fn read_slot(
        &self,
        sensor: usize,
        slot: usize,
        slots: usize,
    ) -> Option<Value> {
        self.heap.unbox(self.sensors.states.slot(sensor, slot, slots), sensor, slot)
    }

    #[inline(always)]
    pub fn lookup<const N: usize>(&self, key: Slot<N>) -> bool {
        self.sensors.states.slot(self.running.sensor, key.0, N) != Word::ABSENT
    }

    #[inline(always)]
    pub fn find<const N: usize>(&self, key: Slot<N>) -> Option<Value> {
        self.read_slot(self.running.sensor, key.0, N)
    }

    pub fn find_at(&self, key: &Value) -> Option<Value> {
        self.read(self.running.sensor, key)
    }

    /// What the heap holds for the key `(table, row)`, which is not built.
    #[inline]
    pub fn find_pair(&self, table: &Value, row: &Value) -> Option<Value> {
        self.find_computed(ComputedKey::Pair(table, row))
    }

    #[inline(never)]
    pub(super) fn find_computed(&self, key: ComputedKey<'_>) -> Option<Value> {
        self.heap.get(self.running.sensor, key).cloned()
    }

    #[inline(always)]
    pub fn put<const N: usize>(&mut self, key: Slot<N>, value: impl Operand) {
        self.write_slot(key.0, N, value.value());
    }

    pub fn put_at(&mut self, key: &Value, value: Value, site: Site) {
        match self.library().slot(key) {
            Some(slot) => self.write_slot(slot as usize, self.slots_each(), value),
            None => self.write_computed(ComputedKey::of(key), value, site),
        }
    }

    /// `put[(table, row), value]`
    #[inline]
    pub fn put_pair(&mut self, table: &Value, row: &Value, value: Value, site: Site) {
        self.write_computed(ComputedKey::Pair(table, row), value, site);
    }

    #[inline(never)]
    pub(super) fn put_named(&mut self, key: &NamedKey, value: Value, site: Site) {
        match key.slot {
            Some(slot) => self.write_slot(slot as usize, self.slots_each(), value),
            None => self.write_computed(ComputedKey::Whole(&key.value), value, site),
        }
    }

    /// `remove[key]`
    pub fn remove(&mut self, key: &Value) {
        match self.library().slot(key) {
            Some(slot) => self.write_word(slot as usize, self.slots_each(), Word::ABSENT),
            None => self.heap.remove(self.running.sensor, ComputedKey::of(key)),
        }
    }

    #[inline(always)]
    fn write_slot(&mut self, slot: usize, slots: usize, value: Value) {
        match Word::of(&value) {
            Some(word) => self.write_word(slot, slots, word),
            None => self.write_boxed(slot, value),
        }
    }

    #[inline(always)]
    pub(super) fn write_word(&mut self, slot: usize, slots: usize, word: Word) {
        let sensor = self.running.sensor;
        if self.sensors.states.set_slot(sensor, slot, slots, word) == Word::BOXED {
            std::hint::cold_path();
            self.heap.set_box(sensor, slot, None);
        }
    }

    #[inline(never)]
    fn write_boxed(&mut self, slot: usize, value: Value) {
        let (sensor, slots) = (self.running.sensor, self.slots_each());
        self.sensors.states.set_slot(sensor, slot, slots, Word::BOXED);
        self.heap.set_box(sensor, slot, Some(value));
    }

    #[inline(never)]
    fn write_computed(&mut self, key: ComputedKey<'_>, value: Value, site: Site) {
        if let Some(old) = self.heap.get_mut(self.running.sensor, key) {
            *old = value;
        } else if self.heap.computed_keys < self.limits().of(Limit::HeapKeys) {
            self.heap.add(self.running.sensor, key, value);
            self.journal.last_new_key = site;
        } else {
            self.overflow(Limit::HeapKeys, site);
        }
    }
}
