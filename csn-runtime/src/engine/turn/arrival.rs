//! A message's turn at each of its receivers.

use super::tables::Membrane;
use super::{FloodId, Flow, Seen, Turn};
use crate::engine::prefetch::prefetch;
use crate::evaluate::Scope;
use crate::link::Label;
use crate::ops::Outcome;
use crate::outcome::{Reason, Rule};
use crate::problem::Site;
use crate::value::Value;

/// How many messages ahead sensors are fetched from memory.
const AHEAD: usize = 12;

/// A message at the time that it arrives.
#[derive(Clone, Copy)]
pub struct Arrival<'a> {
    pub(in crate::engine) label: Label,
    pub(in crate::engine) arguments: &'a [Value],
    pub(in crate::engine) flood: FloodId,
    /// The sender's id, if the run is observed.
    pub(in crate::engine) from: u32,
    /// Those that have yet to hear it.
    pub(in crate::engine) receivers: &'a [u32],
}

impl Arrival<'_> {
    pub(in crate::engine) const NONE: Self =
        Self { label: Label(0), arguments: &[], flood: FloodId::NONE, from: 0, receivers: &[] };

    #[inline(always)]
    fn step(&self, rule: Rule) -> Seen<'_> {
        Seen {
            from: Some(self.from),
            ..Seen::call(rule, self.label, self.arguments, Site::NOWHERE)
        }
    }
}

impl Turn {
    /// Delivers messages, in order, to receivers to which they are new.
    pub(in crate::engine) fn deliver(&mut self, mut mail: &mut [Arrival<'_>]) {
        if self.lookahead > 0 {
            mail.iter().take(AHEAD).for_each(|arrival| self.expect(arrival));
        }
        while let Some(first) = mail.first() {
            let Some((&receiver, others)) = first.receivers.split_first() else {
                mail = &mut mail[1..];
                continue;
            };
            let delivered = self.counts.delivered;
            let finished = self.deliver_alike(receiver as usize, mail);
            if self.counts.delivered == delivered {
                self.receive(&mail[0], receiver as usize);
                mail[0].receivers = others;
            }
            mail = &mut mail[finished..];
        }
    }

    /// Finds the method once for all the first deliveries that have one label and one table. It
    /// leaves all that is out of the ordinary to [`Turn::receive`].
    #[inline(always)]
    fn deliver_alike(&mut self, first: usize, mail: &mut [Arrival<'_>]) -> usize {
        let state = self.sensors.states[first];
        let table = self.tables.get(state.table);
        let is_ordinary = table.membrane.is_none() && state.charge >= self.meter.alarm;
        let Some(entry) =
            table.entry(mail[0].label).filter(|entry| is_ordinary && !entry.is_private)
        else {
            return 0;
        };
        let (compiled, closure) = (entry.compiled, entry.closure.clone());
        let (procedure, arity) = (entry.procedure, entry.arity);
        // Its number must not pass to another table while deliveries compare with it.
        self.tables.share(state.table, 1);
        let finished = match compiled.deliver {
            Some(deliver) => deliver(self, &closure.kept, mail),
            None if compiled.call.is_some() => 0,
            None => {
                let (library, closure) = (&*self.library.clone(), &closure);
                self.fan_out(mail, |arguments| {
                    let fits = arity.is_none_or(|arity| arity as usize == arguments.len());
                    fits.then_some(move |turn: &mut Self| {
                        turn.interpret(library, closure, procedure, arguments)
                    })
                })
            }
        };
        self.tables.release(state.table);
        finished
    }

    /// Runs a method for as long as messages have the first one's label, and receivers have the
    /// first one's table and stay above the alarm. Returns how many messages it finished.
    ///
    /// `bind` gives the method with a message's arguments. Compiled code inlines both here.
    #[inline(always)]
    pub fn fan_out<'a, M: Fn(&mut Self) -> Flow>(
        &mut self,
        mail: &mut [Arrival<'a>],
        bind: impl Fn(&'a [Value]) -> Option<M>,
    ) -> usize {
        let [Arrival { label, receivers: [first, ..], .. }, ..] = *mail else { return 0 };
        let table = self.sensors.states[*first as usize].table;
        let (cost, alarm) = (self.meter.receive.saturating_add(self.meter.call), self.meter.alarm);
        let (mut finished, mut served) = (0, 0);
        self.made = 1;
        // Nothing that lends out the turn may lead back into this loop, or the turn's fields could
        // not stay in registers.
        'mail: while let Some(arrival) = mail.get(finished).filter(|arrival| arrival.label == label)
        {
            let Some(method) = bind(arrival.arguments) else { break };
            if self.lookahead > 0
                && let Some(later) = mail.get(finished + AHEAD)
            {
                self.expect(later);
            }
            self.flood = arrival.flood;
            served += arrival.receivers.len();
            let mut receivers = arrival.receivers;
            while let [receiver, others @ ..] = receivers {
                let state = &mut self.sensors.states[*receiver as usize];
                let mut flow = Ok(());
                if state.table == table && state.charge - cost >= alarm {
                    state.charge -= cost;
                    self.sensor = *receiver as usize;
                    // For a method that makes no call, this is no instruction at all.
                    if self.made != 1 {
                        self.made = 1;
                    }
                    (flow, receivers) = (method(self), others);
                    if self.is_finished(&flow) {
                        continue;
                    }
                }
                std::hint::cold_path();
                served -= receivers.len();
                mail[finished].receivers = receivers;
                self.finish(flow, None);
                break 'mail;
            }
            finished += 1;
        }
        self.counts.delivered += served as u64;
        self.counts.calls += served as u64;
        finished
    }

    /// A hint that a message's turn will soon come.
    #[inline(always)]
    fn expect(&self, arrival: &Arrival<'_>) {
        for &receiver in arrival.receivers.iter().rev().take(self.lookahead) {
            prefetch(&self.sensors.states, receiver as usize);
            self.prefetch_slots(receiver as usize);
        }
    }

    #[inline(never)]
    fn receive(&mut self, arrival: &Arrival<'_>, receiver: usize) {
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
