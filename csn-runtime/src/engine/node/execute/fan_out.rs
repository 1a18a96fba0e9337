//! The fast way of delivery: many messages in a row, to one method, at sensors that share a table.
//!
//! The method is found once, and compiled into the loop over the receivers. All that is out of the
//! ordinary goes the general way, [`Executor::receive`].

use super::{Bailout, Receiver, no_fast_path};
use crate::engine::message::{Mail, Message};
use crate::engine::node::compiled::Call;
use crate::engine::node::tables::Closure;
use crate::engine::node::tasks::Context;
use crate::engine::node::{Executor, Flow};
use crate::engine::prefetch::prefetch;
use crate::language::code::ProcedureId;
use crate::language::value::Value;

/// How many messages ahead sensors are fetched from memory.
const AHEAD: usize = 12;

/// Fewer sensors than this stay in the processor's cache.
pub(super) const CACHED_SENSORS: usize = 16_384;

/// Which of a message's receivers are fetched from memory before its turn comes.
#[derive(Clone, Copy, PartialEq)]
pub enum Prefetch {
    None,
    /// Where ids go row by row, earlier senders have fetched the others.
    Last,
    All,
}

impl Executor {
    /// Says how many messages arrive in this tick, in one call of [`Executor::receive_all`] or more.
    #[inline]
    pub(crate) fn expect_messages(&mut self, messages: usize) {
        self.running.prefetch = if self.sensors.len() < CACHED_SENSORS {
            Prefetch::None
        } else if self.sensors.is_shuffled() {
            Prefetch::All
        } else if messages > self.sensors.len() / 2 {
            // The processor can follow a sweep over most sensors by itself.
            Prefetch::None
        } else {
            Prefetch::Last
        };
    }

    /// Does what [`Executor::receive`] would for each message, new and with no `rssi`, at each of
    /// its receivers.
    pub(crate) fn receive_all(&mut self, mut mail: Mail<'_>) {
        while let Some(message) = mail.messages.first() {
            let finished = self.receive_alike(&mail).unwrap_or(0);
            if finished == 0 {
                let arrival = mail.arrival(message);
                mail.receivers(message).for_each(|receiver| _ = self.receive(&arrival, receiver));
            } else if self.journal.has_observer() {
                self.finish_telling(&mail, finished);
            }
            mail.messages = &mail.messages[finished.max(1)..];
        }
    }

    /// Fans out to the method of the first receiver. Returns how many messages it finished.
    #[inline(always)]
    fn receive_alike(&mut self, mail: &Mail<'_>) -> Option<usize> {
        let message = mail.messages.first()?;
        let id = self.sensors.states.table(mail.receivers(message).next()?);
        let table = self.tables.get(id);
        let is_ordinary = table.membrane.is_none() && !self.meter.is_alarmed();
        let entry = table.entry(message.label).filter(|entry| is_ordinary && !entry.is_private)?;
        let (compiled, closure) = (entry.compiled, entry.closure.clone());
        let (procedure, takes_count) = (entry.procedure, entry.takes(message.count.into()));
        // The table's number must not pass to another table while deliveries compare with it.
        self.tables.share(id, 1);
        let finished = match (compiled.deliver, compiled.call) {
            (Some(deliver), _) => deliver(self, &closure.kept, mail),
            _ if !takes_count => 0,
            (None, Some(call)) => self.call_for_mail(call, &closure, procedure, mail),
            (None, None) => self.interpret_mail(&closure, procedure, mail),
        };
        self.tables.release(id);
        Some(finished)
    }

    /// Fans out to a compiled method that has no loop of its own.
    #[inline(never)]
    fn call_for_mail(
        &mut self,
        call: Call,
        closure: &Closure,
        id: ProcedureId,
        mail: &Mail<'_>,
    ) -> usize {
        let library = &*self.library().clone();
        self.fan_out(mail, |arguments| {
            let method = move |node: &mut Self| {
                call(node, &closure.kept, arguments)
                    .unwrap_or_else(|| node.interpret(library, closure, id, arguments))
            };
            Some((no_fast_path::<0>, method))
        })
    }

