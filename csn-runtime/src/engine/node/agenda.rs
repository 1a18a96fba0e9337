//! The turns that neither a sleeping thread nor a message starts.

use crate::language::code::ProcedureId;
use crate::language::evaluate::Values;
use crate::language::link::Label;
use crate::language::value::Value;
use crate::time::Instant;
use std::collections::{BTreeMap, BTreeSet};

/// A thread that is started from outside the network.
#[derive(Clone)]
pub enum ExternalEvent {
    /// With its unit's place in the library.
    Patch(usize, ProcedureId),
    Call(Label, Vec<Value>),
}

#[derive(Default)]
pub struct Agenda {
    /// Whether the sensors have had their first turn.
    pub has_started: bool,
    /// When each sensor that is down starts again.
    pub restarts: BTreeSet<(Instant, usize)>,
    /// The events that fire in this tick: the sensor, the event's number and the arguments.
    pub fired: Vec<(usize, usize, Values)>,
    pub external: BTreeMap<Instant, Vec<(usize, ExternalEvent)>>,
}

impl Agenda {
    #[inline]
    pub fn next_due(&self, now: Instant) -> Instant {
        if !self.has_started || !self.fired.is_empty() {
            return now;
        } else if self.restarts.is_empty() && self.external.is_empty() {
            // Each tick asks, and a tree's `first` is a call even when it is empty.
            return Instant::NEVER;
        }
        let restart = self.restarts.first().map_or(Instant::NEVER, |(due, _)| *due);
        self.external.first_key_value().map_or(restart, |(due, _)| restart.min(*due))
    }
}
