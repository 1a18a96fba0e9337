//! A look at one sensor of a run.

use crate::engine::schedule::{Engine, Worker};
use crate::language::value::Value;
use crate::outcome::Counts;
use crate::time::{Instant, Time};
use std::fmt::{self, Debug, Display, Formatter};

/// A sensor as it is between two ticks.
#[derive(Clone, Copy)]
pub struct Sensor<'a> {
    engine: &'a Engine,
    worker: &'a Worker,
    index: usize,
    now: Instant,
}

impl<'a> Sensor<'a> {
    pub(super) fn new(engine: &'a Engine, worker: &'a Worker, index: usize, now: Instant) -> Self {
        Self { engine, worker, index, now }
    }

    /// Its id, as the program knows it.
    pub fn id(self) -> usize {
        self.worker.node.sensors().ids[self.index] as usize
    }

    /// Such as `sink`, `node[3]` or `room[hall]`.
    pub fn name(self) -> impl Display + 'a {
        let id = self.id() as u32;
        self.engine.plan.group_of(id).sensor_name(id)
    }

    /// x, y and z. On the plane, z is 0.
    pub fn position(self) -> [f64; 3] {
        self.worker.node.sensors().points[self.index]
    }

    /// How far its broadcasts reach.
    pub fn range(self) -> f64 {
        self.worker.node.sensors().range(self.index)
    }

    /// The charge that it has left, which may be infinite.
    pub fn battery(self) -> f64 {
        self.worker.node.battery_of(self.index, self.now)
    }

    /// The charge that it has spent.
    pub fn energy(self) -> f64 {
        self.worker.node.energy_of(self.index, self.now)
    }

    /// When it went off, if it has.
    pub fn off_at(self) -> Option<u64> {
        self.exact_off_at().map(Time::millis)
    }

    /// The same, with its fraction of a millisecond.
    pub fn exact_off_at(self) -> Option<Time> {
        Some(self.engine.plan.settings.timebase.time(self.worker.node.off_at(self.index)?))
    }

    /// Its own steps, if the run [counts them](crate::Network::count_by_sensor).
    pub fn counts(self) -> Option<Counts> {
        self.worker.node.journal().by_sensor.get(self.index).copied()
    }

    /// How long its radio has been sending, listening and asleep, if the run
    /// [counts by sensor](crate::Network::count_by_sensor).
    pub fn radio_times(self) -> Option<[Time; 3]> {
        let [listening, asleep, sending] = self.worker.node.radio_spans(self.index, self.now)?;
        let timebase = self.engine.plan.settings.timebase;
        Some([sending, listening, asleep].map(|span| timebase.time(Instant::START + span)))
    }

    /// What its heap holds for a key.
    pub fn get(self, key: impl Into<Value>) -> Option<Value> {
        self.worker.node.read(self.index, &key.into())
    }

    /// Whether it has a method.
    pub fn has(self, label: &str) -> bool {
        self.worker.node.has_method(self.index, label)
    }

    /// The ids of the sensors that its broadcasts reach unless they are lost, in order.
    pub fn neighbours(self) -> Vec<usize> {
        let reached =
            self.engine.workers().flat_map(|other| other.reached_from(self.worker, self.index));
        let mut ids: Vec<usize> = reached.map(|id| id as usize).collect();
        ids.sort_unstable();
        ids
    }
}

impl Debug for Sensor<'_> {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "Sensor({})", self.name())
    }
}
