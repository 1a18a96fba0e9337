//! What the command line and its report need of a run, beyond the public API.

use super::Simulation;
use crate::language::code::{Action, StepKind};
use crate::language::evaluate::Nowhere;
use crate::language::geometry::{Point, Wall};
use crate::language::link::Label;
use crate::language::value::Value;
use crate::outcome::Fault;
use crate::plan::radio::Model;
use crate::time::Time;
use std::fmt::Display;
use std::path::PathBuf;

impl Simulation {
    /// A sensor's name, with no look at its state.
    pub(crate) fn sensor_name(&self, id: usize) -> impl Display {
        self.engine.plan.group_of(id as u32).sensor_name(id as u32)
    }

    pub(crate) fn label_name(&self, label: Label) -> &str {
        self.engine.library.label_name(label)
    }

    /// The data files that were read from the disk.
    pub(crate) fn inputs(&self) -> &[PathBuf] {
        &self.engine.plan.paths_read
    }

    /// The first call that `quantum` put off in the middle of a message's handler.
    pub(crate) fn preemption(&self) -> Option<&Fault> {
        self.engine.preemption()
    }

    pub(crate) fn radio(&self) -> Model {
        self.engine.plan.settings.radio.model
    }

    /// The ids of the sensors that are in no group, in order.
    pub(crate) fn lone_sensors(&self) -> Vec<usize> {
        let singles = self.engine.plan.groups.iter().filter(|group| group.ids.len() == 1);
        let ids = singles.map(|group| group.ids.start as usize);
        ids.filter(|id| !self.sensor_name(*id).to_string().contains('[')).collect()
    }

    pub(crate) fn has_movement(&self) -> bool {
        self.engine.plan.has_movement
    }

    /// Whether time alone can cost a sensor anything.
    pub(crate) fn has_drain(&self) -> bool {
        self.engine.plan.settings.costs.drain_rates().iter().any(|rate| *rate > 0)
    }

    /// Whether the network, or a patch so far, has a `recharge`.
    pub(crate) fn can_recharge(&self) -> bool {
        let mut steps = self.engine.library.units.iter().flat_map(|linked| &linked.unit.code.steps);
        steps.any(|step| matches!(step.kind, StepKind::Act(Action::Recharge, _)))
    }

    /// What all sensors have spent.
    pub(crate) fn energy(&self) -> f64 {
        self.engine.tally(self.instant()).energy(&self.engine.plan)
    }

    pub(crate) fn walls(&self) -> &[Wall] {
        &self.engine.plan.walls
    }

    /// The field at a point where there may be no sensor. `None` if it faults there.
    pub(crate) fn measure_at(&self, point: Point, time: u64) -> Option<Value> {
        self.engine
            .plan
            .field
            .measure(None, point, Time::new(time, 0), &Nowhere(&self.engine.library))
            .ok()
    }
}
