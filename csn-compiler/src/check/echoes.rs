//! Which broadcasts scoped flooding may take for the message that started their thread.

use super::subject::{Call, Subject};
use crate::uses::evaluated;
use csn_runtime::internal::code::{
    Binder, Builtin, ExprId, ExprKind, LabelId, ProcedureId, Source, StepKind, Variable,
};
use std::collections::{HashMap, HashSet};

pub struct Echoes<'a> {
    subject: &'a Subject<'a>,
    /// The variables that differ from one sensor of a flood to the next.
    changed: HashSet<(ProcedureId, Variable)>,
    /// For each label that has `this.` calls, the positions at which all pass a changed value.
    passed_changed: HashMap<LabelId, Vec<bool>>,
}

impl<'a> Echoes<'a> {
    pub fn new(subject: &'a Subject<'a>) -> Self {
        let mut echoes = Self { subject, changed: HashSet::new(), passed_changed: HashMap::new() };
        subject.procedures().for_each(|procedure| echoes.note_bindings(procedure));
        subject.direct_calls().for_each(|it| echoes.note_call(it));
        echoes
    }

    pub fn may_be(&self, call: &Call) -> bool {
        let code = self.subject.code;
        let Some(own_label) = code[code[call.step].place].method else { return false };
        if call.arguments.iter().any(|&argument| self.is_changed(call.caller, argument)) {
            return false;
        }
        let params = code[call.caller].variables.params;
        // Each argument that is a parameter: its position in the call, and in the method.
        let mut passed_on =
            call.arguments.iter().enumerate().filter_map(|(at, &it)| match code[it].kind {
                ExprKind::Variable(variable) if variable.0 < params => Some((at, variable.index())),
                _ => None,
            });
        if own_label == call.label {
            return passed_on.all(|(at, param)| at == param);
        }
        // Only a `this.` call brings a message's thread to a method of another label.
        let passed_changed = self.passed_changed.get(&own_label);
        passed_changed.is_some_and(|it| passed_on.all(|(_, param)| it.get(param) != Some(&true)))
    }

    fn note_bindings(&mut self, procedure: ProcedureId) {
        for reached in self.subject.steps(procedure) {
            let variables = match &self.subject.code[reached.step].kind {
                StepKind::Let(binder @ Binder::Whole(_), value)
                    if self.is_changed(procedure, *value) =>
                {
                    binder.variables()
                }
                StepKind::Sense(binder) if self.field_varies() => binder.variables(),
                _ => &[],
            };
            self.changed.extend(variables.iter().map(|&variable| (procedure, variable)));
        }
    }

    fn note_call(&mut self, call: &Call) {
        let own: Vec<_> =
            call.arguments.iter().map(|&it| self.is_changed(call.caller, it)).collect();
        let all = self.passed_changed.entry(call.label).or_insert_with(|| own.clone());
        all.iter_mut().zip(own).for_each(|(all, own)| *all &= own);
    }

    fn field_varies(&self) -> bool {
        match self.subject.network.and_then(|network| network.field) {
            Some(Source::Function(field)) => self.subject.code.varies(field),
            table => table.is_some(),
        }
    }

    /// `min`, `max` and the heap are left out, since a protocol uses them to settle on a value.
    fn is_changed(&self, procedure: ProcedureId, expr: ExprId) -> bool {
        use Builtin::{Hash, Mac, Push};
        use ExprKind::*;
        use csn_runtime::internal::code::Query::{Normal, RandomBelow};
        let code = self.subject.code;
        match &code[expr].kind {
            Sensor(_) | Random | Query(RandomBelow | Normal, _) => true,
            Variable(variable) => self.changed.contains(&(procedure, *variable)),
            Tuple(parts) => parts.iter().any(|&part| self.is_changed(procedure, part)),
            Item(tuple, _) => matches!(code[*tuple].kind, Sensor(_)),
            Arithmetic(..) | Negate(_) | Not(_) | Apply(Push | Hash | Mac, _) => {
                let mut parts = evaluated(code, expr).into_iter().map(|it| &code[it.expr].kind);
                let variables = &code[procedure].variables;
                let kept = variables.params..variables.params + variables.kept;
                parts.any(|part| match part {
                    Variable(variable) => !kept.contains(&variable.0),
                    other => matches!(other, Sensor(_) | Random | Query(RandomBelow | Normal, _)),
                })
            }
            _ => false,
        }
    }
}
