//! The turns of new threads: start programs, events, patches and the host's calls.

use crate::engine::node::tables::Closure;
use crate::engine::node::tasks::Context;
use crate::engine::node::{Executor, ExternalEvent, Flow};
use crate::engine::observe::StepInfo;
use crate::language::code::ProcedureId;
use crate::language::link::Library;
use crate::language::problem::{Problem, Site};
use crate::language::value::Tuple;
use crate::outcome::Rule;
use crate::plan::{Group, Start};
use crate::time::Instant;

impl Executor {
    /// Runs the start programs that are due: all at first, and later those of sensors that restart.
    /// Returns how many there were.
    #[inline]
    pub(in crate::engine::node) fn start_sensors(&mut self) -> usize {
        if !self.agenda.has_started {
            return self.start_all();
        }
        let mut started = 0;
        while let Some(&(_, sensor)) = self.agenda.restarts.first().filter(|it| it.0 == self.now) {
            self.agenda.restarts.pop_first();
            self.end_outage(sensor);
            let (plan, library) = (self.plan().clone(), self.library().clone());
            self.start(sensor, plan.group_of(self.sensors.ids[sensor]), &library);
            started += 1;
        }
        started
    }

    fn start_all(&mut self) -> usize {
        self.agenda.has_started = true;
        let (plan, library) = (self.plan().clone(), self.library().clone());
        for group in plan.groups.iter().filter(|group| !matches!(group.start, Start::Idle)) {
            for rank in self.sensors.among(&group.ids) {
                self.start(self.sensors.ranked(rank), group, &library);
            }
        }
        self.sensors.len()
    }

    #[inline]
    fn start(&mut self, sensor: usize, group: &Group, library: &Library) {
        self.give_turn(sensor, Context::OWN, None, |node| match &group.start {
            Start::Idle => Ok(()),
            Start::Call(label, arguments) => node.call(*label, arguments, group.site),
            Start::Procedure(procedure, index) => {
                match node.tables.compiled().and_then(|compiled| compiled.starts[*index]) {
                    Some(start) => start(node),
                    None => node.interpret_start(library, 0, *procedure),
                }
            }
        });
    }

    fn interpret_start(&mut self, library: &Library, unit: usize, start: ProcedureId) -> Flow {
        self.interpret(library, &Closure { unit, kept: Tuple::EMPTY }, start, &[])
    }

    /// Evaluates the conditions of the events that are due, before any turn of their tick.
    pub(crate) fn watch_events(&mut self, now: Instant) {
        self.set_time(now);
        self.check_batteries();
        let plan = self.plan().clone();
        let due = plan.events.iter().enumerate().filter(|(_, it)| now.is_multiple_of(it.every));
        for (number, event) in due {
            for sensor in 0..self.sensors.len() {
                if !self.begin(sensor, Context::OWN) {
                    continue;
                }
                let fires = |measure| event.fires(measure, self).map_err(Problem::fatal);
                match self.measure(event.site).and_then(fires) {
                    Ok(fired) => self.agenda.fired.extend(fired.map(|it| (sensor, number, it))),
                    Err(problem) => self.report(&problem),
                }
            }
        }
    }

    /// R-event.
    #[inline]
    pub(in crate::engine::node) fn fire_events(&mut self) {
        if self.agenda.fired.is_empty() {
            return;
        }
        let (plan, mut fired) = (self.plan().clone(), std::mem::take(&mut self.agenda.fired));
        for (sensor, number, arguments) in fired.drain(..) {
            let event = &plan.events[number];
            self.give_turn(sensor, Context::OWN, None, |node| {
                node.note(StepInfo::call(Rule::Event, event.label, &arguments, event.site));
                node.call(event.label, &arguments, event.site)
            });
        }
        self.agenda.fired = fired;
    }

    #[inline]
    pub(in crate::engine::node) fn run_external_events(&mut self) {
        let Some(due) = self.agenda.external.first_entry().filter(|due| *due.key() == self.now)
        else {
            return;
        };
        for (sensor, event) in due.remove() {
            self.give_turn(sensor, Context::OWN, None, |node| match event {
                ExternalEvent::Patch(unit, start) => {
                    node.interpret_start(&node.library().clone(), unit, start)
                }
                ExternalEvent::Call(label, arguments) => {
                    node.call(label, &arguments, Site::NOWHERE)
                }
            });
        }
    }
}
