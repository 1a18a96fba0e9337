//! A verdict for each property, with all that a reader needs to trust it.

use super::counterexample::Counterexample;
use super::wording::shortened;
use crate::syntax::first_entry;
use crate::verify::calculus::{Power, World};
use crate::verify::claim::Claim;
use crate::verify::monitor::Cut;
use crate::verify::options::Options;
use crate::verify::reach::Reach;
use crate::verify::search::{Exploration, Explored};
use crate::verify::strategy::{SUSPECT_PILE, Strategy};
use csn_runtime::Location;
use csn_runtime::cli::Status;
use csn_runtime::internal::code::{Modality, Place};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The most characters that are quoted of a property, and that are read for it with its comments.
const MOST_QUOTED: usize = 100;
const MOST_READ: usize = 4000;

#[derive(Debug)]
pub struct Report {
    /// One for each property in the order written, and a last for faults. None if no search began.
    pub checks: Vec<Check>,
    pub cut: Option<Cut>,
    /// Whether every state was seen.
    pub is_complete: bool,
    pub explored: Explored,
    /// Looked into only for a `finally`.
    pub has_endless_runs: bool,
    /// The methods that no step of a complete search calls, each with its label.
    pub never_ran: Vec<(String, Location)>,
    /// The data files that came from the disk, not from the program.
    pub paths_read: Vec<PathBuf>,
    pub(super) warnings: Vec<String>,
    pub(super) options: Options,
    pub(super) has_events: bool,
    pub(super) provenance: Option<Provenance>,
}

/// What is needed to repeat a search, beside its options.
#[derive(Debug)]
pub(super) struct Provenance {
    pub file: String,
    pub seed: u64,
    pub digest: String,
}

#[derive(Debug)]
pub struct Check {
    /// `None` for the check that no fault can be reached.
    pub(super) property: Option<Stated>,
    pub verdict: Verdict,
}

/// A property as the source states it.
#[derive(Debug)]
pub(super) struct Stated {
    pub modality: Modality,
    pub text: String,
    pub location: Location,
}

#[derive(Debug)]
pub enum Verdict {
    Holds,
    /// A `possibly` that no state bears out has no counterexample.
    Fails(Option<Box<Counterexample>>),
    /// With why, and what to do.
    Vacuous(String),
    /// The search stopped before it could tell.
    Unknown,
}

impl Report {
    pub(in crate::verify) fn unstarted(cut: Cut, options: &Options) -> Self {
        Self {
            checks: Vec::new(),
            cut: Some(cut),
            is_complete: false,
            explored: Explored::default(),
            has_endless_runs: false,
            never_ran: Vec::new(),
            paths_read: Vec::new(),
            warnings: Vec::new(),
            options: options.clone(),
            has_events: false,
            provenance: None,
        }
    }

    pub(in crate::verify) fn new(
        strategy: &Strategy<'_>,
        reach: &Reach,
        mut found: Exploration,
    ) -> Self {
        let (space, options) = (strategy.space, strategy.options);
        let (world, claims) = (space.sensors.world, space.sensors.claims);
        if !options.checks_all && !found.is_complete && found.has_failure() {
            keep_first_failure(&mut found);
        }
        let check = |index| {
            let claim = claims.all.get(index);
            let verdict = verdict(strategy, &found, index, claim);
            Check { property: claim.and_then(|claim| Stated::new(claim, world)), verdict }
        };
        Self {
            checks: (0..=claims.all.len()).map(check).collect(),
            never_ran: if found.is_complete { never_ran(world, reach, &found) } else { Vec::new() },
            paths_read: world.plan.paths_read.clone(),
            warnings: warnings(strategy, &found),
            is_complete: found.is_complete,
            explored: found.explored,
            has_endless_runs: found.has_endless_runs,
            cut: found.cut,
            options: options.clone(),
            has_events: !world.plan.events.is_empty(),
            provenance: Some(Provenance {
                file: world.code().files.first().map(|file| file.name.clone()).unwrap_or_default(),
                seed: world.plan.settings.seed,
                digest: strategy.description.digest(&world.plan.paths_read),
            }),
        }
    }

    pub fn status(&self) -> Status {
        match (self.summary(), &self.cut) {
            ("holds", _) => Status::Success,
            ("fails", _) => Status::Refused,
            (_, Some(Cut::Interrupted)) => Status::Interrupted,
            _ => Status::Faulted,
        }
    }

