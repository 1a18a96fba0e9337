//! Fast paths through deliveries.
//!
//! Most messages only compare or update numbers in their receiver's heap, and perhaps pass
//! something on. A method's fast path speculates on that, and on the kind of each slot. It either
//! takes the whole turn or bails out, having changed nothing, and then the method runs. A fault is
//! one reason to bail out.

use crate::engine::message::{Message, Origin, Outbox};
use crate::engine::node::compiled::Slot;
use crate::engine::node::meter::Meter;
use crate::engine::node::states::{State, Strided};
use crate::engine::node::{Executor, Program};
use crate::engine::observe::{Journal, StepEvent};
use crate::language::limits::Limit;
use crate::language::link::Label;
use crate::language::ops::{Operand, Operands};
use crate::language::problem::{Problem, Site};
use crate::language::value::{Plain, Value, Word};
use crate::outcome::Rule;
use crate::plan::Charge;
use crate::time::Instant;

/// All that a fast path can touch, at a sensor that has `N` slots.
pub struct Receiver<'a, 'node, const N: usize> {
    sensor: usize,
    state: State<'a>,
    slots: &'a mut [i64],
    message: &'a Message,
    /// What has been put, and is yet to be kept.
    drafts: [Option<Word>; N],
    /// How many broadcasts are yet to be sent.
    broadcasts: u32,
    rest: &'a mut Rest<'node>,
}

/// A fast path leaves this turn to its method.
pub struct Bailout;

/// What fast paths use of an executor, besides the states.
pub(super) struct Rest<'a> {
    ids: &'a Vec<u32>,
    program: &'a Program,
    now: &'a Instant,
    meter: &'a Meter,
    outbox: &'a mut Outbox,
    journal: &'a mut Journal,
}

/// For a method that has no fast path.
#[inline(always)]
pub fn no_fast_path<const N: usize>(_: Receiver<'_, '_, N>) -> Result<(), Bailout> {
    Err(Bailout)
}

impl<'a, 'node, const N: usize> Receiver<'a, 'node, N> {
    #[inline(always)]
    pub(super) fn new(
        sensor: usize,
        (state, slots): (State<'a>, &'a mut [i64]),
        message: &'a Message,
        rest: &'a mut Rest<'node>,
    ) -> Self {
        Self { sensor, state, slots, message, drafts: [None; N], broadcasts: 0, rest }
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
    pub fn get<T: Plain>(&self, key: Slot<N>) -> Result<T, Bailout> {
        T::from_word(self.word(key)).ok_or(Bailout)
    }

    #[inline(always)]
    pub fn get_or<T: Plain>(&self, key: Slot<N>, default: impl Operand) -> Result<T, Bailout> {
        // No closure borrows `self`: one that was not inlined would force all of it into memory.
        if let Ok(value) = self.get(key) {
            return Ok(value);
        }
        std::hint::cold_path();
        if self.lookup(key) { Err(Bailout) } else { default.inspect(T::of).ok_or(Bailout) }
    }

    #[inline(always)]
    pub fn put<T: Plain>(&mut self, key: Slot<N>, value: T) -> Result<(), Bailout> {
        if self.word(key) == Word::BOXED {
            return Err(Bailout);
        }
        self.drafts[key.0] = Some(value.to_word().ok_or(Bailout)?);
        Ok(())
    }

    /// Makes sure that one more broadcast would be an ordinary one.
    #[inline(always)]
    pub fn afford_broadcast(&mut self) -> Result<(), Bailout> {
        self.broadcasts += 1;
        let Rest { meter, program, outbox, .. } = &*self.rest;
        let cost = meter.broadcast.saturating_mul(self.broadcasts.into());
        let messages = outbox.messages.len() as u64 + u64::from(self.broadcasts);
        let is_ordinary = *self.state.charge - cost >= meter.delivery_alarm
            && messages <= program.limits.of(Limit::Messages);
        is_ordinary.then_some(()).ok_or(Bailout)
    }

    /// Once nothing can bail out: makes a `put` last, if there was one.
    #[inline(always)]
    pub fn keep(&mut self, key: Slot<N>) {
        if let Some(Word(word)) = self.drafts[key.0] {
            self.slots[key.0] = word;
        }
    }

    /// Once nothing can bail out: sends a broadcast that was afforded.
    #[inline(always)]
    pub fn broadcast(&mut self, label: Label, arguments: impl Operands, site: Site) {
        let Rest { ids, meter, program, outbox, journal, .. } = self.rest;
        *self.state.charge -= meter.broadcast;
        let (sensor, flood) = (self.sensor, self.message.flood);
        let origin = Origin { id: ids[sensor], sensor, row: self.state.row, flood };
        outbox.add(origin, label, arguments, &program.payloads);
        journal.counts.broadcasts += 1;
        journal.last_broadcast = site;
        if journal.has_observer() {
            std::hint::cold_path();
            let (cost, method) = (Charge::Finite(meter.broadcast), Some(self.message.label));
            let (sensor, rule, label) = (ids[sensor], Rule::Broadcast, Some(label));
            journal.hold_event(StepEvent { sensor, rule, cost, label, method, from: None });
        }
    }

    #[inline(always)]
    pub fn own_id(&self) -> i64 {
        self.rest.ids[self.sensor].into()
    }

    #[inline(always)]
    pub fn now(&self) -> i64 {
        self.rest.program.plan.settings.timebase.time(*self.rest.now).millis() as i64
    }

    #[inline(always)]
    pub fn sender(&self) -> i64 {
        self.message.from.into()
    }

    #[inline(always)]
    pub fn global(&self, index: usize) -> &'node Value {
        &self.rest.program.globals[index]
    }
}

impl From<Problem> for Bailout {
    #[inline(always)]
    fn from(_: Problem) -> Self {
        Self
    }
}

impl Executor {
    /// Held apart from the rest, the states stay in registers for as long as fast paths serve.
    #[inline(always)]
    pub(super) fn split(&mut self, slots: usize) -> (Strided<'_>, Rest<'_>) {
        let rest = Rest {
            ids: &self.sensors.ids,
            program: &self.program,
            now: &self.now,
            meter: &self.meter,
            outbox: &mut self.outbox,
            journal: &mut self.journal,
        };
        (self.sensors.states.strided(slots), rest)
    }
}
