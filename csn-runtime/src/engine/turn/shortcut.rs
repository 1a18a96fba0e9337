//! Shortcuts through deliveries.
//!
//! Most messages only compare or update numbers in their receiver's heap, and perhaps pass
//! something on. A method's shortcut bets on that, and on the kind of each slot. It either takes
//! the whole turn or declines, having changed nothing, and then the method runs. A fault is one
//! reason to decline.

use super::meter::Meter;
use super::outbox::Origin;
use super::states::{State, Strided};
use super::{FloodId, Outbox, Payload, Turn};
use crate::language::limits::{Limit, Limits};
use crate::language::link::Label;
use crate::language::ops::Operand;
use crate::language::problem::{Problem, Site};
use crate::language::value::{Plain, Value, Word};
use crate::native::Slot;
use std::borrow::Cow;
use std::sync::Arc;

/// All that a shortcut can touch, at a sensor that has `N` slots.
pub struct Receiver<'a, 'turn, const N: usize> {
    sensor: usize,
    state: State<'a>,
    slots: &'a mut [i64],
    flood: FloodId,
    /// What has been put, and is yet to be kept.
    drafts: [Option<Word>; N],
    /// How many broadcasts are yet to be sent.
    broadcasts: u32,
    rest: &'a mut Rest<'turn>,
}

/// A shortcut leaves this turn to its method.
pub struct Declined;

/// What shortcuts use of a turn, besides the states.
pub(super) struct Rest<'a> {
    ids: &'a Vec<u32>,
    globals: &'a Vec<Value>,
    now: &'a u64,
    meter: &'a Meter,
    limits: &'a Limits,
    payloads: &'a Arc<Vec<Payload>>,
    outbox: &'a mut Outbox,
    sent: &'a mut u64,
    last_broadcast: &'a mut Site,
}

/// For a method that has no shortcut.
#[inline(always)]
pub fn no_shortcut<const N: usize>(_: Receiver<'_, '_, N>) -> Result<(), Declined> {
    Err(Declined)
}

impl<'a, 'turn, const N: usize> Receiver<'a, 'turn, N> {
    #[inline(always)]
    pub(super) fn new(
        sensor: usize,
        (state, slots): (State<'a>, &'a mut [i64]),
        flood: FloodId,
        rest: &'a mut Rest<'turn>,
    ) -> Self {
        Self { sensor, state, slots, flood, drafts: [None; N], broadcasts: 0, rest }
    }

    #[inline(always)]
    fn word(&self, key: Slot<N>) -> Word {
        self.drafts[key.0].unwrap_or(Word(self.slots[key.0]))
    }

    #[inline(always)]
    pub fn lookup(&self, key: Slot<N>) -> bool {
        self.word(key) != Word::ABSENT
    }

    #[inline(always)]
    pub fn get<T: Plain>(&self, key: Slot<N>) -> Result<T, Declined> {
        T::from_word(self.word(key)).ok_or(Declined)
    }

    #[inline(always)]
    pub fn get_or<T: Plain>(&self, key: Slot<N>, default: impl Operand) -> Result<T, Declined> {
        self.get(key).or_else(|declined| {
            std::hint::cold_path();
            default.inspect(T::of).filter(|_| !self.lookup(key)).ok_or(declined)
        })
    }

    #[inline(always)]
    pub fn put<T: Plain>(&mut self, key: Slot<N>, value: T) -> Result<(), Declined> {
        let word = value.to_word().filter(|_| self.word(key) != Word::BOXED);
        self.drafts[key.0] = Some(word.ok_or(Declined)?);
        Ok(())
    }

    /// Makes sure that one more broadcast would be an ordinary one.
    #[inline(always)]
    pub fn afford_broadcast(&mut self) -> Result<(), Declined> {
        self.broadcasts += 1;
        let Rest { meter, limits, outbox, .. } = &*self.rest;
        let cost = meter.broadcast.saturating_mul(self.broadcasts.into());
        let messages = outbox.messages.len() as u64 + u64::from(self.broadcasts);
        let is_ordinary =
            *self.state.charge - cost >= meter.alarm && messages <= limits.of(Limit::Messages);
        is_ordinary.then_some(()).ok_or(Declined)
    }

    /// Once nothing can decline: makes a `put` last, if there was one.
    #[inline(always)]
    pub fn keep(&mut self, key: Slot<N>) {
        if let Some(Word(word)) = self.drafts[key.0] {
            self.slots[key.0] = word;
        }
    }

    /// Once nothing can decline: sends a broadcast that was afforded.
    #[inline(always)]
    pub fn broadcast<const M: usize>(
        &mut self,
        label: Label,
        arguments: [Cow<'_, Value>; M],
        site: Site,
    ) {
        let Rest { meter, payloads, outbox, sent, last_broadcast, .. } = self.rest;
        *self.state.charge -= meter.broadcast;
        let origin = Origin { sensor: self.sensor, row: self.state.row, flood: self.flood };
        outbox.add(origin, label, arguments, payloads);
        (**sent, **last_broadcast) = (**sent + 1, site);
    }

    #[inline(always)]
    pub fn own_id(&self) -> i64 {
        self.rest.ids[self.sensor].into()
    }

    #[inline(always)]
    pub fn now(&self) -> i64 {
        *self.rest.now as i64
    }

    #[inline(always)]
    pub fn global(&self, index: usize) -> &'turn Value {
        &self.rest.globals[index]
    }
}

impl From<Problem> for Declined {
    #[inline(always)]
    fn from(_: Problem) -> Self {
        Self
    }
}

impl Turn {
    /// Held apart from the rest, the states stay in registers for as long as shortcuts serve.
    #[inline(always)]
    pub(super) fn split(&mut self, slots: usize) -> (Strided<'_>, Rest<'_>) {
        let rest = Rest {
            ids: &self.sensors.ids,
            globals: &self.globals,
            now: &self.now,
            meter: &self.meter,
            limits: &self.limits,
            payloads: &self.payloads,
            outbox: &mut self.outbox,
            sent: &mut self.counts.broadcasts,
            last_broadcast: &mut self.journal.last_broadcast,
        };
        (self.sensors.states.strided(slots), rest)
    }
}
