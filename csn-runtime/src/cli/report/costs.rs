//! Exact totals of all sensors' steps by method.

use serde::Serialize;

use super::energy::Energy;
use super::text;
use crate::api::simulation::{Seen, StepEvent};
use crate::language::link::Label;
use crate::plan::Charge;
use crate::{Rule, Simulation};

const SHOWN_METHODS: usize = 100;

/// What each method cost: the calls of it, and the steps that its own body took.
///
/// There is a row for each of [`OTHER_ROWS`], and then for each label.
#[derive(Default)]
pub struct Costs(Vec<Method>);

const OTHER_ROWS: [&str; 4] = ["(start programs)", "(hearing messages)", "(membranes)", "(drain)"];
const START_PROGRAMS: usize = 0;
const HEARING: usize = 1;
const MEMBRANES: usize = 2;
const DRAIN: usize = 3;

#[derive(Default, Serialize)]
pub struct Method {
    name: String,
    calls: u64,
    broadcasts: u64,
    energy: Energy,
}

impl Costs {
    pub fn add(&mut self, seen: &Seen<'_>) {
        for step in seen.steps {
            let Some(row) = row_of(step) else { continue };
            let method = self.row(row);
            method.calls += u64::from(step.rule == Rule::Method);
            method.broadcasts += u64::from(step.rule == Rule::Broadcast);
            method.energy += step.cost.into();
        }
        if let Some(served) = &seen.served {
            self.row(HEARING).energy += Energy::from(served.cost_of_hearing).times(served.count);
            let method = self.row(of_method(Some(served.label)));
            method.calls += served.count;
            method.energy += Energy::from(served.cost_of_call).times(served.count);
        }
    }

    #[inline]
    fn row(&mut self, row: usize) -> &mut Method {
        if row >= self.0.len() {
            self.0.resize_with(row + 1, Method::default);
        }
        &mut self.0[row]
    }

    /// The dearest first, and the cheapest as one if there are many.
    pub fn finish(mut self, drain: Energy, simulation: &Simulation) -> Vec<Method> {
        self.row(DRAIN).energy += drain;
        let name = |row: usize| match row.checked_sub(OTHER_ROWS.len()) {
            Some(label) => simulation.label_name(Label(label as u16)),
            None => OTHER_ROWS[row],
        };
        let is_used = |it: &Method| it.calls + it.broadcasts > 0 || it.energy > Energy::default();
        let used = self.0.into_iter().enumerate().filter(|(_, method)| is_used(method));
        let named = used.map(|(row, method)| Method { name: text::shorten(name(row)), ..method });
        let mut methods: Vec<Method> = named.collect();
        methods.sort_by(|a, b| {
            let rest = || (&a.name, a.calls, a.broadcasts).cmp(&(&b.name, b.calls, b.broadcasts));
            b.energy.cmp(&a.energy).then_with(rest)
        });
        if methods.len() > SHOWN_METHODS {
            let rest = methods.split_off(SHOWN_METHODS - 1);
            let name = format!("({} others)", text::count(rest.len()));
            let mut others = Method { name, ..Method::default() };
            rest.iter().for_each(|method| others.absorb(method));
            methods.push(others);
        }
        methods
    }
}

/// `None` for a step that adds nothing to any row.
#[inline]
fn row_of(step: &StepEvent) -> Option<usize> {
    Some(match step.rule {
        Rule::Method => of_method(step.label),
        Rule::Broadcast => of_method(step.method),
        _ if step.cost == Charge::Finite(0) => return None,
        Rule::Deliver => HEARING,
        Rule::Membrane => MEMBRANES,
        _ => of_method(step.method),
    })
}

#[inline]
fn of_method(label: Option<Label>) -> usize {
    label.map_or(START_PROGRAMS, |it| OTHER_ROWS.len() + usize::from(it.0))
}

impl Method {
    fn absorb(&mut self, other: &Self) {
        self.calls += other.calls;
        self.broadcasts += other.broadcasts;
        self.energy += other.energy;
    }
}
