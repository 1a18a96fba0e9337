//! Broadcasts: R-broadcast and R-release.

use super::{Flow, Seen, Turn};
use crate::limits::Limit;
use crate::link::Label;
use crate::outcome::Rule;
use crate::problem::Site;
use crate::value::Value;
use smallvec::SmallVec;

/// The broadcasts of one millisecond, with their arguments end to end.
#[derive(Default)]
pub struct Outbox {
    pub messages: Vec<Message>,
    pub values: Vec<Value>,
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
}

/// A flood's number at this worker.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FloodId(pub u32);

/// What the messages of a flood say.
pub struct Payload {
    pub label: Label,
    pub arguments: SmallVec<[Value; 2]>,
}

impl Outbox {
    /// Room that is never used costs nothing, and growing would touch twice the memory.
    pub fn with_room(messages: usize) -> Self {
        // Other workers' messages are merged in.
        let messages = messages + messages / 8;
        Self { messages: Vec::with_capacity(messages), values: Vec::with_capacity(2 * messages) }
    }
}

impl Message {
    /// The message is an echo whose arguments are the very ones that its flood holds.
    pub const SHARED: u32 = u32::MAX;

    /// Its arguments, unless they are shared.
    #[inline(always)]
    pub fn own_arguments<'a>(&self, values: &'a [Value]) -> Option<&'a [Value]> {
        let start = self.start as usize;
        values.get(start..start + usize::from(self.count))
    }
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
    /// `net.label[arguments]`. With a constant count, the arguments never leave their registers.
    #[inline(always)]
    pub(crate) fn send<'a>(
        &mut self,
        label: Label,
        count: usize,
        argument: impl Fn(usize) -> &'a Value,
        site: Site,
    ) -> Flow {
        let mut flood = FloodId::NONE;
        let start = 'start: {
            if let Some(heard) = self.payloads.get(self.flood.index())
                && heard.label == label
                && heard.arguments.len() == count
            {
                flood = self.flood;
                let mut is_same = true;
                for index in 0..count {
                    is_same = is_same && argument(index).is_identical(&heard.arguments[index]);
                }
                if is_same {
                    break 'start Message::SHARED;
                }
            }
            let start = self.outbox.values.len();
            for index in 0..count {
                self.outbox.values.push(argument(index).clone());
            }
            if flood != FloodId::NONE && !self.repeats_payload(start) {
                flood = FloodId::NONE;
            }
            start as u32
        };
        let message =
            Message { sender: self.sensor as u32, label, count: count as u16, start, flood };
        self.outbox.messages.push(message);
        self.counts.broadcasts += 1;
        self.journal.last_broadcast = site;
        let has_room = self.outbox.messages.len() as u64 <= self.limits.of(Limit::Messages);
        if self.pay(self.meter.broadcast) && has_room {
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
        let shared;
        let arguments = match message.own_arguments(&outbox.values) {
            Some(arguments) => arguments,
            None => {
                shared = self.payloads[message.flood.index()].arguments.clone();
                &shared
            }
        };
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
