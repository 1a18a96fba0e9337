//! Every state of a single sensor that the search has met, with the steps that it can take.

use super::independence::{Fact, Facts};
use super::interner::Interner;
use crate::verify::calculus::{
    self, Effect, Flood, Identity, Redex, Reduction, Sensor, Touch, World,
};
use crate::verify::claim::{Answers, Claims, Moment};
use crate::verify::monitor::{Cut, Monitor};
use csn_runtime::internal::plan::Charge;
use foldhash::HashSet;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, OnceLock};

/// The most ways in which the random numbers of one step may fall.
const MOST_OUTCOMES: usize = 1 << 16;
/// The most rules that those outcomes may apply between them.
const MOST_RULES: usize = 4_000_000;

/// The number of one state of one [`Sensor`]. A state of the network is a row of these.
pub type LocalState = u32;
pub type EffectId = u32;
pub type FloodId = u32;
/// The number of a sensor's step, which stays the same for as long as the step is not taken.
pub type ActionId = u32;

pub struct Sensors<'a> {
    pub world: &'a World,
    pub claims: &'a Claims,
    pub facts: Facts,
    pub monitor: &'a Monitor,
    sensors: Interner<Sensor, Notes>,
    effects: Interner<Effect>,
    floods: Interner<Arc<Flood>>,
    actions: Interner<(u32, Identity)>,
    /// For each procedure, whether some step calls it.
    has_run: Vec<AtomicBool>,
    /// The rules that have been applied, and how many may be.
    rules: AtomicUsize,
    pub max_rules: usize,
}

/// What is worked out once for a sensor's state, when first needed.
#[derive(Default)]
struct Notes {
    moves: OnceLock<Box<[Move]>>,
    carried: OnceLock<Box<[FloodId]>>,
    answers: [OnceLock<Answers>; 2],
}

/// A step that a sensor can take.
pub struct Move {
    /// An index into [`calculus::redexes`].
    pub redex: u32,
    /// Numbered only for an `eventually`.
    pub action: ActionId,
    pub outcomes: Box<[Outcome]>,
    pub obstacles: Box<[Fact]>,
}

/// A [`Reduction`] in numbers.
pub struct Outcome {
    /// An index into [`calculus::reductions`].
    pub reduction: u32,
    pub next: LocalState,
    /// In place of `next`, if the thread came from a pile that has more copies than are counted.
    pub next_if_more: Option<LocalState>,
    /// By receiver, and then in the order sent.
    pub deliveries: Box<[Delivery]>,
    /// The floods that the sensor carried or has just started, and carries no more.
    pub released: Box<[FloodId]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Delivery {
    pub receiver: u32,
    pub effect: EffectId,
    pub can_be_lost: bool,
    /// An index into [`Reduction::posts`].
    pub post: u32,
}

impl<'a> Sensors<'a> {
    pub fn new(world: &'a World, claims: &'a Claims, monitor: &'a Monitor) -> Self {
        Self {
            world,
            claims,
            facts: Facts::new(world),
            monitor,
            sensors: Interner::new(),
            effects: Interner::new(),
            floods: Interner::new(),
            actions: Interner::new(),
            rules: AtomicUsize::new(0),
            max_rules: usize::MAX,
            has_run: world.code().procedures.iter().map(|_| AtomicBool::new(false)).collect(),
        }
    }

    pub fn number(&self, sensor: Sensor) -> LocalState {
        self.sensors.number(sensor)
    }

    pub fn get(&self, id: LocalState) -> &Sensor {
        self.sensors.key(id)
    }

    pub fn has_run(&self) -> Vec<bool> {
        self.has_run.iter().map(|has_run| has_run.load(Relaxed)).collect()
    }

    #[inline]
    pub fn answers(&self, id: LocalState, moment: Moment) -> &Answers {
        self.sensors.notes(id).answers[moment as usize].get_or_init(|| {
            let (answers, touches) = self.claims.ask(self.world, self.get(id), moment);
            self.note_property(&touches, moment);
            answers
        })
    }

    /// Every order of independent steps has the same end, so `finally` cannot tell them apart.
    pub fn note_property(&self, touches: &[Touch], moment: Moment) {
        if moment == Moment::Throughout {
            self.facts.learn(touches);
        }
    }

    #[inline]
    pub fn moves(&self, id: LocalState) -> Result<&[Move], Cut> {
        let known = &self.sensors.notes(id).moves;
        match known.get() {
            Some(moves) => Ok(moves),
            None => self.find_moves(id).map(|moves| &**known.get_or_init(|| moves)),
        }
    }

