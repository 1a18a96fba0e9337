//! What cannot be explored: chance, the clock, movement and the host.

use super::calculus::World;
use crate::uses::evaluated;
use csn_runtime::internal::code::{
    Code, ExprId, ExprKind, FunctionId, Network, PlaceId, ProcedureId, SensorName, Source,
    StepKind, Variable,
};
use csn_runtime::internal::link::Library;
use csn_runtime::internal::plan::{Description, Field};
use csn_runtime::internal::{Problem, Severity};
use std::collections::HashSet;

/// `t` is the last of a field's parameters `x`, `y`, `z` and `t`.
const TIME: Variable = Variable(3);
const NO_CLOCK: &str = "the calculus has no clock";

struct Refusal {
    place: PlaceId,
    what: String,
    why: &'static str,
}

/// Each use, in the order of the source.
pub fn in_code(description: &Description, library: &Library) -> Vec<Problem> {
    let code = &*description.program.code;
    let mut all: Vec<_> = in_expressions(code).chain(externs(code)).collect();
    if let Some(network) = &description.program.network {
        all.extend(movements(code, network));
        let is_replaced = description.settings.contains_key("field");
        if let (Some(Source::Function(field)), false) = (network.field, is_replaced) {
            all.extend(times(code, field));
        }
    }
    // A module whose `p`, `r` and `b` may stay live is in the code twice.
    let position = |it: &Refusal| (code[it.place].file, code[it.place].line, code[it.place].column);
    all.sort_by_key(position);
    all.dedup_by_key(|it| position(it));
    all.into_iter().map(|refusal| refusal.problem(library)).collect()
}

/// What shows only once the network's files are read.
pub fn in_data(description: &Description, world: &World) -> Result<(), Problem> {
    let written = description.program.network.as_ref().and_then(|network| network.field);
    match (&world.plan.field, written) {
        (Field::Table(table), Some(Source::Csv(csv))) if table.changes() => {
            let refusal = Refusal::new(csv.place, "a `field` that changes with time", NO_CLOCK);
            Err(refusal.problem(&world.library))
        }
        _ => Ok(()),
    }
}

fn in_expressions(code: &Code) -> impl Iterator<Item = Refusal> {
    within_reach(code).into_iter().map(|expr| &code[expr]).filter_map(|expr| match expr.kind {
        ExprKind::Random => Some(Refusal::new(expr.place, "`random`", "it has too many outcomes")),
        ExprKind::Sensor(SensorName::Now) => Some(Refusal::new(expr.place, "`now`", NO_CLOCK)),
        _ => None,
    })
}

/// Every expression but those of the named modules that nothing leads to, as an import may bring.
fn within_reach(code: &Code) -> Vec<ExprId> {
    let named = code.definitions.iter().map(|definition| definition.function);
    let membranes = code.modules.iter().filter_map(|module| module.membrane);
    let mut unreached: HashSet<_> = named.chain(membranes).collect();
    let methods = code.modules.iter().flat_map(|module| &module.methods);
    let methods: HashSet<_> = methods.map(|method| method.procedure).collect();
    let operands = |procedure: ProcedureId| {
        code.steps_of(&code[procedure]).flat_map(|step| code[step].kind.operands())
    };
    let functions = (0..code.functions.len() as u32).map(FunctionId);
    let procedures = (0..code.procedures.len() as u32).map(ProcedureId);
    let mut found: Vec<_> =
        functions.filter(|it| !unreached.contains(it)).map(|it| code[it].body).collect();
    found.extend(procedures.filter(|it| !methods.contains(it)).flat_map(operands));
    let mut next = 0;
    while let Some(&expr) = found.get(next) {
        next += 1;
        found.extend(code[expr].kind.operands());
        let function = match code[expr].kind {
            ExprKind::Definition(definition, _) => Some(code[definition].function),
            ExprKind::Module(module, _) => {
                found.extend(code[module].methods.iter().flat_map(|it| operands(it.procedure)));
                code[module].membrane
            }
            _ => None,
        };
        found.extend(function.filter(|it| unreached.remove(it)).map(|it| code[it].body));
    }
    found
}

/// Each call of an extern, or its declaration if it has none.
fn externs(code: &Code) -> impl Iterator<Item = Refusal> {
    let mut calls = vec![Vec::new(); code.externs.len()];
    for expr in &code.exprs {
        if let ExprKind::Extern(id, _) = expr.kind {
            calls[id.index()].push(expr.place);
        }
    }
    for step in &code.steps {
        if let StepKind::Extern(id, _) = step.kind {
            calls[id.index()].push(step.place);
        }
    }
    code.externs.iter().zip(calls).flat_map(|(function, calls)| {
        let what = format!("the extern `{}`", function.name);
        let places = if calls.is_empty() { vec![function.place] } else { calls };
        places
            .into_iter()
            .map(move |at| Refusal::new(at, &what, "only its host knows what it does"))
    })
}

fn movements(code: &Code, network: &Network) -> impl Iterator<Item = Refusal> {
    network.groups.iter().filter_map(|group| group.movement).map(|movement| {
        let place = match movement.path {
            Source::Function(function) => code[code[function].body].place,
            Source::Csv(csv) => csv.place,
        };
        Refusal::new(place, "movement (`moving`)", NO_CLOCK)
    })
}

fn times(code: &Code, field: FunctionId) -> impl Iterator<Item = Refusal> {
    let parts = evaluated(code, code[field].body).into_iter().map(|part| &code[part.expr]);
    let uses = parts.filter(|expr| match &expr.kind {
        ExprKind::Variable(variable) => *variable == TIME,
        ExprKind::Module(_, kept) => kept.contains(&TIME),
        _ => false,
    });
    uses.map(|expr| Refusal::new(expr.place, "the time `t`", NO_CLOCK))
}

impl Refusal {
    fn new(place: PlaceId, what: &str, why: &'static str) -> Self {
        Self { place, what: what.to_owned(), why }
    }

    fn problem(self, library: &Library) -> Problem {
        let message = format!("`csn verify` cannot explore {}: {}", self.what, self.why);
        Problem::new(Severity::Refusal, message, library.main().unit.site(self.place))
    }
}
