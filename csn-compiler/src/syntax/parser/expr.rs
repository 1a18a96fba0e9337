//! Expressions.

use super::{Parsed, Parser, Token};
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use crate::syntax::number::{self, Number};
use crate::syntax::tree::{Expr, ExprKind, Operator};
use csn_runtime::internal::code::{Arithmetic, Comparison};

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.binary(0)
    }

    /// An expression that must give a bool.
    pub(super) fn condition(&mut self) -> Parsed<Expr> {
        let outside = std::mem::replace(&mut self.is_in_condition, true);
        let condition = self.expr();
        self.is_in_condition = outside;
        condition
    }

    /// Operands joined by operators that bind more tightly than `loosest`.
    fn binary(&mut self, loosest: u8) -> Parsed<Expr> {
        self.nested(|parser| parser.chain(|parser| parser.binary_chain(loosest)))
    }

    fn binary_chain(&mut self, loosest: u8) -> Parsed<Expr> {
        let start = self.span();
        let mut left = self.unary()?;
        let mut is_comparison = false;
        while let Some(operator) = self.operator().filter(|&found| tightness(found) > loosest) {
            if self.at(Token::Assign) {
                self.report(self.error("`=` does not compare").help("write `==`"));
            }
            let follows_comparison =
                std::mem::replace(&mut is_comparison, matches!(operator, Operator::Compare(_)));
            if follows_comparison && is_comparison {
                let diagnostic = self.error("comparisons do not chain");
                return Err(self.fail(diagnostic.help("join them with `&&`: `a < b && b < c`")));
            }
            self.lengthen_chain()?;
            self.advance();
            let right = self.binary(tightness(operator))?;
            left = self.finish(start, ExprKind::Binary(operator, Box::new([left, right])));
        }
        Ok(left)
    }

    fn operator(&self) -> Option<Operator> {
        Some(match self.peek(0) {
            Token::Star => Operator::Arithmetic(Arithmetic::Multiply),
            Token::Slash => Operator::Arithmetic(Arithmetic::Divide),
            Token::Percent => Operator::Arithmetic(Arithmetic::Remainder),
            Token::Plus => Operator::Arithmetic(Arithmetic::Add),
            Token::Minus => Operator::Arithmetic(Arithmetic::Subtract),
            Token::Equal => Operator::Compare(Comparison::Equal),
            Token::Assign if self.is_in_condition => Operator::Compare(Comparison::Equal),
            Token::Unequal => Operator::Compare(Comparison::Unequal),
            Token::Less => Operator::Compare(Comparison::Less),
            Token::AtMost => Operator::Compare(Comparison::AtMost),
            Token::Greater => Operator::Compare(Comparison::Greater),
            Token::AtLeast => Operator::Compare(Comparison::AtLeast),
            Token::And => Operator::And,
            Token::Or => Operator::Or,
            _ => return None,
        })
    }

    fn unary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let wrap = match self.peek(0) {
            Token::Minus if self.peek(1) != Token::Number => ExprKind::Negate,
            Token::Not => ExprKind::Not,
            _ => return self.chain(Self::postfix),
        };
        self.advance();
        let operand = self.nested(Self::unary)?;
        Ok(self.finish(start, wrap(Box::new(operand))))
    }

    fn postfix(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let mut expr = self.primary()?;
        while self.eat(Token::Dot) {
            let Ok(index) = self.word().parse() else {
                let help =
                    "the parts of a tuple are `.0`, `.1` and so on, or `let (x, y) = ... in`";
                return Err(self.fail(self.expected("an index").help(help)));
            };
            self.lengthen_chain()?;
            self.advance();
            expr = self.finish(start, ExprKind::Item(Box::new(expr), index));
        }
        Ok(expr)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.span();
        let kind = match self.peek(0) {
            Token::OpenRound => return self.bracketed_expr(),
            Token::Minus | Token::Number => self.number(),
            Token::String => self.string().map_or(ExprKind::Invalid, ExprKind::String),
            Token::True => self.single(ExprKind::Bool(true)),
            Token::False => self.single(ExprKind::Bool(false)),
            Token::Inf => self.single(ExprKind::Float(f64::INFINITY)),
            Token::OpenCurly => ExprKind::Module(self.module()),
            Token::Let => self.let_expr()?,
            Token::If => self.if_expr()?,
            Token::Name if self.word() == "_" => self.single(ExprKind::Tuple(Vec::new())),
            Token::Name if !self.at_member() && !self.at_next_item() => self.named()?,
            _ => return Err(self.no_expr()),
        };
        Ok(self.finish(start, kind))
    }

    /// The keywords of items are also plain names, so only the layout tells that one has begun.
    fn at_next_item(&self) -> bool {
        let may_be_name = self.is_in_definition && self.is_definition_ahead(1);
        self.is_at_margin()
            && self.open_brackets.is_empty()
            && self.at_item_keyword()
            && !may_be_name
    }

    fn single(&mut self, kind: ExprKind) -> ExprKind {
        self.advance();
        kind
    }

    pub(super) fn finish(&self, start: Span, kind: ExprKind) -> Expr {
        Expr { kind, span: start.to(self.previous_span()) }
    }

    fn number(&mut self) -> ExprKind {
        let is_negative = self.eat(Token::Minus);
        let value = number::value(self.word(), is_negative);
        let span = self.advance();
        if number::is_unit(self.word()) && !self.at_definition() {
            let whole = format!("{}{}", &self.text[span.range()], self.word());
            self.report(
                self.error("a duration has no space before its unit")
                    .help(format!("write `{whole}`")),
            );
            self.advance();
            return ExprKind::Invalid;
        }
        match value {
            Ok(Number::Int(int)) => ExprKind::Int(int),
            Ok(Number::Float(float)) => ExprKind::Float(float),
            Err(message) => {
                self.diagnostics.push(Diagnostic::new(Problem::BadLiteral, span, message));
                ExprKind::Invalid
            }
        }
    }

    pub(super) fn string(&mut self) -> Option<String> {
        let literal = litrs::StringLit::parse(self.word());
        let span = self.advance();
        if literal.is_err() {
            let message = "this string has an escape or a line end that Rust's strings do not have";
            let help = r#"escapes are `\n`, `\r`, `\t`, `\0`, `\\`, `\"`, `\x41` and `\u{e9}`"#;
            self.diagnostics.push(Diagnostic::new(Problem::BadLiteral, span, message).help(help));
        }
        literal.ok().map(|literal| literal.value().to_owned())
    }

    fn named(&mut self) -> Parsed<ExprKind> {
        // A variable called `not` is followed by a name only where a member or `every` begins.
        let has_operand = self.peek(1) == Token::Name
            && self.peek(2) != Token::Assign
            && self.word_at(1) != "every";
        if self.word() == "not" && self.is_in_condition && has_operand {
            return Err(self.fail(self.error("`not` is no operator").help("write `!`")));
        }
        let name = self.name("a name")?;
        Ok(if !self.at_sensor_on_new_line() && self.eat(Token::OpenSquare) {
            ExprKind::Apply(name, self.list(Token::CloseSquare, Self::expr)?)
        } else if self.eat(Token::OpenRound) {
            ExprKind::Instance(name, self.list(Token::CloseRound, Self::expr)?)
        } else {
            ExprKind::Name(name)
        })
    }

    fn let_expr(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let binder = self.binder()?;
        self.assign()?;
        let value = self.expr()?;
        self.expect_word("in", "let name = value in expression")?;
        Ok(ExprKind::Let(binder, Box::new([value, self.expr()?])))
    }

    fn if_expr(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let condition = self.condition()?;
        self.expect(Token::Then)?;
        let then = self.expr()?;
        if !self.eat(Token::Else) {
            return Err(self.fail(
                self.expected("`else`").help("an `if` that gives a value needs both branches"),
            ));
        }
        Ok(ExprKind::If(Box::new([condition, then, self.expr()?])))
    }
}

fn tightness(operator: Operator) -> u8 {
    match operator {
        Operator::Or => 1,
        Operator::And => 2,
        Operator::Compare(_) => 3,
        Operator::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => 4,
        Operator::Arithmetic(_) => 5,
    }
}
