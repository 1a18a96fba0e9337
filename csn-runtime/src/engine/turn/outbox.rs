//! Broadcasts: R-broadcast and R-release.

use super::pile::Pile;
use super::{Flow, RowId, Seen, Turn};
use crate::limits::Limit;
use crate::link::Label;
use crate::outcome::Rule;
use crate::problem::Site;
use crate::value::Value;
use smallvec::SmallVec;
use std::borrow::Borrow;

/// The broadcasts of one millisecond, with their arguments end to end.
#[derive(Default)]
pub struct Outbox {
    pub messages: Vec<Message>,
    pub values: Pile,
}

#[derive(Clone, Copy)]
pub struct Message {
    /// The sender's index at this worker.
    pub sender: u32,
    pub label: Label,
    pub count: u16,
    /// Where its arguments start, or [`Message::SHARED`].
    pub start: u32,
    pub flood: FloodId,
    pub row: RowId,
}

/// A flood's number at this worker.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FloodId(pub u32);

/// What the messages of a flood say.
#[derive(Clone)]
pub struct Payload {
    pub label: Label,
    pub arguments: SmallVec<[Value; 2]>,
}

impl Outbox {
    /// Room that is never used costs nothing, and growing would touch twice the memory.
    pub fn with_room(messages: usize) -> Self {
        // Other workers' messages are merged in.
        let messages = messages + messages / 8;
        Self { messages: Vec::with_capacity(messages), values: Pile::with_room(2 * messages) }
    }
}

impl Message {
    /// The message is an echo whose arguments are the very ones that its flood holds.
    pub const SHARED: u32 = u32::MAX;
}

impl FloodId {
    /// Flooding is raw, or the message is yet to start its flood.
    pub const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Turn {
    /// `net.label[arguments]`. `copy` clones them. If their count is a constant, they never leave
    /// their registers.
    #[inline(always)]
    pub(crate) fn send<C: AsRef<[Value]> + IntoIterator<Item = Value>>(
        &mut self,
        label: Label,
        arguments: &[impl Borrow<Value>],
        copy: impl FnOnce() -> C,
        site: Site,
    ) -> Flow {
        let (count, mut flood) = (arguments.len(), FloodId::NONE);
        let start = 'start: {
            if self.flood != FloodId::NONE
                && let Some(heard) = self.payloads.get(self.flood.index())
                && (heard.label, heard.arguments.len()) == (label, count)
            {
                flood = self.flood;
                let mut pairs = arguments.iter().zip(&heard.arguments[..count]);
                if pairs.all(|(own, heard)| own.borrow().is_identical(heard)) {
                    break 'start Message::SHARED;
                }
            }
            let start = self.outbox.values.add(copy());
            if flood != FloodId::NONE && !self.repeats_payload(start) {
                flood = FloodId::NONE;
            }
            start as u32
        };
        let (sender, state) = (self.sensor as u32, &mut self.sensors.states[self.sensor]);
        let (is_paid, row) = (self.meter.pay(state, self.meter.broadcast), state.row);
        self.outbox.messages.push(Message { sender, label, count: count as u16, start, flood, row });
        self.counts.broadcasts += 1;
        self.journal.last_broadcast = site;
        if is_paid && self.outbox.messages.len() as u64 <= self.limits.of(Limit::Messages) {
            Ok(())
        } else {
            self.settle_broadcast(site)
        }
    }

    /// Whether the values from `start` on are equal to those of the running thread's flood.
    #[inline(never)]
    fn repeats_payload(&self, start: usize) -> bool {
        *self.payloads[self.flood.index()].arguments == self.outbox.values[start..]
    }

    #[cold]
    #[inline(never)]
    fn settle_broadcast(&mut self, site: Site) -> Flow {
        let outbox = std::mem::take(&mut self.outbox);
        let message = outbox.messages[outbox.messages.len() - 1];
        let payloads = self.payloads.clone();
        let arguments = message.arguments(&outbox.values, &payloads);
        let step = |rule| Seen::call(rule, message.label, arguments, site);
        let flow = self.settle(&[Rule::Broadcast, Rule::Release].map(step));
        self.outbox = outbox;
        if self.outbox.messages.len() as u64 > self.limits.of(Limit::Messages) {
            self.outbox.messages.pop();
            self.outbox.values.truncate(message.start as usize);
            self.overflow(Limit::Messages, site);
        }
        flow
    }
}