    /// Runs a method for as long as messages are like the first, and returns how many those were.
    ///
    /// `bind` gives the method and its [fast path](Receiver) with a message's arguments. Compiled
    /// code inlines all three here.
    #[inline(always)]
    pub fn fan_out<'a, const N: usize, F, M>(
        &mut self,
        mail: &Mail<'a>,
        bind: impl Fn(&'a [Value]) -> Option<(F, M)>,
    ) -> usize
    where
        F: Fn(Receiver<'_, '_, N>) -> Result<(), Bailout>,
        M: Fn(&mut Self) -> Flow,
    {
        // The interpreter knows no constant.
        let slots = if N == 0 { self.slots_each() } else { N };
        let Some(first) = mail.messages.first() else { return 0 };
        let Some(receiver) = mail.receivers(first).next() else { return 0 };
        let (table, label, count) = (self.sensors.states.table(receiver), first.label, first.count);
        let cost = self.meter.receive.saturating_add(self.meter.call);
        let least = self.meter.delivery_alarm.saturating_add(cost);
        let was_interpreting = self.has_fallen_back();
        let (mut messages, mut served) = (mail.messages, 0_usize);
        while let [message, later @ ..] = messages
            && (message.label, message.count) == (label, count)
            && let Some((fast_path, method)) = bind(mail.arguments(message))
        {
            messages = later;
            if self.running.prefetch != Prefetch::None
                && let Some(later) = later.get(AHEAD)
            {
                self.prefetch_for(later, mail);
            }
            let (base, offsets) = (message.base, mail.offsets(message));
            served += offsets.len();
            let (mut states, mut rest) = self.split(slots);
            for offset in offsets {
                let receiver = base.wrapping_add(*offset) as usize;
                let (state, heap) = states.get(receiver);
                let is_usual = if state.listening_table == table && *state.charge >= least {
                    *state.charge -= cost;
                    if fast_path(Receiver::new(receiver, (state, heap), message, &mut rest)).is_ok()
                    {
                        continue;
                    }
                    self.running.sensor = receiver;
                    self.running.context = Context { flood: message.flood, sender: message.from };
                    self.running.calls = 1;
                    let flow = method(self);
                    self.finish(flow);
                    !self.meter.is_alarmed() && self.has_fallen_back() == was_interpreting
                } else {
                    std::hint::cold_path();
                    served -= 1;
                    self.receive_apart(message, mail, receiver)
                };
                if !is_usual {
                    // The next message may be better served by another table, or by none.
                    messages = &later[..0];
                }
                (states, rest) = self.split(slots);
            }
        }
        self.journal.counts.delivered += served as u64;
        self.journal.counts.calls += served as u64;
        (messages.as_ptr().addr() - mail.messages.as_ptr().addr()) / size_of::<Message>()
    }

    /// Returns whether the receiver could not hear, which is no sign that the next will be unusual.
    #[inline(never)]
    fn receive_apart(&mut self, message: &Message, mail: &Mail<'_>, receiver: usize) -> bool {
        if self.journal.has_observer() {
            self.leave_out(mail, message, receiver);
        }
        let could_hear = self.can_hear(receiver);
        if self.is_live(receiver) {
            self.receive(&mail.arrival(message), receiver);
        }
        !could_hear
    }

    /// A hint that a message's turn will soon come.
    #[inline(always)]
    fn prefetch_for(&self, message: &Message, mail: &Mail<'_>) {
        let (states, offsets) = (&self.sensors.states, mail.offsets(message));
        if self.running.prefetch == Prefetch::All {
            prefetch(mail.values, message.start as usize);
            prefetch(mail.values, message.start as usize + 1);
            offsets.iter().for_each(|offset| states.prefetch_slots(message.receiver(*offset), 0));
        } else if let Some(last) = offsets.last() {
            states.prefetch_slots(message.receiver(*last), 1);
        }
    }
}
