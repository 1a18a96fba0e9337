//! The style of expressions and modules.

use super::printer::{Gap, Printer};
use crate::syntax::Token;
use crate::syntax::tree::{Comprehension, Expr, ExprKind, Member};

impl Printer<'_> {
    /// An expression, in the brackets that the source has round it.
    pub(super) fn expr(&mut self, expr: &Expr) {
        self.gap(Gap::Nothing);
        if self.is_before(expr.span.start) {
            self.token();
            self.align(|printer| printer.expr(expr));
            return self.token();
        }
        match &expr.kind {
            ExprKind::Tuple(items) if self.at(Token::OpenRound) => {
                self.exprs(items, items.len() == 1);
            }
            ExprKind::Module(members) => self.module(members),
            ExprKind::Apply(_, arguments) | ExprKind::Instance(_, arguments) => {
                self.token();
                self.exprs(arguments, false);
            }
            ExprKind::Item(tuple, _) => {
                self.expr(tuple);
                // `1.0` would be a float.
                let is_after_number =
                    self.behind(0) == Some(Token::Number) && self.behind(1) != Some(Token::Dot);
                self.token_after(if is_after_number { Gap::Space } else { Gap::Nothing });
                self.token();
            }
            ExprKind::If(parts) => self.align(|printer| printer.group(|it| it.if_expr(parts))),
            ExprKind::Not(operand) | ExprKind::Negate(operand) => {
                self.token();
                self.expr(operand);
            }
            ExprKind::Binary(_, operands) => self.binary(operands),
            ExprKind::Let(_, parts) => self.align(|printer| printer.group(|it| it.let_expr(parts))),
            ExprKind::Comprehension(comprehension) => self.comprehension(comprehension),
            ExprKind::Aggregate(aggregate) => {
                self.token();
                match &aggregate.value {
                    Some(value) => self.align(|printer| printer.assignment(value)),
                    None => self.words(|printer| printer.at(Token::CloseRound)),
                }
                self.token();
            }
            ExprKind::Int(_)
            | ExprKind::Float(_)
            | ExprKind::Bool(_)
            | ExprKind::String(_)
            | ExprKind::Name(_)
            | ExprKind::Tuple(_)
            | ExprKind::Invalid => {
                while self.is_before(expr.span.end) {
                    self.token();
                }
            }
        }
    }

    /// A long chain fills its lines, and each further line starts with an operator.
    fn binary(&mut self, [left, right]: &[Expr; 2]) {
        self.expr(left);
        let operator_and_right = |printer: &mut Self, gap| {
            printer.token_after(gap);
            printer.gap(Gap::Space);
            printer.expr(right);
        };
        if ends_in_module(right) {
            return operator_and_right(self, Gap::Space);
        }
        self.group(|printer| printer.indent(|it| operator_and_right(it, Gap::SpaceOrLine)));
    }

    fn if_expr(&mut self, [condition, then, otherwise]: &[Expr; 3]) {
        self.head(|printer| printer.keyword_and(condition));
        self.value(then);
        self.token_after(Gap::SpaceOrLine);
        match &otherwise.kind {
            ExprKind::If(parts) if self.at(Token::If) => {
                self.gap(Gap::Space);
                self.if_expr(parts);
            }
            _ => self.value(otherwise),
        }
    }

    fn let_expr(&mut self, [value, body]: &[Expr; 2]) {
        self.let_head(value);
        match &body.kind {
            ExprKind::Let(_, parts) if self.at(Token::Let) => {
                self.gap(Gap::SpaceOrLine);
                self.let_expr(parts);
            }
            _ => self.indent(|printer| {
                printer.gap(Gap::SpaceOrLine);
                printer.expr(body);
            }),
        }
    }

    fn comprehension(&mut self, Comprehension { item, items, filter, .. }: &Comprehension) {
        self.token();
        self.align(|printer| {
            printer.group(|printer| {
                printer.expr(item);
                printer.gap(Gap::SpaceOrLine);
                printer.for_binder_in(items);
                if let Some(filter) = filter {
                    printer.gap(Gap::SpaceOrLine);
                    printer.keyword_and(filter);
                }
            });
        });
        self.token();
    }

    fn module(&mut self, members: &[Member]) {
        self.token();
        let Some((first, others)) = members.split_first() else { return self.close(Gap::Nothing) };
        let has_columns = !others.is_empty();
        let gap = if has_columns { Gap::Line } else { Gap::SpaceOrLine };
        self.group(|printer| {
            printer.indent(|printer| {
                printer.gap(gap);
                printer.member(first, has_columns);
                for member in others {
                    printer.paragraph(gap);
                    printer.member(member, has_columns);
                }
            });
            printer.close(gap);
        });
    }

    fn member(&mut self, member: &Member, has_columns: bool) {
        let column = |printer: &mut Self| {
            if has_columns {
                printer.column();
            }
        };
        self.group(|printer| {
            printer.words(|printer| printer.at(Token::Assign));
            column(printer);
            printer.token_after(Gap::Space);
            printer.gap(Gap::Space);
            printer.names();
            column(printer);
            printer.indent(|printer| {
                printer.gap(Gap::SpaceOrLine);
                match member {
                    Member::Method { body, .. } => printer.program(body),
                    Member::Membrane { body, .. } => printer.expr(body),
                }
            });
        });
        self.skip(Token::Comma);
    }
}

/// A module, or a sum that ends in one.
pub fn ends_in_module(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Binary(_, operands) => matches!(operands[1].kind, ExprKind::Module(_)),
        kind => matches!(kind, ExprKind::Module(_)),
    }
}
