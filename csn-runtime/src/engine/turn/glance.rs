//! Shortcuts through deliveries.
//!
//! Most messages only compare or update numbers in their receiver's heap. A method's shortcut bets
//! on that, and on the kind of each slot. It either takes the whole turn or declines, having changed
//! nothing, and then the method runs. A fault is one reason to decline.

use super::Turn;
use super::sensors::State;
use crate::native::{Known, Slot};
use crate::ops::Operand;
use crate::problem::Problem;
use crate::value::Value;

/// All that a shortcut can touch, at a sensor that has `N` slots.
pub struct Glance<'a, const N: usize> {
    sensor: usize,
    slots: &'a mut [[Option<Value>; N]],
    /// The bits of what has been put, and is yet to be kept.
    drafts: [Option<u64>; N],
    ids: &'a [u32],
    globals: &'a [Value],
    now: u64,
}

/// A shortcut leaves this turn to its method.
pub struct Declined;

/// The same for every sensor.
pub(super) struct Lists<'a, const N: usize> {
    pub states: &'a mut [State],
    slots: &'a mut [[Option<Value>; N]],
    ids: &'a [u32],
    globals: &'a [Value],
    now: u64,
}

impl<const N: usize> Glance<'_, N> {
    #[inline(always)]
    pub fn lookup(&self, key: Slot<N>) -> Option<&Value> {
        self.slots[self.sensor][key.0].as_ref()
    }

    #[inline(always)]
    pub fn get<T: Known>(&self, key: Slot<N>) -> Result<T, Declined> {
        let stored = || self.lookup(key).and_then(T::of);
        self.drafts[key.0].map(T::from_bits).or_else(stored).ok_or(Declined)
    }

    #[inline(always)]
    pub fn get_or<T: Known>(&self, key: Slot<N>, default: impl Operand) -> Result<T, Declined> {
        self.get(key).or_else(|declined| {
            std::hint::cold_path();
            default.inspect(T::of).filter(|_| self.lookup(key).is_none()).ok_or(declined)
        })
    }

    /// The slot must hold a value of the same kind already.
    #[inline(always)]
    pub fn put<T: Known>(&mut self, key: Slot<N>, value: T) -> Result<(), Declined> {
        self.get::<T>(key)?;
        self.drafts[key.0] = Some(value.to_bits());
        Ok(())
    }

    /// Makes a `put` last, if there was one.
    #[inline(always)]
    pub fn keep<T: Known>(&mut self, key: Slot<N>) {
        if let Some(bits) = self.drafts[key.0] {
            // What it replaces is of the same kind, and needs no drop.
            std::mem::forget(self.slots[self.sensor][key.0].replace(T::from_bits(bits).into()));
        }
    }

    #[inline(always)]
    pub fn own_id(&self) -> i64 {
        self.ids[self.sensor].into()
    }

    #[inline(always)]
    pub fn now(&self) -> i64 {
        self.now as i64
    }

    #[inline(always)]
    pub fn global(&self, index: usize) -> &Value {
        &self.globals[index]
    }
}

impl From<Problem> for Declined {
    #[inline(always)]
    fn from(_: Problem) -> Self {
        Self
    }
}

impl Turn {
    #[inline(always)]
    pub(super) fn lists<const N: usize>(&mut self) -> Lists<'_, N> {
        let states = &mut self.sensors.states[..];
        // With equal lengths, one check of an index does for both.
        let slots = if N == 0 { &mut [] } else { &mut self.heap.all_slots()[..states.len()] };
        Lists { states, slots, ids: &self.sensors.ids, globals: &self.globals, now: self.now }
    }
}

impl<const N: usize> Lists<'_, N> {
    #[inline(always)]
    pub fn glance(&mut self, sensor: usize) -> Glance<'_, N> {
        let Self { ids, globals, now, .. } = *self;
        Glance { sensor, slots: self.slots, drafts: [None; N], ids, globals, now }
    }
}
