//! Modules, and the procedures and functions that give steps and expressions their variables.

use super::scope::Frame;
use super::{Lowerer, defined_twice, push};
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::{MAIN_FILE, Span};
use crate::syntax::tree::{self, Member, Name};
use csn_runtime::internal::code::{
    ExprId, Function, FunctionId, Method, ModuleCode, ModuleId, PlaceId, Procedure, ProcedureId,
    StepId, Variable,
};

/// A body whose variables are not yet numbered.
pub struct Open<'a, Body> {
    frame: Frame<'a>,
    body: Body,
}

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

    /// A sensor's start program, or a patch.
    pub(super) fn outermost_procedure(&mut self, program: &'a tree::Program) -> ProcedureId {
        let place = self.place(program.span);
        let open = self.in_frame(&[], |lowerer| lowerer.program(program));
        self.procedure(open, &[], place)
    }

    /// An expression outside every module. Its parameters may go unused.
    pub(super) fn outermost_function(
        &mut self,
        params: impl IntoIterator<Item = &'a str>,
        body: &'a tree::Expr,
    ) -> FunctionId {
        let open = self.in_frame(&[], |lowerer| {
            params.into_iter().for_each(|name| lowerer.scopes.bind_param(name, None));
            lowerer.expr(body)
        });
        self.function(open, &[])
    }

    pub(super) fn in_frame<Body>(
        &mut self,
        params: &'a [Name],
        lower: impl FnOnce(&mut Self) -> Body,
    ) -> Open<'a, Body> {
        self.refuse_repeats(params, "parameter");
        self.scopes.enter_frame();
        let body = self.in_scope(|lowerer| {
            params.iter().for_each(|name| lowerer.scopes.bind_param(&name.text, Some(name.span)));
            lower(lowerer)
        });
        Open { frame: self.scopes.leave_frame(), body }
    }

    /// The bindings that `lower` makes end with it.
    pub(super) fn in_scope<T>(&mut self, lower: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scopes.mark();
        let result = lower(self);
        for (name, span) in self.scopes.unbind(mark) {
            if span.file == MAIN_FILE && !name.starts_with('_') {
                let message = format!("the variable `{name}` is never used");
                let diagnostic = Diagnostic::new(Problem::UnusedVariable, span, message);
                self.diagnostics
                    .push(diagnostic.help(format!("if that is meant, name it `_{name}`")));
            }
        }
        result
    }

    pub(super) fn function(&mut self, open: Open<ExprId>, kept: &[&str]) -> FunctionId {
        let variables = open.frame.finish(kept, &mut self.code);
        FunctionId(push(&mut self.code.functions, Function { variables, body: open.body }))
    }

    fn procedure(&mut self, open: Open<StepId>, kept: &[&str], place: PlaceId) -> ProcedureId {
        let variables = open.frame.finish(kept, &mut self.code);
        ProcedureId(push(
            &mut self.code.procedures,
            Procedure { variables, body: open.body, place },
        ))
    }
}
