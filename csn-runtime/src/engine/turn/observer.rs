//! Shows a run's steps to the report, which unlike a trace keeps none and needs little of each.

use super::{Seen, Turn};
use crate::language::link::Label;
use crate::outcome::Rule;
use crate::plan::Charge;
use std::sync::Arc;

/// The steps in a full batch. They stay in the processor's cache.
const BATCH: usize = 1024;

/// Is given a time and some of its steps, on any thread. Those of one sensor come in order.
pub type Observer = Arc<dyn Fn(u64, &[Glimpse]) + Send + Sync>;

/// What an [`Observer`] sees of a step.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the report reads them"))]
pub struct Glimpse {
    pub sensor: u32,
    pub rule: Rule,
    pub cost: Charge,
    pub label: Option<Label>,
    /// The method in whose body a broadcast, an `install` or a `sense` stands.
    pub method: Option<Label>,
    pub from: Option<u32>,
}

impl Turn {
    pub(super) fn glimpse(&mut self, Seen { rule, label, site, from, .. }: Seen<'_>) {
        let is_in_body = matches!(rule, Rule::Broadcast | Rule::Install | Rule::Sense);
        let method = if is_in_body { self.library.method_at(site) } else { None };
        let (sensor, cost) = (self.id(), self.plan.settings.costs.of(rule));
        self.journal.glimpses.push(Glimpse { sensor, rule, cost, label, method, from });
        if self.journal.glimpses.len() == BATCH {
            self.show_glimpses();
        }
    }

    /// Hands over the batch, full or not. This must be done before the time moves on.
    #[inline]
    pub(in crate::engine) fn show_glimpses(&mut self) {
        if let Some(observer) = &self.journal.observer
            && !self.journal.glimpses.is_empty()
        {
            observer(self.now, &self.journal.glimpses);
            self.journal.glimpses.clear();
        }
    }
}
