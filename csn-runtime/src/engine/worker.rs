//! One share of the sensors, and the order of a millisecond for them.

use super::NEVER;
use super::radio::{Radio, Sender};
use super::turn::Turn;
use crate::language::code::ProcedureId;
use crate::language::evaluate::Values;
use crate::language::link::Label;
use crate::language::problem::Site;
use crate::language::value::Value;
use std::collections::BTreeMap;

/// Each worker checks the limits on its own share at every step, so their sums can wait a little.
pub const WORK_BETWEEN_AUDITS: u64 = 1024;

pub struct Worker {
    pub turn: Turn,
    pub(super) radio: Radio,
    /// The events that fire in this millisecond: the sensor, the event and the arguments.
    fired: Vec<(usize, usize, Values)>,
    errands: BTreeMap<u64, Vec<(usize, Errand)>>,
    /// When it next has a turn to give, events aside.
    pub(super) next_due: u64,
    /// The furthest that any of its sensors has been from its start, across the stripes.
    pub(super) drift: f64,
    /// Whether the engine must look at it before the time moves on.
    pub(super) has_news: bool,
    /// Its work when the engine last did.
    reported: u64,
    /// Work that no counter of steps shows.
    visits: u64,
}

/// A thread that is started from outside.
pub enum Errand {
    /// With its unit's place in the library.
    Patch(usize, ProcedureId),
    Call(Label, Vec<Value>),
}

/// A part of a millisecond. All workers finish one before any starts the next.
#[derive(Clone, Copy)]
pub enum Phase {
    /// Sensors move.
    Move,
    /// Events' conditions are evaluated.
    Watch,
    /// Sensors take their turns.
    Turns,
    /// Broadcasts from the other workers are taken in.
    Collect,
    /// Rows of receivers are found before they are needed.
    Sweep,
}

impl Worker {
    pub(super) fn new(turn: Turn, radio: Radio) -> Self {
        Self {
            turn,
            radio,
            fired: Vec::new(),
            errands: BTreeMap::new(),
            next_due: 0,
            drift: 0.0,
            has_news: false,
            reported: 0,
            visits: 0,
        }
    }

    #[inline]
    pub(super) fn takes_part(&self, phase: Phase, time: u64) -> bool {
        match phase {
            Phase::Move | Phase::Watch | Phase::Sweep => true,
            Phase::Turns => self.next_due == time || !self.fired.is_empty(),
            Phase::Collect => self.radio.to_collect(&self.turn, time).is_some(),
        }
    }

    /// A guess at how many turns' worth of work a phase will be.
    #[inline]
    pub(super) fn load(&self, phase: Phase, time: u64, fan_out: usize) -> usize {
        let a_message = fan_out.div_ceil(4);
        match phase {
            Phase::Turns if time > 0 => {
                self.turn.timers.crowd_at(time)
                    + self.fired.len()
                    + self.radio.due_at(time) * a_message
            }
            Phase::Collect => self.radio.to_collect(&self.turn, time).unwrap_or(0) * a_message,
            _ => self.turn.sensors.len(),
        }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, phase: Phase, time: u64) {
        self.turn.now = time;
        match phase {
            Phase::Move => self.move_sensors(),
            Phase::Watch => self.watch_events(),
            Phase::Turns => self.give_turns(),
            Phase::Sweep => self.radio.links.sweep(&mut self.radio.post, &mut self.turn),
            Phase::Collect => {
                self.radio.collect(&mut self.turn);
                self.next_due = self.next_due.min(self.radio.next_due());
            }
        }
    }

    /// A measure of all that it has done.
    #[inline]
    pub(super) fn work(&self) -> u64 {
        let counts = &self.turn.counts;
        self.visits + counts.calls + counts.broadcasts + counts.delivered
    }

