//! Modules as values.

use super::{Bulk, Digest, Label, Tuple, Unit, fingerprint, size};
use crate::language::code::{FunctionId, ModuleId, ProcedureId};
use std::sync::{Arc, OnceLock};

/// A set of methods, with the values that they keep. Only a run makes one, and only that run
/// takes it back.
#[derive(Clone)]
pub struct Module(Arc<Contents>);

struct Contents {
    /// In the order of their labels.
    members: Vec<Member>,
    bulk: Bulk,
    fingerprint: OnceLock<Digest>,
    bytes: OnceLock<u64>,
}

/// A method or a membrane.
#[derive(Clone)]
pub struct Member {
    pub label: Label,
    pub body: Body,
    pub is_private: bool,
    pub unit: Arc<Unit>,
    /// The `{ ... }` in which it was written, and its position among the methods there.
    pub origin: (ModuleId, u32),
    pub kept: Tuple,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Body {
    Method(ProcedureId),
    Membrane(FunctionId),
}

#[warn(missing_docs)]
impl Module {
    /// The labels of its methods, sorted.
    pub fn labels(&self) -> Vec<&str> {
        let mut labels: Vec<&str> = self.members().iter().filter_map(Member::name).collect();
        labels.sort_unstable();
        labels
    }

    pub(crate) fn written(unit: &Arc<Unit>, id: ModuleId, kept: &Tuple) -> Self {
        let member = |index, label, body, is_private| Member {
            label,
            body,
            is_private,
            unit: unit.clone(),
            origin: (id, index),
            kept: kept.clone(),
        };
        let code = &unit.code[id];
        let methods = (0..).zip(&code.methods).map(|(index, method)| {
            let body = Body::Method(method.procedure);
            member(index, unit.label(method.label), body, method.is_private)
        });
        let membrane =
            code.membrane.map(|body| member(0, Label::MEMBRANE, Body::Membrane(body), false));
        Self::new(methods.chain(membrane).collect())
    }

    /// The paper's `self + newer`.
    pub(crate) fn join(&self, newer: &Self) -> Self {
        Self::new(newer.members().iter().chain(self.members()).cloned().collect())
    }

    /// Of members with one label, the first stays.
    pub(crate) fn new(mut members: Vec<Member>) -> Self {
        members.sort_by_key(|member| member.label);
        members.dedup_by_key(|member| member.label);
        // Members that were written together keep their values together.
        let mut kept: Vec<&Tuple> =
            members.iter().map(|member| &member.kept).filter(|kept| !kept.is_empty()).collect();
        kept.sort_unstable_by_key(|kept| kept.address());
        kept.dedup_by_key(|kept| kept.address());
        let bulk = Bulk::around(kept.iter().flat_map(|kept| kept.iter()).map(super::Value::bulk));
        Self(Arc::new(Contents {
            members,
            bulk,
            fingerprint: OnceLock::new(),
            bytes: OnceLock::new(),
        }))
    }

    pub(crate) fn members(&self) -> &[Member] {
        &self.0.members
    }

    pub(crate) fn bulk(&self) -> Bulk {
        self.0.bulk
    }

    #[inline]
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// Its size in a message.
    pub(super) fn bytes(&self) -> u64 {
        *self.0.bytes.get_or_init(|| size::of_members(self.members()))
    }

    pub(crate) fn fingerprint(&self) -> &Digest {
        self.0.fingerprint.get_or_init(|| fingerprint::of_members(self.members()))
    }
}

/// A module's methods and membrane, in the order of their labels.
pub fn members(module: &Module) -> &[Member] {
    module.members()
}

/// The paper's `older + newer`.
pub fn join(older: &Module, newer: &Module) -> Module {
    older.join(newer)
}

impl Member {
    /// A method's label. A membrane has none.
    pub fn name(&self) -> Option<&str> {
        let (code, (module, index)) = (&self.unit.code, self.origin);
        matches!(self.body, Body::Method(_))
            .then(|| code[code[module].methods[index as usize].label].as_str())
    }

    /// How many arguments a call must have, or `None` if any number will do.
    pub fn arity(&self) -> Option<u32> {
        let code = &self.unit.code;
        match self.body {
            Body::Method(procedure) if code.takes_any_arguments(procedure) => None,
            Body::Method(procedure) => Some(code[procedure].variables.params),
            Body::Membrane(_) => Some(2),
        }
    }
}
