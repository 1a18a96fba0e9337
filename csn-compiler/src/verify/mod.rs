//! The model checker behind `csn verify`: it tries every reduction of the calculus.
//!
//! `calculus` has the paper's rules, and `search` walks the states that they lead to and holds them
//! against each `claim`. `strategy` says which searches are made, and `report` tells what they found.
//! Values, functions and the set-up of a network are the runtime's own.

pub mod calculus;
mod chance;
mod claim;
mod monitor;
mod options;
mod reach;
mod refusals;
mod report;
mod search;
mod strategy;
#[cfg(test)]
mod tests;

pub use monitor::{Cut, Monitor};
pub use options::{Fairness, Options};
pub use report::{Check, Counterexample, Report, Verdict};
pub use search::{Arrival, Explored, Transition};

use calculus::World;
use claim::Claims;
use csn_runtime::Error;
use csn_runtime::internal::{Problem, Severity, Site, description};
use reach::Reach;
use search::Space;
use strategy::Strategy;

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
    let (library, written) = (description.library(), description.program.network.as_ref());
    let refuse = |problems: &[Problem]| problems.iter().map(|it| library.error(it)).collect();
    let reach = written.map(|it| Reach::of(&description.program.code, it)).unwrap_or_default();
    let refusals = refusals::in_code(description, &library, &reach);
    if !refusals.is_empty() {
        return Err(refuse(&refusals));
    }
    let workers = strategy::workers(options.threads.unwrap_or(0)).map_err(|error| {
        let message = format!("cannot start the threads of the search: {error}");
        refuse(&[Problem::new(Severity::Refusal, message, Site::NOWHERE)])
    })?;
    let report = workers.install(|| -> Result<Report, Problem> {
        let world = World::new(description, options)?;
        refusals::in_plan(description, &world)?;
        let claims = Claims::new(written, &world);
        Ok(match &Space::new(&world, &claims, monitor)? {
            Ok(space) => {
                let strategy = Strategy { description, space, options };
                Report::new(&strategy, &reach, strategy.run())
            }
            Err(cut) => Report::unstarted(cut.clone(), options),
        })
    });
    report.or_else(|problem| match problem.severity {
        Severity::Limit => {
            Ok(Report::unstarted(Cut::limit(&library, &problem.message, problem.site), options))
        }
        _ => Err(refuse(&[problem])),
    })
}
