//! Procedures and functions: the bodies that give steps and expressions their variables.

use super::scope::Frame;
use super::{Lowerer, push};
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::MAIN_FILE;
use crate::syntax::tree::{self, Name};
use csn_runtime::internal::code::{
    ExprId, Function, FunctionId, PlaceId, Procedure, ProcedureId, StepId,
};

/// A body whose variables are not yet numbered.
pub struct Open<'a, Body> {
    frame: Frame<'a>,
    body: Body,
}

impl<'a> Lowerer<'a> {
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

    /// As [`Self::outermost_function`], with parameters that the source declares.
    pub(super) fn function_of_names(
        &mut self,
        params: &'a [Name],
        body: &'a tree::Expr,
    ) -> FunctionId {
        let open = self.in_frame(&[], |lowerer| {
            params.iter().for_each(|name| lowerer.scopes.bind_optional(name));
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

    pub(super) fn procedure(
        &mut self,
        open: Open<StepId>,
        kept: &[&str],
        place: PlaceId,
    ) -> ProcedureId {
        let variables = open.frame.finish(kept, &mut self.code);
        ProcedureId(push(
            &mut self.code.procedures,
            Procedure { variables, body: open.body, place },
        ))
    }
}
