//! Errors for expressions that read more of a sensor than there is where they stand.

use super::Subject;
use super::network::{csv_arguments, formula, layout_arguments};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::uses::Search;
use csn_runtime::internal::code::{
    Csv, ExprKind, FunctionId, Network, Population, Reads, SensorName, Setting,
};

/// Functions, each with what to tell one that reads too much.
type Restricted<'a> = Vec<(FunctionId, &'a str)>;

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    use SensorName::{Id, Now, Position, Time};
    let mut refuse = |functions: Restricted, is_allowed: fn(&ExprKind) -> bool| {
        if functions.is_empty() {
            return;
        }
        let is_refused = |kind: &ExprKind| kind.reads() != Reads::Nothing && !is_allowed(kind);
        let search = subject.uses.search_modules(is_refused);
        for (function, help) in functions {
            refuse_reads(subject, &search, function, help, diagnostics);
        }
    };
    let globals = subject.code.globals.iter().map(|global| match global.is_param {
        true => (global.value, "a `param` has one value for the whole network"),
        false => (global.value, "a `const` has one value for the whole network"),
    });
    refuse(globals.collect(), |_| false);
    let Some(network) = subject.network else { return };
    refuse(without_sensor(network, &subject.notes.tables), |_| false);

    let options = network.groups.iter().flat_map(|it| [it.range, it.battery, it.drift, it.power]);
    let help = "the sensor is not yet running: an option may read `id`, `p` and `random[]`";
    refuse(with_help(options, help), |kind| {
        kind.reads() == Reads::Chance || matches!(kind, ExprKind::Sensor(Id | Position))
    });

    let paths = network.groups.iter().map(|group| formula(group.movement.map(|it| it.path)));
    let help = "a movement is a formula in `x`, `y`, `z`, `t`, `id` and `random[]`";
    refuse(with_help(paths, help), |kind| {
        kind.reads() == Reads::Chance || *kind == ExprKind::Sensor(Id)
    });

    let values = |over_records: bool| {
        let aggregates = network.aggregates.iter();
        aggregates
            .filter(move |it| matches!(it.population, Population::Records(_)) == over_records)
            .map(|it| it.value)
    };
    let help = "a record has only its output's names, `id`, `now` and `time`";
    refuse(with_help(values(true), help), |kind| matches!(kind, ExprKind::Sensor(Id | Now | Time)));
    let help =
        "an aggregate looks at a sensor from outside: it has no message, and draws no numbers";
    refuse(with_help(values(false), help), |kind| {
        !matches!(kind.reads(), Reads::Message | Reads::Chance)
    });
}

fn with_help(functions: impl Iterator<Item = Option<FunctionId>>, help: &str) -> Restricted<'_> {
    functions.flatten().map(|function| (function, help)).collect()
}

/// The expressions that no sensor evaluates.
fn without_sensor(network: &Network, tables: &[Csv]) -> Restricted<'static> {
    let mut before_start: Vec<_> = network.walls.concat();
    before_start.extend(network.events.iter().map(|event| event.every));
    before_start.extend(tables.iter().copied().flat_map(csv_arguments));
    for group in &network.groups {
        before_start.extend(group.movement.map(|movement| movement.every));
        before_start.extend(layout_arguments(group.layout));
    }
    let help = "this is evaluated once, before there are sensors";
    let mut all = with_help(before_start.into_iter().map(Some), help);
    all.extend(network.settings.iter().map(|&(setting, it)| (it, help_for_setting(setting))));
    all.extend(
        formula(network.field).map(|it| (it, "a field is a formula in `x`, `y`, `z` and `t`")),
    );
    all.extend(network.loss.map(|it| (it, "a loss is a formula in `d`, `t`, `from` and `to`")));
    let metrics = network.metrics.iter().map(|metric| metric.value);
    let help = "read the sensors through an aggregate, such as `(mean: b)`; the time is `time`";
    all.extend(metrics.chain(network.stop_conditions.iter().copied()).map(|it| (it, help)));
    let unquantified = network.properties.iter().filter(|it| it.quantifier.is_none());
    let help = "write `all:` or `any:` before the condition, or use an aggregate";
    all.extend(unquantified.map(|property| (property.condition, help)));
    all
}

fn help_for_setting(setting: Setting) -> &'static str {
    match setting {
        Setting::Range | Setting::Battery | Setting::Drift | Setting::Power => {
            "for a value of each sensor's own, write the option after its position"
        }
        Setting::BroadcastCost => "`c_out` is a formula in `bytes` and `d`",
        Setting::ReceiveCost => "`c_rx` is a formula in `bytes`",
        Setting::PathLoss => "`path_loss` is a formula in `d`, `from` and `to`",
        _ => "a setting has one value for the whole network",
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
    let name = subject.code[read].kind.primitive().map_or("", |primitive| primitive.name());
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
