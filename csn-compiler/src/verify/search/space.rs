//! The state space of a whole network: its first state, and the steps from each.

use super::sensors::{ActionId, Delivery, EffectId, FloodId, LocalState, Move, Outcome, Sensors};
use crate::verify::calculus::{self, World};
use crate::verify::claim::Claims;
use crate::verify::monitor::{Cut, Monitor};
use csn_runtime::internal::Problem;
use foldhash::{HashMap, HashSet};
use std::ops::Range;

pub struct Space<'a> {
    pub sensors: Sensors<'a>,
    pub first: Vec<LocalState>,
}

/// A move, and the index of the sensor that makes it.
pub type Step<'a> = (usize, &'a Move);

/// A state that a step leads to.
#[derive(Clone, Copy)]
pub struct Successor<'a> {
    pub state: &'a [LocalState],
    /// It stands in for the one before it, if the step took from a pile that is larger than counted.
    pub is_twin: bool,
}

/// One worker's memory of what other sensors' steps do to a sensor, and its scratch space.
#[derive(Default)]
pub struct Cache {
    delivered: HashMap<(LocalState, EffectId), LocalState>,
    forgotten: HashMap<(LocalState, FloodId), LocalState>,
    next: Vec<LocalState>,
    receivers: Vec<Receiver>,
    /// For each receiver in turn, the states in which the step's messages can leave it.
    results: Vec<LocalState>,
    seen: HashSet<LocalState>,
}

struct Receiver {
    index: usize,
    /// A part of [`Cache::results`], and the one that is being tried.
    results: Range<usize>,
    chosen: usize,
}

/// How one state leads to another, in terms of the calculus alone.
#[derive(Clone, Debug)]
pub struct Transition {
    pub sensor: usize,
    /// Indices into [`calculus::redexes`] and [`calculus::reductions`].
    pub redex: usize,
    pub reduction: usize,
    /// Without the sensors that a message would not change: they are off, or would drop it at no cost.
    pub arrivals: Vec<Arrival>,
}

#[derive(Clone, Copy, Debug)]
pub struct Arrival {
    /// An index into [`calculus::Reduction::posts`].
    pub post: usize,
    pub receiver: usize,
    pub is_lost: bool,
}

impl<'a> Space<'a> {
    /// Unless the monitor stops it on the way, which a large network gives it time to.
    pub fn new(
        world: &'a World,
        claims: &'a Claims,
        monitor: &'a Monitor,
    ) -> Result<Result<Self, Cut>, Problem> {
        let (sensors, mut first) = (Sensors::new(world, claims, monitor), Vec::new());
        for id in 0..world.plan.sensor_count() {
            if let Err(cut) = monitor.check() {
                return Ok(Err(cut));
            }
            first.push(sensors.number(calculus::start(world, id)?));
        }
        Ok(Ok(Self { sensors, first }))
    }

