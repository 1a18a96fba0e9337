//! Which searches are made, and in what order.

use super::calculus::World;
use super::claim::Claims;
use super::monitor::{Cut, Monitor};
use super::options::Options;
use super::search::{Exploration, Search, Space, Until, explore};
use csn_runtime::internal::code::Modality;
use csn_runtime::internal::plan::Description;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};

/// The most states that are spent on shortening a counterexample that reductions have found.
const SHORTENING: u32 = 5_000_000;
/// The most states of a search with bounded piles, which may well prove nothing.
const WITH_PILE_BOUND: u32 = 500_000;
/// This many copies of one thread suggest that they pile up without end.
pub const SUSPECT_PILE: u32 = 4;
/// The numbers from which copies are not counted, in the order tried.
const PILE_BOUNDS: [u32; 2] = [2, 3];
/// The most rules that are applied to learn whether to advise `--atomic`.
const RULES_FOR_ADVICE: usize = 50_000;
/// Enough to compare threads whose joins nest as deep as a source can.
const WORKER_STACK: usize = 32 << 20;

/// With 0 threads, one for each core.
pub fn workers(threads: usize) -> Result<ThreadPool, ThreadPoolBuildError> {
    ThreadPoolBuilder::new().num_threads(threads).stack_size(WORKER_STACK).build()
}

pub struct Strategy<'a> {
    pub description: &'a Description,
    pub space: &'a Space<'a>,
    pub options: &'a Options,
}

impl Strategy<'_> {
    /// A short search in every order comes first, and then one with reductions.
    pub fn run(&self) -> Exploration {
        let Options { reduces, plain_states, checks_all, .. } = *self.options;
        let most = if reduces { plain_states } else { u32::MAX };
        let plain = explore(&self.search(self.space, false, most));
        if !reduces || plain.cut != Some(Cut::States) || !checks_all && plain.has_failure() {
            return plain;
        }
        let has_pile = plain.largest_pile.is_some_and(|(copies, _)| copies >= SUSPECT_PILE);
        let early = (has_pile && !plain.has_failure()).then(|| self.settle_piles(&plain)).flatten();
        if let (None, Err(cut)) = (&early, self.monitor().check()) {
            return Exploration { cut: Some(cut), ..plain };
        }
        let mut found = early.unwrap_or_else(|| explore(&self.search(self.space, true, u32::MAX)));
        found.adopt_failures(plain);
        self.shorten(found)
    }

    /// Whether a check still fails where each turn is one step. `None` if a short search cannot tell.
    pub fn fails_with_atomic_turns(&self, check: usize) -> Option<bool> {
        let options = Options { is_atomic: true, ..self.options.clone() };
        let world = World::new(self.description, &options).ok()?;
        let mut space = Space::new(&world, self.claims(), self.monitor()).ok()?.ok()?;
        space.sensors.max_rules = RULES_FOR_ADVICE;
        let checks = [check];
        let search = self.search(&space, false, Options::default().plain_states);
        // On several threads, chance would decide whether the rules just suffice.
        let search = Search { until: Until::Failures(&checks), ..search };
        let found = workers(1).ok()?.install(|| explore(&search));
        let fails = found.failures[check].is_some();
        (fails || found.is_complete).then_some(fails)
    }

    /// Piles may make the states endless, or may only be large.
    fn settle_piles(&self, plain: &Exploration) -> Option<Exploration> {
        let exact = explore(&self.search(self.space, true, self.options.plain_states));
        if exact.cut.is_none() || exact.has_failure() && !self.options.checks_all {
            return Some(exact);
        }
        for bound in PILE_BOUNDS {
            let found = self.explore_with_pile_bound(bound).filter(|it| it.cut.is_none())?;
            // That a state or an end can be reached must also have been seen for real.
            let is_met = |claim: usize| plain.is_met[claim] || exact.is_met[claim];
            let has_ends = plain.explored.ends + exact.explored.ends > 0;
            let claims = self.claims();
            let is_witnessed =
                claims.with(Modality::Possibly).all(|it| found.is_met[it] == is_met(it))
                    && claims.with(Modality::Finally).all(|_| has_ends || found.explored.ends == 0);
            if found.is_complete && !found.has_failure() && is_witnessed {
                return Some(found);
            }
        }
        None
    }

    /// Counts the copies of a thread only up to a bound, which then stands for any number more. Every
    /// real run is still among these, so what holds here holds, though what fails here may not fail.
    fn explore_with_pile_bound(&self, bound: u32) -> Option<Exploration> {
        let mut world = World::new(self.description, self.options).ok()?;
        world.pile_bound = Some(bound);
        let space = Space::new(&world, self.claims(), self.monitor()).ok()?.ok()?;
        let search = self.search(&space, false, WITH_PILE_BOUND);
        Some(explore(&Search { until: Until::FirstFailure, ..search }))
    }

    /// A path to a cycle is left as it is, since a plain search would have to see all states for it.
    fn shorten(&self, mut found: Exploration) -> Exploration {
        let is_long = |&check: &usize| {
            found.failures[check].as_ref().is_some_and(|it| !it.is_shortest && it.cycle.is_empty())
        };
        let long: Vec<_> = (0..found.failures.len()).filter(is_long).collect();
        if long.is_empty() {
            return found;
        }
        self.monitor().start_shortening();
        let search = Search { fairness: None, ..self.search(self.space, false, SHORTENING) };
        if self.options.checks_all {
            found.adopt_failures(explore(&Search { until: Until::Failures(&long), ..search }));
            return found;
        }
        Some(explore(&search)).filter(Exploration::has_failure).unwrap_or(found)
    }

    fn search<'s>(&self, space: &'s Space<'s>, reduces: bool, most: u32) -> Search<'s> {
        Search {
            space,
            reduces,
            max_states: most.min(self.options.max_states),
            until: if self.options.checks_all { Until::EachFails } else { Until::FirstFailure },
            fairness: self.claims().has_liveness.then_some(self.options.fairness),
        }
    }

    fn claims(&self) -> &Claims {
        self.space.sensors.claims
    }

    fn monitor(&self) -> &Monitor {
        self.space.sensors.monitor
    }
}