    /// The worst of the verdicts.
    pub(super) fn summary(&self) -> &'static str {
        let has = |word| self.checks.iter().any(|check| check.verdict.word() == word);
        match self.cut {
            _ if has("fails") => "fails",
            Some(_) => "cut short",
            None if has("vacuous") => "vacuous",
            None => "holds",
        }
    }
}

impl Verdict {
    pub fn word(&self) -> &'static str {
        match self {
            Self::Holds => "holds",
            Self::Fails(_) => "fails",
            Self::Vacuous(_) => "vacuous",
            Self::Unknown => "unknown",
        }
    }

    pub fn counterexample(&self) -> Option<&Counterexample> {
        if let Self::Fails(example) = self { example.as_deref() } else { None }
    }
}

impl Stated {
    fn new(claim: &Claim, world: &World) -> Option<Self> {
        let Place { file, line, column, .. } = world.code()[claim.place];
        let lines = world.code()[file].text.split_inclusive('\n').skip(line as usize - 1);
        let onward = lines.flat_map(str::chars).skip(column as usize - 1).take(MOST_READ);
        let text = shortened(&first_entry(&onward.collect::<String>()), MOST_QUOTED);
        let location = world.library.locate(world.site(claim.place))?;
        Some(Self { modality: claim.modality, text, location })
    }
}

/// One state may fail several checks. A fault explains the others, so it comes first.
fn keep_first_failure(found: &mut Exploration) {
    found.failures.rotate_right(1);
    found.failures.iter_mut().filter(|it| it.is_some()).skip(1).for_each(|later| *later = None);
    found.failures.rotate_left(1);
    found.cut = None;
}

fn verdict(
    strategy: &Strategy<'_>,
    found: &Exploration,
    check: usize,
    claim: Option<&Claim>,
) -> Verdict {
    if let Some(failure) = &found.failures[check] {
        let mut example = Counterexample::new(strategy.space, check, failure);
        example.fails_if_atomic = if strategy.options.is_atomic || example.transitions.is_empty() {
            Some(true)
        } else {
            strategy.fails_with_atomic_turns(check)
        };
        return Verdict::Fails(Some(Box::new(example)));
    }
    if let Some(group) = claim.and_then(|claim| claim.empty_group.as_ref()) {
        return Verdict::Vacuous(format!(
            "{group} has no sensors: give it some, or drop the property"
        ));
    }
    match claim.map(|claim| claim.modality) {
        _ if !found.is_complete => Verdict::Unknown,
        Some(Modality::Possibly) if !found.is_met[check] => Verdict::Fails(None),
        Some(Modality::Finally) if found.explored.ends == 0 => Verdict::Vacuous(
            "no run ever ends, so there is no last state to check: write `eventually` instead"
                .to_owned(),
        ),
        _ => Verdict::Holds,
    }
}

fn never_ran(world: &World, reach: &Reach, found: &Exploration) -> Vec<(String, Location)> {
    // A module whose `p`, `r` and `b` may stay live is in the code twice.
    let (code, mut by_place) = (world.code(), BTreeMap::new());
    for method in &reach.methods {
        let Place { file, line, column, .. } = code[code[method.procedure].place];
        let (_, has_run) = by_place.entry((file, line, column)).or_insert((method, false));
        *has_run |= found.has_run[method.procedure.index()];
    }
    let unused = by_place.into_values().filter(|(_, has_run)| !has_run);
    let named = unused.filter_map(|(method, _)| {
        let location = world.library.locate(world.site(code[method.procedure].place))?;
        Some((code[method.label].clone(), location))
    });
    named.collect()
}

fn warnings(strategy: &Strategy<'_>, found: &Exploration) -> Vec<String> {
    let (sensors, first) = (&strategy.space.sensors, &strategy.space.first);
    let mut warnings = Vec::new();
    if !first.is_empty() && first.iter().all(|&sensor| sensors.get(sensor).power == Power::Off) {
        let why = "a battery must hold at least the largest of `c_in`, `c_out` and `c_rx`";
        warnings.push(format!("every sensor is off from the start, so nothing was tried: {why}"));
    }
    if let (Some(Cut::States), Some((SUSPECT_PILE.., id))) = (&found.cut, found.largest_pile) {
        let advice = "a send that waits for its acknowledgement, or --atomic, may bound them";
        warnings.push(format!("equal threads pile up at {}: {advice}", sensors.world.name(id)));
    }
    warnings
}
