//! Shapes that several rules share: lists in brackets, and expressions between keywords.

use super::exprs::ends_in_module;
use super::printer::{Gap, Printer};
use crate::syntax::Token;
use crate::syntax::tree::{Expr, ExprKind};

impl Printer<'_> {
    /// Expressions in brackets. A module at the end opens on the line of the first bracket.
    pub(super) fn exprs(&mut self, exprs: &[Expr], keeps_last_comma: bool) {
        match exprs.split_last() {
            Some((last, others)) if ends_in_module(last) && others.iter().all(is_word) => {
                self.token();
                for other in others {
                    self.expr(other);
                    self.separator(Token::Comma);
                    self.gap(Gap::Space);
                }
                self.expr(last);
                self.comma(keeps_last_comma);
                self.close(Gap::Nothing);
            }
            _ => self.list(keeps_last_comma, |printer, index| printer.expr(&exprs[index])),
        }
    }

    /// Names in brackets, each perhaps with a kind.
    pub(super) fn names(&mut self) {
        self.list(false, |printer, _| {
            printer.token();
            if printer.at(Token::Colon) {
                printer.token();
                printer.token_after(Gap::Space);
            }
        });
    }

    /// A keyword, and the name or names that it binds.
    pub(super) fn keyword_and_binder(&mut self) {
        self.token();
        self.gap(Gap::Space);
        if self.at(Token::OpenRound) { self.names() } else { self.token() }
    }

    /// Items between commas, in brackets. A long list fills the lines between its brackets.
    fn list(&mut self, keeps_last_comma: bool, mut item: impl FnMut(&mut Self, usize)) {
        self.token();
        if self.peek(0).is_closer() {
            return self.close(Gap::Nothing);
        }
        self.group(|printer| {
            printer.indent(|printer| {
                printer.gap(Gap::NothingOrLine);
                item(printer, 0);
                printer.comma(keeps_last_comma);
                for index in 1.. {
                    if printer.peek(0).is_closer() {
                        break;
                    }
                    printer.group(|printer| {
                        printer.gap(Gap::SpaceOrLine);
                        item(printer, index);
                        printer.comma(keeps_last_comma);
                    });
                }
            });
            printer.close(Gap::NothingOrLine);
        });
    }

    fn comma(&mut self, keeps_last: bool) {
        self.skip(Token::Comma);
        if keeps_last || !self.peek(0).is_closer() {
            self.insert(",");
        }
    }

    /// What precedes a body, with its `then`, `in` or `do`. That word gets a line of its own
    /// after a head of several lines, to part it from the body.
    pub(super) fn head(&mut self, print: impl FnOnce(&mut Self)) {
        self.group(|printer| {
            print(printer);
            printer.token_after(Gap::SpaceOrLine);
        });
    }

    /// `let binder = value in`
    pub(super) fn let_head(&mut self, value: &Expr) {
        self.head(|printer| {
            printer.keyword_and_binder();
            printer.token_after(Gap::Space);
            printer.value(value);
        });
    }

    pub(super) fn for_binder_in(&mut self, items: &Expr) {
        self.keyword_and_binder();
        self.gap(Gap::Space);
        self.keyword_and(items);
    }

    pub(super) fn keyword_and(&mut self, operand: &Expr) {
        self.token();
        self.gap(Gap::Space);
        self.expr(operand);
    }

    /// Words that end in `=`, `:` or `when`, and their value.
    pub(super) fn assignment(&mut self, value: &Expr) {
        self.words_before(value);
        self.value(value);
    }

    /// The words before an expression, such as `const NAME =` or `event hot(celsius) when`.
    pub(super) fn words_before(&mut self, expr: &Expr) {
        self.words(|printer| {
            let mut ahead = (0..).take_while(|&it| printer.is_ahead_before(it, expr.span.start));
            ahead.all(|ahead| printer.peek(ahead) == Token::OpenRound)
        });
    }

    /// Words with a space between them, up to where `is_end` holds.
    pub(super) fn words(&mut self, is_end: impl Fn(&Self) -> bool) {
        let mut gap = Gap::Nothing;
        while !is_end(self) {
            match self.peek(0) {
                Token::OpenRound => self.names(),
                Token::Colon => self.token(),
                _ => self.token_after(gap),
            }
            gap = Gap::Space;
        }
    }

    /// Options such as `to parent bytes 20`, in the order written.
    pub(super) fn options<'e>(&mut self, values: impl IntoIterator<Item = &'e Expr>) {
        let mut values: Vec<_> = values.into_iter().collect();
        values.sort_by_key(|value| value.span.start);
        self.indent(|printer| {
            for value in values {
                printer.group(|printer| {
                    printer.gap(Gap::SpaceOrLine);
                    printer.keyword_and(value);
                });
            }
        });
    }

    /// What follows a `=`. It moves to the next line whole, unless its brackets can open here.
    pub(super) fn value(&mut self, value: &Expr) {
        if has_list(value) || ends_in_module(value) || is_word(value) {
            self.gap(Gap::Space);
            return self.expr(value);
        }
        self.group(|printer| {
            printer.indent(|printer| {
                printer.gap(Gap::SpaceOrLine);
                printer.expr(value);
            });
        });
    }
}

fn has_list(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Item(tuple, _) => has_list(tuple),
        kind => matches!(kind, ExprKind::Tuple(_) | ExprKind::Apply(..) | ExprKind::Instance(..)),
    }
}

/// A literal or a name.
pub fn is_word(expr: &Expr) -> bool {
    use ExprKind::{Bool, Float, Int, Name, String};
    matches!(expr.kind, Int(_) | Float(_) | Bool(_) | String(_) | Name(_))
}
