//! How many bytes a value takes in a message.

use super::{Body, Member, Value, View};
use crate::language::code::{Code, ExprKind, ModuleCode};
use std::collections::HashSet;

const LABEL_BYTES: u64 = 1;
const NUMBER_BYTES: u64 = 4;
/// For each step and each expression of a module's code.
const NODE_BYTES: u64 = 2;

/// The size of a message that has these arguments and no `bytes`.
#[inline]
pub fn default_bytes(arguments: &[Value]) -> u64 {
    of_values(arguments).saturating_add(LABEL_BYTES)
}

fn of_values(values: &[Value]) -> u64 {
    values.iter().map(of_value).fold(0, u64::saturating_add)
}

fn of_value(value: &Value) -> u64 {
    match value.view() {
        View::Bool(_) => 1,
        View::Int(_) | View::Float(_) => NUMBER_BYTES,
        View::String(string) => string.len() as u64,
        View::Tuple(items) => value.bulk().descend(|| of_values(items)),
        View::Module(module) => value.bulk().descend(|| module.bytes()),
    }
}

/// Members that were written together and keep the same values count those once.
pub fn of_members(members: &[Member]) -> u64 {
    let (mut bytes, mut counted) = (0_u64, HashSet::new());
    for member in members {
        bytes += LABEL_BYTES + NODE_BYTES * count_nodes(&member.unit.code, member.body);
        if counted.insert((member.unit.index, member.origin.0, &*member.kept)) {
            bytes = bytes.saturating_add(of_values(&member.kept));
        }
    }
    bytes
}

/// The steps and expressions of a body, of the modules written in it, and of each named
/// definition that it leads to.
fn count_nodes(code: &Code, body: Body) -> u64 {
    let (mut bodies, mut exprs, mut named, mut count) = (vec![body], Vec::new(), HashSet::new(), 0);
    while let Some(body) = bodies.pop() {
        match body {
            Body::Membrane(function) => exprs.push(code[function].body),
            Body::Method(procedure) => code.steps_of(&code[procedure]).for_each(|step| {
                count += 1;
                exprs.extend(code[step].kind.operands());
            }),
        }
        while let Some(expr) = exprs.pop() {
            count += 1;
            exprs.extend(code[expr].kind.operands());
            match code[expr].kind {
                ExprKind::Module(module, _) => bodies.extend(bodies_of(&code[module])),
                ExprKind::Definition(id, _) if named.insert(id) => {
                    exprs.push(code[code[id].function].body);
                }
                _ => {}
            }
        }
    }
    count
}

fn bodies_of(module: &ModuleCode) -> impl Iterator<Item = Body> {
    let methods = module.methods.iter().map(|method| Body::Method(method.procedure));
    methods.chain(module.membrane.map(Body::Membrane))
}