    fn move_sensors(&mut self) {
        let turn = &mut self.turn;
        let (plan, library, now) = (turn.plan.clone(), turn.library.clone(), turn.now);
        let (partition, seed) = (&self.radio.post.partition, plan.settings.seed);
        for group in plan.groups.iter().filter(|group| group.moves_at(now)) {
            for rank in turn.sensors.among(&group.ids) {
                let sensor = turn.sensors.ranked(rank);
                let id = turn.sensors.ids[sensor];
                let start = group.position(id, seed);
                match group.moved(id, start, now, seed, &library) {
                    Ok(position) => {
                        self.drift = self.drift.max(partition.drift(start.point, position.point));
                        turn.sensors.points[sensor] = position.point;
                        turn.sensors.traits[sensor].has_z = position.has_z;
                    }
                    Err(problem) => turn.report_at(sensor, &problem),
                }
            }
        }
        self.radio.forget_links(&mut self.turn);
        self.visits += self.turn.sensors.len() as u64;
    }

    fn watch_events(&mut self) {
        let (plan, now) = (self.turn.plan.clone(), self.turn.now);
        let due =
            plan.events.iter().enumerate().filter(|(_, event)| now.is_multiple_of(event.every));
        self.visits += self.turn.sensors.len() as u64;
        for (number, event) in due {
            for sensor in 0..self.turn.sensors.len() {
                if let Some(arguments) = self.turn.watch(sensor, event) {
                    self.fired.push((sensor, number, arguments));
                }
            }
        }
    }

    /// A sensor's queue has five parts. Sensors cannot affect each other within the millisecond,
    /// so each part runs for all of them before the next.
    fn give_turns(&mut self) {
        if self.turn.now == 0 {
            self.turn.start_all();
            self.visits += self.turn.sensors.len() as u64;
        }
        self.visits += self.turn.wake() as u64;
        if !self.fired.is_empty() {
            let plan = self.turn.plan.clone();
            for (sensor, event, arguments) in self.fired.drain(..) {
                self.turn.fire(sensor, &plan.events[event], &arguments);
            }
        }
        self.run_errands();
        self.radio.deliver(&mut self.turn);
        self.turn.run_freed();

        if !self.turn.outbox.messages.is_empty() {
            self.radio.seal(&mut self.turn);
        }
        let next_errand = self.errands.first_key_value().map_or(NEVER, |(time, _)| *time);
        self.next_due = self.turn.next_timer().min(self.radio.next_due()).min(next_errand);
        self.has_news = self.radio.awaits_collection
            || self.turn.journal.has_news()
            || self.work() - self.reported > WORK_BETWEEN_AUDITS;
    }

    pub(super) fn forget_news(&mut self) {
        (self.has_news, self.radio.awaits_collection, self.reported) = (false, false, self.work());
    }

    #[inline]
    fn run_errands(&mut self) {
        let Some(due) = self.errands.first_entry().filter(|due| *due.key() == self.turn.now) else {
            return;
        };
        for (sensor, errand) in due.remove() {
            match errand {
                Errand::Patch(unit, start) => self.turn.start_patch(sensor, unit, start),
                Errand::Call(label, arguments) => {
                    self.turn.start_call(sensor, label, &arguments, Site::NOWHERE)
                }
            }
        }
    }

    pub fn schedule(&mut self, time: u64, sensor: usize, errand: Errand) {
        self.errands.entry(time).or_default().push((sensor, errand));
        self.next_due = self.next_due.min(time);
    }

    /// The ids of this worker's sensors that a sensor of `home` reaches.
    pub fn reached_from(&self, home: &Self, sensor: usize) -> impl Iterator<Item = u32> {
        let (sender, Turn { sensors, plan, .. }) =
            (Sender::own(&home.turn.sensors, sensor), &self.turn);
        let number = sensors.index_of(sender.id).map_or(u32::MAX, |index| index as u32);
        let found = self
            .radio
            .links
            .reach
            .receivers(sender, number, sensors, plan, &mut Vec::new())
            .to_vec();
        found.into_iter().map(|receiver| sensors.ids[receiver as usize])
    }
}
