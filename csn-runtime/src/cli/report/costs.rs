//! Exact totals of all sensors' steps by method.

use foldhash::HashMap;
use serde::Serialize;

use super::brief::{self, Energy};
use crate::api::simulation::StepEvent;
use crate::language::link::Label;
use crate::plan::Charge;
use crate::{Rule, Simulation};

const SHOWN_METHODS: usize = 100;

/// What each method cost: the calls of it, and the steps that its own body took.
#[derive(Default)]
pub struct Costs(HashMap<Account, Method>);

#[derive(PartialEq, Eq, Hash)]
enum Account {
    Method(Label),
    StartPrograms,
    Hearing,
    Membranes,
}

#[derive(Default, Serialize)]
pub struct Method {
    name: String,
    calls: u64,
    broadcasts: u64,
    energy: Energy,
}

impl Costs {
    pub fn of(steps: &[StepEvent]) -> Self {
        let mut costs = Self::default();
        for step in steps {
            let Some(account) = Account::of(step) else { continue };
            let method = costs.0.entry(account).or_default();
            method.calls += u64::from(step.rule == Rule::Method);
            method.broadcasts += u64::from(step.rule == Rule::Broadcast);
            method.energy += step.cost.into();
        }
        costs
    }

    pub fn absorb(&mut self, other: Self) {
        for (account, method) in other.0 {
            self.0.entry(account).or_default().absorb(&method);
        }
    }

    /// The dearest first, and the cheapest as one if there are many.
    pub fn finish(self, simulation: &Simulation) -> Vec<Method> {
        let named =
            |(account, method): (Account, _)| Method { name: account.name(simulation), ..method };
        let mut methods: Vec<Method> = self.0.into_iter().map(named).collect();
        methods.sort_by(|a, b| {
            let rest = || (&a.name, a.calls, a.broadcasts).cmp(&(&b.name, b.calls, b.broadcasts));
            b.energy.cmp(&a.energy).then_with(rest)
        });
        if methods.len() > SHOWN_METHODS {
            let rest = methods.split_off(SHOWN_METHODS - 1);
            let name = format!("({} others)", brief::count(rest.len()));
            let mut others = Method { name, ..Method::default() };
            rest.iter().for_each(|method| others.absorb(method));
            methods.push(others);
        }
        methods
    }
}

impl Account {
    /// `None` for a step that adds nothing to any row.
    fn of(step: &StepEvent) -> Option<Self> {
        let of_method = |label: Option<Label>| label.map_or(Self::StartPrograms, Self::Method);
        Some(match step.rule {
            Rule::Method => of_method(step.label),
            Rule::Broadcast => of_method(step.method),
            _ if step.cost == Charge::Finite(0) => return None,
            Rule::Deliver => Self::Hearing,
            Rule::Membrane => Self::Membranes,
            _ => of_method(step.method),
        })
    }

    fn name(&self, simulation: &Simulation) -> String {
        brief::text(match self {
            Self::Method(label) => simulation.label_name(*label),
            Self::StartPrograms => "(start programs)",
            Self::Hearing => "(hearing messages)",
            Self::Membranes => "(membranes)",
        })
    }
}

impl Method {
    fn absorb(&mut self, other: &Self) {
        self.calls += other.calls;
        self.broadcasts += other.broadcasts;
        self.energy += other.energy;
    }
}