    /// R-parallel: any sensor may take the next step.
    #[inline]
    pub fn r_parallel<'s>(
        &'s self,
        state: &[LocalState],
        steps: &mut Vec<Step<'s>>,
    ) -> Result<(), Cut> {
        steps.clear();
        for (index, &sensor) in state.iter().enumerate() {
            steps.extend(self.sensors.moves(sensor)?.iter().map(|step| (index, step)));
        }
        Ok(())
    }

    /// A step that may go first, so that the others need not be tried in this state.
    /// Those that send or choose come last, since they may lead to many states.
    pub fn independent(&self, steps: &[Step<'_>]) -> Option<usize> {
        let is_plain = |step: &Move| matches!(&*step.outcomes, [it] if it.deliveries.is_empty());
        [true, false].into_iter().find_map(|wanted| {
            steps.iter().position(|(_, step)| {
                is_plain(step) == wanted && self.sensors.facts.rely_on_none_of(&step.obstacles)
            })
        })
    }

    /// Shows `visit` each state that a step leads to, for as long as it asks for more: one for each
    /// outcome of chance, and for each subset of the messages that can be lost.
    #[inline]
    pub fn take(
        &self,
        state: &[LocalState],
        (mover, step): Step<'_>,
        cache: &mut Cache,
        mut visit: impl FnMut(Successor<'_>) -> Result<bool, Cut>,
    ) -> Result<(), Cut> {
        for outcome in &step.outcomes {
            self.find_receivers(state, outcome, cache)?;
            loop {
                self.apply(state, mover, outcome.next, outcome, cache);
                if !visit(Successor { state: &cache.next, is_twin: false })? {
                    return Ok(());
                }
                if let Some(next) = outcome.next_if_more {
                    self.apply(state, mover, next, outcome, cache);
                    if !visit(Successor { state: &cache.next, is_twin: true })? {
                        return Ok(());
                    }
                }
                if !choose_next(&mut cache.receivers) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// The step from one state to another, which the search has taken before. Two steps may lead
    /// there, so a fair cycle must name the one that it means.
    pub fn transition(
        &self,
        from: &[LocalState],
        to: &[LocalState],
        action: Option<ActionId>,
    ) -> Transition {
        let (mut steps, mut cache) = (Vec::new(), Cache::default());
        self.r_parallel(from, &mut steps).expect("the search has left these moves");
        steps.retain(|(_, step)| action.is_none_or(|action| step.action == action));
        for (sensor, step) in steps {
            for outcome in &step.outcomes {
                if let Some(arrivals) = self.arrivals(from, to, sensor, outcome, &mut cache) {
                    let (redex, reduction) = (step.redex as usize, outcome.reduction as usize);
                    return Transition { sensor, redex, reduction, arrivals };
                }
            }
        }
        unreachable!("a state's parent leads to it")
    }

    /// Which messages must arrive for an outcome to lead from one state to another, if it can.
    fn arrivals(
        &self,
        from: &[LocalState],
        to: &[LocalState],
        mover: usize,
        outcome: &Outcome,
        cache: &mut Cache,
    ) -> Option<Vec<Arrival>> {
        let program = |id| &self.sensors.get(id).program;
        if program(outcome.next) != program(to[mover]) {
            return None;
        }
        let mut all = Vec::new();
        cache.receivers.clear();
        cache.results.clear();
        for deliveries in outcome.deliveries.chunk_by(|one, other| one.receiver == other.receiver) {
            let index = deliveries[0].receiver as usize;
            let mut ways = self.ways_to_receive(from[index], deliveries, cache).into_iter();
            let (result, arrivals) = ways.find(|(it, _)| program(*it) == program(to[index]))?;
            all.extend(arrivals);
            let chosen = cache.results.len();
            cache.results.push(result);
            cache.receivers.push(Receiver { index, results: chosen..chosen + 1, chosen });
        }
        self.apply(from, mover, outcome.next, outcome, cache);
        (cache.next == to).then_some(all)
    }

    /// Each state in which a step's messages can leave one receiver, with one way to get there.
    fn ways_to_receive(
        &self,
        sensor: LocalState,
        deliveries: &[Delivery],
        cache: &mut Cache,
    ) -> Vec<(LocalState, Vec<Arrival>)> {
        let mut ways = vec![(sensor, Vec::new())];
        for delivery in deliveries {
            let (post, receiver) = (delivery.post as usize, delivery.receiver as usize);
            let mut longer = Vec::new();
            for (before, way) in ways {
                let after = self.deliver(before, delivery.effect, cache);
                let with = |is_lost| [&way[..], &[Arrival { post, receiver, is_lost }]].concat();
                if after == before {
                    longer.push((before, way));
                } else {
                    longer.push((after, with(false)));
                    longer.extend(delivery.can_be_lost.then(|| (before, with(true))));
                }
            }
            cache.seen.clear();
            longer.retain(|(state, _)| cache.seen.insert(*state));
            ways = longer;
        }
        ways
    }

    #[inline]
    fn apply(
        &self,
        state: &[LocalState],
        mover: usize,
        next: LocalState,
        outcome: &Outcome,
        cache: &mut Cache,
    ) {
        cache.next.clear();
        cache.next.extend_from_slice(state);
        cache.next[mover] = next;
        for receiver in &cache.receivers {
            cache.next[receiver.index] = cache.results[receiver.chosen];
        }
        outcome.released.iter().for_each(|&flood| self.forget_if_over(flood, cache));
    }

    #[inline]
    fn find_receivers(
        &self,
        state: &[LocalState],
        outcome: &Outcome,
        cache: &mut Cache,
    ) -> Result<(), Cut> {
        cache.receivers.clear();
        cache.results.clear();
        for deliveries in outcome.deliveries.chunk_by(|one, other| one.receiver == other.receiver) {
            let (index, start) = (deliveries[0].receiver as usize, cache.results.len());
            if let [only] = deliveries {
                let after = self.deliver(state[index], only.effect, cache);
                if after == state[index] {
                    continue;
                }
                cache.results.extend(only.can_be_lost.then_some(state[index]));
                cache.results.push(after);
            } else {
                self.deliver_several(state[index], deliveries, cache)?;
            }
            let results = start..cache.results.len();
            cache.receivers.push(Receiver { index, results, chosen: start });
        }
        Ok(())
    }

    /// Adds to the cache's results. Subsets of equal messages give equal states, which count once.
    fn deliver_several(
        &self,
        sensor: LocalState,
        deliveries: &[Delivery],
        cache: &mut Cache,
    ) -> Result<(), Cut> {
        let mut states = vec![sensor];
        for delivery in deliveries {
            let mut after = if delivery.can_be_lost { states.clone() } else { Vec::new() };
            for &state in &states {
                self.sensors.monitor.check()?;
                after.push(self.deliver(state, delivery.effect, cache));
            }
            cache.seen.clear();
            after.retain(|state| cache.seen.insert(*state));
            states = after;
        }
        cache.results.extend(states);
        Ok(())
    }

    #[inline]
    fn deliver(&self, sensor: LocalState, effect: EffectId, cache: &mut Cache) -> LocalState {
        let known = cache.delivered.entry((sensor, effect));
        *known.or_insert_with(|| self.sensors.deliver(sensor, effect))
    }

    fn forget_if_over(&self, flood: FloodId, cache: &mut Cache) {
        if cache.next.iter().all(|&sensor| !self.sensors.carried(sensor).contains(&flood)) {
            for sensor in &mut cache.next {
                let forgotten = cache.forgotten.entry((*sensor, flood));
                *sensor = *forgotten.or_insert_with(|| self.sensors.forget(*sensor, flood));
            }
        }
    }
}

/// Counts through the receivers' results like an odometer, and is false once all were tried.
fn choose_next(receivers: &mut [Receiver]) -> bool {
    receivers.iter_mut().any(|Receiver { results, chosen, .. }| {
        *chosen = if *chosen + 1 == results.end { results.start } else { *chosen + 1 };
        *chosen != results.start
    })
}
