//! Expressions, and what the names in them stand for.

use super::items::{Form, Named, can_be_live};
use super::scope::Meaning;
use super::{Lowerer, apply, push};
use crate::diagnostic::wording::did_you_mean;
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use crate::syntax::tree::{self, Name, Operator};
use csn_runtime::internal::code::{
    Expr, ExprId, ExprKind, Key, KeyId, MAX_LABELS, SensorName, Setting,
};

impl<'a> Lowerer<'a> {
    pub(super) fn expr(&mut self, expr: &'a tree::Expr) -> ExprId {
        let kind = self.expr_kind(expr);
        self.add_expr(kind, expr.span)
    }

    /// `None` is an expression with an error.
    pub(super) fn add_expr(&mut self, kind: Option<ExprKind>, span: Span) -> ExprId {
        let is_invalid = kind.is_none();
        // The stand-in is `().0`, which has no value, so that nothing is concluded from one.
        let kind = kind.unwrap_or_else(|| {
            ExprKind::Item(self.add_expr(Some(ExprKind::Tuple(Vec::new())), span), 0)
        });
        let has_variables = matches!(kind, ExprKind::Variable(_) | ExprKind::Module(..));
        let place = self.place(span);
        let id = ExprId(push(&mut self.code.exprs, Expr { kind, place }));
        if is_invalid {
            self.notes.invalid_exprs.insert(id);
        }
        if has_variables {
            self.scopes.frame().exprs.push(id);
        }
        id
    }

    pub(super) fn exprs(&mut self, exprs: &'a [tree::Expr]) -> Vec<ExprId> {
        if let Some(extra) = exprs.get(MAX_LABELS) {
            let message = format!("a list has at most {MAX_LABELS} values");
            self.diagnostics.push(Diagnostic::new(Problem::TooMany, extra.span, message));
        }
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn key(&mut self, key: &'a tree::Expr) -> Key {
        let tree::ExprKind::String(text) = &key.kind else {
            return Key::Computed(self.expr(key));
        };
        let new = || KeyId(push(&mut self.code.keys, text.clone()));
        Key::Named(*self.keys.entry(text).or_insert_with(new))
    }

    /// `None` once an error has been reported.
    fn expr_kind(&mut self, expr: &'a tree::Expr) -> Option<ExprKind> {
        use tree::ExprKind as Tree;
        Some(match &expr.kind {
            Tree::Int(int) => ExprKind::Int(*int),
            Tree::Float(float) => ExprKind::Float(*float),
            Tree::Bool(bool) => ExprKind::Bool(*bool),
            Tree::String(text) => ExprKind::String(text.into()),
            Tree::Name(name) => self.name(name)?,
            Tree::Tuple(items) => ExprKind::Tuple(self.exprs(items)),
            Tree::Module(members) => {
                let (module, kept) = self.module(members, expr.span);
                ExprKind::Module(module, kept)
            }
            Tree::Apply(name, arguments) => self.apply(name, arguments, expr.span)?,
            Tree::Instance(name, arguments) => self.instance(name, arguments, expr.span)?,
            Tree::Item(tuple, index) => ExprKind::Item(self.expr(tuple), *index),
            Tree::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                ExprKind::If { condition, then, otherwise }
            }
            Tree::Not(operand) => ExprKind::Not(self.expr(operand)),
            Tree::Negate(operand) => ExprKind::Negate(self.expr(operand)),
            Tree::Binary(operator, operands) => {
                let (left, right) = (self.expr(&operands[0]), self.expr(&operands[1]));
                match *operator {
                    Operator::Arithmetic(operator) => ExprKind::Arithmetic(operator, left, right),
                    Operator::Compare(operator) => ExprKind::Compare(operator, left, right),
                    Operator::And => ExprKind::And(left, right),
                    Operator::Or => ExprKind::Or(left, right),
                }
            }
            Tree::Invalid => return None,
        })
    }

