//! What sort of place the cursor is in. Text that is being typed seldom parses, so this goes by the
//! tokens before the cursor.

use crate::lsp::analysis::Analysis;
use crate::source::{MAIN_FILE, Span};
use crate::syntax::{Token, comments_in};

pub enum Place<'a> {
    Nowhere,
    Label,
    Key,
    Timer,
    Item,
    /// The start of an entry of the network.
    Entry,
    /// A step or an expression. In the network, with the first word of its entry.
    Code(Option<&'a str>),
}

pub fn place(analysis: &Analysis, offset: usize) -> Place<'_> {
    let text = &analysis.sources[MAIN_FILE].text;
    let tokens = &analysis.tokens[..analysis.tokens.len() - 1];
    let mut before = &tokens[..tokens.partition_point(|(_, span)| span.start < offset)];
    let gap = before.last().map_or(0, |(_, span)| span.end.min(offset));
    if ends_in_comment(&text[gap..offset]) {
        return Place::Nowhere;
    }
    if let Some((&(token, span), rest)) =
        before.split_last().filter(|((_, it), _)| offset <= it.end)
    {
        let is_open_string = token == Token::Invalid && text[span.range()].starts_with('"');
        if is_open_string || token == Token::String && offset < span.end {
            return place_in_string(rest, text);
        }
        // The word that is being typed says nothing of its place.
        if token == Token::Name || token.is_reserved_word() {
            before = rest;
        }
    }
    match before {
        [.., (Token::This | Token::Net, _), (Token::Dot, _)] => Place::Label,
        [.., (Token::Dot, _)] => Place::Nowhere,
        [.., (Token::Number | Token::String, span)] if span.end >= offset => Place::Nowhere,
        _ => place_among_brackets(before, text),
    }
}

/// `gap` is text between two tokens, cut short.
fn ends_in_comment(gap: &str) -> bool {
    let last = comments_in(gap).last().unwrap_or_default();
    last.end == gap.len() && gap[last.clone()].starts_with("//") || gap[last.end..].contains("/*")
}

fn place_in_string(before: &[(Token, Span)], text: &str) -> Place<'static> {
    let callee = match before {
        [.., callee, (Token::OpenSquare, _)]
        | [.., callee, (Token::OpenSquare, _), (Token::OpenRound, _)]
        | [.., callee] => &text[callee.1.range()],
        [] => "",
    };
    match callee {
        "get" | "lookup" | "put" | "remove" | "keys" => Place::Key,
        "cancel" | "pending" | "as" => Place::Timer,
        "has" => Place::Label,
        _ => Place::Nowhere,
    }
}

fn place_among_brackets<'a>(before: &[(Token, Span)], text: &'a str) -> Place<'a> {
    let word = |index: usize| before.get(index).map(|(_, span)| &text[span.range()]);
    let (mut depth, mut is_in_network, mut entry) = (0_usize, false, 0);
    for (index, &(token, _)) in before.iter().enumerate() {
        if depth == 0 {
            is_in_network =
                token == Token::OpenCurly && index.checked_sub(1).and_then(word) == Some("network");
        }
        depth = (depth + usize::from(token.closer().is_some()))
            .saturating_sub(token.is_closer().into());
        if depth == 1 && matches!(token, Token::OpenCurly | Token::Semicolon | Token::Bar) {
            entry = index + 1;
        }
    }
    match before.last() {
        None | Some((Token::Semicolon | Token::CloseCurly, _)) if depth == 0 => Place::Item,
        _ if !is_in_network || depth == 0 => Place::Code(None),
        _ => word(entry).map_or(Place::Entry, |first| Place::Code(Some(first))),
    }
}
