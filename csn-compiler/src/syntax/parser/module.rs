//! Modules and their members.

use super::{Parsed, Parser, Token};
use crate::diagnostic::wording::did_you_mean;
use crate::diagnostic::{Diagnostic, Problem};
use crate::syntax::tree::Member;

const METHOD_FORM: &str = "a method is written `label = (parameters) steps`";

impl Parser<'_> {
    pub(super) fn module(&mut self) -> Vec<Member> {
        let level = self.open_brackets.len();
        let was_in_condition = std::mem::take(&mut self.is_in_condition);
        self.advance();
        let mut members = Vec::new();
        while !self.eat(Token::CloseCurly) {
            let around = self.open_brackets[..level.min(self.open_brackets.len())].last();
            let closes_around =
                around.is_some_and(|(opener, _)| opener.closer() == Some(self.peek(0)));
            if closes_around
                || self.at(Token::End)
                || self.at_item_keyword()
                || self.at_named_module()
            {
                self.report(self.unclosed("`}`"));
                self.open_brackets.truncate(level);
                break;
            }
            members.extend(self.recover(Self::member, |parser, _| parser.at_member()));
            self.eat(Token::Comma);
        }
        self.is_in_condition = was_in_condition;
        members
    }

    /// At what can only be the start of a member, or of an item after a missing `}`.
    pub(super) fn at_member(&self) -> bool {
        if matches!(self.peek(0), Token::Private | Token::Membrane) {
            return self.peek(1) == Token::Assign || self.peek(2) == Token::Assign;
        }
        // A name there may be a misspelt keyword.
        let starts_body = |at| self.is_step_ahead(at) || self.peek(at) == Token::Name;
        let is_method = self.at(Token::Name)
            && self.peek(1) == Token::Assign
            && self.after_names(2).is_some_and(starts_body);
        is_method && !self.after(Token::Let) || self.at_named_module()
    }

    fn member(&mut self) -> Parsed<Member> {
        if self.at(Token::Membrane) {
            return self.membrane();
        }
        let is_private = self.eat(Token::Private);
        if !self.at(Token::Name) && self.peek(1) != Token::Assign {
            return Err(self.fail(self.expected("a method or `}`")));
        }
        if matches!(self.peek(1), Token::OpenSquare | Token::Name) || self.is_step_ahead(1) {
            let diagnostic = self.expected("a method or `}`");
            let form = diagnostic.help.is_none().then(|| METHOD_FORM.to_owned());
            let words = ["private", "else", "after", "bytes", "range", "power"];
            let suggestion = did_you_mean(self.word(), words);
            return Err(self.fail(diagnostic.maybe_help(form).maybe_help(suggestion)));
        }
        let label = self.name("a label")?;
        self.assign()?;
        if !self.at(Token::OpenRound) {
            return Err(
                self.fail(self.expected("`(`").help(format!("{METHOD_FORM}, with `()` for none")))
            );
        }
        let params = self.names()?;
        if !self.is_step_ahead(0)
            && let Some(help) = did_you_mean(&label.text, ["membrane"])
        {
            let diagnostic = self.expected("a step").also(label.span, "this is a method");
            return Err(self.fail(diagnostic.help_about(Some(label.span), Some(help))));
        }
        Ok(Member::Method { is_private, label, params, body: self.program()? })
    }

    fn membrane(&mut self) -> Parsed<Member> {
        let keyword = self.advance();
        self.assign()?;
        let start = self.span();
        let params = self.names()?;
        if params.len() != 2 {
            let span = start.to(self.previous_span());
            let diagnostic =
                Diagnostic::new(Problem::Syntax, span, "a membrane has two parameters");
            return Err(
                self.fail(diagnostic.help("write `membrane = (label, arguments) condition`"))
            );
        }
        Ok(Member::Membrane { keyword, params, body: self.condition()? })
    }
}
