//! A message's turn at each of its receivers.

use super::tables::Membrane;
use super::{FloodId, Flow, Message, Seen, Turn};
use crate::evaluate::Scope;
use crate::link::Label;
use crate::ops::Outcome;
use crate::outcome::{Reason, Rule};
use crate::problem::Site;
use crate::value::Value;

/// A message at the time that it arrives.
pub struct Arrival<'a> {
    pub label: Label,
    pub arguments: &'a [Value],
    pub flood: FloodId,
    /// The sender's id.
    pub from: u32,
}

impl<'a> Arrival<'a> {
    #[inline(always)]
    pub fn of(message: &Message, arguments: &'a [Value], from: u32) -> Self {
        Self { label: message.label, arguments, flood: message.flood, from }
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
    /// Delivers a message to receivers to which it is new.
    #[inline(always)]
    pub(in crate::engine) fn deliver(&mut self, arrival: &Arrival<'_>, mut receivers: &[u32]) {
        self.flood = arrival.flood;
        while let Some(&first) = receivers.first() {
            let mut served = self.deliver_to_run(arrival, first as usize, receivers);
            if served == 0 {
                self.receive(arrival, first as usize);
                served = 1;
            }
            receivers = &receivers[served..];
        }
    }

    /// Finds the method once for the first receivers that share a table, and says how many those
    /// were. It leaves all that is out of the ordinary to [`Turn::receive`].
    #[inline(always)]
    fn deliver_to_run(&mut self, arrival: &Arrival<'_>, first: usize, receivers: &[u32]) -> usize {
        let table = self.tables.get(self.sensors.states[first].table);
        let is_open = table.membrane.is_none();
        let Some(entry) = table.entry(arrival.label).filter(|entry| is_open && !entry.is_private)
        else {
            return 0;
        };
        let arguments = arrival.arguments;
        match entry.compiled.deliver {
            Some(deliver) if entry.direct.is_some() => {
                deliver(self, &[], arguments, receivers).unwrap_or(0)
            }
            Some(deliver) => {
                let closure = entry.closure.clone();
                deliver(self, &closure.kept, arguments, receivers).unwrap_or(0)
            }
            None if entry.compiled.call.is_none() && entry.takes(arguments.len()) => {
                let (closure, procedure) = (entry.closure.clone(), entry.procedure);
                self.fan_out(receivers, |turn| turn.interpret(&closure, procedure, arguments))
            }
            None => 0,
        }
    }

    /// Runs a method at receivers for as long as they have the first one's table and stay above
    /// the alarm. Compiled code inlines the method into this loop.
    #[inline(always)]
    pub fn fan_out(&mut self, receivers: &[u32], method: impl Fn(&mut Self) -> Flow) -> usize {
        let Some(&first) = receivers.first() else { return 0 };
        let table = self.sensors.states[first as usize].table;
        let (cost, alarm) = (self.meter.receive.saturating_add(self.meter.call), self.meter.alarm);
        let mut served = 0;
        for &receiver in receivers {
            let state = &mut self.sensors.states[receiver as usize];
            if state.table != table || state.charge - cost < alarm {
                break;
            }
            state.charge -= cost;
            (self.sensor, self.made) = (receiver as usize, 1);
            served += 1;
            let flow = method(self);
            self.finish(flow, None);
        }
        self.counts.delivered += served as u64;
        self.counts.calls += served as u64;
        served
    }

    #[inline(never)]
    fn receive(&mut self, arrival: &Arrival<'_>, receiver: usize) {
        if self.hear(arrival, receiver) && self.passes_membrane(arrival) {
            let flow =
                self.dispatch(arrival.label, arrival.arguments, Site::NOWHERE, Some(arrival.from));
            self.finish(flow, None);
        }
    }

    /// Gives a message its turn at the receivers that are not among the `fresh`, which are in the
    /// same order.
    #[inline(never)]
    pub(in crate::engine) fn drop_duplicates(
        &mut self,
        arrival: &Arrival<'_>,
        receivers: &[u32],
        fresh: &[u32],
    ) {
        let mut fresh = fresh.iter().peekable();
        for receiver in receivers {
            if fresh.next_if_eq(&receiver).is_none() && self.hear(arrival, *receiver as usize) {
                self.note(arrival.step(Rule::Dropped(Reason::Duplicate)));
            }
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
        let Some(membrane) = self.table().membrane.clone() else { return true };
        if self.take(arrival.step(Rule::Membrane)).is_err() {
            return false;
        }
        let reason = match self.ask(&membrane, arrival) {
            Ok(true) => return true,
            Ok(false) => Reason::Membrane,
            Err(problem) => {
                self.report(&problem);
                Reason::Fault
            }
        };
        self.note(arrival.step(Rule::Dropped(reason)));
        false
    }

    fn ask(&self, membrane: &Membrane, arrival: &Arrival<'_>) -> Outcome<bool> {
        let Membrane { compiled, function, closure } = membrane;
        let label = Value::from(&**self.library.label_name(arrival.label));
        let params = [label, Value::tuple(arrival.arguments.iter().cloned())];
        if let Some(compiled) = compiled {
            return compiled(self, &closure.kept, &params[0], &params[1]);
        }
        let scope = Scope::new(&closure.linked, &params, &closure.kept);
        scope.truth(scope.code[*function].body, self)
    }
}
