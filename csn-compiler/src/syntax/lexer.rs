//! Splits text into tokens. A slip whose meaning is plain is reported and then read as meant.

use super::number;
use super::token::{LOOK_ALIKES, Token};
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::source::Span;
use csn_runtime::internal::code::FileId;
use logos::Logos;

/// The tokens of a file. The last is [`Token::End`].
pub fn lex(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<(Token, Span)> {
    let mut tokens: Vec<(Token, Span)> = Vec::new();
    let mut lexer = Token::lexer(text);
    while let Some(token) = lexer.next() {
        let previous = tokens.last().map(|&(token, _)| token);
        if token == Ok(Token::Number) {
            let is_index = previous == Some(Token::Dot);
            lexer.bump(number::length(&text[lexer.span().start..], is_index) - 1);
        }
        let span = Span::new(file, lexer.span());
        let slip = |message| Diagnostic::new(Problem::BadCharacter, span, message);
        match token {
            Ok(Token::Comment) => {}
            Ok(Token::HashComment) => {
                diagnostics.push(slip("`#` does not start a comment").help("write `//`"));
            }
            Ok(Token::RawName) => {
                diagnostics
                    .push(slip("Rust's keywords are plain names here").help("remove the `r#`"));
                tokens.push((Token::Name, Span { start: span.start + 2, ..span }));
            }
            Ok(Token::MisquotedString) => {
                let message = "a string stands between straight double quotes";
                diagnostics.push(slip(message).help("write `\"` at both ends"));
                tokens.push((Token::Invalid, span));
            }
            Ok(token) => tokens.push((token, span)),
            Err(()) if previous == Some(Token::Invalid) => {}
            Err(()) => {
                let (meant, diagnostic) = invalid(lexer.slice(), span);
                diagnostics.push(diagnostic);
                tokens.push((meant, span));
            }
        }
    }
    let end = tokens.last().map_or(0, |(_, span)| span.end);
    tokens.push((Token::End, Span::new(file, end..end)));
    tokens
}

/// Where the comments are in text that lies between two tokens.
#[cfg(feature = "cli")]
pub fn comments_in(gap: &str) -> impl Iterator<Item = std::ops::Range<usize>> {
    let tokens = Token::lexer(gap).spanned();
    tokens.filter(|(token, _)| *token == Ok(Token::Comment)).map(|(_, range)| range)
}

/// The setting or property that `text` starts with, on one line and with no comment or `;`.
#[cfg(feature = "cli")]
pub fn first_entry(text: &str) -> String {
    let (mut entry, mut end, mut depth) = (String::new(), 0, 0);
    for (token, span) in lex(crate::source::MAIN_FILE, text, &mut Diagnostics::default()) {
        if token == Token::End || token == Token::Semicolon && depth == 0 {
            break;
        }
        depth += i32::from(token.closer().is_some()) - i32::from(token.is_closer());
        entry.extend([if span.start > end { " " } else { "" }, &text[span.range()]]);
        end = span.end;
    }
    entry
}

/// What is wrong with text that is no token, and the token that takes its place.
fn invalid(text: &str, span: Span) -> (Token, Diagnostic) {
    let unclosed = |what, opening: usize, end| {
        let opening = Span { end: span.start + opening, ..span };
        let message = format!("this {what} never ends");
        let diagnostic = Diagnostic::new(Problem::Syntax, opening, message);
        (Token::Invalid, diagnostic.help(format!("close it with `{end}`")))
    };
    if text.starts_with("/*") {
        return unclosed("comment", 2, "*/");
    }
    if let Some(quote) = text.find('"') {
        return unclosed("string", quote + 1, "\"");
    }
    let message = format!("`{}` is not part of the language", text.escape_debug());
    let diagnostic = Diagnostic::new(Problem::BadCharacter, span, message);
    match LOOK_ALIKES.iter().find(|(look_alike, _)| *look_alike == text) {
        Some(&(_, meant)) => (meant, diagnostic.help(format!("write `{}`", meant.spelling()))),
        None if text == "^" => {
            (Token::Invalid, diagnostic.help("a power is `pow[base, exponent]`"))
        }
        None => (Token::Invalid, diagnostic),
    }
}
