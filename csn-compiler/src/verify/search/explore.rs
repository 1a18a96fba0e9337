//! One whole search, and what it shows.

use super::breadth::{Finds, Search};
use super::endless::has_cycle;
use super::judge::Failure;
use super::liveness::Liveness;
use crate::verify::monitor::Cut;
use crate::verify::options::Fairness;
use csn_runtime::internal::code::Modality;

/// How many of the deepest states are searched for a pile.
const DEEPEST: u32 = 4096;

pub struct Exploration {
    /// Whether every state was seen, and every cycle.
    pub is_complete: bool,
    pub cut: Option<Cut>,
    pub explored: Explored,
    /// For each claim, and last for faults.
    pub failures: Vec<Option<Failure>>,
    /// For each claim, whether it is a `possibly` that some state bears out.
    pub is_met: Vec<bool>,
    /// For each procedure, whether some step calls it.
    pub has_run: Vec<bool>,
    /// Looked into only for a `finally`.
    pub has_endless_runs: bool,
    /// Of a search that was cut short: the most copies of one thread, and at which sensor.
    pub largest_pile: Option<(u32, u32)>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Explored {
    pub states: u64,
    pub steps: u64,
    /// The states with no step left.
    pub ends: u64,
    /// The most steps that it takes to reach a state.
    pub depth: u64,
    /// Whether orders of independent steps were left out.
    pub is_reduced: bool,
    /// The number from which equal threads were not counted.
    pub pile_bound: Option<u32>,
}

impl Exploration {
    pub fn has_failure(&self) -> bool {
        self.failures.iter().any(Option::is_some)
    }

    /// Those of a search in every order, which are shorter.
    pub fn adopt_failures(&mut self, plain: Self) {
        for (own, shorter) in self.failures.iter_mut().zip(plain.failures) {
            *own = shorter.or(own.take());
        }
    }
}

pub fn explore(search: &Search<'_>) -> Exploration {
    let (finds, cut) = search.run();
    let is_done = search.is_done(&finds);
    let failures = finds.witnesses.breaches.iter().map(|breach| {
        let (state, cause) = breach.clone()?;
        let path = finds.store.path_to(state);
        Some(Failure { cause, path, cycle: Vec::new(), is_shortest: !search.reduces })
    });
    let mut found = Exploration {
        is_complete: cut.is_none() && !is_done,
        largest_pile: cut.as_ref().and_then(|_| largest_pile(search, &finds)),
        cut: cut.filter(|_| !is_done),
        explored: Explored {
            states: finds.store.len().into(),
            steps: finds.steps,
            ends: finds.ends,
            depth: finds.depth,
            is_reduced: search.reduces,
            pile_bound: search.space.sensors.world.pile_bound,
        },
        failures: failures.collect(),
        is_met: finds.witnesses.is_met.clone(),
        has_run: search.space.sensors.has_run(),
        has_endless_runs: false,
    };
    if !is_done && let Err(cut) = examine_cycles(search, &finds, &mut found) {
        found.is_complete = false;
        found.cut.get_or_insert(cut);
    }
    found
}

/// A bad cycle among the first states of a search is as real as one in a complete search.
fn examine_cycles(search: &Search<'_>, finds: &Finds, found: &mut Exploration) -> Result<(), Cut> {
    let (space, store) = (search.space, &finds.store);
    let claims = space.sensors.claims;
    let liveness = Liveness { space, store, graph: &finds.graph };
    let is_open = |&claim: &usize| found.failures[claim].is_none();
    let open: Vec<_> = claims.with(Modality::Eventually).filter(is_open).collect();
    let has_piles = space.sensors.world.pile_bound.is_some();
    match search.fairness {
        Some(Fairness::Chance) if has_piles => {
            for claim in open {
                found.is_complete = found.is_complete && liveness.holds_for_any_piles(claim)?;
            }
        }
        Some(fairness) if finds.may_cycle && !open.is_empty() => {
            for (claim, failure) in liveness.failures(&open, fairness)? {
                found.failures[claim] = Some(failure);
            }
        }
        _ => {}
    }
    found.has_endless_runs = found.is_complete
        && claims.with(Modality::Finally).next().is_some()
        && (finds.ends == 0 || finds.may_cycle && has_cycle(space, store, search.reduces)?);
    Ok(())
}

fn largest_pile(search: &Search<'_>, finds: &Finds) -> Option<(u32, u32)> {
    let deepest = finds.store.len().saturating_sub(DEEPEST)..finds.store.len();
    let sensors = deepest.flat_map(|index| finds.store.state(index));
    sensors.map(|&id| search.space.sensors.get(id)).map(|it| (it.largest_pile(), it.id)).max()
}
