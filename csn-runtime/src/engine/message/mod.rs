//! Messages, as nodes and media hand them to each other.

mod adjacency;
mod arena;
mod outbox;

pub use adjacency::{Adjacency, RowId};
pub use arena::ValueArena;
pub use outbox::{Arguments, Change, Origin, Outbox};

use crate::language::link::Label;
use crate::language::value::Value;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

/// One broadcast, however many sensors hear it.
#[derive(Clone, Copy)]
pub struct Message {
    /// The sender's id.
    pub from: u32,
    /// The offsets of `row` count from this index. In an outbox it is the sender's.
    pub base: u32,
    pub row: RowId,
    pub label: Label,
    pub count: u16,
    /// Where the arguments start among the values, or [`Message::SHARED`].
    pub start: u32,
    pub flood: FloodId,
    /// A place among the options, or [`Message::PLAIN`].
    pub options: u32,
}

/// What `to`, `bytes`, `range` and `power` have said of a message.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct SendOptions {
    /// The addressee's id, or [`SendOptions::NOBODY`].
    pub to: Option<u32>,
    pub bytes: Option<u64>,
    /// Never more than the sender's own.
    pub range: Option<f64>,
    pub power: Option<f64>,
    /// Set if a thread waits for an acknowledgement.
    pub ask: Option<AskId>,
    /// For the medium: how many addressed messages the sender had sent before, in this tick.
    pub ordinal: u32,
}

/// Names a thread that waits for an acknowledgement, at the sender's worker.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct AskId(pub u32);

/// A flood's number at this worker.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FloodId(pub u32);

/// What the messages of a flood say.
#[derive(Clone)]
pub struct Payload {
    pub label: Label,
    pub arguments: SmallVec<[Value; 2]>,
}

/// Messages that arrive together, in order, with all that they refer to.
#[derive(Clone, Copy)]
pub struct Mail<'a> {
    pub(in crate::engine) messages: &'a [Message],
    pub(in crate::engine) values: &'a [Value],
    pub(in crate::engine) options: &'a [SendOptions],
    pub(in crate::engine) payloads: &'a [Payload],
    /// The words of an [`Adjacency`].
    pub(in crate::engine) rows: &'a [u32],
}

/// One message at one receiver.
#[derive(Clone, Copy)]
pub struct Arrival<'a> {
    /// The sender's id.
    pub from: u32,
    pub label: Label,
    pub arguments: &'a [Value],
    pub flood: FloodId,
    /// The size, if the sender has stated one.
    pub bytes: Option<u64>,
    /// The signal's power in dBm, if the program may read it.
    pub rssi: Option<f64>,
    /// Whether the receiver has heard this flood before.
    pub is_duplicate: bool,
}

impl Message {
    /// The `start` of an echo whose arguments are the very ones that its flood holds.
    pub const SHARED: u32 = u32::MAX;
    /// The `options` of a message that has none.
    pub const PLAIN: u32 = u32::MAX;

    #[inline(always)]
    pub fn receiver(&self, offset: u32) -> usize {
        self.base.wrapping_add(offset) as usize
    }

    #[inline(always)]
    pub fn arguments<'a>(&self, values: &'a [Value], payloads: &'a [Payload]) -> &'a [Value] {
        let start = self.start as usize;
        let own = values.get(start..start + usize::from(self.count));
        own.unwrap_or_else(|| &payloads[self.flood.index()].arguments)
    }

    #[inline(always)]
    pub fn options<'a>(&self, all: &'a [SendOptions]) -> Option<&'a SendOptions> {
        all.get(self.options as usize)
    }

    /// The same message, for one receiver alone.
    #[inline(always)]
    pub fn only_for(self, receiver: u32) -> Self {
        Self { base: receiver, row: RowId::BASE, ..self }
    }

    /// A message that a test can tell from others by its `start`.
    #[cfg(test)]
    pub fn numbered(from: u32, start: u32) -> Self {
        let (row, label, flood) = (RowId::UNKNOWN, Label(0), FloodId::NONE);
        Self { from, base: 0, row, label, count: 0, start, flood, options: Self::PLAIN }
    }
}

impl SendOptions {
    /// The addressee of a message to an id that no other sensor has.
    pub const NOBODY: u32 = u32::MAX;

    /// The sensor that the message is for, if it is for one that exists.
    #[inline]
    pub fn addressee(&self) -> Option<u32> {
        self.to.filter(|to| *to != Self::NOBODY)
    }
}

impl FloodId {
    /// Flooding is raw, or the message has yet to start its flood.
    pub const NONE: Self = Self(u32::MAX);

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl<'a> Mail<'a> {
    #[inline(always)]
    pub(in crate::engine) fn arguments(&self, message: &Message) -> &'a [Value] {
        message.arguments(self.values, self.payloads)
    }

    #[inline(always)]
    pub(in crate::engine) fn offsets(&self, message: &Message) -> &'a [u32] {
        message.row.offsets(self.rows)
    }

    #[inline(always)]
    pub(in crate::engine) fn receivers(
        &self,
        message: &Message,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let message = *message;
        self.offsets(&message).iter().map(move |offset| message.receiver(*offset))
    }

    /// A message as it arrives at a receiver to which it is new.
    #[inline(always)]
    pub(in crate::engine) fn arrival(&self, message: &Message) -> Arrival<'a> {
        let bytes = message.options(self.options).and_then(|options| options.bytes);
        Arrival { bytes, ..Arrival::of(message, self.arguments(message)) }
    }
}

impl<'a> Arrival<'a> {
    #[inline(always)]
    pub fn of(message: &Message, arguments: &'a [Value]) -> Self {
        let Message { from, label, flood, .. } = *message;
        Self { from, label, arguments, flood, bytes: None, rssi: None, is_duplicate: false }
    }
}
