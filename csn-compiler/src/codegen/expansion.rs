//! Writes named expressions out where they are used, so that they are compiled with their kinds.
//!
//! `Half(n + 1)` becomes `let x = n + 1 in x / 2`. Steps, places and the old variables keep their
//! numbers, so the interpreter can still take over from compiled code. A name that is not written out
//! is evaluated by the interpreter.

use super::shape::FUNCTION_SIZE;
use csn_runtime::internal::code::{
    Binder, Code, DefinitionId, Expr, ExprId, ExprKind, PlaceId, Program, Variable,
};

/// The expressions that may be added to a program. Each use is more work for rustc.
const BUDGET: usize = 1500;

/// No name is written out below so many levels, which leaves methods shallow enough to compile.
const DEEPEST: usize = 40;

struct Expansion<'a> {
    code: &'a mut Code,
    /// Those of the procedure that is being walked.
    variables: Vec<String>,
    /// The names that are being written out. One that names itself stops there.
    open: Vec<DefinitionId>,
    budget: usize,
}

pub fn expand(program: &Program) -> Program {
    let (mut expanded, mut budget) = (program.clone(), BUDGET);
    let code = &mut expanded.code;
    for (index, procedure) in program.code.procedures.iter().enumerate() {
        let variables = procedure.variables.names.clone();
        let mut expansion = Expansion { code, variables, open: Vec::new(), budget };
        for step in program.code.steps_of(procedure) {
            program.code[step].kind.operands().into_iter().for_each(|id| expansion.walk(id, 0));
        }
        let Expansion { variables, budget: left, .. } = expansion;
        (code.procedures[index].variables.names, budget) = (variables, left);
    }
    expanded
}

impl Expansion<'_> {
    fn walk(&mut self, id: ExprId, depth: usize) {
        if depth > DEEPEST {
            return;
        }
        let Expr { kind, place } = self.code[id].clone();
        let operands = kind.operands();
        let ExprKind::Definition(definition, _) = kind else {
            return operands.into_iter().for_each(|operand| self.walk(operand, depth + 1));
        };
        let inner = depth + 1 + operands.len();
        operands.iter().for_each(|operand| self.walk(*operand, inner));
        let Some(size) = self.size_if_fit(definition, inner) else { return };
        self.budget -= size;
        let function = self.code[self.code[definition].function].clone();
        let first = self.variables.len() as u32;
        self.variables.extend(function.variables.names);
        let body = self.copy(function.body, first);
        self.open.push(definition);
        self.walk(body, inner);
        self.open.pop();
        self.code.exprs[id.index()].kind = self.bound(body, &operands, first, place);
    }

    /// The size of a definition, if it is worth writing out at this depth.
    fn size_if_fit(&self, id: DefinitionId, depth: usize) -> Option<usize> {
        let (definition, mut size) = (&self.code[id], 0);
        let mut pending = vec![(self.code[definition.function].body, depth)];
        while let Some((expr, depth)) = pending.pop() {
            let kind = &self.code[expr].kind;
            size += 1;
            let is_fit = match kind {
                ExprKind::Module(..) => false,
                ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) => true,
                ExprKind::Global(_) | ExprKind::Negate(_) | ExprKind::Arithmetic(..) => true,
                // The interpreter evaluates a constant only once.
                _ => !definition.is_constant,
            };
            (is_fit && depth <= DEEPEST && size <= FUNCTION_SIZE.min(self.budget)).then_some(())?;
            pending.extend(kind.operands().into_iter().map(|operand| (operand, depth + 1)));
        }
        (!self.open.contains(&id)).then_some(size)
    }

    /// A copy whose variables are numbered from `first`.
    fn copy(&mut self, id: ExprId, first: u32) -> ExprId {
        let Expr { mut kind, place } = self.code[id].clone();
        kind.operands_mut().into_iter().for_each(|operand| *operand = self.copy(*operand, first));
        let variables = match &mut kind {
            ExprKind::Variable(variable) => std::slice::from_mut(variable),
            ExprKind::Let { binder, .. } | ExprKind::Comprehension { binder, .. } => match binder {
                Binder::Whole(variable) => std::slice::from_mut(variable),
                Binder::Parts(variables) => variables,
            },
            _ => &mut [],
        };
        variables.iter_mut().for_each(|variable| variable.0 += first);
        self.add(kind, place)
    }

    /// A body inside a `let` for each argument. With none it gets a `let` of its own, since a fault
    /// about the name's value has another place than one in its body.
    fn bound(&mut self, body: ExprId, arguments: &[ExprId], first: u32, at: PlaceId) -> ExprKind {
        let binder = Binder::Whole(Variable(first));
        match *arguments {
            [] => {
                let result = Variable(self.variables.len() as u32);
                self.variables.push("value".to_owned());
                let read = self.add(ExprKind::Variable(result), at);
                ExprKind::Let { binder: Binder::Whole(result), value: body, body: read }
            }
            [value] => ExprKind::Let { binder, value, body },
            [value, ref others @ ..] => {
                let inner = self.bound(body, others, first + 1, at);
                ExprKind::Let { binder, value, body: self.add(inner, at) }
            }
        }
    }

    fn add(&mut self, kind: ExprKind, place: PlaceId) -> ExprId {
        self.code.exprs.push(Expr { kind, place });
        ExprId(self.code.exprs.len() as u32 - 1)
    }
}
