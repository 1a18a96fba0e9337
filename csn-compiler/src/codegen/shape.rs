//! Where a procedure must be cut into Rust functions, and what each of those needs.

use csn_runtime::internal::code::{
    Code, ExprId, ExprKind, Order, ProcedureId, StepId, StepKind, Variable,
};
use std::collections::{BTreeSet, HashMap};

/// rustc overflows its stack on deep code, and takes quadratic time over many live variables.
/// A body past either bound is left to the interpreter.
const DEEPEST: usize = 64;
const MOST_LIVE: usize = 64;

/// Each place where a thread may stop is two more functions to build, for a few steps that run once
/// a call. A body with more such places is left to the interpreter, and builds at once.
const MOST_STOPS: usize = 120;

/// Steps and expressions in one function. LLVM's time grows faster than a function's size.
pub const FUNCTION_SIZE: usize = 150;

pub struct Shape(HashMap<StepId, StepShape>);

struct StepShape {
    /// The variables that are read from this step on, and bound before it.
    live: BTreeSet<Variable>,
    /// For the first step of a branch of `|`: the same for it and the later branches together.
    live_in_branches: BTreeSet<Variable>,
    /// Its own expressions, and one for itself.
    size: usize,
    /// With the steps inside it. `None` if it or one of those may stop the thread.
    straight_size: Option<usize>,
}

impl Shape {
    /// `None` if the procedure is beyond what rustc takes well.
    pub fn of(procedure: ProcedureId, code: &Code, order: &Order) -> Option<Self> {
        let mut shape = Self(HashMap::new());
        let steps = steps_in_order(code[procedure].body, code)?;
        let stops = steps.iter().map(|&id| match &code[id].kind {
            StepKind::Call(..) | StepKind::Sleep(_) | StepKind::Ask { .. } => 1,
            StepKind::Fork(branches) => branches.len(),
            _ => 0,
        });
        (stops.sum::<usize>() <= MOST_STOPS).then_some(())?;
        for id in steps.into_iter().rev() {
            let step = shape.of_step(id, code, order)?;
            shape.0.insert(id, step);
        }
        Some(shape)
    }

    /// The steps inside this one and after it are known.
    fn of_step(&self, id: StepId, code: &Code, order: &Order) -> Option<StepShape> {
        let step = &code[id].kind;
        let following = step.branches().into_iter().chain(order.after(id));
        let mut live: BTreeSet<Variable> = following.flat_map(|next| self.live(next)).collect();
        if let Some(binder) = step.binder() {
            live.retain(|variable| !binder.variables().contains(variable));
        }
        let size = 1 + read_exprs(step.operands(), code, &mut live)?;
        let inner = step.branches().into_iter().flat_map(|first| code.sequence(first));
        let straight_size = match step {
            StepKind::Call(..) | StepKind::Fork(_) | StepKind::Sleep(_) | StepKind::Ask { .. } => {
                None
            }
            _ => inner.map(|inner| self.0[&inner].straight_size).chain([Some(size)]).sum(),
        };
        let later = order.beside(id).into_iter().flat_map(|next| self.live_in_branches(next));
        let live_in_branches: BTreeSet<Variable> = later.chain(live.iter().copied()).collect();
        (live_in_branches.len() <= MOST_LIVE).then_some(StepShape {
            live,
            live_in_branches,
            size,
            straight_size,
        })
    }

    pub fn live(&self, step: StepId) -> impl Iterator<Item = Variable> {
        self.0[&step].live.iter().copied()
    }

    pub fn live_in_branches(&self, first: StepId) -> impl Iterator<Item = Variable> {
        self.0[&first].live_in_branches.iter().copied()
    }

    pub fn size(&self, step: StepId) -> usize {
        self.0[&step].size
    }

    /// The size of a statement, with the steps inside it.
    pub fn whole_size(&self, step: StepId) -> usize {
        self.0[&step].straight_size.unwrap_or(self.size(step))
    }

    /// Whether a step can be one Rust statement, after which the function goes on.
    pub fn is_statement(&self, step: StepId) -> bool {
        let StepShape { size, straight_size, .. } = self.0[&step];
        straight_size.is_some_and(|whole| whole == size || whole <= FUNCTION_SIZE)
    }

    /// How many steps and expressions there are in all.
    pub fn total_size(&self) -> usize {
        self.0.values().map(|step| step.size).sum()
    }
}

/// Each step before those inside it and after it.
fn steps_in_order(first: StepId, code: &Code) -> Option<Vec<StepId>> {
    let (mut steps, mut pending) = (Vec::new(), vec![(first, 0)]);
    while let Some((id, depth)) = pending.pop() {
        (depth <= DEEPEST).then_some(())?;
        steps.push(id);
        pending.extend(code[id].next.map(|next| (next, depth)));
        pending.extend(code[id].kind.branches().into_iter().rev().map(|first| (first, depth + 1)));
    }
    Some(steps)
}

/// Adds the variables that expressions read, and counts their nodes. `None` if they are too deep.
pub fn read_exprs(exprs: Vec<ExprId>, code: &Code, read: &mut BTreeSet<Variable>) -> Option<usize> {
    let mut pending: Vec<(ExprId, usize)> = exprs.into_iter().map(|expr| (expr, 0)).collect();
    let (mut size, mut bound) = (0, BTreeSet::<Variable>::new());
    while let Some((id, depth)) = pending.pop() {
        size += 1;
        (depth <= DEEPEST && size <= 10 * FUNCTION_SIZE).then_some(())?;
        bound.extend(code[id].kind.binder().iter().flat_map(|binder| binder.variables()));
        match &code[id].kind {
            ExprKind::Variable(variable) => read.extend([variable]),
            ExprKind::Module(_, kept) => read.extend(kept),
            other => {
                pending.extend(other.operands().into_iter().map(|operand| (operand, depth + 1)))
            }
        }
    }
    read.retain(|variable| !bound.contains(variable));
    Some(size)
}
