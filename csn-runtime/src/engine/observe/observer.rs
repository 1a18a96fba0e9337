//! The interface through which the report follows a run. Unlike a trace, it keeps no step.

use crate::language::link::Label;
use crate::outcome::Rule;
use crate::plan::Charge;
use crate::time::Time;
use std::sync::Arc;

/// Is given a time and some of its steps, on any thread. Times never go back, and the steps of one
/// sensor come in order.
pub type Observer = Arc<dyn Fn(Time, &[StepEvent]) + Send + Sync>;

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
