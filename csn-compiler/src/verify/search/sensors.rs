//! Every state of a single sensor that the search has met, with the steps that it can take.

use super::independence::{Fact, Facts};
use super::interner::Interner;
use super::judge::Answers;
use crate::verify::calculus::{Flood, Message, Redex, Reduction, Sensor, World};
use crate::verify::{Cut, Monitor};
use csn_runtime::internal::plan::Charge;
use std::sync::{Arc, OnceLock};

/// The number of one state of one [`Sensor`]. A state of the network is a row of these.
pub type LocalState = u32;
pub type MessageId = u32;
pub type FloodId = u32;

pub struct Sensors<'a> {
    pub world: &'a World,
    pub facts: Facts,
    monitor: &'a Monitor,
    sensors: Interner<Sensor, Notes>,
    messages: Interner<Message>,
    floods: Interner<Arc<Flood>>,
}

/// What is worked out once for a sensor's state, when first needed.
#[derive(Default)]
pub struct Notes {
    moves: OnceLock<Box<[Move]>>,
    carried: OnceLock<Box<[FloodId]>>,
    pub answers: OnceLock<Answers>,
    pub final_answers: OnceLock<Answers>,
}

/// A [`Reduction`] in numbers.
pub struct Move {
    /// An index into [`World::redexes`].
    pub redex: u32,
    pub next: LocalState,
    pub message: Option<MessageId>,
    /// The floods that the sensor carried or has just started, and carries no more.
    pub released: Box<[FloodId]>,
    pub obstacles: Box<[Fact]>,
}

impl<'a> Sensors<'a> {
    pub fn new(world: &'a World, monitor: &'a Monitor) -> Self {
        let (sensors, messages, floods) = (Interner::new(), Interner::new(), Interner::new());
        Self { world, facts: Facts::new(world), monitor, sensors, messages, floods }
    }

    pub fn number(&self, sensor: Sensor) -> LocalState {
        self.sensors.number(sensor)
    }

    pub fn get(&self, id: LocalState) -> &Sensor {
        self.sensors.key(id)
    }

    #[inline]
    pub fn notes(&self, id: LocalState) -> &Notes {
        self.sensors.notes(id)
    }

    #[inline]
    pub fn moves(&self, id: LocalState) -> Result<&[Move], Cut> {
        let known = &self.notes(id).moves;
        match known.get() {
            Some(moves) => Ok(moves),
            None => self.find_moves(id).map(|moves| &**known.get_or_init(|| moves)),
        }
    }

    fn find_moves(&self, id: LocalState) -> Result<Box<[Move]>, Cut> {
        let (sensor, mut moves) = (self.get(id), Vec::new());
        for (index, redex) in (0..).zip(self.world.redexes(sensor)) {
            self.monitor.check()?;
            let reduction = self.world.reduce(sensor, &redex);
            self.facts.learn(&reduction.touches);
            if reduction.rule.is_some() {
                moves.push(self.number_move(id, index, reduction));
            }
        }
        Ok(moves.into())
    }

    fn number_move(&self, from: LocalState, redex: u32, reduction: Reduction) -> Move {
        let Reduction { sensor, message, touches, .. } = reduction;
        let obstacles = self.facts.obstacles(&touches, sensor.battery != Charge::Unlimited);
        let next = self.number(sensor);
        let mut released = self.carried(from).to_vec();
        released.extend(message.iter().flat_map(|it| &it.flood).map(|it| self.flood_number(it)));
        released.retain(|flood| !self.carried(next).contains(flood));
        released.sort_unstable();
        released.dedup();
        let message = message.map(|message| self.messages.number(message));
        Move { redex, next, message, released: released.into(), obstacles }
    }

    /// Takes a move again, for its details.
    pub fn replay(&self, from: LocalState, step: &Move) -> (Redex, Reduction) {
        let redex = self.world.redexes(self.get(from)).swap_remove(step.redex as usize);
        let reduction = self.world.reduce(self.get(from), &redex);
        (redex, reduction)
    }

    /// The floods of a sensor's threads.
    #[inline]
    pub fn carried(&self, id: LocalState) -> &[FloodId] {
        self.notes(id).carried.get_or_init(|| {
            let floods = self.get(id).threads().filter_map(|thread| thread.flood.as_ref());
            let mut floods: Vec<_> = floods.map(|flood| self.flood_number(flood)).collect();
            floods.sort_unstable();
            floods.dedup();
            floods.into()
        })
    }

    pub fn deliver(&self, id: LocalState, message: MessageId) -> LocalState {
        self.number(self.world.r_broadcast(self.get(id), self.messages.key(message)))
    }

    /// A flood that no thread carries can never be heard again. Forgetting it frees its name, and
    /// lets a network that floods for ever have finitely many states.
    pub fn forget(&self, id: LocalState, flood: FloodId) -> LocalState {
        let Ok(at) = self.get(id).heard.binary_search(self.floods.key(flood)) else { return id };
        let mut sensor = self.get(id).clone();
        sensor.heard.remove(at);
        self.number(sensor)
    }

    fn flood_number(&self, flood: &Arc<Flood>) -> FloodId {
        self.floods.number(flood.clone())
    }
}
