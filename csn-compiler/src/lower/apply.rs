//! `name[arguments]`: functions, the heap, outputs and externs.

use super::items::{Callee, Named};
use super::{Lowerer, push, wrong_count};
use crate::diagnostic::wording::{did_you_mean, one_of};
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use crate::syntax::tree::{Expr, Name};
use csn_runtime::internal::code::{
    ExprId, ExprKind, ExternId, Form, LAYOUTS, Output, OutputId, Primitive, StepKind,
};

impl<'a> Lowerer<'a> {
    /// As an expression. `None` once an error has been reported.
    pub(super) fn apply(
        &mut self,
        name: &'a Name,
        arguments: &'a [Expr],
        span: Span,
    ) -> Option<ExprKind> {
        if let Some(&(Callee::Extern(function), declared)) = self.items.callees.get(&*name.text) {
            self.notes.declarations.insert(name.span, declared);
            let arguments = self.exprs(arguments);
            return self
                .call_extern(function, &arguments, span)
                .then_some(ExprKind::Extern(function, arguments));
        }
        Some(match self.primitive(Form::Function, name, arguments, span)? {
            Primitive::Apply(function) => ExprKind::Apply(function, self.exprs(arguments)),
            Primitive::Query(query) => ExprKind::Query(query, self.exprs(arguments)),
            Primitive::Get | Primitive::GetOrDefault => {
                let key = self.key(&arguments[0]);
                ExprKind::Get(key, arguments.get(1).map(|default| self.expr(default)))
            }
            Primitive::Lookup => ExprKind::Lookup(self.key(&arguments[0])),
            Primitive::Has => ExprKind::Has(self.expr(&arguments[0])),
            Primitive::Random => ExprKind::Random,
            other => unreachable!("`{}` is no function", other.name()),
        })
    }

    /// As a step. `None` once an error has been reported.
    pub(super) fn apply_step(
        &mut self,
        name: &'a Name,
        arguments: &'a [Expr],
        span: Span,
    ) -> Option<StepKind> {
        if let Some(&callee) = self.items.callees.get(&*name.text) {
            return self.declared_step(name, callee, arguments, span);
        }
        Some(match self.primitive(Form::Step, name, arguments, span)? {
            Primitive::Put => StepKind::Put(self.key(&arguments[0]), self.expr(&arguments[1])),
            Primitive::Remove => StepKind::Remove(self.key(&arguments[0])),
            Primitive::Act(action) => StepKind::Act(action, self.exprs(arguments)),
            Primitive::Log => {
                let values = self.exprs(arguments);
                StepKind::Output(self.log(), values)
            }
            other => unreachable!("`{}` is no step", other.name()),
        })
    }

