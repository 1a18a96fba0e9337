//! Expressions.

use super::questions::Context;
use super::{Lowerer, push};
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use crate::syntax::tree::{self, Operator};
use csn_runtime::internal::code::{Expr, ExprId, ExprKind, Key, KeyId, MAX_LABELS};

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
        let has_variables =
            matches!(kind, ExprKind::Variable(_) | ExprKind::Module(..)) || kind.binder().is_some();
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
                let (module, kept) =
                    self.in_context(Context::Code, |lowerer| lowerer.module(members, expr.span));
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
            Tree::Let(names, parts) => {
                let value = self.expr(&parts[0]);
                self.in_scope(|lowerer| ExprKind::Let {
                    binder: lowerer.binder(names),
                    value,
                    body: lowerer.expr(&parts[1]),
                })
            }
            Tree::Comprehension(comprehension) => self.comprehension(comprehension),
            Tree::Aggregate(aggregate) => self.aggregate(aggregate, expr.span)?,
            Tree::Invalid => return None,
        })
    }

    fn comprehension(&mut self, tree: &'a tree::Comprehension) -> ExprKind {
        let items = self.expr(&tree.items);
        self.in_scope(|lowerer| ExprKind::Comprehension {
            binder: lowerer.binder(&tree.binder),
            items,
            filter: tree.filter.as_ref().map(|filter| lowerer.expr(filter)),
            item: lowerer.expr(&tree.item),
        })
    }
}
