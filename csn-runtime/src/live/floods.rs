//! The floods that a node has heard, and those that its threads may yet echo.

use crate::engine::message::{FloodId, Payload};
use crate::engine::node::Executor;
use crate::language::link::Label;
use crate::language::value::Value;
use foldhash::HashSet;
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// No node can know when a flood is over, so it remembers the latest.
const MOST_REMEMBERED: usize = 16_384;

/// There is no search for unused ids until there are this many.
const FEWEST_IDS: usize = 16;

/// The name of a flood at every node.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct FloodName {
    /// Half of the session that started it.
    origin: [u8; 8],
    number: u64,
}

pub struct Floods {
    next: FloodName,
    heard: HashSet<FloodName>,
    /// The oldest first.
    history: VecDeque<FloodName>,
    /// By their ids, like the executor's payloads.
    names: Vec<FloodName>,
    unused: Vec<FloodId>,
    next_search: usize,
}

impl Floods {
    pub fn new(origin: [u8; 8]) -> Self {
        let (heard, history, names, unused) = Default::default();
        let next = FloodName { origin, number: 0 };
        Self { next, heard, history, names, unused, next_search: FEWEST_IDS }
    }

    /// The flood of a message that is being sent: the one that it echoes, or a new one.
    pub fn of_sent(&mut self, echoed: FloodId) -> FloodName {
        let name = self.names.get(echoed.index()).copied().unwrap_or_else(|| {
            self.next.number += 1;
            self.next
        });
        self.hear(name);
        name
    }

    /// Returns whether the flood is new here.
    pub fn hear(&mut self, name: FloodName) -> bool {
        if !self.heard.insert(name) {
            return false;
        }
        if self.history.len() == MOST_REMEMBERED
            && let Some(oldest) = self.history.pop_front()
        {
            self.heard.remove(&oldest);
        }
        self.history.push_back(name);
        true
    }

    pub fn forget(&mut self) {
        self.heard.clear();
        self.history.clear();
    }

    /// Gives a flood an id, by which a thread can echo it. No message may be waiting to be sent.
    pub fn enter(
        &mut self,
        name: FloodName,
        label: Label,
        arguments: &[Value],
        executor: &mut Executor,
    ) -> FloodId {
        if self.unused.is_empty() && self.names.len() >= self.next_search {
            self.find_unused(executor);
        }
        let (payload, payloads) =
            (Payload { label, arguments: arguments.into() }, executor.payloads_mut());
        if let Some(id) = self.unused.pop() {
            (self.names[id.index()], payloads[id.index()]) = (name, payload);
            return id;
        }
        self.names.push(name);
        payloads.push(payload);
        FloodId(payloads.len() as u32 - 1)
    }

    fn find_unused(&mut self, executor: &mut Executor) {
        let threads: Vec<u32> = executor.floods_in_use().map(|id| id.0).collect();
        // A search looks at every stopped thread, so the more there are, the rarer it is.
        self.next_search = FEWEST_IDS.max(2 * threads.len());
        let used: HashSet<u32> = threads.into_iter().collect();
        let ids = 0..self.names.len() as u32;
        self.unused = ids.filter(|id| !used.contains(id)).map(FloodId).collect();
        self.unused.iter().for_each(|id| executor.payloads_mut()[id.index()].arguments.clear());
    }
}
