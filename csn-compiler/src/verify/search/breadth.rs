//! A breadth-first search on all cores.
//!
//! Workers expand slices of a level against the states that are known, and their finds are added
//! in the order of the slices. So the result does not depend on how many workers there are.

use super::graph::{Edge, Graph};
use super::judge::{Judge, Witnesses};
use super::space::{Cache, Space, Step};
use super::store::{Hashed, Store};
use crate::verify::monitor::Cut;
use crate::verify::options::Fairness;
use rayon::prelude::*;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// States that a worker expands at a time.
const SLICE: u32 = 256;
/// States that are expanded before their finds are added.
const BATCH: u32 = 128 * SLICE;

#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub space: &'a Space<'a>,
    /// Whether an independent step goes first.
    pub reduces: bool,
    pub max_states: u32,
    pub until: Until<'a>,
    /// `None` if cycles are of no interest, which spares the memory for the graph.
    pub fairness: Option<Fairness>,
}

/// When a search may stop before it has seen every state.
#[derive(Clone, Copy, PartialEq)]
pub enum Until<'a> {
    FirstFailure,
    /// Each of these checks has failed.
    Failures(&'a [usize]),
    /// Each property has failed, and there is one.
    EachFails,
}

/// What has been found in some states.
pub struct Finds {
    pub store: Store,
    pub graph: Graph,
    pub steps: u64,
    pub ends: u64,
    pub depth: u64,
    /// Some step leads to a level no deeper than its own, as one step of any cycle must.
    pub may_cycle: bool,
    pub witnesses: Witnesses,
}

impl Search<'_> {
    /// What was found, and why the search was cut short if it was.
    pub(super) fn run(&self) -> (Finds, Option<Cut>) {
        let facts = &self.space.sensors.facts;
        let caches: Vec<Mutex<Cache>> =
            (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        loop {
            facts.forget_reliance();
            let mut all = self.finds(Witnesses::none(self.space.sensors.claims));
            let cut = self.walk(&mut all, &caches).err();
            if self.is_done(&all) || !facts.is_refuted() {
                return (all, cut);
            }
        }
    }

    pub(super) fn is_done(&self, finds: &Finds) -> bool {
        let breaches = &finds.witnesses.breaches;
        match self.until {
            Until::FirstFailure => breaches.iter().any(Option::is_some),
            Until::Failures(checks) => checks.iter().all(|&check| breaches[check].is_some()),
            Until::EachFails => match &breaches[..] {
                [] | [_] => false,
                [properties @ .., _faults] => properties.iter().all(Option::is_some),
            },
        }
    }

    /// Goes on until all is seen, the search is done, or a supposed independence is refuted.
    fn walk(&self, all: &mut Finds, caches: &[Mutex<Cache>]) -> Result<(), Cut> {
        let sensors = &self.space.sensors;
        all.store.insert(Hashed::new(&self.space.first), 0);
        Judge(sensors).examine(&self.space.first, 0, &mut all.witnesses)?;
        let mut level = 0..1;
        while !self.is_done(all) && !sensors.facts.is_refuted() {
            if level.is_empty() {
                level = level.end..all.store.len();
                if level.is_empty() {
                    break;
                }
                all.depth += 1;
            }
            let batch = level.start..level.end.min(level.start + BATCH);
            level.start = batch.end;
            let known = all.store.len();
            for finds in self.expand_batch(all, batch, level.end, caches) {
                all.absorb(finds?, known);
                if self.is_done(all) {
                    break;
                }
                self.admit(all.store.len())?;
            }
            sensors.monitor.reached(all.store.len().into(), all.depth);
        }
        Ok(())
    }

    fn expand_batch(
        &self,
        all: &Finds,
        batch: Range<u32>,
        level_end: u32,
        caches: &[Mutex<Cache>],
    ) -> Vec<Result<Finds, Cut>> {
        let starts = batch.clone().into_par_iter().step_by(SLICE as usize);
        let expand_slice = |start: u32| {
            let cache = &caches[rayon::current_thread_index().unwrap_or(0)];
            let mut cache = cache.lock().unwrap_or_else(PoisonError::into_inner);
            let (known, finds) = (&all.store, self.finds(all.witnesses.clone()));
            let mut worker = Worker { search: self, known, level_end, finds, is_done: false };
            let mut steps = Vec::new();
            for index in start..batch.end.min(start + SLICE) {
                if !worker.is_done {
                    worker.expand(index, &mut steps, &mut cache)?;
                }
            }
            Ok(worker.finds)
        };
        starts.map(expand_slice).collect()
    }

    fn admit(&self, states: u32) -> Result<(), Cut> {
        if states > self.max_states { Err(Cut::States) } else { Ok(()) }
    }

    fn finds(&self, witnesses: Witnesses) -> Finds {
        let (store, graph) = (Store::new(self.space.first.len()), Graph::default());
        Finds { store, graph, steps: 0, ends: 0, depth: 0, may_cycle: false, witnesses }
    }
}

