//! The code that a search can meet. An import may bring modules that nothing leads to, and metrics,
//! losses and clocks play no part.

use csn_runtime::internal::code::{
    Code, ExprId, ExprKind, FunctionId, Method, Network, ProcedureId, Source, StepId,
};
use foldhash::HashSet;

#[derive(Default)]
pub struct Reach {
    pub exprs: Vec<ExprId>,
    pub steps: Vec<StepId>,
    /// Without the built-in ones.
    pub methods: Vec<Method>,
}

impl Reach {
    pub fn of(code: &Code, network: &Network) -> Self {
        let mut reach = Self::default();
        network.groups.iter().for_each(|group| reach.add_procedure(code, group.start));
        let events = network.events.iter().map(|event| event.condition);
        reach.exprs.extend(outside_steps(network).chain(events).map(|it| code[it].body));
        reach.close(code, network, true);
        reach
    }

    /// What is evaluated at a sensor but in none of its steps: its set-up, the field and properties.
    pub fn outside_steps(code: &Code, network: &Network) -> Self {
        let exprs = outside_steps(network).map(|function| code[function].body).collect();
        let mut reach = Self { exprs, ..Self::default() };
        reach.close(code, network, false);
        reach
    }

    fn close(&mut self, code: &Code, network: &Network, enters_modules: bool) {
        let (mut next, mut seen) = (0, HashSet::default());
        while let Some(&expr) = self.exprs.get(next) {
            next += 1;
            self.exprs.extend(code[expr].kind.operands());
            let function = match code[expr].kind {
                ExprKind::Definition(definition, _) => Some(code[definition].function),
                ExprKind::Global(global) => Some(code[global].value),
                ExprKind::Aggregate(index) => network.aggregates[index as usize].value,
                ExprKind::Module(module, _) if enters_modules => {
                    self.methods.extend(&code[module].methods);
                    code[module]
                        .methods
                        .iter()
                        .for_each(|it| self.add_procedure(code, it.procedure));
                    code[module].membrane
                }
                _ => None,
            };
            self.exprs.extend(function.filter(|it| seen.insert(*it)).map(|it| code[it].body));
        }
    }

    fn add_procedure(&mut self, code: &Code, procedure: ProcedureId) {
        for step in code.steps_of(&code[procedure]) {
            self.steps.push(step);
            self.exprs.extend(code[step].kind.operands());
        }
    }
}

fn outside_steps(network: &Network) -> impl Iterator<Item = FunctionId> {
    let groups = network.groups.iter().flat_map(|it| [Some(it.module), it.range, it.battery]);
    let field = if let Some(Source::Function(field)) = network.field { Some(field) } else { None };
    let properties = network.properties.iter().map(|property| property.condition);
    groups.chain([field]).flatten().chain(properties)
}
