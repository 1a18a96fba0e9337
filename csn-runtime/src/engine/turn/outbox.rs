//! Broadcasts: R-broadcast and R-release.

use super::pile::Pile;
use super::states::State;
use super::{Flow, RowId, Seen, Turn};
use crate::language::limits::Limit;
use crate::language::link::Label;
use crate::language::problem::Site;
use crate::language::value::Value;
use crate::outcome::Rule;
use smallvec::SmallVec;
use std::borrow::{Borrow, Cow};
use std::sync::Arc;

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

/// The thread that makes a broadcast.
pub(super) struct Origin {
    pub sensor: usize,
    pub row: RowId,
    /// That of the message that started the thread.
    pub flood: FloodId,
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

/// What is broadcast. An echo needs only a look at it.
pub trait Arguments {
    fn list(&self) -> &[impl Borrow<Value>];

    /// Returns where they start.
    fn add_to(self, pile: &mut Pile) -> usize;
}

impl<const N: usize> Arguments for [Cow<'_, Value>; N] {
    #[inline(always)]
    fn list(&self) -> &[impl Borrow<Value>] {
        self
    }

    #[inline(always)]
    fn add_to(self, pile: &mut Pile) -> usize {
        pile.add(self.map(Cow::into_owned))
    }
}

impl Arguments for &[Value] {
    #[inline(always)]
    fn list(&self) -> &[impl Borrow<Value>] {
        self
    }

    #[inline(always)]
    fn add_to(self, pile: &mut Pile) -> usize {
        let start = pile.len();
        self.iter().for_each(|value| _ = pile.add([value.clone()]));
        start
    }
}

impl Outbox {
    /// Room that is never used costs nothing, and growing would touch twice the memory.
    pub fn with_room(messages: usize) -> Self {
        // Other workers' messages are merged in.
        let messages = messages + messages / 8;
        Self { messages: Vec::with_capacity(messages), values: Pile::with_room(2 * messages) }
    }

    /// If the count of arguments is a constant, they never leave their registers.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        origin: Origin,
        label: Label,
        arguments: impl Arguments,
        payloads: &Arc<Vec<Payload>>,
    ) {
        let count = arguments.list().len();
        let heard = (origin.flood != FloodId::NONE)
            .then(|| &payloads[origin.flood.index()])
            .filter(|heard| (heard.label, heard.arguments.len()) == (label, count));
        let (start, flood) = match heard {
            None => (arguments.add_to(&mut self.values) as u32, FloodId::NONE),
            Some(heard) if are_identical(arguments.list(), &heard.arguments[..count]) => {
                (Message::SHARED, origin.flood)
            }
            Some(heard) => {
                let start = arguments.add_to(&mut self.values);
                (
                    start as u32,
                    if self.repeats(start, heard) { origin.flood } else { FloodId::NONE },
                )
            }
        };
        let (sender, count) = (origin.sensor as u32, count as u16);
        self.messages.push(Message { sender, label, count, start, flood, row: origin.row });
    }

    /// Whether the values from `start` on are equal to those of a flood.
    #[inline(never)]
    fn repeats(&self, start: usize, heard: &Payload) -> bool {
        *heard.arguments == self.values[start..]
    }
}

#[inline(always)]
fn are_identical(own: &[impl Borrow<Value>], heard: &[Value]) -> bool {
    let mut are_identical = true;
    for index in 0..own.len() {
        are_identical = are_identical && own[index].borrow().is_identical(&heard[index]);
    }
    are_identical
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
    /// `net.label[arguments]`
    #[inline(always)]
    pub(crate) fn send(&mut self, label: Label, arguments: impl Arguments, site: Site) -> Flow {
        let State { charge, row, .. } = self.sensors.states.state(self.sensor);
        let origin = Origin { sensor: self.sensor, row, flood: self.flood };
        self.outbox.add(origin, label, arguments, &self.payloads);
        *charge -= self.meter.broadcast;
        self.counts.broadcasts += 1;
        self.journal.last_broadcast = site;
        let has_room = self.outbox.messages.len() as u64 <= self.limits.of(Limit::Messages);
        if *charge >= self.meter.alarm && has_room { Ok(()) } else { self.settle_broadcast(site) }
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
