//! The messages that wait to be sent. All sensors share one store, so an idle one takes no room.

use crate::engine::message::{FloodId, SendOptions};
use crate::language::link::Label;
use crate::language::value::Value;
use slab::Slab;
use smallvec::SmallVec;

pub type Arguments = SmallVec<[Value; 2]>;

pub struct Queued {
    pub label: Label,
    pub arguments: Arguments,
    pub flood: FloodId,
    pub bytes: u64,
    pub options: SendOptions,
}

pub struct Queues {
    /// Each message, with the next of its queue.
    store: Slab<(Queued, u32)>,
    queues: Vec<Queue>,
}

#[derive(Clone, Copy, Default)]
struct Queue {
    first: u32,
    last: u32,
    length: u32,
}

impl Queues {
    pub fn new(sensors: usize) -> Self {
        Self { store: Slab::new(), queues: vec![Queue::default(); sensors] }
    }

    #[inline]
    pub fn length(&self, sensor: usize) -> u64 {
        self.queues[sensor].length.into()
    }

    /// The message that a sensor is sending. Its queue must not be empty.
    #[inline]
    pub fn first(&self, sensor: usize) -> &Queued {
        &self.store[self.queues[sensor].first as usize].0
    }

    #[inline]
    pub fn push(&mut self, sensor: usize, message: Queued) {
        let (place, queue) = (self.store.insert((message, 0)) as u32, &mut self.queues[sensor]);
        match queue.length {
            0 => queue.first = place,
            _ => self.store[queue.last as usize].1 = place,
        }
        (queue.last, queue.length) = (place, queue.length + 1);
    }

    #[inline]
    pub fn pop(&mut self, sensor: usize) -> Option<Queued> {
        let queue = &mut self.queues[sensor];
        queue.length = queue.length.checked_sub(1)?;
        let (message, next) = self.store.remove(queue.first as usize);
        queue.first = next;
        Some(message)
    }

    pub fn all(&self) -> impl ExactSizeIterator<Item = &Queued> {
        self.store.iter().map(|(_, (message, _))| message)
    }
}
