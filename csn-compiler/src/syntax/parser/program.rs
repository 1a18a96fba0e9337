//! Programs, sequences and steps.

use super::{Failed, Parsed, Parser, Token};
use crate::diagnostic::wording::did_you_mean;
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use crate::syntax::tree::{Else, Expr, Name, Program, Sequence, Step, StepKind};
use csn_runtime::internal::code::SendOption;

impl Parser<'_> {
    pub(super) fn program(&mut self) -> Parsed<Program> {
        self.chain(|parser| {
            let start = parser.span();
            let mut branches = vec![parser.sequence()?];
            while parser.at(Token::Bar) || parser.at(Token::Or) {
                if parser.at(Token::Or) {
                    parser
                        .report(parser.expected("`|`").help("steps run side by side with one `|`"));
                }
                if branches.len() == 1 {
                    parser.lengthen_chain()?;
                }
                parser.advance();
                branches.push(parser.nested(Self::sequence)?);
            }
            Ok(Program { branches, span: start.to(parser.previous_span()) })
        })
    }

    fn sequence(&mut self) -> Parsed<Sequence> {
        self.nested(|parser| {
            let mut steps = Vec::new();
            loop {
                let step = parser.step_or_invalid();
                let has_body = matches!(step.kind, StepKind::Let(..) | StepKind::Sense(_));
                steps.push(step);
                if !has_body && !parser.another_step_follows() {
                    return Ok(steps);
                }
            }
        })
    }

    /// Takes the `;` after a step, and says whether the sequence goes on.
    fn another_step_follows(&mut self) -> bool {
        if !self.eat(Token::Semicolon) {
            let is_missing = self.is_step_ahead(0);
            if is_missing {
                self.report_missing(";", "this step");
            }
            return is_missing;
        }
        if self.at(Token::Semicolon) {
            self.report(self.error("`;` stands twice").help("remove this one"));
            while self.eat(Token::Semicolon) {}
        }
        let is_method = self.peek(1) == Token::Assign
            && (self.peek(2) == Token::OpenRound || self.is_step_ahead(2));
        !(self.at_end_of_sequence() || self.at(Token::Comma) || self.at(Token::Else) || is_method)
    }

    fn at_end_of_sequence(&self) -> bool {
        let token = self.peek(0);
        matches!(token, Token::Bar | Token::End)
            || token.is_closer()
            || self.at_member()
            || self.at_item_keyword()
    }

    pub(super) fn is_step_ahead(&self, ahead: usize) -> bool {
        use Token::*;
        match self.peek(ahead) {
            Idle | This | Net | Install | Sense | Let | If | Sleep | Assert => {
                self.peek(ahead + 1) != Assign
            }
            OpenRound => true,
            Name => {
                self.peek(ahead + 1) == OpenSquare
                    || self.is_for_ahead(ahead)
                    || self.is_off_ahead(ahead)
            }
            _ => false,
        }
    }

    /// `for[...]` is an output's record, and `for = ...` a method.
    fn is_for_ahead(&self, ahead: usize) -> bool {
        let after_binder = self.after_names(ahead + 1).map(|after| self.peek(after));
        let has_binder = self.peek(ahead + 1) == Token::Name || after_binder == Some(Token::In);
        self.word_at(ahead) == "for" && has_binder
    }

    fn is_off_ahead(&self, ahead: usize) -> bool {
        self.word_at(ahead) == "off"
            && !matches!(self.peek(ahead + 1), Token::Assign | Token::OpenSquare | Token::OpenRound)
    }

    fn step_or_invalid(&mut self) -> Step {
        let start = self.span();
        if self.at_end_of_sequence() {
            self.report(self.expected("a step").help("the step that does nothing is `idle`"));
            return Step { kind: StepKind::Invalid, span: start };
        }
        // Once an `if` is lost, so is the rest of the sequence, which may hold its `else`.
        let mut has_lost_if = self.at(Token::If);
        let step = self.recover(Self::step, |parser, is_level| {
            has_lost_if |= parser.at(Token::If);
            let ends_step = match parser.peek(0) {
                Token::Semicolon => !has_lost_if,
                Token::Else => is_level && !has_lost_if,
                Token::Bar | Token::Comma => is_level,
                _ => false,
            };
            ends_step || parser.at_member()
        });
        step.unwrap_or(Step { kind: StepKind::Invalid, span: start })
    }

    fn step(&mut self) -> Parsed<Step> {
        let start = self.span();
        let kind = match self.peek(0) {
            Token::If => return self.if_step(),
            Token::Let => return self.let_step(),
            Token::Sense => return self.sense(),
            Token::Name if self.is_for_ahead(0) => return self.for_step(),
            Token::Name if self.is_off_ahead(0) => {
                self.advance();
                StepKind::Off
            }
            Token::Idle => {
                self.advance();
                StepKind::Idle
            }
            Token::OpenRound => self.bracketed()?,
            Token::This => self.local_call()?,
            Token::Net => StepKind::Send(self.message()?),
            Token::Install => StepKind::Install(self.operand()?),
            Token::Sleep => StepKind::Sleep(self.operand()?),
            Token::Assert => {
                self.advance();
                StepKind::Assert(self.condition()?)
            }
            Token::Name
                if matches!(self.peek(1), Token::OpenSquare | Token::OpenRound)
                    && !self.at_loop() =>
            {
                let name = self.name("a name")?;
                let arguments = self.arguments(&name.text)?;
                StepKind::Apply(name, arguments)
            }
            Token::Name
                if self.is_argument_ahead(1) && !self.at_loop() && self.word() != "return" =>
            {
                let callee = self.word();
                self.advance();
                return self.arguments(callee).and(Err(Failed));
            }
            _ => return Err(self.no_step()),
        };
        Ok(Step { kind, span: start.to(self.previous_span()) })
    }

    /// Whether a simple argument stands this far ahead, with what follows one in a list.
    pub(super) fn is_argument_ahead(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Token::Name | Token::Number | Token::String)
            && matches!(self.peek(ahead + 1), Token::Comma | Token::CloseSquare)
    }

    /// The expression after a keyword.
    fn operand(&mut self) -> Parsed<Expr> {
        self.advance();
        self.expr()
    }

    fn bracketed(&mut self) -> Parsed<StepKind> {
        self.advance();
        let program = self.program()?;
        self.close(Token::CloseRound)?;
        Ok(StepKind::Bracketed(program))
    }

    fn sense(&mut self) -> Parsed<Step> {
        let start = self.advance();
        let binder = self.binder()?;
        let span = start.to(self.previous_span());
        self.before_body("in", "the names of a `sense`")?;
        Ok(Step { kind: StepKind::Sense(binder), span })
    }

    fn let_step(&mut self) -> Parsed<Step> {
        let start = self.advance();
        let binder = self.binder()?;
        self.assign()?;
        let value = self.expr()?;
        let span = start.to(self.previous_span());
        self.before_body("in", "the value of a `let`")?;
        Ok(Step { kind: StepKind::Let(binder, value), span })
    }

    pub(super) fn binder(&mut self) -> Parsed<Vec<Name>> {
        if !self.at(Token::OpenRound) {
            return Ok(vec![self.name("a name")?]);
        }
        if self.peek(1) == Token::CloseRound {
            self.advance();
            return Err(self.fail(self.expected("a name")));
        }
        self.names()
    }

    fn for_step(&mut self) -> Parsed<Step> {
        let start = self.advance();
        let (binder, items) = self.binder_in_items()?;
        let span = start.to(self.previous_span());
        self.before_body("do", "the items of a `for`")?;
        Ok(Step { kind: StepKind::For { binder, items, body: self.sequence()? }, span })
    }

    /// What follows `for`.
    pub(super) fn binder_in_items(&mut self) -> Parsed<(Vec<Name>, Expr)> {
        let mut binder = self.binder()?;
        if self.at(Token::Comma) {
            self.report(self.expected("`in`").help("write `for (a, b) in items`"));
            while self.eat(Token::Comma) {
                binder.push(self.name("a name")?);
            }
        }
        self.expect_word("in", "for i in upto[n]")?;
        if self.at_range() {
            let diagnostic = self.error("there are no ranges with `..`");
            return Err(self.fail(diagnostic.help("`upto[n]` is the ints from 0 to `n - 1`")));
        }
        Ok((binder, self.expr()?))
    }

    fn if_step(&mut self) -> Parsed<Step> {
        let start = self.advance();
        if self.at(Token::Net) {
            return self.ask(start);
        }
        let condition = self.condition()?;
        let span = start.to(self.previous_span());
        let (then, otherwise) = self.then_and_else("the condition")?;
        Ok(Step { kind: StepKind::If { condition, then, otherwise }, span })
    }

    fn ask(&mut self, start: Span) -> Parsed<Step> {
        let message = self.message()?;
        let span = start.to(self.previous_span());
        let (then, otherwise) = self.then_and_else("the message")?;
        if message.options.iter().all(|it| it.option != SendOption::To) {
            let text = "only a message with an addressee can be acknowledged";
            let help = format!("write `if net.{}[...] to id then`", message.call.label.text);
            self.diagnostics.push(Diagnostic::new(Problem::Syntax, span, text).help(help));
        }
        Ok(Step { kind: StepKind::Ask { message, then, otherwise }, span })
    }

    fn then_and_else(&mut self, after: &str) -> Parsed<(Sequence, Option<Else>)> {
        self.before_body("then", after)?;
        let then = self.sequence()?;
        if !self.at(Token::Else) {
            return Ok((then, None));
        }
        Ok((then, Some(Else { keyword: self.advance(), steps: self.sequence()? })))
    }

    /// Takes the `in`, `then` or `do` before a body, or goes on without it if the body follows.
    fn before_body(&mut self, spelling: &str, after: &str) -> Parsed<()> {
        if self.word() == spelling {
            self.advance();
            return Ok(());
        }
        if self.is_step_ahead(0) {
            self.report_missing(spelling, after);
            return Ok(());
        }
        let diagnostic = self.expected(&format!("`{spelling}`"));
        let is_other = matches!(self.word(), ";" | ":" | "then" | "do");
        if is_other && self.is_step_ahead(1) {
            self.report(diagnostic.help(format!("write `{spelling}` in its place")));
            self.advance();
            return Ok(());
        }
        let help = format!("the body follows `{spelling}`, with no `{{ }}` around it");
        let help = self.at(Token::OpenCurly).then_some(help);
        Err(self
            .fail(diagnostic.maybe_help(did_you_mean(self.word(), [spelling])).maybe_help(help)))
    }
}