    fn name(&mut self, name: &'a Name) -> Option<ExprKind> {
        match self.scopes.resolve(&name.text) {
            Some(Meaning::Variable(variable)) => return Some(ExprKind::Variable(variable)),
            Some(Meaning::Live(live)) => return Some(ExprKind::Sensor(live)),
            None => {}
        }
        match self.items.values.get(&*name.text) {
            Some(&(Named::Global(global), _)) => Some(ExprKind::Global(global)),
            Some(&(Named::Module(module), _)) => self.named_module(module, Vec::new(), name.span),
            None => {
                let live = [
                    SensorName::Position,
                    SensorName::Range,
                    SensorName::Battery,
                    SensorName::Id,
                    SensorName::Now,
                ]
                .into_iter()
                .find(|live| live.name() == name.text);
                if live.is_none() {
                    self.unbound(name);
                }
                live.map(ExprKind::Sensor)
            }
        }
    }

    /// `Module(arguments)`
    fn instance(
        &mut self,
        name: &'a Name,
        arguments: &'a [tree::Expr],
        span: Span,
    ) -> Option<ExprKind> {
        let (arguments, text) = (self.exprs(arguments), name.text.as_str());
        let named = self.items.values.get(text);
        if let Some(&(Named::Module(module), _)) = named {
            return self.named_module(module, arguments, span);
        }
        if apply::is_function(text) || self.items.callees.contains_key(text) {
            let message = "arguments stand in square brackets";
            let diagnostic = Diagnostic::new(Problem::Syntax, span, message);
            self.diagnostics.push(diagnostic.help(format!("write `{text}[...]`")));
        } else if named.is_some() || self.scopes.resolve(text).is_some() {
            let message = format!("`{text}` is a value and takes no arguments");
            let diagnostic = Diagnostic::new(Problem::ArgumentCount, span, message);
            self.diagnostics.push(diagnostic.help("only a named module is followed by `( )`"));
        } else {
            self.unbound(name);
        }
        None
    }

    fn named_module(
        &mut self,
        module: &'a tree::Definition,
        arguments: Vec<ExprId>,
        span: Span,
    ) -> Option<ExprKind> {
        let is_live = arguments.is_empty() && can_be_live(module);
        let id = self.use_module(module, if is_live { Form::Live } else { Form::AsWritten });
        let params = module.params.len();
        if is_live || arguments.len() == params {
            return Some(ExprKind::Definition(id, arguments));
        }
        let diagnostic =
            apply::wrong_count(&module.name.text, &(params..=params), arguments.len(), span);
        self.diagnostics.push(diagnostic.also(module.name.span, "defined here"));
        None
    }

    fn unbound(&mut self, name: &'a Name) {
        let text = name.text.as_str();
        if !self.is_surely_missing(name) || !self.scopes.frame().unbound.insert(text) {
            return;
        }
        let diagnostic =
            Diagnostic::new(Problem::UnboundName, name.span, format!("`{text}` is not defined"));
        let help = self.help_for_unbound(text);
        self.diagnostics.push(diagnostic.here("not found here").maybe_help(help));
    }

    fn help_for_unbound(&mut self, name: &str) -> Option<String> {
        if self.scopes.frame().has_local(name) {
            let reach = "the body of a `let` or a `sense` stops at `|`, `else` and `)`";
            return Some(format!(
                "`{name}` is bound earlier, but {reach}: put the branches in `( )`"
            ));
        }
        if apply::is_function(name) {
            return Some(format!("`{name}` is a function: write `{name}[...]`"));
        }
        let known = self.scopes.names().chain(self.items.values.keys().copied());
        let known = known.chain(["id", "now", "true", "false", "inf"]);
        did_you_mean(name, known).or_else(|| match name {
            "x" | "y" | "z" => Some(format!("`{name}` is known in a field or a movement; a sensor's coordinates are `p.0`, `p.1` and `p.2`")),
            "d" => Some("the distance `d` is known only in `loss`".into()),
            "const" | "param" => Some(format!("if `{name}` starts an item, the one before it lacks a value")),
            "t" | "time" => Some("at a sensor the time is `now`; in a field it is `t`".into()),
            "null" | "nil" | "None" => Some("the empty value is `_`".into()),
            _ if Setting::named(name).is_some() => Some(
                "a setting is not a name: share its value through a `param`, or read `r` or `b`"
                    .into(),
            ),
            _ if self.keys.contains_key(name) => {
                Some(format!("to read the heap, write `get[\"{name}\"]`"))
            }
            _ => None,
        })
    }
}
