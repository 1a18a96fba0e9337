//! The general way of delivery: one message's turn at one receiver, with all that may happen to it.

use crate::engine::message::Arrival;
use crate::engine::node::tables::Membrane;
use crate::engine::node::tasks::Context;
use crate::engine::node::{Executor, Flow};
use crate::engine::observe::StepInfo;
use crate::language::evaluate::Scope;
use crate::language::ops::{self, Outcome};
use crate::language::problem::Site;
use crate::language::value::Value;
use crate::outcome::{Reason, Rule};

impl Executor {
    /// Gives a message its turn. Returns whether the receiver would acknowledge it: whether it
    /// listened, and was live both before and after it paid to hear.
    #[inline(never)]
    pub(crate) fn receive(&mut self, arrival: &Arrival<'_>, receiver: usize) -> bool {
        let is_live = self.begin(receiver, Context { flood: arrival.flood, sender: arrival.from });
        if !self.can_hear(receiver) {
            let reason = if is_live { Reason::Unheard } else { Reason::Off };
            self.note(step(arrival, Rule::Dropped(reason)));
            return false;
        }
        let paid = self.pay_to_hear(arrival);
        if paid.is_err() {
            self.finish(paid);
            return false;
        }
        if arrival.is_duplicate {
            self.note(step(arrival, Rule::Dropped(Reason::Duplicate)));
            return true;
        }
        self.running.rssi = arrival.rssi;
        let flow = match self.passes_membrane(arrival) {
            true => {
                self.dispatch(arrival.label, arrival.arguments, Site::NOWHERE, Some(arrival.from))
            }
            false => Ok(()),
        };
        // Only a stack can carry an `rssi` through a sleep.
        if arrival.rssi.is_some() {
            self.drive_afresh(flow)
        } else {
            self.finish(flow)
        }
        true
    }

    /// Notes that a message never got to a receiver.
    pub(crate) fn miss(&mut self, arrival: &Arrival<'_>, receiver: usize, reason: Reason) {
        self.note_at(receiver, step(arrival, Rule::Dropped(reason)));
    }

    #[inline(always)]
    fn pay_to_hear(&mut self, arrival: &Arrival<'_>) -> Flow {
        let delivery = step(arrival, Rule::Deliver);
        let Some(formula) = self.plan().settings.costs.receive_formula else {
            return self.take(delivery);
        };
        let bytes = arrival.bytes.unwrap_or_else(|| ops::default_bytes(arrival.arguments));
        // All who hear a message pay the same, unless the formula asks the host.
        let cost = match self.meter.last_hearing {
            Some((last, cost)) if last == bytes && self.library().host.is_none() => cost,
            _ => formula.evaluate(bytes, None, self.library())?,
        };
        self.meter.last_hearing = Some((bytes, cost));
        self.afford(cost)?;
        self.take(StepInfo { computed_cost: Some(cost), ..delivery })
    }

    #[inline]
    fn passes_membrane(&mut self, arrival: &Arrival<'_>) -> bool {
        if self.table().membrane.is_none() {
            return true;
        }
        if self.take(step(arrival, Rule::Membrane)).is_err() {
            return false;
        }
        let verdict = self.table().membrane.as_ref().map(|membrane| self.screen(membrane, arrival));
        let reason = match verdict {
            None | Some(Ok(true)) => return true,
            Some(Ok(false)) => Reason::Membrane,
            Some(Err(problem)) => {
                self.report(&problem);
                Reason::Fault
            }
        };
        self.note(step(arrival, Rule::Dropped(reason)));
        false
    }

    fn screen(&self, membrane: &Membrane, arrival: &Arrival<'_>) -> Outcome<bool> {
        let Membrane { compiled, function, closure } = membrane;
        let label = self.library().label_value(arrival.label);
        let arguments = Value::tuple(arrival.arguments.iter().cloned());
        if let Some(compiled) = compiled {
            return compiled(self, &closure.kept, label, &arguments);
        }
        let params = [label.clone(), arguments];
        let scope = Scope::new(&self.library().units[closure.unit], &params, &closure.kept);
        scope.truth(scope.code[*function].body, self)
    }
}

#[inline(always)]
fn step<'a>(arrival: &Arrival<'a>, rule: Rule) -> StepInfo<'a> {
    let step = StepInfo::call(rule, arrival.label, arrival.arguments, Site::NOWHERE);
    StepInfo { from: Some(arrival.from), ..step }
}
