//! Calls that wait for a method: R-no-method.

use super::tasks::{Context, Saved, StackId};
use crate::engine::message::FloodId;
use crate::language::link::Label;
use crate::language::problem::Site;
use foldhash::HashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;

#[derive(Default)]
pub struct Waiting {
    /// By sensor and label.
    calls: HashMap<(u32, Label), Queue>,
    /// Those that have been freed in this tick, with their sensors and labels.
    freed: VecDeque<(usize, Label, Call)>,
    serial: u64,
    pub count: u64,
}

/// Calls, each with its place in the order of all.
type Queue = SmallVec<[(u64, Call); 1]>;

pub struct Call {
    pub arguments: Saved,
    pub site: Site,
    /// The sender, if a message itself made the call.
    pub from: Option<u32>,
    pub context: Context,
    pub stack: Option<StackId>,
}

impl Waiting {
    pub fn add(&mut self, sensor: usize, label: Label, call: Call) {
        (self.count, self.serial) = (self.count + 1, self.serial + 1);
        self.calls.entry((sensor as u32, label)).or_default().push((self.serial, call));
    }

    /// The call that was added last for a sensor and a label.
    pub fn last_mut(&mut self, sensor: usize, label: Label) -> Option<&mut Call> {
        self.calls.get_mut(&(sensor as u32, label))?.last_mut().map(|(_, call)| call)
    }

    /// Frees a sensor's calls to some labels, oldest first.
    #[inline]
    pub fn free(&mut self, sensor: usize, labels: impl Iterator<Item = Label>) {
        if self.calls.is_empty() {
            return;
        }
        let mut freed: SmallVec<[_; 2]> = SmallVec::new();
        for label in labels {
            let calls = self.calls.remove(&(sensor as u32, label)).into_iter().flatten();
            freed.extend(calls.map(|(serial, call)| (serial, (sensor, label, call))));
        }
        freed.sort_by_key(|(serial, _)| *serial);
        self.freed.extend(freed.into_iter().map(|(_, call)| call));
    }

    #[inline(always)]
    pub fn has_freed(&self) -> bool {
        !self.freed.is_empty()
    }

    #[inline]
    pub fn pop_freed(&mut self) -> Option<(usize, Label, Call)> {
        self.freed.pop_front().inspect(|_| self.count -= 1)
    }

    pub fn floods(&self) -> impl Iterator<Item = FloodId> {
        self.calls.values().flatten().map(|(_, call)| call.context.flood)
    }

    /// Each sensor and label with the number of calls that wait there.
    pub fn counts(&self) -> impl Iterator<Item = (usize, Label, u64)> {
        let calls = self.calls.iter();
        calls.map(|(&(sensor, label), calls)| (sensor as usize, label, calls.len() as u64))
    }
}
