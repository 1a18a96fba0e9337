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
use crate::language::value::{Plain, Value, Word};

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
    pub(super) fn read_own_slot(&self, slot: usize) -> Option<Value> {
        self.read_slot(self.running.sensor, slot, self.slots_each())
    }

    #[inline(always)]
    fn word<const N: usize>(&self, key: Slot<N>) -> Word {
        self.sensors.states.slot(self.running.sensor, key.0, N)
    }

    #[inline(always)]
    pub fn lookup<const N: usize>(&self, key: Slot<N>) -> bool {
        self.word(key) != Word::ABSENT
    }

    #[inline(always)]
    pub(crate) fn find<const N: usize>(&self, key: Slot<N>) -> Option<Value> {
        self.read_slot(self.running.sensor, key.0, N)
    }

    /// The same, where the slot holds only numbers of one kind, or bools.
    #[inline]
    pub(crate) fn find_plain<T: Plain, const N: usize>(&self, key: Slot<N>) -> Option<T> {
        match T::from_word(self.word(key)) {
            None if T::MAY_BE_BOXED && self.word(key) == Word::BOXED => Some(self.unbox(key.0)),
            found => found,
        }
    }

    #[cold]
    #[inline(never)]
    fn unbox<T: Plain>(&self, slot: usize) -> T {
        self.read_own_slot(slot).as_ref().and_then(T::of).expect("the slot holds one kind")
    }

    pub fn find_at(&self, key: &Value) -> Option<Value> {
        self.read(self.running.sensor, key)
    }

    /// What the heap holds for the key `(table, row)`, which is not built.
    #[inline(never)]
    pub fn find_pair(&self, table: &Value, row: &Value) -> Option<Value> {
        self.heap.get(self.running.sensor, ComputedKey::Pair(table, row))
    }

    #[inline(never)]
    pub(super) fn find_computed(&self, key: ComputedKey<'_>) -> Option<Value> {
        self.heap.get(self.running.sensor, key)
    }

    #[inline(always)]
    pub(crate) fn put<const N: usize>(&mut self, key: Slot<N>, value: impl Operand) {
        self.write_slot(key.0, N, value.value());
    }

    /// The same, for a number or a bool.
    #[inline]
    pub(crate) fn put_plain<T: Plain, const N: usize>(&mut self, key: Slot<N>, value: T) {
        let slot = self.sensors.states.slot_mut(self.running.sensor, key.0, N);
        match value.to_word() {
            Some(word) if *slot != Word::BOXED.0 => *slot = word.0,
            _ => self.write_unusual(key.0, value.into()),
        }
    }

    #[cold]
    #[inline(never)]
    fn write_unusual(&mut self, slot: usize, value: Value) {
        self.write_slot(slot, self.slots_each(), value);
    }

    pub fn put_at(&mut self, key: &Value, value: Value, site: Site) {
        match self.library().slot(key) {
            Some(slot) => self.write_slot(slot as usize, self.slots_each(), value),
            None => self.write_computed(ComputedKey::of(key), value, site),
        }
    }

    /// `put[(table, row), value]`
    #[inline(never)]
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

    #[inline(always)]
    fn write_computed(&mut self, key: ComputedKey<'_>, value: Value, site: Site) {
        let Some(value) = self.heap.replace(self.running.sensor, key, value) else { return };
        if self.heap.computed_keys < self.limits().of(Limit::HeapKeys) {
            self.heap.add(self.running.sensor, key, value);
            self.journal.last_new_key = site;
        } else {
            self.overflow(Limit::HeapKeys, site);
        }
    }
}
