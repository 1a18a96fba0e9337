//! The rules of the calculus applied to whole networks, slowly and with none of the search's means.

use csn_compiler::internal::verify::calculus::{self, Identity, Reader, Reduction, Sensor, World};
use csn_compiler::internal::verify::{Counterexample, Fairness, Options};
use csn_runtime::internal::code::{self, Modality, Property, Quantifier};
use csn_runtime::internal::description;
use csn_runtime::{Network, Value};
use std::collections::{HashMap, HashSet};

type State = Vec<Sensor>;
/// A sensor's index, and one of its steps.
type Step = (usize, Identity);

pub struct Oracle {
    world: World,
    network: code::Network,
}

impl Oracle {
    pub fn new(network: &Network, options: &Options) -> Self {
        let description = description(network);
        let network = description.program.network.clone().unwrap();
        Self { world: World::new(description, options).unwrap(), network }
    }

    /// Requires that the steps can be taken and end as the check's failure needs, and that any cycle
    /// closes and is fair.
    pub fn replay(&self, check: usize, example: &Counterexample) -> Result<(), &'static str> {
        let (mut states, mut taken) = (vec![self.first()], Vec::new());
        for transition in &example.transitions {
            let (state, mover) = (&states[states.len() - 1], transition.sensor);
            let redexes = calculus::redexes(&self.world, &state[mover]);
            let redex = redexes.get(transition.redex).ok_or("a step is not possible")?;
            let reduction = calculus::reductions(&self.world, &state[mover], redex)
                .nth(transition.reduction)
                .filter(|reduction| !reduction.actions.is_empty())
                .ok_or("a step has no such outcome")?;
            let lost = transition.arrivals.iter().filter(|it| it.is_lost);
            let lost: Vec<_> = lost.map(|it| (it.post, it.receiver)).collect();
            if !lost.iter().all(|copy| losable(&reduction).contains(copy)) {
                return Err("a message is lost that cannot be");
            }
            taken.push((mover, redex.identity(&state[mover])));
            states.push(self.after(state, mover, &reduction, &lost));
        }
        let (start, last) = (example.cycle.unwrap_or(taken.len()), &states[taken.len()]);
        let Some(property) = self.network.properties.get(check) else {
            return last
                .iter()
                .any(|it| it.fault.is_some())
                .then_some(())
                .ok_or("there is no fault");
        };
        let is_starved = |step: &Step| {
            !taken[start..].contains(step)
                && states[start..].iter().all(|state| self.possible(state).contains(step))
        };
        if self.is_true(property, &states[start]) {
            Err("the condition is true")
        } else if states[start] != *last {
            Err("the cycle does not close")
        } else if property.modality != Modality::Always
            && self.possible(last).iter().any(is_starved)
        {
            Err("a step stays possible for ever untaken")
        } else {
            Ok(())
        }
    }

    /// Whether the `eventually` with this index holds, by its definition. `None` if there are more
    /// states than `most`.
    pub fn decide(&self, check: usize, fairness: Fairness, most: usize) -> Option<bool> {
        let (mut states, mut edges) = (vec![self.first()], Vec::<Vec<(Step, usize)>>::new());
        let mut numbers = HashMap::from([(self.first(), 0)]);
        while let Some(state) = states.get(edges.len()) {
            let successors = self.successors(state).into_iter().map(|(step, next)| {
                let number = numbers.entry(next).or_insert_with_key(|next| {
                    states.push(next.clone());
                    states.len() - 1
                });
                (step, *number)
            });
            edges.push(successors.collect());
            if states.len() > most {
                return None;
            }
        }
        let futures: Vec<_> = (0..states.len()).map(|state| reachable(&edges, state)).collect();
        let can_recur = |state: usize| {
            let is_around =
                |other: &usize| futures[state].contains(other) && futures[*other].contains(&state);
            let around: Vec<_> = (0..states.len()).filter(is_around).collect();
            let is_served = |step: &Step| {
                around.iter().any(|&at| {
                    let mut targets = edges[at].iter().filter(|edge| edge.0 == *step).peekable();
                    targets.peek().is_none() || targets.any(|edge| is_around(&edge.1))
                })
            };
            match fairness {
                Fairness::Chance => around.len() == futures[state].len(),
                Fairness::Weak => edges[state].iter().all(|(step, _)| is_served(step)),
            }
        };
        let property = &self.network.properties[check];
        Some((0..states.len()).all(|at| self.is_true(property, &states[at]) || !can_recur(at)))
    }

    fn first(&self) -> State {
        let start = |id| calculus::start(&self.world, id).unwrap();
        (0..self.world.plan.sensor_count()).map(start).collect()
    }

    fn possible(&self, state: &State) -> Vec<Step> {
        self.successors(state).into_iter().map(|(step, _)| step).collect()
    }

    fn successors(&self, state: &State) -> Vec<(Step, State)> {
        let mut all = Vec::new();
        for (mover, sensor) in state.iter().enumerate() {
            for redex in calculus::redexes(&self.world, sensor) {
                let reductions: Vec<_> =
                    calculus::reductions(&self.world, sensor, &redex).collect();
                let is_step = reductions.iter().any(|reduction| !reduction.actions.is_empty());
                for reduction in reductions.iter().filter(|_| is_step) {
                    for lost in subsets(&losable(reduction)) {
                        let next = self.after(state, mover, reduction, &lost);
                        all.push(((mover, redex.identity(sensor)), next));
                    }
                }
            }
        }
        all
    }

    /// `lost` has the index of each lost copy's post, and its receiver.
    fn after(
        &self,
        state: &State,
        mover: usize,
        step: &Reduction,
        lost: &[(usize, usize)],
    ) -> State {
        let mut next = state.clone();
        next[mover] = step.sensor.clone();
        for (index, post) in step.posts.iter().enumerate() {
            for to in post.receivers.iter().map(|&it| it as usize) {
                if !lost.contains(&(index, to)) {
                    next[to] = calculus::deliver(&self.world, &next[to], &post.effect);
                }
            }
        }
        let carried: Vec<_> = next.iter().flat_map(Sensor::floods).cloned().collect();
        for sensor in &mut next {
            sensor.heard.retain(|flood| carried.contains(flood));
            sensor.disowned.retain(|flood| carried.contains(flood));
        }
        next
    }

    /// The aggregates of generated properties are all counts over the whole network.
    fn is_true(&self, property: &Property, state: &State) -> bool {
        let holds = |function: code::FunctionId, sensor, figures| {
            let reader = Reader::new(&self.world, sensor).with_figures(figures);
            self.world.scope(&[]).truth(self.world.code()[function].body, &reader).unwrap()
        };
        let count = |aggregate: &code::Aggregate| {
            let sensors =
                state.iter().filter(|sensor| holds(aggregate.value.unwrap(), sensor, &[]));
            Ok(Value::from(sensors.count() as i64))
        };
        let figures: Vec<_> = (0..).zip(self.network.aggregates.iter().map(count)).collect();
        let is_asked = |it: &&Sensor| property.group.is_none_or(|group| group == it.id);
        let mut answers =
            state.iter().filter(is_asked).map(|it| holds(property.condition, it, &figures));
        match property.quantifier {
            Some(Quantifier::Any) => answers.any(|answer| answer),
            _ => answers.all(|answer| answer),
        }
    }
}

fn losable(step: &Reduction) -> Vec<(usize, usize)> {
    let posts = step.posts.iter().enumerate().filter(|(_, post)| post.can_be_lost);
    posts
        .flat_map(|(index, post)| post.receivers.iter().map(move |&to| (index, to as usize)))
        .collect()
}

fn subsets<T: Copy>(items: &[T]) -> Vec<Vec<T>> {
    let Some((&first, rest)) = items.split_first() else { return vec![Vec::new()] };
    subsets(rest).into_iter().flat_map(|it| [[&it[..], &[first]].concat(), it]).collect()
}

fn reachable(edges: &[Vec<(Step, usize)>], from: usize) -> HashSet<usize> {
    let (mut seen, mut pending) = (HashSet::from([from]), vec![from]);
    while let Some(state) = pending.pop() {
        pending.extend(edges[state].iter().map(|edge| edge.1).filter(|&to| seen.insert(to)));
    }
    seen
}
