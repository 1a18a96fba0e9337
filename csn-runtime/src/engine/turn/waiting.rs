//! Calls that wait for a method: R-no-method.

use super::threads::{Parked, Saved, StackId};
use super::{Exit, FloodId, Flow, Seen, Turn};
use crate::language::limits::Limit;
use crate::language::link::Label;
use crate::language::problem::Site;
use crate::language::value::Module;
use foldhash::HashMap;
use smallvec::SmallVec;
use std::collections::VecDeque;

#[derive(Default)]
pub struct Waiting {
    calls: HashMap<(u32, Label), SmallVec<[Call; 1]>>,
    /// Those that an `install` in this millisecond has freed, with their sensors and labels.
    freed: VecDeque<(u32, Label, Call)>,
    serial: u64,
    pub count: u64,
}

struct Call {
    serial: u64,
    flood: FloodId,
    site: Site,
    /// The sender, if a message made the call.
    from: Option<u32>,
    arguments: Saved,
    stack: Option<StackId>,
}

impl Waiting {
    /// Frees the calls that a module answers, oldest first.
    #[inline]
    pub(super) fn free(&mut self, sensor: usize, module: &Module) {
        if self.calls.is_empty() {
            return;
        }
        let sensor = sensor as u32;
        let mut freed: SmallVec<[_; 2]> = SmallVec::new();
        for label in module.members().iter().map(|member| member.label) {
            let calls = self.calls.remove(&(sensor, label)).into_iter().flatten();
            freed.extend(calls.map(|call| (sensor, label, call)));
        }
        freed.sort_by_key(|(_, _, call)| call.serial);
        self.freed.extend(freed);
    }

    pub(super) fn last_stack(&mut self, sensor: usize, label: Label) -> &mut Option<StackId> {
        let calls = self.calls.get_mut(&(sensor as u32, label));
        &mut calls.and_then(|calls| calls.last_mut()).expect("a call has just begun to wait").stack
    }

    pub(super) fn floods(&self) -> impl Iterator<Item = FloodId> {
        self.calls.values().flatten().map(|call| call.flood)
    }

    /// Each sensor and label with the number of calls that wait there.
    pub fn census(&self) -> impl Iterator<Item = (usize, Label, u64)> {
        self.calls
            .iter()
            .map(|(&(sensor, label), calls)| (sensor as usize, label, calls.len() as u64))
    }
}

impl Turn {
    #[cold]
    #[inline(never)]
    pub(super) fn wait(&mut self, step: Seen<'_>) -> Flow {
        let Seen { label: Some(label), arguments, site, from, .. } = step else { return Ok(()) };
        self.note(step);
        if self.waiting.count >= self.limits.of(Limit::Waiting) {
            self.overflow(Limit::Waiting, self.blame(site));
            return Err(Exit::Dropped);
        }
        self.journal.last_wait = self.blame(site);
        self.waiting.count += 1;
        self.waiting.serial += 1;
        let (serial, arguments) = (self.waiting.serial, arguments.iter().cloned().collect());
        let call = Call { serial, flood: self.flood, site, from, arguments, stack: None };
        self.waiting.calls.entry((self.sensor as u32, label)).or_default().push(call);
        self.threads.parked = Parked::Waiting(label);
        Err(Exit::Parked)
    }

    /// A message's call is written nowhere, so a broadcast stands for it.
    fn blame(&self, site: Site) -> Site {
        if site == Site::NOWHERE { self.journal.last_broadcast } else { site }
    }

    /// Gives a turn to each freed call, and to those that they free.
    #[inline]
    pub(in crate::engine) fn run_freed(&mut self) {
        while let Some((sensor, label, call)) = self.waiting.freed.pop_front() {
            self.waiting.count -= 1;
            let flow = if self.begin(sensor as usize, call.flood) {
                self.dispatch(label, &call.arguments, call.site, call.from)
            } else {
                Err(Exit::Ended)
            };
            self.finish(flow, call.stack);
        }
    }
}
