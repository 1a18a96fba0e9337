//! `name[arguments]`: functions, the heap, outputs and externs.

use super::items::{Callee, Named};
use super::{Lowerer, push};
use crate::diagnostic::wording::{self, did_you_mean};
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use crate::syntax::tree::{Expr, Name};
use csn_runtime::internal::code::{
    ExprId, ExprKind, ExternId, Form, Output, OutputId, Primitive, StepKind,
};
use std::ops::RangeInclusive;

/// The built-in steps.
pub const STEPS: [&str; 3] = ["put", "remove", "log"];

/// The built-in functions that read the sensor.
const READERS: [(&str, RangeInclusive<usize>); 4] =
    [("get", 1..=2), ("lookup", 1..=1), ("has", 1..=1), ("random", 0..=0)];

pub fn is_function(name: &str) -> bool {
    function_names().any(|it| it == name)
}

fn function_names<'a>() -> impl Iterator<Item = &'a str> {
    Primitive::of_form(Form::Function).filter(|it| it.info().is_reserved).map(|it| it.name())
}

pub fn wrong_count(
    name: &str,
    wanted: &RangeInclusive<usize>,
    given: usize,
    span: Span,
) -> Diagnostic {
    let message = format!("`{name}` takes {}", wording::arguments(wanted));
    Diagnostic::new(Problem::ArgumentCount, span, message).here(format!("given {given}"))
}

impl<'a> Lowerer<'a> {
    /// As an expression. `None` once an error has been reported.
    pub(super) fn apply(
        &mut self,
        name: &'a Name,
        arguments: &'a [Expr],
        span: Span,
    ) -> Option<ExprKind> {
        let text = name.text.as_str();
        match (text, arguments) {
            ("get", [key]) => return Some(ExprKind::Get(self.key(key), None)),
            ("get", [key, default]) => {
                return Some(ExprKind::Get(self.key(key), Some(self.expr(default))));
            }
            ("lookup", [key]) => return Some(ExprKind::Lookup(self.key(key))),
            ("has", [label]) => return Some(ExprKind::Has(self.expr(label))),
            ("random", []) => return Some(ExprKind::Random),
            _ => {}
        }
        let arguments = self.exprs(arguments);
        if let Some(&(Callee::Extern(function), _)) = self.items.callees.get(text) {
            return self
                .call_extern(function, &arguments, span)
                .then_some(ExprKind::Extern(function, arguments));
        }
        if let Some(it @ Primitive::Apply(builtin)) = Primitive::named(Form::Function, text).next()
        {
            if it.arity().contains(&arguments.len()) {
                return Some(ExprKind::Apply(builtin, arguments));
            }
            self.diagnostics.push(wrong_count(text, &it.arity(), arguments.len(), span));
        } else if let Some((_, arity)) = READERS.iter().find(|(it, _)| *it == text) {
            self.diagnostics.push(wrong_count(text, arity, arguments.len(), span));
        } else {
            self.unknown_function(name);
        }
        None
    }

    /// As a step. `None` once an error has been reported.
    pub(super) fn apply_step(
        &mut self,
        name: &'a Name,
        arguments: &'a [Expr],
        span: Span,
    ) -> Option<StepKind> {
        let text = name.text.as_str();
        match (text, arguments) {
            ("put", [key, value]) => return Some(StepKind::Put(self.key(key), self.expr(value))),
            ("remove", [key]) => return Some(StepKind::Remove(self.key(key))),
            _ => {}
        }
        let arguments = self.exprs(arguments);
        let given = arguments.len();
        match (text, self.items.callees.get(text)) {
            ("log", _) => return Some(StepKind::Output(self.log(), arguments)),
            (_, Some(&(Callee::Extern(function), _))) => {
                return self
                    .call_extern(function, &arguments, span)
                    .then_some(StepKind::Extern(function, arguments));
            }
            (_, Some(&(Callee::Output(output), declared))) => {
                let fields = self.code[output].fields.as_ref().map_or(0, Vec::len);
                if given == fields {
                    return Some(StepKind::Output(output, arguments));
                }
                let diagnostic = wrong_count(text, &(fields..=fields), given, span);
                self.diagnostics.push(diagnostic.also(declared, "declared here"));
            }
            ("put", _) => self.diagnostics.push(wrong_count(text, &(2..=2), given, span)),
            ("remove", _) => self.diagnostics.push(wrong_count(text, &(1..=1), given, span)),
            _ => self.unknown_output(name, given),
        }
        None
    }

    fn log(&mut self) -> OutputId {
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
            "grid" | "line" | "scatter" => Some(format!("`{text}[...]` stands only after `at`")),
            "csv" => Some("`csv[...]` is a whole layout, field, list of links or movement".into()),
            _ if STEPS.contains(&text) || self.items.callees.contains_key(text) => {
                Some(format!("`{text}` is a step and gives no value"))
            }
            _ if matches!(self.items.values.get(text), Some((Named::Module(_), _))) => {
                Some(format!("a named module takes round brackets: `{text}(...)`"))
            }
            _ if self.scopes.resolve(text).is_some()
                || self.items.values.contains_key(text)
                || text == "p" =>
            {
                Some(format!("a part of a tuple is `{text}.0`, or `nth[{text}, index]`"))
            }
            _ => {
                let externs = self.code.externs.iter().map(|function| function.name.as_str());
                did_you_mean(
                    text,
                    function_names().chain(externs).chain(["grid", "line", "scatter", "csv"]),
                )
            }
        };
        let message = format!("there is no function `{text}`");
        self.diagnostics
            .push(Diagnostic::new(Problem::UnknownFunction, name.span, message).maybe_help(help));
    }

    fn unknown_output(&mut self, name: &'a Name, given: usize) {
        let text = name.text.as_str();
        if !self.is_surely_missing(name) || !self.items.unknown.insert(text) {
            return;
        }
        let help = if is_function(text) {
            format!("`{text}` is a function: use its value, as in `let value = {text}[...] in`")
        } else {
            let known = self.items.callees.keys().copied().chain(STEPS);
            did_you_mean(text, known).unwrap_or_else(|| {
                let fields = if given == 0 { "" } else { "..." };
                format!("declare it with `output {text}({fields});`, or call a method with `this.{text}[{fields}]`")
            })
        };
        let message = format!("there is no output `{text}`");
        self.diagnostics
            .push(Diagnostic::new(Problem::UnknownOutput, name.span, message).help(help));
    }
}
