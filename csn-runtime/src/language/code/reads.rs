//! What a piece of code reads, so that a run can leave out what nothing needs.

use super::{Code, ExprKind, FunctionId, Reads, SensorName, Variable};
use std::collections::HashSet;

impl Code {
    /// Whether any expression reads this name of the running sensor.
    pub fn reads(&self, name: SensorName) -> bool {
        self.exprs.iter().any(|expr| expr.kind == ExprKind::Sensor(name))
    }

    /// Whether any expression draws a random number.
    pub fn draws_random(&self) -> bool {
        self.exprs.iter().any(|expr| expr.kind.reads() == Reads::Chance)
    }

    /// Whether a function reads its parameter at this position.
    pub fn reads_param(&self, function: FunctionId, position: u32) -> bool {
        self.evaluates(function, |kind, is_own| {
            is_own && variables_read(kind).contains(&Variable(position))
        })
    }

    /// Whether a function's value may differ from one evaluation to the next: whether it reads
    /// a parameter, a sensor, the whole network or the host.
    pub fn varies(&self, function: FunctionId) -> bool {
        let variables = &self[function].variables;
        let is_given = |variable: &Variable| variable.0 < variables.params + variables.kept;
        self.evaluates(function, |kind, is_own| match kind {
            ExprKind::Extern(..)
            | ExprKind::Aggregate(_)
            | ExprKind::Metric(_)
            | ExprKind::SummaryKey(_) => true,
            _ => {
                kind.reads() != Reads::Nothing
                    || is_own && variables_read(kind).iter().any(is_given)
            }
        })
    }

    /// Whether a function may evaluate an expression that passes the test, itself or through a
    /// named definition. The test is told whether the expression is in the function's own body.
    pub fn evaluates(&self, function: FunctionId, test: impl Fn(&ExprKind, bool) -> bool) -> bool {
        let mut pending = vec![(self[function].body, true)];
        let mut seen = HashSet::new();
        while let Some((expr, is_own)) = pending.pop() {
            let kind = &self[expr].kind;
            if test(kind, is_own) {
                return true;
            }
            if let ExprKind::Definition(id, _) = *kind
                && seen.insert(id)
            {
                pending.push((self[self[id].function].body, false));
            }
            pending.extend(kind.operands().into_iter().map(|operand| (operand, is_own)));
        }
        false
    }
}

fn variables_read(kind: &ExprKind) -> &[Variable] {
    match kind {
        ExprKind::Variable(variable) => std::slice::from_ref(variable),
        ExprKind::Module(_, kept) => kept,
        _ => &[],
    }
}
