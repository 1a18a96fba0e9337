//! What sensors have sent in one tick.

use super::{FloodId, Message, Payload, RowId, SendOptions, ValueArena};
use crate::language::link::Label;
use crate::language::ops::Operands;
use crate::language::value::Value;
use std::sync::Arc;

/// Messages, with their arguments end to end.
#[derive(Default)]
pub struct Outbox {
    pub messages: Vec<Message>,
    pub values: ValueArena,
    pub options: Vec<SendOptions>,
    /// What has become of sensors' radios, by their indices and in order.
    pub changes: Vec<(u32, Change)>,
}

/// A change at a sensor that a medium may have to know of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Change {
    /// The sensor has called `listen`, and turned its receiver on or off.
    Listens(bool),
    Off,
    /// The sensor has called `restart`, and forgotten all.
    Down,
    /// The sensor has started again.
    Up,
}

/// The thread that sends a message.
pub struct Origin {
    pub id: u32,
    pub sensor: usize,
    pub row: RowId,
    /// The flood that the message may echo.
    pub flood: FloodId,
}

/// The arguments of a broadcast. An echo only compares them, and need not own them.
pub trait Arguments {
    fn count(&self) -> usize;

    fn are_identical(&self, others: &[Value]) -> bool;

    fn into_values(self) -> impl AsRef<[Value]>;

    /// Returns where they start.
    fn add_to(self, arena: &mut ValueArena) -> usize;
}

impl<T: Operands> Arguments for T {
    #[inline(always)]
    fn count(&self) -> usize {
        T::COUNT
    }

    #[inline(always)]
    fn are_identical(&self, others: &[Value]) -> bool {
        Operands::are_identical(self, others)
    }

    #[inline(always)]
    fn into_values(self) -> impl AsRef<[Value]> {
        self.values()
    }

    #[inline(always)]
    fn add_to(self, arena: &mut ValueArena) -> usize {
        let start = arena.len();
        self.for_each(
            #[inline(always)]
            |value| arena.push(value),
        );
        start
    }
}

impl Arguments for &[Value] {
    #[inline(always)]
    fn count(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn are_identical(&self, others: &[Value]) -> bool {
        self.iter().zip(others).all(|(own, other)| own.is_identical(other))
    }

    #[inline(always)]
    fn into_values(self) -> impl AsRef<[Value]> {
        self
    }

    #[inline(always)]
    fn add_to(self, arena: &mut ValueArena) -> usize {
        let start = arena.len();
        self.iter().for_each(|value| arena.push(value.clone()));
        start
    }
}

impl Outbox {
    /// Room that is never used costs nothing, and growing would touch twice the memory.
    pub fn with_room(messages: usize) -> Self {
        // Other workers' messages are merged in.
        let messages = messages + messages / 8;
        let values = ValueArena::with_room(2 * messages);
        Self { messages: Vec::with_capacity(messages), values, ..Self::default() }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.messages.is_empty() && self.changes.is_empty()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.messages.clear();
        self.values.clear();
        self.options.clear();
        self.changes.clear();
    }

    /// Adds a plain broadcast. If it repeats the payload of the origin's flood, it joins that flood.
    #[inline(always)]
    pub fn add(
        &mut self,
        origin: Origin,
        label: Label,
        arguments: impl Arguments,
        payloads: &Arc<Vec<Payload>>,
    ) {
        let count = arguments.count();
        let heard = (origin.flood != FloodId::NONE)
            .then(|| &payloads[origin.flood.index()])
            .filter(|heard| (heard.label, heard.arguments.len()) == (label, count));
        let (start, flood) = match heard {
            None => (arguments.add_to(&mut self.values) as u32, FloodId::NONE),
            Some(heard) if arguments.are_identical(&heard.arguments[..count]) => {
                (Message::SHARED, origin.flood)
            }
            Some(heard) => {
                let start = arguments.add_to(&mut self.values);
                let is_echo = self.repeats(start, heard);
                (start as u32, if is_echo { origin.flood } else { FloodId::NONE })
            }
        };
        self.messages.push(Message {
            from: origin.id,
            base: origin.sensor as u32,
            row: origin.row,
            label,
            count: count as u16,
            start,
            flood,
            options: Message::PLAIN,
        });
    }

    /// Gives options to the message that was added last.
    #[inline(always)]
    pub fn set_options(&mut self, options: SendOptions) {
        let Some(message) = self.messages.last_mut() else { return };
        // The sender's row does not say who hears this message.
        (message.options, message.row) = (self.options.len() as u32, RowId::UNKNOWN);
        self.options.push(options);
    }

    /// Whether the values from `start` on are equal to those of a flood.
    #[inline(never)]
    fn repeats(&self, start: usize, heard: &Payload) -> bool {
        *heard.arguments == self.values[start..]
    }
}
