//! How the parser reports a syntax error and finds its feet again.

use super::{Failed, Parsed, Parser, Token};
use crate::diagnostic::{Diagnostic, Problem};

/// How many open brackets a closing one may leave unclosed.
const MOST_UNCLOSED: usize = 8;

/// The longest token that a message quotes.
const LONGEST_QUOTED: usize = 40;

impl Parser<'_> {
    /// Reads one step, member, setting or item. If that fails, skips until the brackets around
    /// it close or `is_boundary` holds, which is told whether the rule's own brackets are closed.
    pub(super) fn recover<T>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Parsed<T>,
        mut is_boundary: impl FnMut(&Self, bool) -> bool,
    ) -> Option<T> {
        let (start, level) = (self.next, self.open_brackets.len());
        if let Ok(result) = rule(self) {
            return Some(result);
        }
        while !self.at(Token::End) {
            let own_brackets = self.open_brackets.get(level..).unwrap_or_default();
            let is_in_module = own_brackets
                .iter()
                .rev()
                .take(MOST_UNCLOSED)
                .any(|(token, _)| *token == Token::OpenCurly);
            let is_level = own_brackets.is_empty();
            let closes_outer = self.opening_of(self.peek(0)).is_some_and(|opening| opening < level);
            let is_item = self.at_item_keyword();
            if closes_outer
                || self.next > start && (is_item || !is_in_module && is_boundary(self, is_level))
            {
                break;
            }
            self.advance();
        }
        self.open_brackets.truncate(level);
        self.note_skipped(start);
        self.quiet_before = self.quiet_before.max(self.next + 1);
        None
    }

    /// Gives up on the rest of the file.
    pub(super) fn abandon(&mut self) -> Failed {
        self.tree.gaps.is_cut_short = true;
        self.next = self.tokens.len() - 1;
        self.quiet_before = usize::MAX;
        Failed
    }

    pub(super) fn note_skipped(&mut self, start: usize) {
        if self.tree.gaps.is_cut_short {
            return;
        }
        let names = self.tokens[start..self.next].iter().filter(|(token, _)| *token == Token::Name);
        self.tree
            .gaps
            .skipped_names
            .extend(names.map(|(_, span)| self.text[span.range()].to_owned()));
    }

    /// Which of the open brackets the token closes.
    pub(super) fn opening_of(&self, token: Token) -> Option<usize> {
        if !token.is_closer() {
            return None;
        }
        for (index, (opener, _)) in self.open_brackets.iter().enumerate().rev().take(MOST_UNCLOSED)
        {
            if opener.closer() == Some(token) {
                return Some(index);
            }
            if *opener == Token::OpenCurly {
                break;
            }
        }
        None
    }

    /// Reports an error at the next token, unless it only follows from another.
    pub(super) fn report(&mut self, diagnostic: Diagnostic) {
        if self.at(Token::Invalid) && self.peek(1) == Token::End {
            // A string or comment that never ends has swallowed the rest.
            self.tree.gaps.is_cut_short = true;
        }
        if self.next >= self.quiet_before && !self.at(Token::Invalid) {
            self.diagnostics.push(diagnostic);
        }
        self.quiet_before = self.quiet_before.max(self.next + 1);
    }

    pub(super) fn fail(&mut self, diagnostic: Diagnostic) -> Failed {
        self.report(diagnostic);
        Failed
    }

    pub(super) fn error(&self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Problem::Syntax, self.span(), message)
    }

    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let found = match self.peek(0) {
            Token::End => "the end of the source".to_owned(),
            Token::String => "a string".to_owned(),
            _ => format!("`{}`", self.word().chars().take(LONGEST_QUOTED).collect::<String>()),
        };
        self.error(format!("expected {what}, found {found}")).maybe_help(self.habit())
    }

    /// Like [`Self::expected`], and shows the bracket that is still open.
    pub(super) fn unclosed(&self, what: &str) -> Diagnostic {
        match self.open_brackets.last() {
            Some(&(opener, span)) => self
                .expected(what)
                .also(span, format!("this `{}` is still open", opener.spelling())),
            None => self.expected(what),
        }
    }

    /// Reports a token that should follow the last one, at the place where it is missing.
    pub(super) fn report_missing(&mut self, spelling: &str, after: &str) {
        let message = format!("expected `{spelling}` after {after}");
        let diagnostic = Diagnostic::new(Problem::Syntax, self.previous_span(), message);
        self.report(diagnostic.here(format!("add `{spelling}` after this")));
    }
}
