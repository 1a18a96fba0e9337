//! Calls, with the options of a message and the delay of a timer.

use super::{Failed, Parsed, Parser, Token};
use crate::diagnostic::{Diagnostic, Problem};
use crate::syntax::tree::{Call, Expr, Message, MessageOption, StepKind, Timer};
use csn_runtime::internal::code::SendOption;

impl Parser<'_> {
    /// `"this" "." LABEL "[" exprs "]" [ "after" expr [ "as" expr ] ]`
    pub(super) fn local_call(&mut self) -> Parsed<StepKind> {
        let call = self.call()?;
        if self.eat_word("after") {
            let delay = self.expr()?;
            let name = if self.eat_word("as") { Some(self.expr()?) } else { None };
            return Ok(StepKind::Timer(Box::new(Timer { call, delay, name })));
        }
        if self.at_word("as") {
            let help = "only a timer has a name: write `this.label[...] after delay as name`";
            return Err(self.fail(self.expected("`after`").help(help)));
        }
        if self.send_option().is_some() && self.peek(1) != Token::OpenSquare {
            let message = format!("only a message has `{}`", self.word());
            return Err(
                self.fail(self.error(message).help("to send one, write `net.` for `this.`"))
            );
        }
        Ok(StepKind::Call(call))
    }

    /// `"net" "." LABEL "[" exprs "]" send*`
    pub(super) fn message(&mut self) -> Parsed<Message> {
        let mut message = Message { call: self.call()?, options: Vec::new() };
        while let Some(option) = self.send_option() {
            let (keyword, value) = (self.advance(), self.expr()?);
            match message.options.iter().find(|earlier| earlier.option == option) {
                None => message.options.push(MessageOption { option, keyword, value }),
                Some(earlier) => {
                    let text = format!("this message has `{}` twice", option.name());
                    let diagnostic = Diagnostic::new(Problem::DefinedTwice, keyword, text);
                    self.diagnostics.push(diagnostic.also(earlier.keyword, "first given here"));
                    self.note_skipped(self.index_of(keyword));
                }
            }
        }
        if self.at_word("after") {
            let help = "set a timer, `this.label[...] after delay`, for a method that sends";
            return Err(self.fail(self.error("a message is sent at once").help(help)));
        }
        Ok(message)
    }

    fn send_option(&self) -> Option<SendOption> {
        SendOption::ALL.into_iter().find(|option| self.at_word(option.name()))
    }

    fn call(&mut self) -> Parsed<Call> {
        let target = self.word();
        self.advance();
        self.expect(Token::Dot)?;
        // While a call is being typed, the next method must not be taken for its label.
        if self.at_member() {
            return Err(self.fail(self.expected("a label")));
        }
        let label = self.name("a label")?;
        let arguments = self.arguments(&format!("{target}.{}", label.text))?;
        Ok(Call { label, arguments })
    }

    /// `"[" exprs "]"`
    pub(super) fn arguments(&mut self, callee: &str) -> Parsed<Vec<Expr>> {
        let closer = match self.peek(0) {
            Token::OpenSquare => Token::CloseSquare,
            Token::OpenRound => {
                let diagnostic = self.error("arguments stand in square brackets");
                self.report(diagnostic.help(format!("write `{callee}[...]`")));
                // One error is enough for a call.
                self.note_skipped(self.next - 1);
                Token::CloseRound
            }
            _ if self.is_argument_ahead(0) => {
                self.report(self.expected("`[`").help(format!("write `{callee}[...]`")));
                // Skip as far as the `]` that may well be there.
                self.open_brackets.push((Token::OpenSquare, self.span()));
                return Err(Failed);
            }
            _ => {
                let help = format!("with no arguments, write `{callee}[]`");
                return Err(self.fail(self.expected("`[`").help(help)));
            }
        };
        self.advance();
        self.list(closer, Self::expr)
    }
}
