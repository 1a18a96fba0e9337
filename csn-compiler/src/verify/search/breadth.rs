//! A breadth-first search on all cores.
//!
//! Workers expand slices of a level against the states that are known, and their finds are added
//! in the order of the slices. So the result does not depend on how many workers there are.

use super::space::Step;
use super::store::{Hashed, Store};
use super::{Breach, Cache, LocalState, Space};
use crate::verify::{Cut, Explored};
use rayon::prelude::*;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// States that a worker expands at a time.
const SLICE: u32 = 256;
/// States that are expanded before their finds are added.
const BATCH: u32 = 128 * SLICE;

pub struct Search<'a> {
    pub space: &'a Space<'a>,
    pub first: &'a [LocalState],
    /// Whether an independent step goes first.
    pub reduces: bool,
    pub max_states: u32,
}

pub struct Exploration {
    pub end: End,
    pub explored: Explored,
    /// For each claim, whether it is a `possibly` that some state bears out.
    pub is_met: Vec<bool>,
}

pub enum End {
    /// With whether some runs go on for ever. That is looked into only for a `finally`.
    Complete {
        has_endless_runs: bool,
    },
    /// With the states that lead to it.
    Breach(Breach, Vec<Vec<LocalState>>),
    Cut(Cut),
}

/// What has been found in some states.
struct Finds {
    store: Store,
    steps: u64,
    ends: u64,
    /// Some step leads to a level no deeper than its own, as one step of any cycle must.
    may_cycle: bool,
    is_met: Vec<bool>,
    /// In the last state of the store.
    breach: Option<Breach>,
}

impl Search<'_> {
    pub fn run(&self) -> Exploration {
        let facts = &self.space.sensors.facts;
        let caches: Vec<Mutex<Cache>> =
            (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect();
        loop {
            facts.forget_reliance();
            let (mut all, mut depth) = (self.no_finds(), 0);
            let cut = self.explore(&mut all, &mut depth, &caches).err();
            let end = match (all.breach.take(), cut) {
                (Some(breach), _) => End::Breach(breach, all.store.path_to(all.store.len() - 1)),
                _ if facts.is_refuted() => continue,
                (_, Some(cut)) => End::Cut(cut),
                (_, None) => self.complete(&all).unwrap_or_else(End::Cut),
            };
            let Finds { store, steps, ends, is_met, .. } = all;
            let (states, is_reduced) = (store.len().into(), self.reduces);
            let explored = Explored { states, steps, ends, depth, is_reduced };
            return Exploration { end, explored, is_met };
        }
    }

    /// Goes on until all is seen, a breach is found, or a supposed independence is refuted.
    fn explore(
        &self,
        all: &mut Finds,
        depth: &mut u64,
        caches: &[Mutex<Cache>],
    ) -> Result<(), Cut> {
        all.store.insert(Hashed::new(self.first), 0);
        all.breach = self.space.judge(self.first, &mut all.is_met)?;
        let mut level = 0..1;
        while all.breach.is_none() && !self.space.sensors.facts.is_refuted() {
            if level.is_empty() {
                level = level.end..all.store.len();
                if level.is_empty() {
                    break;
                }
                *depth += 1;
            }
            let batch = level.start..level.end.min(level.start + BATCH);
            level.start = batch.end;
            for finds in self.expand_batch(&all.store, batch, level.end, caches) {
                all.absorb(finds?);
                if all.breach.is_some() {
                    break;
                }
                self.admit(all.store.len())?;
            }
            self.space.monitor.reached(all.store.len().into(), *depth);
        }
        Ok(())
    }

    fn expand_batch(
        &self,
        known: &Store,
        batch: Range<u32>,
        level_end: u32,
        caches: &[Mutex<Cache>],
    ) -> Vec<Result<Finds, Cut>> {
        let starts = batch.clone().into_par_iter().step_by(SLICE as usize);
        let expand_slice = |start: u32| {
            let cache = &caches[rayon::current_thread_index().unwrap_or(0)];
            let mut cache = cache.lock().unwrap_or_else(PoisonError::into_inner);
            let mut worker = Worker { search: self, known, level_end, finds: self.no_finds() };
            let mut steps = Vec::new();
            for index in start..batch.end.min(start + SLICE) {
                if worker.finds.breach.is_none() {
                    worker.expand(index, &mut steps, &mut cache)?;
                }
            }
            Ok(worker.finds)
        };
        starts.map(expand_slice).collect()
    }

    fn complete(&self, all: &Finds) -> Result<End, Cut> {
        let has_endless_runs = self.space.has_final_claim()
            && (all.ends == 0 || all.may_cycle && self.has_cycle(&all.store)?);
        Ok(End::Complete { has_endless_runs })
    }

    fn admit(&self, states: u32) -> Result<(), Cut> {
        if states > self.max_states { Err(Cut::States) } else { Ok(()) }
    }

    fn no_finds(&self) -> Finds {
        let is_met = vec![false; self.space.claims.len()];
        let store = Store::new(self.first.len());
        Finds { store, steps: 0, ends: 0, may_cycle: false, is_met, breach: None }
    }
}

impl Finds {
    fn absorb(&mut self, other: Self) {
        for index in 0..other.store.len() {
            self.store.insert(Hashed::new(other.store.state(index)), other.store.parent(index));
        }
        self.steps += other.steps;
        self.ends += other.ends;
        self.may_cycle |= other.may_cycle;
        self.is_met.iter_mut().zip(other.is_met).for_each(|(is_met, there)| *is_met |= there);
        self.breach = other.breach;
    }
}

struct Worker<'a> {
    search: &'a Search<'a>,
    known: &'a Store,
    /// Known states from this index on lie a level deeper than those that are being expanded.
    level_end: u32,
    finds: Finds,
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
        if let Some(first) = self.search.reduces.then(|| space.independent(steps)).flatten() {
            // Unless it leads deeper, the step may close a loop that puts the others off for ever.
            if self.follow(index, steps.remove(first), cache)? {
                return Ok(());
            }
        }
        steps.iter().try_for_each(|&step| self.follow(index, step, cache).map(drop))
    }

    /// Whether the step can lead to the next level.
    fn follow(&mut self, index: u32, step: Step<'_>, cache: &mut Cache) -> Result<bool, Cut> {
        let Self { search, known, level_end, finds } = self;
        let mut leads_deeper = false;
        if finds.breach.is_none() {
            search.space.take(known.state(index), step, cache, |next| {
                search.space.monitor.check()?;
                let hashed = Hashed::new(next);
                let found = known.find(hashed);
                let is_deeper = found.is_none_or(|found| found >= *level_end);
                finds.steps += 1;
                finds.may_cycle |= !is_deeper;
                leads_deeper |= is_deeper;
                if found.is_none() && finds.store.insert(hashed, index) {
                    search.admit(known.len().saturating_add(finds.store.len()))?;
                    finds.breach = search.space.judge(next, &mut finds.is_met)?;
                }
                Ok(finds.breach.is_none())
            })?;
        }
        Ok(leads_deeper)
    }
}
