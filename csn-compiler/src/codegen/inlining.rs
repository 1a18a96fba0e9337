//! Chooses the procedures into which the runtime's steps are copied.
//!
//! That makes a procedure up to a third faster, and takes rustc about three times as long. So it is
//! done within a budget, for those that are likely to run most.

use super::shape::Shape;
use csn_runtime::internal::code::{LabelId, ProcedureId, Program};
use std::collections::HashMap;

/// In steps and expressions.
const BUDGET: usize = 320;

/// What a loop over a message's receivers takes of the budget.
const LOOP_SIZE: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// One message runs it at many sensors.
    Sent,
    Called,
    /// It runs at the start, or if the outside calls it.
    Rare,
}

pub fn choose(program: &Program, shapes: &[Option<Shape>]) -> HashMap<ProcedureId, Use> {
    let uses = uses(program);
    let sized = (0..).map(ProcedureId).zip(shapes).filter_map(|(id, shape)| {
        let usage = uses.get(&id).copied().unwrap_or(Use::Rare);
        Some((
            usage,
            shape.as_ref()?.total_size() + if usage == Use::Sent { LOOP_SIZE } else { 0 },
            id,
        ))
    });
    let (mut candidates, mut left): (Vec<_>, _) = (sized.collect(), BUDGET);
    candidates.sort_unstable();
    candidates.retain(|(_, size, _)| left.checked_sub(*size).map(|less| left = less).is_some());
    candidates.into_iter().map(|(usage, _, id)| (id, usage)).collect()
}

/// How the program's own steps use each method.
fn uses(program: &Program) -> HashMap<ProcedureId, Use> {
    let code = &program.code;
    let built_in = &code[program.built_in].methods;
    let is_own = |id: &ProcedureId| built_in.iter().all(|method| method.procedure != *id);
    let own = (0..code.procedures.len() as u32).map(ProcedureId).filter(is_own);
    let mut labels = HashMap::<LabelId, Use>::new();
    for step in own.flat_map(|id| code.steps_of(&code[id])).map(|id| &code[id].kind) {
        let usage = if step.sends() { Use::Sent } else { Use::Called };
        if let Some((label, _)) = step.call() {
            labels.entry(label).and_modify(|known| *known = usage.min(*known)).or_insert(usage);
        }
    }
    let methods = code.modules.iter().flat_map(|module| &module.methods);
    let working = methods.filter(|method| !code.takes_any_arguments(method.procedure));
    working.filter_map(|method| Some((method.procedure, *labels.get(&method.label)?))).collect()
}
