//! What a network must give.

use super::Subject;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use csn_runtime::internal::code::{Csv, ExprKind, FunctionId, Layout, Network, Setting, Source};
use csn_runtime::internal::plan;

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    let Some(network) = subject.network else { return };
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

fn has_setting(network: &Network, wanted: Setting) -> bool {
    network.settings.iter().any(|(setting, _)| *setting == wanted)
}

/// A layout file may have a column of ranges, and a physical radio needs none.
fn check_ranges(subject: &Subject, network: &Network, diagnostics: &mut Diagnostics) {
    let notes = subject.notes;
    let may_be_physical = |&(setting, radio): &(Setting, FunctionId)| {
        let radio = &subject.code[subject.code[radio].body].kind;
        setting == Setting::Radio && !matches!(radio, ExprKind::String(word) if word == "ideal")
    };
    if has_setting(network, Setting::Range)
        || network.settings.iter().any(may_be_physical)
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
    let may_end = has_setting(network, Setting::Until) || !network.stop_conditions.is_empty();
    if let Some(event) = network.events.first().filter(|_| !may_end) {
        let message = "this event keeps the run going for as long as a sensor lives";
        let diagnostic =
            Diagnostic::new(Problem::EndlessEvents, subject.notes[event.place], message);
        diagnostics.push(diagnostic.help("end the run with a setting such as `until = 1min;`"));
    }
}
