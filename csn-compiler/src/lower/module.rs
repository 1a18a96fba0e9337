//! Modules: their members, and the variables that they keep.

use super::{Lowerer, defined_twice, push};
use crate::source::Span;
use crate::syntax::tree::{Member, Name};
use csn_runtime::internal::code::{Method, ModuleCode, ModuleId, Variable};

impl<'a> Lowerer<'a> {
    /// The module, and the variables whose values it keeps.
    pub(super) fn module(
        &mut self,
        members: &'a [Member],
        span: Span,
    ) -> (ModuleId, Vec<Variable>) {
        self.refuse_repeated_members(members);
        let (place, outer_method) = (self.place(span), self.method);
        let (mut methods, mut membrane) = (Vec::new(), None);
        self.scopes.enter_module();
        for member in members {
            match member {
                Member::Method { is_private, label: name, params, body } => {
                    let label = self.label(name);
                    self.method = Some(label);
                    let place = self.place(name.span);
                    let open = self.in_frame(params, |lowerer| lowerer.program(body));
                    methods.push((label, *is_private, open, place));
                }
                Member::Membrane { params, body, .. } => {
                    membrane = Some(self.in_frame(params, |lowerer| lowerer.expr(body)));
                }
            }
            self.method = outer_method;
        }
        let kept = self.scopes.leave_module();
        let methods = methods.into_iter().map(|(label, is_private, open, place)| Method {
            label,
            is_private,
            procedure: self.procedure(open, &kept.names, place),
        });
        let module = ModuleCode {
            methods: methods.collect(),
            membrane: membrane.map(|open| self.function(open, &kept.names)),
            name: self.owner.to_owned(),
            kept: kept.names.into_iter().map(str::to_owned).collect(),
            place,
        };
        (ModuleId(push(&mut self.code.modules, module)), kept.outside)
    }

    fn refuse_repeated_members(&mut self, members: &'a [Member]) {
        let (mut labels, mut first_membrane) = (Vec::new(), None);
        for member in members {
            match member {
                Member::Method { label, .. } => labels.push(label),
                &Member::Membrane { keyword: span, .. } => {
                    let first = *first_membrane.get_or_insert(span);
                    if first != span {
                        let name = Name { text: "membrane".to_owned(), span };
                        self.diagnostics.push(defined_twice("member", &name, first));
                    }
                }
            }
        }
        self.refuse_repeats(labels, "method");
    }
}