impl Finds {
    /// A worker numbers its new states from `known` on, as does every other worker.
    fn absorb(&mut self, other: Self, known: u32) {
        let add = |index| {
            self.store.insert(Hashed::new(other.store.state(index)), other.store.parent(index)).0
        };
        let numbers: Vec<_> = (0..other.store.len()).map(add).collect();
        let renumber =
            |state: u32| state.checked_sub(known).map_or(state, |it| numbers[it as usize]);
        self.graph.append(&other.graph, renumber);
        self.witnesses.absorb(other.witnesses, renumber);
        self.steps += other.steps;
        self.ends += other.ends;
        self.may_cycle |= other.may_cycle;
    }
}

struct Worker<'a> {
    search: &'a Search<'a>,
    known: &'a Store,
    /// Known states from this index on lie a level deeper than those that are being expanded.
    level_end: u32,
    finds: Finds,
    is_done: bool,
}

impl<'a> Worker<'a> {
    fn expand(
        &mut self,
        index: u32,
        steps: &mut Vec<Step<'a>>,
        cache: &mut Cache,
    ) -> Result<(), Cut> {
        let space = self.search.space;
        space.r_parallel(self.known.state(index), steps)?;
        self.finds.ends += u64::from(steps.is_empty());
        // Unless it leads deeper, the step may close a loop that puts the others off for ever.
        if let Some(first) = self.search.reduces.then(|| space.independent(steps)).flatten()
            && self.follow(index, steps.remove(first), cache)?
        {
            steps.clear();
        }
        steps.iter().try_for_each(|&step| self.follow(index, step, cache).map(drop))?;
        if self.search.fairness.is_some() {
            self.finds.graph.end_state();
        }
        Ok(())
    }

    /// Whether the step leads to the next level. It is enough that one of its outcomes does, but
    /// for weak fairness, where a run may avoid that outcome for ever.
    fn follow(&mut self, index: u32, step: Step<'_>, cache: &mut Cache) -> Result<bool, Cut> {
        let Self { search, known, level_end, finds, is_done } = self;
        let (sensors, mut may_go_deeper, mut may_stay) = (&search.space.sensors, false, false);
        if !*is_done {
            search.space.take(known.state(index), step, cache, |next| {
                sensors.monitor.check()?;
                let hashed = Hashed::new(next.state);
                let (to, is_new) = known.find(hashed).map(|to| (to, false)).unwrap_or_else(|| {
                    let (to, is_new) = finds.store.insert(hashed, index);
                    (known.len().saturating_add(to), is_new)
                });
                finds.steps += 1;
                may_go_deeper |= to >= *level_end;
                may_stay |= to < *level_end;
                if search.fairness.is_some() {
                    finds.graph.push(Edge::new(to, step.1.action, next.is_twin));
                }
                if is_new {
                    search.admit(to.saturating_add(1))?;
                    if Judge(sensors).examine(next.state, to, &mut finds.witnesses)? {
                        *is_done = search.is_done(finds);
                    }
                }
                Ok(!*is_done)
            })?;
        }
        finds.may_cycle |= may_stay;
        Ok(if search.fairness == Some(Fairness::Weak) { !may_stay } else { may_go_deeper })
    }
}