    fn declared_step(
        &mut self,
        name: &'a Name,
        (callee, declared): (Callee<'a>, Span),
        arguments: &'a [Expr],
        span: Span,
    ) -> Option<StepKind> {
        self.notes.declarations.insert(name.span, declared);
        let arguments = self.exprs(arguments);
        match callee {
            Callee::Extern(function) => self
                .call_extern(function, &arguments, span)
                .then_some(StepKind::Extern(function, arguments)),
            Callee::Output(output, fields) if arguments.len() == fields.len() => {
                Some(StepKind::Output(output, arguments))
            }
            Callee::Output(_, fields) => {
                let wanted = fields.len()..=fields.len();
                let diagnostic = wrong_count(&name.text, &wanted, arguments.len(), span);
                self.diagnostics.push(diagnostic.also(declared, "declared here"));
                None
            }
        }
    }

    /// The primitive that takes these arguments. If there is none, it reports that, and looks for
    /// more errors in them.
    fn primitive(
        &mut self,
        form: Form,
        name: &'a Name,
        arguments: &'a [Expr],
        span: Span,
    ) -> Option<Primitive> {
        let (named, given) = (Vec::from_iter(Primitive::named(form, &name.text)), arguments.len());
        if let Some(&primitive) = named.iter().find(|it| it.arity().contains(&given)) {
            return Some(primitive);
        }
        self.exprs(arguments);
        let least = named.iter().map(|it| *it.arity().start()).min();
        match least.zip(named.iter().map(|it| *it.arity().end()).max()) {
            Some((least, most)) => {
                let usages = one_of(named.iter().map(|it| format!("`{}`", it.usage())));
                let diagnostic = wrong_count(&name.text, &(least..=most), given, span);
                self.diagnostics.push(diagnostic.help(format!("write {usages}")));
            }
            None if form == Form::Function => self.unknown_function(name),
            None => self.unknown_output(name, given),
        }
        None
    }

    pub(super) fn log(&mut self) -> OutputId {
        let log = Output { name: "log".to_owned(), fields: None };
        *self.items.log.get_or_insert_with(|| OutputId(push(&mut self.code.outputs, log)))
    }

    /// Whether the call is right.
    fn call_extern(&mut self, function: ExternId, arguments: &[ExprId], span: Span) -> bool {
        let function = &self.code[function];
        let (name, params) = (&function.name, function.params.len());
        let diagnostic = if self.is_patch {
            let message = format!("a patch cannot call the extern `{name}`");
            Diagnostic::new(Problem::NoHost, span, message)
                .help("call a method of the network that calls it")
        } else if arguments.len() != params {
            wrong_count(name, &(params..=params), arguments.len(), span)
        } else {
            return true;
        };
        self.diagnostics.push(diagnostic.also(self.notes[function.place], "declared here"));
        false
    }

    fn unknown_function(&mut self, name: &'a Name) {
        if !self.is_surely_missing(name) {
            return;
        }
        let text = name.text.as_str();
        let help = match text {
            "log" => Some("`log` is a step and gives no value; the logarithm is `ln`".to_owned()),
            "csv" => Some("`csv[...]` is a whole layout, field, list of links or movement".into()),
            _ if LAYOUTS.iter().any(|layout| layout.name == text) => {
                Some(format!("`{text}[...]` stands only after `at`"))
            }
            _ if names(Form::Step).any(|step| step == text)
                || self.items.callees.contains_key(text) =>
            {
                Some(format!("`{text}` is a step and gives no value"))
            }
            _ if matches!(self.items.values.get(text), Some((Named::Module(_), _))) => {
                Some(format!("a named module takes round brackets: `{text}(...)`"))
            }
            _ if self.defines(text) || text == "p" => {
                Some(format!("a part of a tuple is `{text}.0`, or `nth[{text}, index]`"))
            }
            _ => None,
        };
        let externs = self.code.externs.iter().map(|function| function.name.as_str());
        let known = names(Form::Function).chain(externs).chain(LAYOUTS.iter().map(|it| it.name));
        let message = format!("there is no function `{text}`");
        let diagnostic = Diagnostic::new(Problem::UnknownFunction, name.span, message);
        self.diagnostics.push(diagnostic.maybe_help(did_you_mean(text, known)).maybe_help(help));
    }

    fn unknown_output(&mut self, name: &'a Name, given: usize) {
        let text = name.text.as_str();
        if !self.is_surely_missing(name) || !self.items.unknown.insert(text) {
            return;
        }
        let help = if names(Form::Function).any(|function| function == text) {
            format!("`{text}` is a function: use its value, as in `let value = {text}[...] in`")
                .into()
        } else if text == "off" {
            "the step `off` has no brackets".into()
        } else {
            let known = self.items.callees.keys().copied().chain(names(Form::Step));
            did_you_mean(text, known).unwrap_or_else(|| {
                let fields = if given == 0 { "" } else { "..." };
                format!("declare it with `output {text}({fields});`, or call a method with `this.{text}[{fields}]`").into()
            })
        };
        let message = format!("there is no output `{text}`");
        self.diagnostics
            .push(Diagnostic::new(Problem::UnknownOutput, name.span, message).help(help));
    }
}

fn names<'a>(form: Form) -> impl Iterator<Item = &'a str> {
    Primitive::of_form(form).map(|primitive| primitive.name())
}
