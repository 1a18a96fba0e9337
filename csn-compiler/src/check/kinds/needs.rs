//! Every place in a program that takes only some kinds.

use super::operation::Operation;
use super::solver::Solution;
use super::values::{BOOL, Kinds, MODULE, NUMBER, STRING, Shape, TUPLE};
use crate::check::Subject;
use crate::check::network::{csv_arguments, formula, layout_parts};
use csn_runtime::internal::code::{
    Aggregate, Builtin, ExprKind, FunctionId, Network, PlaceId, Statistic,
};

/// In the order of the source.
pub fn operations(subject: &Subject) -> Vec<(Operation, PlaceId)> {
    let code = subject.code;
    let exprs = code.exprs.iter().flat_map(|expr| {
        let own = Operation::of_expr(code, &expr.kind).into_iter();
        own.chain(Operation::of_bindings(&expr.kind)).map(|operation| (operation, expr.place))
    });
    let steps = code.steps.iter().flat_map(|step| {
        Operation::of_step(code, &step.kind).into_iter().map(|operation| (operation, step.place))
    });
    let mut needs = subject.network.map(network_needs).unwrap_or_default();
    needs.extend(
        code.modules.iter().filter_map(|it| Some(("a membrane".into(), it.membrane?, BOOL))),
    );
    let texts = subject.notes.tables.iter().copied().flat_map(csv_arguments);
    needs.extend(texts.map(|text| ("`csv`".into(), text, STRING)));
    let functions = needs.into_iter().map(|(name, function, kinds)| {
        let body = code[function].body;
        (Operation::needs(&name, body, kinds), code[body].place)
    });
    let mut all: Vec<_> = exprs.chain(steps).chain(functions).collect();
    // Where the program has a `deploy` of its own, a call may never meet the built-in one.
    if subject.deploy().is_some_and(|deploy| subject.methods(deploy.label).len() > 1) {
        all.retain(|(_, place)| !subject.is_in_built_in(*place));
    }
    all.sort_by_key(|(_, place)| subject.notes[*place]);
    all
}

fn network_needs(network: &Network) -> Vec<(String, FunctionId, Kinds)> {
    let mut needs = Vec::new();
    let mut need = |name: &str, functions: &[FunctionId], kinds| {
        needs.extend(functions.iter().map(|&function| (name.to_owned(), function, kinds)));
    };
    for (setting, value) in &network.settings {
        need(&format!("`{}`", setting.name()), &[*value], setting.info().kinds);
    }
    need("`field`", formula(network.field).as_slice(), NUMBER | TUPLE);
    need("`loss`", network.loss.as_slice(), NUMBER);
    need("`wall`", network.walls.as_flattened(), TUPLE);
    for event in &network.events {
        need("`when`", &[event.condition], BOOL);
        need("`every`", &[event.every], NUMBER);
    }
    network.properties.iter().for_each(|property| need("a property", &[property.condition], BOOL));
    network.metrics.iter().for_each(|metric| need("a metric", &[metric.value], NUMBER));
    need("`stop when`", &network.stop_conditions, BOOL);
    for Aggregate { statistic, value, .. } in &network.aggregates {
        let kinds = if *statistic == Statistic::Count { BOOL } else { NUMBER };
        need(&format!("`{}`", statistic.name()), value.as_slice(), kinds);
    }
    for group in &network.groups {
        let (numbers, position) = layout_parts(group.layout);
        need("a sensor", &[group.module], MODULE);
        need("a layout", &numbers, NUMBER);
        need("a position", position.as_slice(), TUPLE);
        need("`range`", group.range.as_slice(), NUMBER);
        need("`battery`", group.battery.as_slice(), NUMBER);
        need("`drift`", group.drift.as_slice(), NUMBER);
        need("`power`", group.power.as_slice(), NUMBER);
        need("`moving`", formula(group.movement.map(|it| it.path)).as_slice(), TUPLE);
        need("`every`", group.movement.map(|it| it.every).as_slice(), NUMBER);
    }
    needs
}

/// The parts of the tuples that must hold numbers, where just one written tuple arrives. The
/// bounds of settings cover those that are constant.
pub fn parts(subject: &Subject, solution: &Solution) -> Vec<(Operation, PlaceId)> {
    let code = subject.code;
    let mut tuples = Vec::new();
    for expr in &code.exprs {
        if let ExprKind::Apply(Builtin::Dist, positions) = &expr.kind {
            tuples.extend(positions.iter().map(|&position| ("a coordinate", position)));
        }
    }
    if let Some(network) = subject.network {
        let field = formula(network.field).filter(|&field| code.varies(field));
        tuples.extend(field.map(|field| ("a part of a measure", code[field].body)));
        let paths = network.groups.iter().filter_map(|it| formula(Some(it.movement?.path)));
        tuples.extend(paths.map(|path| ("a coordinate", code[path].body)));
    }
    let mut needs = Vec::new();
    for (name, tuple) in tuples {
        if let [Shape::Written(written)] = solution.of(tuple).shapes[..]
            && solution.of(tuple).possible == TUPLE
        {
            let need = |part| (Operation::needs(name, part, NUMBER), code[part].place);
            needs.extend(code[written].kind.operands().into_iter().map(need));
        }
    }
    needs
}
