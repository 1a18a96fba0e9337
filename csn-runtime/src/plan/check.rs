//! What the compiler asks about a network before any run, so that the rules live here alone.

use super::build::{battery_option, drift_option, period, power_option, range_option, wall};
use super::files::{columns_of, path_of};
use super::settings::choose_timebase;
use super::{Description, Field, Layout, Loss, Settings};
use crate::language::code::{self, Csv, PlaceId, Program, Source};
use crate::language::link::Library;
use crate::language::ops::Outcome;
use crate::language::problem::{Problem, Severity, Site};
use crate::time::Timebase;

/// The settings that are out of bounds whatever the params are.
pub fn check(program: &Program) -> Vec<(PlaceId, String)> {
    let Some(network) = &program.network else { return Vec::new() };
    let library = Description::new(program.clone()).library();
    // Whatever reads a param then fails with a fault, which is no refusal.
    let _ = library.define_globals(library.main(), |id, written| {
        if program.code[id].is_param { Err(unknown()) } else { written() }
    });
    let problems = try_each_setting(network, &library).into_iter().filter_map(Result::err);
    let refusals = problems.filter(|problem| problem.severity == Severity::Refusal);
    refusals.map(|problem| (PlaceId(problem.site.0), problem.message.clone())).collect()
}

fn unknown() -> Problem {
    Problem::fault("not known before the run", Site::NOWHERE)
}

fn try_each_setting(network: &code::Network, library: &Library) -> Vec<Outcome<()>> {
    let mut outcomes = Vec::new();
    // A tick that depends on a param may be the finest.
    let timebase = choose_timebase(Some(network), &Default::default(), library);
    let timebase = timebase.unwrap_or(Timebase::MICROSECONDS);
    for &(setting, function) in &network.settings {
        outcomes.push(Settings::new(timebase).evaluate(setting, function, library));
    }
    if let Some(Source::Function(function)) = network.field {
        outcomes.push(Field::written(function, library).map(drop));
    }
    outcomes.extend(network.loss.map(|function| Loss::written(function, library).map(drop)));
    outcomes.extend(network.walls.iter().map(|ends| wall(*ends, library).map(drop)));
    outcomes.extend(
        network.events.iter().map(|event| period(event.every, timebase, library).map(drop)),
    );
    for group in &network.groups {
        let site = library.main().unit.site(group.place);
        outcomes.push(Layout::evaluate(&group.layout, library, site, |_| Err(unknown())).map(drop));
        outcomes.extend(group.range.map(|id| range_option(id, library).map(drop)));
        outcomes.extend(group.power.map(|id| power_option(id, library).map(drop)));
        outcomes.extend(group.drift.map(|id| drift_option(id, library).map(drop)));
        outcomes.extend(group.battery.map(|id| battery_option(id, library).map(drop)));
        outcomes.extend(
            group.movement.map(|movement| period(movement.every, timebase, library).map(drop)),
        );
    }
    for csv in tables(network) {
        outcomes.extend([path_of(&csv, library).map(drop), columns_of(&csv, library).map(drop)]);
    }
    outcomes
}

/// The files that `csv[...]` names when every param has its default.
pub fn data_paths(program: &Program) -> Vec<(PlaceId, String)> {
    let tables = program.network.as_ref().map(tables).unwrap_or_default();
    if tables.is_empty() {
        return Vec::new();
    }
    let description = Description::new(program.clone());
    let library = description.library();
    // A fault in a global is the run's to report.
    let _ = description.define_globals(&library);
    let path = |csv: &Csv| Some((csv.place, path_of(csv, &library).ok()?));
    tables.iter().filter_map(path).collect()
}

fn tables(network: &code::Network) -> Vec<Csv> {
    let table = |source| if let Some(Source::Csv(csv)) = source { Some(csv) } else { None };
    let of_groups = network.groups.iter().flat_map(|group| {
        let layout = if let code::Layout::Csv(csv) = group.layout { Some(csv) } else { None };
        [layout, table(group.movement.map(|movement| movement.path))]
    });
    of_groups.chain([table(network.field), network.links]).flatten().collect()
}
