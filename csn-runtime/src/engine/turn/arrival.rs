//! A message's turn at one receiver, with all that may happen to it.

use super::tables::Membrane;
use super::{FloodId, Mail, Message, Seen, Turn};
use crate::language::evaluate::Scope;
use crate::language::link::Label;
use crate::language::ops::Outcome;
use crate::language::problem::Site;
use crate::language::value::Value;
use crate::outcome::{Reason, Rule};

/// A message at the time that it arrives.
pub struct Arrival<'a> {
    pub label: Label,
    pub arguments: &'a [Value],
    pub flood: FloodId,
    /// The sender's id, if the run is observed.
    pub from: u32,
}

impl<'a> Arrival<'a> {
    #[inline(always)]
    pub fn of(message: &Message, mail: &Mail<'a>, from: u32) -> Self {
        let Message { label, flood, .. } = *message;
        Self { label, arguments: mail.arguments(message), flood, from }
    }

    #[inline(always)]
    fn step(&self, rule: Rule) -> Seen<'_> {
        Seen {
            from: Some(self.from),
            ..Seen::call(rule, self.label, self.arguments, Site::NOWHERE)
        }
    }
}

impl Turn {
    /// The turn of a message that is new to its receiver.
    #[inline(never)]
    pub(in crate::engine) fn receive(&mut self, arrival: &Arrival<'_>, receiver: usize) {
        if self.hear(arrival, receiver) && self.passes_membrane(arrival) {
            let flow =
                self.dispatch(arrival.label, arrival.arguments, Site::NOWHERE, Some(arrival.from));
            self.finish(flow, None);
        }
    }

    #[inline]
    pub(in crate::engine) fn drop_duplicate(&mut self, arrival: &Arrival<'_>, receiver: usize) {
        if self.hear(arrival, receiver) {
            self.note(arrival.step(Rule::Dropped(Reason::Duplicate)));
        }
    }

    pub(in crate::engine) fn miss(&mut self, arrival: &Arrival<'_>, receiver: usize) {
        self.sensor = receiver;
        self.note(arrival.step(Rule::Dropped(Reason::Lost)));
    }

    /// Whether the receiver is live, both before and after it has paid to hear the message.
    #[inline(always)]
    fn hear(&mut self, arrival: &Arrival<'_>, receiver: usize) -> bool {
        if !self.begin(receiver, arrival.flood) {
            self.note(arrival.step(Rule::Dropped(Reason::Off)));
            return false;
        }
        self.take(arrival.step(Rule::Deliver)).is_ok()
    }

    #[inline]
    fn passes_membrane(&mut self, arrival: &Arrival<'_>) -> bool {
        if self.table().membrane.is_none() {
            return true;
        }
        if self.take(arrival.step(Rule::Membrane)).is_err() {
            return false;
        }
        let reason =
            match self.table().membrane.as_ref().map(|membrane| self.ask(membrane, arrival)) {
                None | Some(Ok(true)) => return true,
                Some(Ok(false)) => Reason::Membrane,
                Some(Err(problem)) => {
                    self.report(&problem);
                    Reason::Fault
                }
            };
        self.note(arrival.step(Rule::Dropped(reason)));
        false
    }

    fn ask(&self, membrane: &Membrane, arrival: &Arrival<'_>) -> Outcome<bool> {
        let Membrane { compiled, function, closure } = membrane;
        let label = self.library.label_value(arrival.label);
        let arguments = Value::tuple(arrival.arguments.iter().cloned());
        if let Some(compiled) = compiled {
            return compiled(self, &closure.kept, label, &arguments);
        }
        let params = [label.clone(), arguments];
        let scope = Scope::new(&self.library.units[closure.unit], &params, &closure.kept);
        scope.truth(scope.code[*function].body, self)
    }
}
