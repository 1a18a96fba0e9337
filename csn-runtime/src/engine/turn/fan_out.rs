//! The usual delivery: many messages in a row, to one method, at sensors that share a table.
//!
//! The method is found once, and compiled into the loop over the receivers. All that is out of the
//! ordinary goes to [`Turn::receive`].

use super::tables::Closure;
use super::{Arrival, Declined, Flow, Mail, Message, Receiver, Turn, no_shortcut};
use crate::engine::prefetch::prefetch;
use crate::language::code::ProcedureId;
use crate::language::value::Value;
use crate::native::Call;

/// How many messages ahead sensors are fetched from memory.
const AHEAD: usize = 12;

/// Which of a message's receivers are fetched from memory before its turn comes.
#[derive(Clone, Copy, PartialEq)]
pub enum Lookahead {
    None,
    /// Where ids go row by row, earlier senders have fetched the others.
    Last,
    All,
}

impl Turn {
    /// Gives a turn to each message at each of its receivers. No observer learns who sent it.
    pub(in crate::engine) fn deliver(&mut self, mut mail: Mail<'_>) {
        while let Some(message) = mail.messages.first() {
            let finished = self.deliver_alike(&mail).unwrap_or(0);
            if finished == 0 {
                let arrival = Arrival::of(message, &mail, 0);
                mail.receivers(message).for_each(|receiver| self.receive(&arrival, receiver));
            }
            mail.messages = &mail.messages[finished.max(1)..];
        }
    }

    /// Fans out to the method of the first receiver. Returns how many messages it finished.
    #[inline(always)]
    fn deliver_alike(&mut self, mail: &Mail<'_>) -> Option<usize> {
        let message = mail.messages.first()?;
        let id = self.sensors.states.table(mail.receivers(message).next()?);
        let table = self.tables.get(id);
        let is_ordinary = table.membrane.is_none() && !self.is_observed();
        let entry = table.entry(message.label).filter(|entry| is_ordinary && !entry.is_private)?;
        let (compiled, closure) = (entry.compiled, entry.closure.clone());
        let (procedure, takes_count) = (entry.procedure, entry.takes(message.count.into()));
        // Its number must not pass to another table while deliveries compare with it.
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
        let library = &*self.library.clone();
        self.fan_out(mail, |arguments| {
            let method = move |turn: &mut Self| {
                call(turn, &closure.kept, arguments)
                    .unwrap_or_else(|| turn.interpret(library, closure, id, arguments))
            };
            Some((no_shortcut::<0>, method))
        })
    }

    /// Runs a method for as long as messages are like the first, and returns how many those were.
    ///
    /// `bind` gives the method and its [shortcut](Receiver) with a message's arguments. Compiled code
    /// inlines all three here.
    #[inline(always)]
    pub fn fan_out<'a, const N: usize, S, M>(
        &mut self,
        mail: &Mail<'a>,
        bind: impl Fn(&'a [Value]) -> Option<(S, M)>,
    ) -> usize
    where
        S: Fn(Receiver<'_, '_, N>) -> Result<(), Declined>,
        M: Fn(&mut Self) -> Flow,
    {
        // The interpreter knows no constant.
        let slots = if N == 0 { self.sensors.states.slots_each() } else { N };
        let Some(first) = mail.messages.first() else { return 0 };
        let Some(receiver) = mail.receivers(first).next() else { return 0 };
        let (table, label, count) = (self.sensors.states.table(receiver), first.label, first.count);
        let cost = self.meter.receive.saturating_add(self.meter.call);
        let least = self.meter.alarm.saturating_add(cost);
        let (mut messages, mut served) = (mail.messages, 0_usize);
        while let [message, later @ ..] = messages
            && (message.label, message.count) == (label, count)
            && let Some((shortcut, method)) = bind(mail.arguments(message))
        {
            messages = later;
            if self.lookahead != Lookahead::None
                && let Some(later) = later.get(AHEAD)
            {
                self.expect(later, mail);
            }
            let (sender, offsets) = (message.sender, mail.offsets(message));
            served += offsets.len();
            let (mut states, mut rest) = self.split(slots);
            for offset in offsets {
                let receiver = sender.wrapping_add(*offset) as usize;
                let (state, heap) = states.get(receiver);
                let is_usual = if state.table == table && *state.charge >= least {
                    *state.charge -= cost;
                    if shortcut(Receiver::new(receiver, (state, heap), message.flood, &mut rest))
                        .is_ok()
                    {
                        continue;
                    }
                    (self.sensor, self.flood, self.made) = (receiver, message.flood, 1);
                    let flow = method(self);
                    self.finish(flow, None);
                    !self.is_observed()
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
        self.counts.delivered += served as u64;
        self.counts.calls += served as u64;
        (messages.as_ptr().addr() - mail.messages.as_ptr().addr()) / size_of::<Message>()
    }

    /// Says whether the receiver was off, which is no sign that the next will be unusual.
    #[inline(never)]
    fn receive_apart(&mut self, message: &Message, mail: &Mail<'_>, receiver: usize) -> bool {
        let is_live = self.is_live(receiver);
        if is_live {
            self.receive(&Arrival::of(message, mail, 0), receiver);
        }
        !is_live
    }

    /// A hint that a message's turn will soon come.
    #[inline(always)]
    fn expect(&self, message: &Message, mail: &Mail<'_>) {
        let offsets = mail.offsets(message);
        if self.lookahead == Lookahead::All {
            prefetch(mail.values, message.start as usize);
            prefetch(mail.values, message.start as usize + 1);
            offsets
                .iter()
                .for_each(|offset| self.sensors.states.expect(message.receiver(*offset), 0));
        } else if let Some(last) = offsets.last() {
            self.sensors.states.expect(message.receiver(*last), 1);
        }
    }
}
