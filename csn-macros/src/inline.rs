//! Turns the tokens of `csn! { }` back into text, for the one lexer, and offsets into tokens.

use proc_macro::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};
use std::ops::Range;

/// Each token stands at the line and column that it has in the Rust file, where it can, so that
/// a fault at run time names the right place.
pub struct Inline {
    pub text: String,
    /// Where each token starts in the text.
    tokens: Vec<(usize, Span)>,
    /// The line and column of the end of the text.
    end: (usize, usize),
    last: Sort,
}

/// What a token would merge with, if nothing stood between them.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Word,
    Mark(Spacing),
    Bracket,
}

impl Inline {
    pub fn new(stream: TokenStream) -> Self {
        let mut inline =
            Self { text: String::new(), tokens: Vec::new(), end: (1, 1), last: Sort::Bracket };
        // The nesting is not yet known to be within its limit, so this does not recurse.
        let mut open = vec![(without_doc_comments(stream).into_iter(), None)];
        while let Some((trees, closer)) = open.last_mut() {
            match trees.next() {
                Some(TokenTree::Group(group)) => {
                    let closer = brackets(&group).map(|(opener, closer)| {
                        inline.write(opener, group.span_open(), Sort::Bracket);
                        (closer, group.span_close())
                    });
                    open.push((without_doc_comments(group.stream()).into_iter(), closer));
                }
                Some(TokenTree::Punct(mark)) => {
                    inline.write(&mark.to_string(), mark.span(), Sort::Mark(mark.spacing()))
                }
                Some(word) => inline.write(&word.to_string(), word.span(), Sort::Word),
                None => {
                    if let Some((closer, span)) = *closer {
                        inline.write(closer, span, Sort::Bracket);
                    }
                    open.pop();
                }
            }
        }
        inline
    }

    /// The first and the last token of a range of the text.
    pub fn spans(&self, range: Range<usize>) -> (Span, Span) {
        let at = |offset: usize| {
            let after = self.tokens.partition_point(|&(start, _)| start <= offset);
            self.tokens[..after].last().map_or_else(Span::call_site, |&(_, span)| span)
        };
        (at(range.start), at(range.end.saturating_sub(1).max(range.start)))
    }

    fn write(&mut self, token: &str, span: Span, sort: Sort) {
        let (line, column) = (span.line(), span.column());
        let would_merge = matches!(
            (self.last, sort),
            (Sort::Word, Sort::Word) | (Sort::Mark(Spacing::Alone), Sort::Mark(_))
        );
        let is_joined = matches!((self.last, sort), (Sort::Mark(Spacing::Joint), Sort::Mark(_)));
        let gap = match line.checked_sub(self.end.0) {
            _ if is_joined => String::new(),
            Some(0) if column > self.end.1 => " ".repeat(column - self.end.1),
            Some(lines @ 1..) => "\n".repeat(lines) + &" ".repeat(column.saturating_sub(1)),
            // Tokens that another macro has put together may come from anywhere.
            _ => " ".repeat(usize::from(would_merge)),
        };
        self.append(&gap);
        self.tokens.push((self.text.len(), span));
        self.append(token);
        self.last = sort;
    }

    fn append(&mut self, text: &str) {
        self.text.push_str(text);
        for character in text.chars() {
            let (line, column) = self.end;
            self.end = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
    }
}

fn brackets(group: &Group) -> Option<(&'static str, &'static str)> {
    match group.delimiter() {
        Delimiter::Brace => Some(("{", "}")),
        Delimiter::Bracket => Some(("[", "]")),
        Delimiter::Parenthesis => Some(("(", ")")),
        // What `macro_rules!` has matched as an expression stays one.
        Delimiter::None => group.stream().into_iter().nth(1).map(|_| ("(", ")")),
    }
}

/// Rust has made `#[doc = "..."]` of each `///`, and `#![doc = "..."]` of each `//!`.
fn without_doc_comments(stream: TokenStream) -> Vec<TokenTree> {
    let mut kept = Vec::new();
    for tree in stream {
        let opening = match &kept[..] {
            [.., TokenTree::Punct(hash)] if *hash == '#' => Some(1),
            [.., TokenTree::Punct(hash), TokenTree::Punct(_)] if *hash == '#' => Some(2),
            _ => None,
        };
        match opening.filter(|_| is_doc(&tree)) {
            Some(marks) => kept.truncate(kept.len() - marks),
            None => kept.push(tree),
        }
    }
    kept
}

fn is_doc(tree: &TokenTree) -> bool {
    let TokenTree::Group(group) = tree else { return false };
    let first = group.stream().into_iter().next();
    group.delimiter() == Delimiter::Bracket && first.is_some_and(|it| it.to_string() == "doc")
}
