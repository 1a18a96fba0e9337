//! `eventually`: whether a run can stay for ever among states that include one where it is false.
//!
//! Such a run ends up within one strongly connected component. If each step has some chance, that
//! is one with no way out. Under weak fairness it is any in which each step is somewhere taken or
//! somewhere impossible. Dead ends are left to the judge, who finds them sooner.

use super::graph::{Component, Edge, Graph};
use super::judge::{Failure, Judge};
use super::sensors::ActionId;
use super::space::Space;
use super::store::Store;
use crate::verify::monitor::Cut;
use crate::verify::options::Fairness;
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;

pub struct Liveness<'a> {
    pub space: &'a Space<'a>,
    pub store: &'a Store,
    pub graph: &'a Graph,
}

impl Liveness<'_> {
    /// For each of these claims that fails, a shortest path to such a state and a fair cycle from it.
    pub fn failures(
        &self,
        claims: &[usize],
        fairness: Fairness,
    ) -> Result<Vec<(usize, Failure)>, Cut> {
        // The components are long gone when the nearest is known, so its states are kept.
        let mut nearest: Vec<Option<(u32, Vec<u32>)>> = vec![None; claims.len()];
        let monitor = self.space.sensors.monitor;
        self.graph.cyclic_components(self.store.len(), monitor, |component| {
            if self.can_trap(component, fairness)? {
                for (&claim, nearest) in claims.iter().zip(&mut nearest) {
                    let bound = nearest.as_ref().map_or(u32::MAX, |(state, _)| *state);
                    if let Some(state) = self.first_false(component, claim, bound) {
                        *nearest = Some((state, component.states.to_vec()));
                    }
                }
            }
            Ok(())
        })?;
        let failed = claims.iter().zip(nearest).filter_map(|(&claim, it)| Some((claim, it?)));
        failed
            .map(|(claim, (state, among))| Ok((claim, self.lasso(claim, state, among)?)))
            .collect()
    }

    /// Whether each state can reach one from which the claim stays true, whatever the true size of
    /// each pile. Components cannot tell, since the size decides which of two twin edges is taken.
    pub fn holds_for_any_piles(&self, claim: usize) -> Result<bool, Cut> {
        let states = 0..self.store.len();
        let mut may_fail: Vec<_> = states.map(|state| !self.is_true(state, claim)).collect();
        self.spread(&mut may_fail, |marks, edges| edges.iter().any(|it| marks[it.to as usize]))?;
        let mut can_settle: Vec<_> = may_fail.iter().map(|may_fail| !may_fail).collect();
        self.spread(&mut can_settle, |marks, edges| {
            let mut twins = edges.chunk_by(|_, edge| edge.is_twin());
            twins.any(|twins| twins.iter().all(|edge| marks[edge.to as usize]))
        })?;
        Ok(can_settle.into_iter().all(|can_settle| can_settle))
    }

    /// Marks each state whose edges pass the test, until no more do.
    fn spread(
        &self,
        marks: &mut [bool],
        test: impl Fn(&[bool], &[Edge]) -> bool,
    ) -> Result<(), Cut> {
        let mut unmarked: Vec<_> =
            (0..self.store.len()).filter(|&it| !marks[it as usize]).collect();
        loop {
            self.space.sensors.monitor.check()?;
            let before = unmarked.len();
            // Sweeps in both directions carry a mark along a whole chain at once.
            unmarked.reverse();
            unmarked.retain(|&state| {
                marks[state as usize] = test(marks, self.graph.edges(state));
                !marks[state as usize]
            });
            if unmarked.len() == before {
                return Ok(());
            }
        }
    }

    fn can_trap(&self, component: &Component<'_>, fairness: Fairness) -> Result<bool, Cut> {
        let edges = |&state: &u32| self.graph.edges(state);
        if fairness == Fairness::Chance {
            return Ok(component.states.iter().flat_map(edges).all(|it| component.contains(it.to)));
        }
        let mut starved = self.possible(component.states[0])?;
        for state in component.states {
            let inner = edges(state).iter().filter(|edge| component.contains(edge.to));
            inner.for_each(|edge| starved.retain(|&(_, action)| action != edge.action()));
            self.keep_possible(&mut starved, *state)?;
            if starved.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn first_false(&self, component: &Component<'_>, claim: usize, bound: u32) -> Option<u32> {
        let nearer = |best, &state: &u32| {
            if state < best && !self.is_true(state, claim) { state } else { best }
        };
        Some(component.states.iter().fold(bound, nearer)).filter(|&state| state < bound)
    }

    fn is_true(&self, state: u32, claim: usize) -> bool {
        Judge(&self.space.sensors).breach(self.store.state(state), claim).is_none()
    }

    fn lasso(&self, claim: usize, start: u32, among: Vec<u32>) -> Result<Failure, Cut> {
        let among: HashSet<_> = among.into_iter().collect();
        let (mut owed, mut cycle) = (self.possible(start)?, Vec::<Edge>::new());
        while let Some(&(sensor, action)) = owed.first() {
            let from = cycle.last().map_or(start, |edge| edge.to);
            let settles = |edge: Edge| {
                Ok(edge.action() == action || !self.can_take(edge.to, sensor, action)?)
            };
            for edge in self.shortest_path(from, &among, settles)? {
                owed.retain(|&(_, action)| action != edge.action());
                self.keep_possible(&mut owed, edge.to)?;
                cycle.push(edge);
            }
        }
        if let Some(last) = cycle.last().filter(|last| last.to != start) {
            cycle.extend(self.shortest_path(last.to, &among, |edge| Ok(edge.to == start))?);
        }
        let cause = Judge(&self.space.sensors).breach(self.store.state(start), claim);
        Ok(Failure {
            cause: cause.expect("the cycle starts where the claim is false"),
            path: self.store.path_to(start),
            cycle: cycle.iter().map(|it| (it.action(), self.store.state(it.to).to_vec())).collect(),
            is_shortest: false,
        })
    }

    /// The fewest edges within a component that end with one that `is_goal` accepts.
    fn shortest_path(
        &self,
        from: u32,
        among: &HashSet<u32>,
        is_goal: impl Fn(Edge) -> Result<bool, Cut>,
    ) -> Result<Vec<Edge>, Cut> {
        let mut came_by: HashMap<u32, (u32, Edge)> = HashMap::default();
        let mut queue = VecDeque::from([from]);
        while let Some(state) = queue.pop_front() {
            self.space.sensors.monitor.check()?;
            for &edge in self.graph.edges(state).iter().filter(|edge| among.contains(&edge.to)) {
                if is_goal(edge)? {
                    let back = |(state, _): &(u32, Edge)| came_by.get(state).copied();
                    let backwards = std::iter::successors(Some((state, edge)), back);
                    let mut path: Vec<_> = backwards.map(|(_, edge)| edge).collect();
                    path.reverse();
                    return Ok(path);
                }
                if edge.to != from && !came_by.contains_key(&edge.to) {
                    came_by.insert(edge.to, (state, edge));
                    queue.push_back(edge.to);
                }
            }
        }
        unreachable!("a component that can trap a run takes or disables each step")
    }

    /// Each step of a state with its sensor, even those that reductions have left out of the graph.
    fn possible(&self, state: u32) -> Result<Vec<(usize, ActionId)>, Cut> {
        let mut steps = Vec::new();
        self.space.r_parallel(self.store.state(state), &mut steps)?;
        Ok(steps.into_iter().map(|(sensor, step)| (sensor, step.action)).collect())
    }

    fn keep_possible(&self, steps: &mut Vec<(usize, ActionId)>, state: u32) -> Result<(), Cut> {
        for index in (0..steps.len()).rev() {
            if !self.can_take(state, steps[index].0, steps[index].1)? {
                steps.remove(index);
            }
        }
        Ok(())
    }

    fn can_take(&self, state: u32, sensor: usize, action: ActionId) -> Result<bool, Cut> {
        let moves = self.space.sensors.moves(self.store.state(state)[sensor])?;
        Ok(moves.iter().any(|step| step.action == action))
    }
}
