//! A path of states, told as the steps between them.

use super::wording;
use crate::verify::calculus::{self, Action, Effect, Head, Identity, Post, World};
use crate::verify::search::{Arrival, Cause, Failure, Judge, Space, Transition};
use csn_runtime::Location;
use csn_runtime::internal::Site;
use csn_runtime::internal::code::StepId;
use foldhash::HashMap;
use std::collections::VecDeque;

/// The most sensors that are shown of the last state.
const MOST_SHOWN: usize = 8;
/// The most lines that are shown of one atomic turn.
const MOST_LINES: usize = 40;

#[derive(Debug)]
pub struct Counterexample {
    pub transitions: Vec<Transition>,
    /// The index of the transition from which the rest repeat for ever.
    pub cycle: Option<usize>,
    pub(super) is_shortest: bool,
    pub(super) fault: Option<FaultMet>,
    pub(super) lines: Vec<Line>,
    pub(super) messages: Vec<Flight>,
    /// The sensors that are to blame, in the state where the path ends and any cycle begins.
    pub(super) blamed: Vec<String>,
    /// The name of each sensor of the network.
    pub(super) names: Vec<String>,
    /// Whether the check still fails with `--atomic`. `None` if that is not known.
    pub(super) fails_if_atomic: Option<bool>,
}

#[derive(Debug)]
pub struct FaultMet {
    /// `None` in a property with no quantifier.
    pub sensor: Option<String>,
    pub message: String,
    pub location: Option<Location>,
}

/// One use of a rule. An atomic turn has several.
#[derive(Debug)]
pub struct Line {
    /// The index of its transition.
    pub step: usize,
    pub sensor: usize,
    pub rule: &'static str,
    pub location: Option<Location>,
    pub what: String,
}

/// One copy of a message, or an acknowledgement.
#[derive(Debug)]
pub struct Flight {
    /// `None` for an acknowledgement.
    pub call: Option<String>,
    /// Indices of lines.
    pub sent: usize,
    pub heard: Option<usize>,
    pub receiver: usize,
    pub is_lost: bool,
}

/// What a receiver's step can tell of the flight that it ends.
#[derive(PartialEq, Eq, Hash)]
enum Awaited {
    Message(Effect),
    Acknowledgement(StepId),
}

impl Counterexample {
    pub(super) fn new(space: &Space<'_>, check: usize, failure: &Failure) -> Self {
        let (world, last) = (space.sensors.world, &failure.path[failure.path.len() - 1]);
        let path = failure.path[1..].iter().map(|state| (None, state));
        let cycle = failure.cycle.iter().map(|(action, state)| (Some(*action), state));
        let (lines, messages, under_way) = Default::default();
        let mut teller = Teller { world, lines, messages, under_way };
        let (mut from, mut transitions) = (&failure.path[0], Vec::new());
        for (action, to) in path.chain(cycle) {
            let transition = space.transition(from, to, action);
            teller.tell(transitions.len(), space.sensors.get(from[transition.sensor]), &transition);
            transitions.push(transition);
            from = to;
        }
        let (fault, blamed) = match &failure.cause {
            Cause::Fault((sensor, fault)) => {
                let (message, location) = (fault.message.clone(), world.library.locate(fault.site));
                let name = sensor.map(|index| world.name(index as u32));
                (Some(FaultMet { sensor: name, message, location }), Vec::from_iter(*sensor))
            }
            Cause::False => (None, Judge(&space.sensors).blamed(last, check)),
        };
        let shown = blamed.iter().take(MOST_SHOWN).map(|&index| space.sensors.get(last[index]));
        let more =
            blamed.len().checked_sub(MOST_SHOWN + 1).map(|it| format!("and {} more", it + 1));
        Self {
            transitions,
            cycle: (!failure.cycle.is_empty()).then(|| failure.path.len() - 1),
            is_shortest: failure.is_shortest,
            fault,
            lines: teller.lines,
            messages: teller.messages,
            blamed: shown.map(|sensor| wording::sensor(world, sensor)).chain(more).collect(),
            names: (0..last.len() as u32).map(|id| world.name(id)).collect(),
            fails_if_atomic: None,
        }
    }

    /// Whether this line is the first of its step.
    pub(super) fn starts_step(&self, line: usize) -> bool {
        line == 0 || self.lines[line - 1].step != self.lines[line].step
    }
}

