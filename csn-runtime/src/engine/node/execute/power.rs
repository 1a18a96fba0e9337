//! Sensors that come on, stop listening, go off and restart.

use crate::engine::message::Change;
use crate::engine::node::drain::RadioState;
use crate::engine::node::meter::{NOT_LIVE, Outage, OutageKind};
use crate::engine::node::{Executor, Exit, Flow};
use crate::engine::observe::StepInfo;
use crate::language::code::{Action, StepKind};
use crate::language::link::{Label, Library};
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Site};
use crate::language::value::Value;
use crate::outcome::Rule;
use crate::plan::{Charge, Group};

/// Whether any code has a step that can make a sensor deaf, off or down.
pub fn can_silence(library: &Library) -> bool {
    let mut steps = library.units.iter().flat_map(|linked| &linked.unit.code.steps);
    steps.any(|step| {
        matches!(step.kind, StepKind::Act(action, _) if !matches!(action, Action::Cancel | Action::Recharge))
    })
}

impl Executor {
    /// Gives each sensor its module, and puts off those that cannot afford a step.
    pub(in crate::engine::node) fn power_up(&mut self) -> Outcome<()> {
        let is_finite = |sensor| !self.sensors.is_unlimited(sensor);
        let is_draining = self.drain.has_rates() && (0..self.sensors.len()).any(is_finite);
        if self.journal.needs_each_delivery || is_draining {
            self.meter.raise_alarm();
        } else if self.journal.is_observed {
            self.meter.alarm = i64::MAX;
        }
        self.reset_checkpoint();
        let plan = self.plan().clone();
        let built_in = self.tables.intern(plan.built_in(self.library()));
        // One user more than there are sensors, so that the table outlives the loop.
        self.tables.share(built_in, self.sensors.len() + 1);
        for sensor in 0..self.sensors.len() {
            self.sensors.states.set_table(sensor, built_in);
        }
        plan.groups.iter().try_for_each(|group| self.power_up_group(group))
    }

    /// A sensor's module is evaluated at the sensor, over the built-in one.
    fn power_up_group(&mut self, group: &Group) -> Outcome<()> {
        let (mut module, mut first_tables) = (None, Vec::new());
        for rank in self.sensors.among(&group.ids) {
            let sensor = self.sensors.ranked(rank);
            self.running.sensor = sensor;
            let is_new = module.is_none() || !group.module.is_same_for_all();
            if is_new {
                module = Some(self.plan().own_module(group, self)?);
            }
            module.iter().for_each(|module| self.change_table(module));
            if is_new {
                first_tables.push(self.sensors.states.table(sensor));
                self.tables.share(self.sensors.states.table(sensor), 1);
            }
            let charge = self.sensors.states.charge(sensor);
            if charge < self.meter.threshold {
                self.go_off(Charge::ZERO);
            }
            self.watch_battery();
        }
        self.program.first_tables.push(first_tables);
        Ok(())
    }

    /// `listen[is_on]`
    pub fn listen(&mut self, is_on: &Value, site: Site) -> Flow {
        let not_a_bool = || Problem::wrong_kind("`listen` needs a bool", is_on, site);
        let (listens, sensor) = (is_on.as_bool().ok_or_else(not_a_bool)?, self.running.sensor);
        if listens != self.sensors.states.listens(sensor) {
            self.sensors.states.set_listens(sensor, listens);
            if !self.drain.is_held(sensor) {
                self.hold_radio(sensor, None);
            }
            self.outbox.changes.push((sensor as u32, Change::Listens(listens)));
        }
        self.note(StepInfo::new(Rule::Listen, std::slice::from_ref(is_on), site));
        Ok(())
    }

    /// Keeps a live sensor's radio in a state, or with `None` leaves it to the program again.
    #[inline]
    pub(crate) fn hold_radio(&mut self, sensor: usize, held: Option<RadioState>) {
        if self.drain.is_timed && self.is_live(sensor) {
            let listens = self.sensors.states.listens(sensor);
            let own = if listens { RadioState::Listening } else { RadioState::Asleep };
            self.running.sensor = sensor;
            self.set_radio(held.unwrap_or(own), held.is_some());
        }
    }

    fn set_radio(&mut self, state: RadioState, is_held: bool) {
        if self.drain.is_timed {
            self.settle_drain();
            self.drain.set_state(self.running.sensor, state, is_held, self.now);
            self.watch_battery();
        }
    }

    /// `off`
    pub fn switch_off(&mut self) -> Flow {
        self.go_off(Charge::ZERO);
        Err(Exit::Ended)
    }

    /// `remainder` is what the sensor has just spent towards a step that it could not afford.
    pub(super) fn go_off(&mut self, remainder: Charge) {
        let sensor = self.running.sensor;
        if let Some(Outage { kind: OutageKind::DownUntil(due), .. }) =
            self.meter.outages.get(&sensor)
        {
            self.agenda.restarts.remove(&(*due, sensor));
        }
        self.begin_outage(OutageKind::OffSince(self.now), RadioState::Off, Change::Off);
        self.meter.off_count += 1;
        let step = StepInfo::new(Rule::Off, &[], Site::NOWHERE);
        self.note(StepInfo { computed_cost: Some(remainder), ..step });
    }

    fn begin_outage(&mut self, kind: OutageKind, radio: RadioState, change: Change) {
        self.set_radio(radio, false);
        let (sensor, charge) = (self.running.sensor, *self.charge_mut());
        self.meter
            .outages
            .insert(sensor, Outage { charge, kind, flood: self.running.context.flood });
        *self.sensors.states.state(sensor).charge = NOT_LIVE;
        self.outbox.changes.push((sensor as u32, change));
    }

    /// `restart[delay]`
    pub fn restart(&mut self, delay: &Value, site: Site) -> Flow {
        let (sensor, due) =
            (self.running.sensor, self.now + self.span("restart", delay, 1.0, site)?);
        self.note(StepInfo::new(Rule::Restart, std::slice::from_ref(delay), site));
        self.begin_outage(OutageKind::DownUntil(due), RadioState::Asleep, Change::Down);
        self.agenda.restarts.insert((due, sensor));
        self.heap.clear(sensor, &mut self.sensors.states);
        self.timers.end_life(sensor);
        // Freed calls find the sensor down, and are dropped.
        self.waiting.free(sensor, (0..self.program.library.labels().len() as u16).map(Label));
        self.restore_first_table();
        Err(Exit::Ended)
    }

    fn restore_first_table(&mut self) {
        let (sensor, id, plan) = (self.running.sensor, self.id(), &self.program.plan);
        let group = plan.group_number(id);
        let rank = self.sensors.among(&(plan.groups[group].ids.start..id)).len();
        let first_tables = &self.program.first_tables[group];
        let first = *first_tables.get(rank).unwrap_or(&first_tables[0]);
        let states = &mut self.sensors.states;
        states.set_table(sensor, self.tables.replace(states.table(sensor), first));
    }

    /// Makes a sensor that was down live again.
    pub(super) fn end_outage(&mut self, sensor: usize) {
        let Some(outage) = self.meter.outages.remove(&sensor) else { return };
        self.running.sensor = sensor;
        *self.sensors.states.state(sensor).charge = outage.charge;
        self.sensors.states.set_listens(sensor, true);
        self.set_radio(RadioState::Listening, false);
        self.outbox.changes.push((sensor as u32, Change::Up));
    }
}
