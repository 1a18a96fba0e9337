//! What cannot be explored: the clock, a physical radio, random floats, movement and the host.

use super::calculus::World;
use super::chance::Chance;
use super::reach::Reach;
use crate::uses::evaluated;
use csn_runtime::internal::code::{
    Code, ExprKind, FunctionId, Network, PlaceId, Reads, SendOption, SensorName, Setting, Source,
    StepKind, Variable,
};
use csn_runtime::internal::link::Library;
use csn_runtime::internal::plan::{Charge, Description, Field};
use csn_runtime::internal::{Problem, Severity, Site};

/// `t` is the last of a field's parameters `x`, `y`, `z` and `t`.
const TIME: Variable = Variable(3);
const NO_CLOCK: &str = "the calculus has no clock";
const NO_RADIO: &str = "the calculus has only the ideal radio";
const TOO_MANY_OUTCOMES: &str =
    "it has too many outcomes here; compare it with `<`, use it in a delay, or draw `random[n]`";

struct Refusal {
    place: PlaceId,
    what: String,
    why: &'static str,
}

/// Each use, in the order of the source.
pub fn in_code(description: &Description, library: &Library, reach: &Reach) -> Vec<Problem> {
    let code = &*description.program.code;
    let mut all = Vec::new();
    if let Some(network) = &description.program.network {
        all.extend(draws_outside_steps(code, network).chain(movements(code, network)));
        let is_replaced = description.settings.contains_key("field");
        if let (Some(Source::Function(field)), false) = (network.field, is_replaced) {
            all.extend(times(code, field));
        }
    }
    all.extend(in_expressions(code, reach).chain(send_powers(code, reach)).chain(externs(code)));
    // A module whose `p`, `r` and `b` may stay live is in the code twice.
    let position = |it: &Refusal| (code[it.place].file, code[it.place].line, code[it.place].column);
    all.sort_by_key(position);
    all.dedup_by_key(|it| position(it));
    all.into_iter().map(|refusal| refusal.problem(library)).collect()
}

/// What shows only once the network's settings are evaluated and its files are read.
pub fn in_plan(description: &Description, world: &World) -> Result<(), Problem> {
    let (Some(network), plan) = (&description.program.network, &world.plan) else { return Ok(()) };
    let refuse = |place, what, why| Err(Refusal::new(place, what, why).problem(&world.library));
    if plan.radio.phy.is_some() {
        let (code, name) = (&description.program.code, plan.settings.radio.model.name());
        let written = network.settings.iter().find(|(setting, _)| *setting == Setting::Radio);
        let site = written.filter(|_| !description.settings.contains_key("radio"));
        let site = site.map_or(Site::NOWHERE, |(_, function)| {
            world.library.main().unit.site(code[code[*function].body].place)
        });
        let message = format!("`csn verify` cannot explore the radio `{name}`: {NO_RADIO}");
        return Err(Problem::new(Severity::Refusal, message, site));
    }
    if let (Field::Table(table), Some(Source::Csv(csv))) = (&plan.field, network.field)
        && table.changes()
    {
        return refuse(csv.place, "a `field` that changes with time", NO_CLOCK);
    }
    if let (Some(links), Some(csv)) = (&plan.links, network.links)
        && links.changes()
    {
        return refuse(csv.place, "`links` that change with time", NO_CLOCK);
    }
    let is_finite = |id| plan.battery(id, &world.library).is_ok_and(|it| it != Charge::Unlimited);
    let has_drain = plan.settings.costs.drain_rates()[..2] != [0, 0];
    if has_drain && (world.uses.spent || (0..plan.sensor_count()).any(is_finite)) {
        let drains = [Setting::ListenCost, Setting::SleepCost, Setting::Device];
        let written = network.settings.iter().find(|(setting, _)| drains.contains(setting));
        let code = world.code();
        let place = written.map_or(network.place, |(_, function)| code[code[*function].body].place);
        return refuse(place, "the drain of `c_listen` and `c_sleep`", NO_CLOCK);
    }
    Ok(())
}

fn in_expressions(code: &Code, reach: &Reach) -> impl Iterator<Item = Refusal> {
    let continuous = Chance::of(code).continuous;
    reach.exprs.iter().filter_map(move |&id| {
        let (what, why) = match code[id].kind {
            ExprKind::Sensor(name @ SensorName::Rssi) => {
                (name.name(), "the calculus has no signal strength")
            }
            ExprKind::Sensor(name) if code[id].kind.reads() == Reads::Clock => {
                (name.name(), NO_CLOCK)
            }
            ExprKind::Metric(_) | ExprKind::SummaryKey(_) => {
                return Some(Refusal::new(
                    code[id].place,
                    "a metric",
                    "it measures a run, not a state",
                ));
            }
            _ if continuous.contains(&id) => (code[id].kind.primitive()?.name(), TOO_MANY_OUTCOMES),
            _ => return None,
        };
        Some(Refusal::new(code[id].place, &format!("`{what}`"), why))
    })
}

fn draws_outside_steps(code: &Code, network: &Network) -> impl Iterator<Item = Refusal> {
    let exprs = Reach::outside_steps(code, network).exprs.into_iter().map(|expr| &code[expr]);
    exprs.filter(|expr| expr.kind.reads() == Reads::Chance).filter_map(|expr| {
        let what = format!("`{}`", expr.kind.primitive()?.name());
        Some(Refusal::new(
            expr.place,
            &what,
            "only a step can choose, so draw it in the sensor's program",
        ))
    })
}

fn send_powers(code: &Code, reach: &Reach) -> impl Iterator<Item = Refusal> {
    let options = reach.steps.iter().flat_map(|&step| code[step].kind.send_options());
    let powers = options.filter(|(option, _)| *option == SendOption::Power);
    powers.map(|&(_, value)| Refusal::new(code[value].place, "`power`", NO_RADIO))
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