struct Teller<'a> {
    world: &'a World,
    lines: Vec<Line>,
    messages: Vec<Flight>,
    /// For each receiver, the flights that it has yet to hear, with where they were sent. A state
    /// does not tell equal messages apart, so the oldest is taken to be heard first.
    under_way: HashMap<(usize, Awaited), VecDeque<(usize, Site)>>,
}

impl Teller<'_> {
    fn tell(&mut self, step: usize, before: &calculus::Sensor, transition: &Transition) {
        let (world, sensor) = (self.world, transition.sensor);
        let redex = calculus::redexes(world, before).swap_remove(transition.redex);
        let reduction = calculus::reductions(world, before, &redex).nth(transition.reduction);
        let reduction = reduction.expect("the search has taken this step");
        let sent_at = self.land(sensor, redex.identity(before));
        for (index, action) in reduction.actions.iter().enumerate() {
            if index == MOST_LINES {
                let what = format!("and {} more", reduction.actions.len() - MOST_LINES);
                self.lines.push(Line { step, sensor, rule: "", location: None, what });
                break;
            }
            let is_own = |arrival: &&Arrival| Some(arrival.post) == action.post;
            let arrivals: Vec<_> = transition.arrivals.iter().filter(is_own).collect();
            let mut what = wording::action(world, action, reduction.sensor.fault.is_some());
            if let Some(post) = action.post {
                what += &self.launch(&reduction.posts[post], &arrivals, action);
            }
            what += if action.runs_out { ", and goes off" } else { "" };
            let site = sent_at.filter(|_| action.site == Site::NOWHERE).unwrap_or(action.site);
            let rule = wording::rule(action, arrivals.iter().any(|arrival| !arrival.is_lost));
            self.lines.push(Line {
                step,
                sensor,
                rule,
                location: world.library.locate(site),
                what,
            });
        }
    }

    /// Ends the flight that the next line hears, if it hears one, and says where that was sent.
    fn land(&mut self, sensor: usize, step: Identity) -> Option<Site> {
        let Identity::Thread(thread) = step else { return None };
        let awaited = match thread.head {
            Head::Message(message) => Awaited::Message(Effect::Message(message, thread.origin)),
            Head::Answered(true, frame) => Awaited::Acknowledgement(frame.step),
            _ => return None,
        };
        let (flight, site) = self.under_way.get_mut(&(sensor, awaited))?.pop_front()?;
        self.messages[flight].heard = Some(self.lines.len());
        Some(site)
    }

    /// Starts the flights of the next line, and says how they fare.
    fn launch(&mut self, post: &Post, arrivals: &[&Arrival], action: &Action) -> String {
        let mut fates: Vec<_> = arrivals.iter().map(|it| (it.receiver, it.is_lost)).collect();
        let call = match &post.effect {
            Effect::Message(message, _) => Some(wording::call(self.world, &message.call)),
            Effect::Answer(_, true) => None,
            _ => {
                fates.clear();
                None
            }
        };
        fates.extend(post.missed.map(|receiver| (receiver as usize, true)));
        for &(receiver, is_lost) in &fates {
            if !is_lost {
                let awaited = match &post.effect {
                    Effect::Answer(ticket, _) => Awaited::Acknowledgement(ticket.step),
                    message => Awaited::Message(message.clone()),
                };
                let queue = self.under_way.entry((receiver, awaited)).or_default();
                queue.push_back((self.messages.len(), action.site));
            }
            let (call, sent) = (call.clone(), self.lines.len());
            self.messages.push(Flight { call, sent, heard: None, receiver, is_lost });
        }
        match call {
            Some(_) => self.audience(&fates),
            None if post.missed.is_some() => "; its acknowledgement is lost".to_owned(),
            None => String::new(),
        }
    }

    fn audience(&self, fates: &[(usize, bool)]) -> String {
        let list = |(verb, is_lost): (&str, bool)| {
            let these = fates.iter().filter(|fate| fate.1 == is_lost);
            let names: Vec<_> = these.map(|fate| self.world.name(fate.0 as u32)).collect();
            (!names.is_empty()).then(|| format!(" {verb} {}", names.join(", ")))
        };
        let lists: Vec<_> =
            [("reaches", false), ("misses", true)].into_iter().filter_map(list).collect();
        lists.join(";")
    }
}
