//! A recursive descent parser, with one function a rule of the grammar.
//!
//! A rule that cannot go on reports why and returns [`Failed`]. The nearest step, member,
//! setting or item around it then skips to the next one: see `recovery`.

mod bracketed;
mod call;
mod expr;
mod item;
mod module;
mod nesting;
mod network;
mod program;
mod recovery;
mod slips;

use super::lexer::lex;
use super::token::Token;
use super::tree::{File, Name};
use crate::diagnostic::Diagnostics;
use crate::source::Span;
use csn_runtime::internal::code::FileId;
use nesting::Nesting;

pub fn parse(file: FileId, text: &str, max_nesting: usize, diagnostics: &mut Diagnostics) -> File {
    let parser = Parser {
        text,
        tokens: lex(file, text, diagnostics),
        next: 0,
        open_brackets: Vec::new(),
        nesting: Nesting::new(max_nesting),
        is_in_condition: false,
        is_in_definition: false,
        quiet_before: 0,
        tree: File::default(),
        diagnostics,
    };
    parser.file()
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<(Token, Span)>,
    next: usize,
    open_brackets: Vec<(Token, Span)>,
    nesting: Nesting,
    /// In a condition, `=` can only be a slip for `==`.
    is_in_condition: bool,
    /// A named module needs no `;`, so the next may follow its last word.
    is_in_definition: bool,
    /// An error at a token before this one would only repeat the last.
    quiet_before: usize,
    tree: File,
    diagnostics: &'a mut Diagnostics,
}

/// The error has been reported.
struct Failed;

type Parsed<T> = Result<T, Failed>;

impl<'a> Parser<'a> {
    fn token_at(&self, ahead: usize) -> (Token, Span) {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> Token {
        self.token_at(ahead).0
    }

    fn at(&self, token: Token) -> bool {
        self.peek(0) == token
    }

    fn after(&self, token: Token) -> bool {
        self.next > 0 && self.tokens[self.next - 1].0 == token
    }

    /// If `( names )` stands this far ahead, how far ahead the token after it is.
    fn after_names(&self, ahead: usize) -> Option<usize> {
        if self.peek(ahead) != Token::OpenRound {
            return None;
        }
        let end = (ahead + 1..).find(|&at| !matches!(self.peek(at), Token::Name | Token::Comma))?;
        (self.peek(end) == Token::CloseRound).then_some(end + 1)
    }

    fn span(&self) -> Span {
        self.token_at(0).1
    }

    fn previous_span(&self) -> Span {
        self.tokens[self.next.saturating_sub(1)].1
    }

    /// The text of the next token.
    fn word(&self) -> &'a str {
        self.word_at(0)
    }

    fn word_at(&self, ahead: usize) -> &'a str {
        &self.text[self.token_at(ahead).1.range()]
    }

    /// Layout means nothing to a right program, but it tells what a wrong one meant.
    fn is_at_margin(&self) -> bool {
        self.text[..self.span().start].ends_with('\n')
    }

    fn advance(&mut self) -> Span {
        let (token, span) = self.token_at(0);
        if token.closer().is_some() {
            self.open_brackets.push((token, span));
        } else if let Some(opening) = self.opening_of(token) {
            self.open_brackets.truncate(opening);
        }
        self.next += usize::from(token != Token::End);
        span
    }

    fn eat(&mut self, token: Token) -> bool {
        let is_there = self.at(token);
        if is_there {
            self.advance();
        }
        is_there
    }

    fn expect(&mut self, token: Token) -> Parsed<()> {
        if self.eat(token) {
            return Ok(());
        }
        Err(self.fail(self.expected(&format!("`{}`", token.spelling()))))
    }

    /// At a word that is special only where it stands. Before `=`, it is a label or a setting.
    fn at_word(&self, word: &str) -> bool {
        self.word() == word && self.peek(1) != Token::Assign
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let is_there = self.at_word(word);
        if is_there {
            self.advance();
        }
        is_there
    }

    /// Which token stands at the span.
    fn index_of(&self, span: Span) -> usize {
        self.tokens.partition_point(|(_, other)| other.start < span.start)
    }

    /// Takes a word that is special only where it stands.
    fn expect_word(&mut self, word: &str, form: &str) -> Parsed<()> {
        if self.word() != word {
            return Err(
                self.fail(self.expected(&format!("`{word}`")).help(format!("write `{form}`")))
            );
        }
        self.advance();
        Ok(())
    }

    fn name(&mut self, what: &str) -> Parsed<Name> {
        if self.at(Token::Name) {
            return Ok(Name { text: self.word().to_owned(), span: self.advance() });
        }
        let help = format!("`{}` is a reserved word: choose another name", self.word());
        let help = self.peek(0).is_reserved_word().then_some(help);
        Err(self.fail(self.expected(what).maybe_help(help)))
    }

    /// `"(" names ")"`
    fn names(&mut self) -> Parsed<Vec<Name>> {
        self.expect(Token::OpenRound)?;
        self.list(Token::CloseRound, |parser| parser.name("a name"))
    }

    /// Items between commas, up to and with the closing bracket.
    fn list<T>(
        &mut self,
        closer: Token,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(item(self)?);
            if self.eat(Token::Comma) || self.at(closer) {
                continue;
            }
            self.report(self.unclosed(&format!("`,` or `{}`", closer.spelling())));
            let ends_step =
                matches!(self.peek(0), Token::Semicolon | Token::Bar) && self.is_step_ahead(1);
            if !ends_step || closer != Token::CloseSquare {
                return Err(Failed);
            }
            self.open_brackets.pop();
            break;
        }
        Ok(items)
    }

    /// Takes the bracket that closes the innermost open one.
    fn close(&mut self, closer: Token) -> Parsed<()> {
        if self.eat(closer) {
            return Ok(());
        }
        Err(self.fail(self.unclosed(&format!("`{}`", closer.spelling()))))
    }
}
