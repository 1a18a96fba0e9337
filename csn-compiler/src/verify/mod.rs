//! The model checker behind `csn verify`: it tries every reduction of the calculus.
//!
//! The folder `calculus` has the paper's rules, and `search` walks the states that they lead to.
//! Values, functions and the set-up of a network are the runtime's own.

mod calculus;
mod counterexample;
mod monitor;
mod refusals;
mod report;
mod search;
#[cfg(test)]
mod tests;

pub use monitor::Monitor;
pub use report::{Cut, Explored, Report, Verdict};

use calculus::World;
use counterexample::Counterexample;
use csn_runtime::Error;
use csn_runtime::internal::code::Modality;
use csn_runtime::internal::link::Library;
use csn_runtime::internal::{Problem, Severity, Site, description};
use report::Stated;
use search::{Breach, Claim, End, Exploration, LocalState, Search, Space};

/// The most states that are spent on shortening a counterexample that reductions have found.
const SHORTENING: u32 = 5_000_000;

/// Enough to compare threads whose joins nest as deep as a source can.
const WORKER_STACK: usize = 32 << 20;

#[derive(Clone, Debug)]
pub struct Options {
    /// A broadcast reaches all the sensors in range, not any subset of them.
    pub is_reliable: bool,
    /// How often each event may fire at each sensor.
    pub events: u32,
    /// Whether to leave out orders of steps that cannot change the verdict.
    pub reduces: bool,
    /// The states of a plain search that comes before any reductions. It settles small networks,
    /// and finds an early failure even where reductions would follow one endless thread.
    pub glance: u32,
    pub max_states: u32,
    /// `None` for one on each core.
    pub threads: Option<usize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            is_reliable: false,
            events: 2,
            reduces: true,
            glance: 20_000,
            max_states: 20_000_000,
            threads: None,
        }
    }
}

/// Checks a network's properties, and that it can reach no fault.
///
/// # Errors
/// One for each thing in the network that cannot be explored, or else the reason that it cannot be
/// set up.
pub fn verify(
    network: &csn_runtime::Network,
    options: &Options,
    monitor: &Monitor,
) -> Result<Report, Vec<Error>> {
    let description = description(network);
    let library = description.library();
    let refuse = |problems: &[Problem]| problems.iter().map(|it| library.error(it)).collect();
    let refusals = refusals::in_code(description, &library);
    if !refusals.is_empty() {
        return Err(refuse(&refusals));
    }
    let workers = rayon::ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0));
    let workers = workers.stack_size(WORKER_STACK).build().map_err(|error| {
        let message = format!("cannot start the threads of the search: {error}");
        refuse(&[Problem::new(Severity::Refusal, message, Site::NOWHERE)])
    })?;
    let report = workers.install(|| {
        let world = World::new(description, library.clone(), options.events)?;
        refusals::in_data(description, &world)?;
        let properties = description.program.network.iter().flat_map(|it| &it.properties);
        let claims: Vec<_> = properties.map(|property| Claim::new(property, &world)).collect();
        check(&Space::new(&world, &claims, options.is_reliable, monitor), options)
    });
    report.or_else(|problem| match problem.severity {
        Severity::Limit => Ok(Report::unstarted(limit(&library, &problem.message, problem.site))),
        _ => Err(refuse(&[problem])),
    })
}

fn check(space: &Space<'_>, options: &Options) -> Result<Report, Problem> {
    let first = match space.first_state()? {
        Ok(first) => first,
        Err(cut) => return Ok(Report::unstarted(cut)),
    };
    let search = |reduces, most: u32| {
        Search { space, first: &first, reduces, max_states: most.min(options.max_states) }.run()
    };
    let mut found = search(false, if options.reduces { options.glance } else { u32::MAX });
    if options.reduces && matches!(found.end, End::Cut(Cut::States)) {
        found = search(true, u32::MAX);
    }
    if found.explored.is_reduced && matches!(found.end, End::Breach(..)) {
        space.monitor.start_shortening();
        let plain = search(false, SHORTENING);
        if matches!(plain.end, End::Breach(..)) {
            found = plain;
        }
    }
    Ok(report(space, options, found))
}

fn report(space: &Space<'_>, options: &Options, found: Exploration) -> Report {
    let Exploration { end, explored, is_met } = found;
    let (world, claims) = (space.sensors.world, space.claims);
    let is_unmet = |&index: &usize| claims[index].modality == Modality::Possibly && !is_met[index];
    let verdict = match end {
        End::Cut(cut) => Verdict::CutShort(cut),
        End::Breach(breach, path) => breached(space, &breach, &path),
        End::Complete { has_endless_runs } => Verdict::Complete {
            unmet: (0..claims.len()).filter(is_unmet).collect(),
            has_endless_runs,
        },
    };
    Report {
        verdict,
        explored,
        properties: claims.iter().filter_map(|claim| Stated::new(claim, world)).collect(),
        is_reliable: options.is_reliable,
        event_bound: (!world.plan.events.is_empty()).then_some(options.events),
    }
}

fn breached(space: &Space<'_>, breach: &Breach, path: &[Vec<LocalState>]) -> Verdict {
    match breach {
        Breach::Fault(_, fault) if fault.is_limit => {
            Verdict::CutShort(limit(&space.sensors.world.library, &fault.message, fault.site))
        }
        _ => Verdict::Breached(Box::new(Counterexample::new(space, breach, path))),
    }
}

fn limit(library: &Library, message: &str, site: Site) -> Cut {
    let location = library.locate(site);
    Cut::Limit(location.map_or_else(|| message.to_owned(), |at| format!("{at}: {message}")))
}
