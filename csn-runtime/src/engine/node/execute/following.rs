//! Tells the observer of steps, and of the deliveries that take the fast way and so pass no alarm.

use crate::engine::message::{Mail, Message};
use crate::engine::node::Executor;
use crate::engine::observe::{Served, StepEvent, StepInfo};
use crate::outcome::Rule;

/// How far the observer has been told of the mail that is being fanned out.
#[derive(Default)]
pub struct Told {
    messages: usize,
    /// The receivers of the next message that have not taken the fast way.
    except: Vec<usize>,
}

impl Executor {
    #[inline(always)]
    pub(super) fn tell_of_step(&mut self, step: &StepInfo<'_>) {
        let StepInfo { rule, label, site, from, .. } = *step;
        // A release says nothing that its broadcast has not.
        if rule == Rule::Release {
            return;
        }
        let is_in_body =
            matches!(rule, Rule::Broadcast | Rule::Install | Rule::Sense | Rule::Spend);
        let method = if is_in_body { self.library().method_at(site) } else { None };
        let event =
            StepEvent { sensor: self.id(), rule, cost: self.cost_of(step), label, method, from };
        self.journal.add_event(self.exact_time(), event);
    }

    /// Before a receiver is given a message in the general way, or is passed over.
    #[cold]
    pub(super) fn leave_out(&mut self, mail: &Mail<'_>, message: &Message, receiver: usize) {
        let earlier = mail.messages.element_offset(message).expect("the message is in the mail");
        self.tell_of_served(mail, earlier);
        self.running.told.except.push(receiver);
    }

    /// Once so many messages of the mail have been fanned out, and no more will be.
    #[cold]
    pub(super) fn finish_telling(&mut self, mail: &Mail<'_>, finished: usize) {
        self.tell_of_served(mail, finished);
        self.running.told.messages = 0;
    }

    fn tell_of_served(&mut self, mail: &Mail<'_>, end: usize) {
        let (time, costs) = (self.exact_time(), &self.program.plan.settings.costs);
        let Told { messages, except } = &mut self.running.told;
        if *messages == end {
            return;
        }
        let mail = Mail { messages: &mail.messages[*messages..end], ..*mail };
        let links: usize = mail.messages.iter().map(|message| mail.offsets(message).len()).sum();
        let served = Served {
            label: mail.messages[0].label,
            count: (links - except.len()) as u64,
            cost_of_hearing: costs.of(Rule::Deliver),
            cost_of_call: costs.of(Rule::Method),
            mail,
            except,
            ids: &self.sensors.ids,
        };
        self.journal.show(time, Some(served), &[]);
        *messages = end;
        except.clear();
    }
}
