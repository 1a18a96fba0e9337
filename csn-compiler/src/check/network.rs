//! What a network must give, and what its expressions cannot read.

use super::Subject;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::uses::{Search, reads_sensor};
use csn_runtime::internal::code::{
    Csv, ExprKind, FunctionId, Layout, Network, SensorName, Setting, Source,
};
use csn_runtime::internal::plan;

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    let anything = subject.uses.search_modules(reads_sensor);
    for global in &subject.code.globals {
        let owner = if global.is_param { "a `param`" } else { "a `const`" };
        let help = format!("{owner} has one value for the whole network");
        refuse_reads(subject, &anything, global.value, &help, diagnostics);
    }
    let Some(network) = subject.network else { return };
    for (function, help) in without_sensor(network, &subject.notes.tables) {
        refuse_reads(subject, &anything, function, help, diagnostics);
    }
    check_options(subject, network, diagnostics);
    check_ranges(subject, network, diagnostics);
    check_events(subject, network, diagnostics);
}

/// The runtime knows the bounds. A value of the wrong kind has had its error already.
pub fn check_bounds(subject: &Subject, diagnostics: &mut Diagnostics) {
    let Some(program) = subject.program.filter(|_| diagnostics.allow_evaluation()) else { return };
    for (place, message) in plan::check(program) {
        let span = subject.notes[place];
        if !diagnostics.is_full() && !diagnostics.has_error_within(span) {
            diagnostics.push(Diagnostic::new(Problem::BadSetting, span, message));
        }
    }
}

/// The expressions that no sensor evaluates, each with what to tell one that reads a sensor.
fn without_sensor(network: &Network, tables: &[Csv]) -> Vec<(FunctionId, &'static str)> {
    let mut before_start: Vec<_> = network.walls.concat();
    before_start.extend(network.events.iter().map(|event| event.every));
    before_start.extend(tables.iter().copied().flat_map(csv_arguments));
    for group in &network.groups {
        before_start.extend(group.movement.map(|movement| movement.every));
        before_start.extend(layout_arguments(group.layout));
    }
    let before_start =
        before_start.into_iter().map(|it| (it, "this is evaluated once, before there are sensors"));
    let settings = network.settings.iter().map(|&(setting, function)| match setting {
        Setting::Range | Setting::Battery => {
            (function, "for a value of each sensor's own, write the option after its position")
        }
        _ => (function, "a setting has one value for the whole network"),
    });
    let field =
        formula(network.field).map(|it| (it, "a field is a formula in `x`, `y`, `z` and `t`"));
    let loss = network.loss.map(|it| (it, "a loss is a formula in the distance `d`"));
    before_start.chain(settings).chain(field).chain(loss).collect()
}

pub fn csv_arguments(csv: Csv) -> impl Iterator<Item = FunctionId> {
    [csv.path].into_iter().chain(csv.columns)
}

pub fn layout_arguments(layout: Layout) -> Vec<FunctionId> {
    let (numbers, origin) = layout_parts(layout);
    numbers.into_iter().chain(origin).collect()
}

/// A layout's numbers, and its position or origin.
pub fn layout_parts(layout: Layout) -> (Vec<FunctionId>, Option<FunctionId>) {
    match layout {
        Layout::Point(position) => (Vec::new(), Some(position)),
        Layout::Grid { columns, rows, spacing, origin } => (vec![columns, rows, spacing], origin),
        Layout::Line { count, spacing, origin } => (vec![count, spacing], origin),
        Layout::Scatter { count, width, height, origin } => (vec![count, width, height], origin),
        Layout::Ring { count, radius, origin } => (vec![count, radius], origin),
        Layout::Csv(_) => (Vec::new(), None),
    }
}

pub fn formula(source: Option<Source>) -> Option<FunctionId> {
    match source? {
        Source::Function(function) => Some(function),
        Source::Csv(_) => None,
    }
}

/// A sensor's options may read a little of it.
fn check_options(subject: &Subject, network: &Network, diagnostics: &mut Diagnostics) {
    let beyond = |allowed: &'static [SensorName]| {
        subject.uses.search_modules(move |kind| match kind {
            ExprKind::Sensor(name) => !allowed.contains(name),
            ExprKind::Random => false,
            other => reads_sensor(other),
        })
    };
    let (in_option, in_path) =
        (beyond(&[SensorName::Id, SensorName::Position]), beyond(&[SensorName::Id]));
    for group in &network.groups {
        for option in group.range.into_iter().chain(group.battery) {
            let help = "the sensor is not yet running: an option may read `id`, `p` and `random[]`";
            refuse_reads(subject, &in_option, option, help, diagnostics);
        }
        if let Some(path) = formula(group.movement.map(|movement| movement.path)) {
            let help = "a movement is a formula in `x`, `y`, `z`, `t`, `id` and `random[]`";
            refuse_reads(subject, &in_path, path, help, diagnostics);
        }
    }
}

fn refuse_reads(
    subject: &Subject,
    search: &Search<impl Fn(&ExprKind) -> bool>,
    function: FunctionId,
    help: &str,
    diagnostics: &mut Diagnostics,
) {
    let Some((part, read)) = search.within(subject.code[function].body).next() else { return };
    let name = match subject.code[read].kind {
        ExprKind::Sensor(name) => name.name(),
        ExprKind::Get(..) => "get",
        ExprKind::Lookup(_) => "lookup",
        ExprKind::Has(_) => "has",
        _ => "random",
    };
    if subject.notes.gaps.may_hide(name) {
        return;
    }
    let message = format!("`{name}` reads the running sensor, and there is none here");
    let mut diagnostic = Diagnostic::new(Problem::NoSensor, subject.expr_span(part), message);
    if part != read {
        diagnostic = diagnostic.here("this reads the sensor").also(subject.expr_span(read), "here");
    }
    diagnostics.push(diagnostic.help(help));
}

fn has_setting(network: &Network, wanted: Setting) -> bool {
    network.settings.iter().any(|(setting, _)| *setting == wanted)
}

/// A layout file may have a column of ranges.
fn check_ranges(subject: &Subject, network: &Network, diagnostics: &mut Diagnostics) {
    let notes = subject.notes;
    if has_setting(network, Setting::Range)
        || network.links.is_some()
        || notes.gaps.may_hide("range")
    {
        return;
    }
    let mut without = network
        .groups
        .iter()
        .filter(|it| it.range.is_none() && !matches!(it.layout, Layout::Csv(_)));
    let Some(first) = without.next() else { return };
    let message = format!("`{}` has no range", first.name);
    let help = "set `range = 10;` for the whole network, or write `range 10` after the position";
    let diagnostic = Diagnostic::new(Problem::NoRange, notes[first.place], message).help(help);
    diagnostics.push(
        without.take(4).fold(diagnostic, |it, group| it.also(notes[group.place], "nor has this")),
    );
}

fn check_events(subject: &Subject, network: &Network, diagnostics: &mut Diagnostics) {
    if let Some(event) = network.events.first().filter(|_| !has_setting(network, Setting::Until)) {
        let message = "this event keeps the run going for as long as a sensor lives";
        let diagnostic =
            Diagnostic::new(Problem::EndlessEvents, subject.notes[event.place], message);
        diagnostics.push(diagnostic.help("end the run with a setting such as `until = 1min;`"));
    }
}
