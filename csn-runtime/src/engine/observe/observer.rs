//! The interface through which the report follows a run. Unlike a trace, it keeps no step.

use crate::engine::message::Mail;
use crate::language::link::Label;
use crate::outcome::Rule;
use crate::plan::Charge;
use crate::time::Time;
use std::sync::Arc;

/// Is given a time and some of its steps, on any thread. Times never go back, and a sensor's steps
/// come in order, but that a [`Served`] message may follow what its method did.
pub type Observer = Arc<dyn Fn(Time, &Seen<'_>) + Send + Sync>;

/// Steps for an [`Observer`]. Most steps of a run are deliveries, so those come in bulk if they can.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the report reads them"))]
pub struct Seen<'a> {
    pub steps: &'a [StepEvent],
    /// These follow the steps.
    pub served: Option<Served<'a>>,
    /// The ids of sensors that have heard a flood again, at no cost.
    pub duplicates: &'a [u32],
}

/// What an [`Observer`] sees of a step.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the report reads them"))]
pub struct StepEvent {
    pub sensor: u32,
    pub rule: Rule,
    pub cost: Charge,
    pub label: Option<Label>,
    /// The method in whose body a step that has a cost stands, unless that step is a call.
    pub method: Option<Label>,
    pub from: Option<u32>,
}

/// Messages that each of their receivers has heard, and has started the method for.
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the report reads them"))]
pub struct Served<'a> {
    pub label: Label,
    /// Of deliveries.
    pub count: u64,
    pub cost_of_hearing: Charge,
    pub cost_of_call: Charge,
    pub(in crate::engine) mail: Mail<'a>,
    /// The receivers of the first message that are not meant.
    pub(in crate::engine) except: &'a [usize],
    pub(in crate::engine) ids: &'a [u32],
}

#[cfg(feature = "cli")]
impl Served<'_> {
    /// Gives the ids of the sender and the receiver of each delivery, in order.
    #[inline(always)]
    pub fn for_each(&self, mut visit: impl FnMut(u32, u32)) {
        let Some((first, others)) = self.mail.messages.split_first() else { return };
        // Both lists are in the same order.
        let mut except = self.except.iter().peekable();
        for receiver in self.mail.receivers(first).filter(|it| except.next_if_eq(&it).is_none()) {
            visit(first.from, self.ids[receiver]);
        }
        for message in others {
            for receiver in self.mail.receivers(message) {
                visit(message.from, self.ids[receiver]);
            }
        }
    }
}
