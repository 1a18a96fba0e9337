//! What the writer of a wrong program may have meant: misspellings, and other languages' habits.

use super::{Failed, Parser, Token};
use crate::diagnostic::wording::{Help, did_you_mean};

impl Parser<'_> {
    pub(super) fn at_loop(&self) -> bool {
        matches!(self.word(), "while" | "for" | "loop") && self.peek(1) != Token::OpenSquare
    }

    /// At `0..n`.
    pub(super) fn at_range(&self) -> bool {
        matches!(self.peek(0), Token::Number | Token::Name)
            && [self.peek(1), self.peek(2)] == [Token::Dot; 2]
    }

    pub(super) fn no_step(&mut self) -> Failed {
        let word = self.word();
        let help = match (self.peek(0), self.peek(1), self.peek(2)) {
            (Token::Name, Token::Assign, Token::Sense)
            | (Token::Name, Token::Less, Token::Minus)
                if self.word_at(2) == "sense" || self.word_at(3) == "sense" =>
            {
                format!("write `sense {word} in ...`")
            }
            (Token::Name, Token::Assign, _)
            | (Token::Name, Token::Less, Token::Minus)
            | (Token::Name, Token::Colon | Token::Plus | Token::Minus, Token::Assign) => {
                format!(
                    "a variable never changes: bind a new one with `let {word} = ... in`, or keep state with `put[\"{word}\", ...]`"
                )
            }
            (Token::Name, Token::Name, Token::Assign) if matches!(word, "var" | "val") => {
                format!("write `let {} = ... in`", self.word_at(1))
            }
            (Token::Name, Token::Dot, _) => {
                "a call starts with `this.` or, for a broadcast, `net.`".into()
            }
            _ if self.at_loop() => {
                "a loop is `for x in items do ...`, or a method that calls itself".into()
            }
            _ if word == "return" => {
                "a method gives no result: pass it on in a call, or `put` it".into()
            }
            (Token::OpenCurly, ..) => "steps are grouped with `( )`; `{ }` is a module".into(),
            (Token::Name, ..) => {
                format!("a call is written `this.{word}[...]` or `net.{word}[...]`")
            }
            _ => "the step that does nothing is `idle`".into(),
        };
        self.fail(self.expected("a step").help(help).maybe_help(self.misspelt_keyword()))
    }

    /// Suggests only a keyword that the next token could follow.
    fn misspelt_keyword(&self) -> Option<Help> {
        let keywords: &[&str] = match self.peek(1) {
            _ if self.at_loop() => &[],
            Token::Dot => &["this", "net"],
            Token::Name | Token::Number | Token::OpenCurly | Token::Not
                if !self.is_definition_ahead(1) =>
            {
                &["install", "sense", "let", "if", "for", "sleep", "assert"]
            }
            Token::Name => &["let", "idle"],
            _ => &["idle"],
        };
        did_you_mean(self.word(), keywords.iter().copied())
    }

    pub(super) fn no_expr(&mut self) -> Failed {
        let help = match self.peek(0) {
            Token::Sense => Some("`sense` is a step that a sensor takes: `sense x in ...`"),
            Token::This | Token::Net => Some("a call is a step and gives no value"),
            Token::OpenSquare => Some("a tuple is written `(a, b)`"),
            Token::Dot => Some("a number starts with a digit: `0.5`"),
            _ => None,
        };
        self.fail(self.expected("an expression").maybe_help(help))
    }

    /// Help for an unexpected token that is a habit from another language.
    pub(super) fn habit(&self) -> Option<&'static str> {
        Some(match self.word() {
            "=" => "to compare, write `==`",
            "and" => "write `&&`",
            "or" => "write `||`",
            "for" => "a comprehension has round brackets of its own: `(x * x for x in items)`",
            "mod" => "write `%`",
            "elif" | "elsif" => "write `else if`",
            "end" | "fi" | "endif" => "an `if` needs no end; to go on after it, put it in `( )`",
            "else" => "this `else` has no `if`: the body of an `if` stops at `|` and at `)`",
            "*" if self.text[self.previous_span().range()] == *"*" => {
                "a power is `pow[base, exponent]`"
            }
            _ => return None,
        })
    }
}