    fn find_moves(&self, id: LocalState) -> Result<Box<[Move]>, Cut> {
        let mut moves = Vec::new();
        for (index, redex) in (0..).zip(calculus::redexes(self.world, self.get(id))) {
            moves.extend(self.find_move(id, index, &redex)?);
        }
        Ok(moves.into())
    }

    /// `None` for an event whose condition is false.
    fn find_move(&self, id: LocalState, index: u32, redex: &Redex) -> Result<Option<Move>, Cut> {
        let (world, sensor) = (self.world, self.get(id));
        let larger = calculus::with_larger_pile(world, sensor, redex);
        let mut twins = larger.as_ref().map(|larger| calculus::reductions(world, larger, redex));
        let (mut outcomes, mut touches, mut rules) = (Vec::new(), Vec::new(), 0);
        for (count, mut reduction) in calculus::reductions(world, sensor, redex).enumerate() {
            self.monitor.check()?;
            rules += reduction.actions.len();
            if count == MOST_OUTCOMES || rules > MOST_RULES {
                let message = "chance gives a step too many outcomes";
                return Err(Cut::limit(&world.library, message, reduction.site()));
            }
            if self.max_rules < usize::MAX
                && self.rules.fetch_add(reduction.actions.len(), Relaxed) > self.max_rules
            {
                return Err(Cut::States);
            }
            touches.append(&mut reduction.touches);
            let twin = twins.as_mut().and_then(Iterator::next);
            outcomes.push(self.number_outcome(id, count as u32, reduction, twin));
        }
        self.facts.learn(&touches);
        if outcomes.len() > 1 {
            let mut seen = HashSet::default();
            outcomes.retain(|it| seen.insert((it.next, it.deliveries.clone())));
        }
        let counts_energy = sensor.battery != Charge::Unlimited || world.uses.spent;
        Ok((rules > 0).then(|| Move {
            redex: index,
            action: self.number_action(sensor, redex),
            outcomes: outcomes.into(),
            obstacles: self.facts.obstacles(&touches, counts_energy),
        }))
    }

    fn number_action(&self, sensor: &Sensor, redex: &Redex) -> ActionId {
        if self.claims.has_liveness {
            self.actions.number((sensor.id, redex.identity(sensor)))
        } else {
            0
        }
    }

    fn number_outcome(
        &self,
        from: LocalState,
        index: u32,
        reduction: Reduction,
        twin: Option<Reduction>,
    ) -> Outcome {
        let Reduction { sensor, posts, actions, .. } = reduction;
        for method in actions.iter().filter_map(|action| action.method) {
            self.has_run[method.index()].store(true, Relaxed);
        }
        let next = self.number(sensor);
        let mut released = self.carried(from).to_vec();
        let mut deliveries = Vec::new();
        for (index, post) in (0..).zip(posts) {
            released.extend(post.effect.flood().map(|flood| self.flood_number(flood)));
            let (effect, can_be_lost) = (self.effects.number(post.effect), post.can_be_lost);
            let to = |&receiver| Delivery { receiver, effect, can_be_lost, post: index };
            deliveries.extend(post.receivers.iter().map(to));
        }
        deliveries.sort_by_key(|delivery| delivery.receiver);
        released.retain(|flood| !self.carried(next).contains(flood));
        released.sort_unstable();
        released.dedup();
        Outcome {
            reduction: index,
            next,
            next_if_more: twin.map(|twin| self.number(twin.sensor)).filter(|&twin| twin != next),
            deliveries: deliveries.into(),
            released: released.into(),
        }
    }

    /// The floods of a sensor's threads.
    #[inline]
    pub fn carried(&self, id: LocalState) -> &[FloodId] {
        self.sensors.notes(id).carried.get_or_init(|| {
            let mut floods: Vec<_> =
                self.get(id).floods().map(|it| self.flood_number(it)).collect();
            floods.sort_unstable();
            floods.dedup();
            floods.into()
        })
    }

    pub fn deliver(&self, id: LocalState, effect: EffectId) -> LocalState {
        self.number(calculus::deliver(self.world, self.get(id), self.effects.key(effect)))
    }

    /// A flood that no thread carries can never be heard again. Forgetting it frees its name, and
    /// lets a network that floods for ever have finitely many states.
    pub fn forget(&self, id: LocalState, flood: FloodId) -> LocalState {
        self.get(id).without_flood(self.floods.key(flood)).map_or(id, |sensor| self.number(sensor))
    }

    fn flood_number(&self, flood: &Arc<Flood>) -> FloodId {
        self.floods.number(flood.clone())
    }
}
