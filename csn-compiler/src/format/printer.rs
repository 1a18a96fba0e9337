//! Builds the layout of a source from its tokens, in order, and the gaps between them.
//!
//! The rules of the other modules walk the tree and say what kind of gap stands where. All text
//! comes from the source, and a comment stays in its gap, so no rule can lose or alter either.

use super::comments::{self, Comment};
use super::page::{Mark, Page, WIDTH};
use crate::source::Span;
use crate::syntax::Token;
use pretty::{Arena, DocAllocator, DocBuilder};

const INDENT: &str = "  ";

type Doc<'a> = DocBuilder<'a, Arena<'a, Mark<'a>>, Mark<'a>>;

pub struct Printer<'a> {
    arena: &'a Arena<'a, Mark<'a>>,
    text: &'a str,
    tokens: &'a [(Token, Span)],
    next: usize,
    /// The offset up to which tokens and comments have been printed.
    printed: usize,
    /// The layout so far of the innermost group or indented part.
    doc: Doc<'a>,
}

/// What stands between two tokens.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    Nothing,
    Space,
    /// A new line if the group around it is too long for one.
    NothingOrLine,
    SpaceOrLine,
    Line,
}

impl<'a> Printer<'a> {
    pub fn new(arena: &'a Arena<'a, Mark<'a>>, text: &'a str, tokens: &'a [(Token, Span)]) -> Self {
        Self { arena, text, tokens, next: 0, printed: 0, doc: arena.nil() }
    }

    pub fn finish(self) -> String {
        let mut page = Page::default();
        let Ok(()) = self.doc.render_raw(WIDTH, &mut page) else {
            unreachable!("a page takes all")
        };
        page.finish()
    }

    fn token_at(&self, ahead: usize) -> (Token, Span) {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self, ahead: usize) -> Token {
        self.token_at(ahead).0
    }

    pub fn at(&self, token: Token) -> bool {
        self.peek(0) == token
    }

    /// The token that was printed this many before the last.
    pub fn behind(&self, count: usize) -> Option<Token> {
        Some(self.tokens[self.next.checked_sub(count + 1)?].0)
    }

    /// The text of the next token.
    pub fn word(&self) -> &'a str {
        &self.text[self.token_at(0).1.range()]
    }

    pub fn is_before(&self, offset: usize) -> bool {
        self.is_ahead_before(0, offset)
    }

    pub fn is_ahead_before(&self, ahead: usize, offset: usize) -> bool {
        self.peek(ahead) != Token::End && self.token_at(ahead).1.start < offset
    }

    /// Prints the next token.
    pub fn token(&mut self) {
        self.gap(Gap::Nothing);
        self.insert(self.word());
        self.printed = self.token_at(0).1.end;
        self.next += usize::from(!self.at(Token::End));
    }

    pub fn token_after(&mut self, gap: Gap) {
        self.gap(gap);
        self.token();
    }

    /// Leaves out the next token, if it is this one.
    pub fn skip(&mut self, token: Token) {
        self.next += usize::from(self.at(token));
    }

    /// Prints a `,` or a `;`, whether the source has it or not, ahead of any comment.
    pub fn separator(&mut self, token: Token) {
        self.skip(token);
        self.insert(token.spelling());
    }

    /// Prints text that is not the source's next token.
    pub fn insert(&mut self, text: &'a str) {
        self.push(self.arena.text(text));
    }

    /// Prints `flat` if the group around it is on one line, and otherwise `broken`.
    pub fn insert_either(&mut self, flat: &'a str, broken: &'a str) {
        self.push(self.arena.text(broken).flat_alt(flat));
    }

    /// Starts a column that lines up with those of the lines around, if the group is on one line.
    pub fn column(&mut self) {
        self.push(self.arena.nil().flat_alt(self.arena.nil().annotate(Mark::Column)));
    }

    /// A part whose own gaps are all new lines, or none.
    pub fn group(&mut self, print: impl FnOnce(&mut Self)) {
        self.part(print, Doc::group);
    }

    /// A part whose new lines are indented one level more.
    pub fn indent(&mut self, print: impl FnOnce(&mut Self)) {
        self.part(print, |doc| doc.nest(INDENT.len() as isize));
    }

    /// A part whose new lines start in the column where it does.
    pub fn align(&mut self, print: impl FnOnce(&mut Self)) {
        self.gap(Gap::Nothing);
        self.part(print, Doc::align);
    }

    fn part(&mut self, print: impl FnOnce(&mut Self), wrap: impl FnOnce(Doc<'a>) -> Doc<'a>) {
        let before = std::mem::replace(&mut self.doc, self.arena.nil());
        print(self);
        let part = std::mem::replace(&mut self.doc, before);
        self.push(wrap(part));
    }

    fn push(&mut self, doc: Doc<'a>) {
        self.doc = std::mem::replace(&mut self.doc, self.arena.nil()).append(doc);
    }
}

/// Gaps, and the comments in them.
impl<'a> Printer<'a> {
    pub fn gap(&mut self, gap: Gap) {
        let rest = self.comments(gap, false);
        self.whitespace(rest);
    }

    /// A gap where an empty line of the source is kept.
    pub fn paragraph(&mut self, gap: Gap) {
        let rest = self.comments(gap, true);
        self.whitespace(rest);
    }

    /// Prints a closing bracket. The comments before it are indented as what it closes is.
    pub fn close(&mut self, gap: Gap) {
        let mut rest = Whitespace::plain(gap);
        let keeps_empty_line = !self.is_after_opener();
        self.indent(|printer| rest = printer.comments(gap, keeps_empty_line));
        self.whitespace(Whitespace { has_empty_line: false, is_continued: false, ..rest });
        self.token();
    }

    /// Whether a comment stands on a line of its own before the next token.
    pub fn has_comment_above(&self) -> bool {
        self.gap_before(0).comments.iter().any(|comment| comment.starts_line)
    }

    /// Whether a comment stands among the tokens up to a separator this far ahead, or on its line.
    pub fn has_comment_up_to(&self, separator: usize) -> bool {
        let around = self.token_at(separator - 1).1.end..self.start_of(separator + 1);
        (1..separator).any(|ahead| !self.gap_before(ahead).comments.is_empty())
            || comments::between(&self.text[around])
                .comments
                .first()
                .is_some_and(|it| !it.starts_line)
    }

    pub fn has_empty_line(&self) -> bool {
        self.gap_before(0).ends_with_empty_line
    }

    fn gap_before(&self, ahead: usize) -> comments::Between<'a> {
        let start = if ahead == 0 { self.printed } else { self.token_at(ahead - 1).1.end };
        comments::between(&self.text[start..self.start_of(ahead).max(start)])
    }

    fn start_of(&self, ahead: usize) -> usize {
        match self.token_at(ahead) {
            (Token::End, _) => self.text.len(),
            (_, span) => span.start,
        }
    }

    fn is_after_opener(&self) -> bool {
        self.behind(0).is_some_and(|token| token.closer().is_some())
    }

    /// Prints the comments before the next token, and gives the whitespace that must follow.
    fn comments(&mut self, gap: Gap, mut keeps_empty_line: bool) -> Whitespace {
        let comments::Between { comments, ends_with_empty_line } = self.gap_before(0);
        let is_continued = matches!(gap, Gap::Nothing | Gap::Space) && self.next > 0;
        let (mut rest, mut is_first) = (gap, true);
        for Comment { text, starts_line, follows_empty_line } in comments {
            if starts_line || self.next == 0 && is_first {
                let has_empty_line = follows_empty_line && keeps_empty_line;
                self.whitespace(Whitespace { gap: Gap::Line, has_empty_line, is_continued });
                self.insert(text);
                (rest, keeps_empty_line) = (Gap::Line, !is_continued);
            } else if text.starts_with("//") {
                self.push(self.arena.nil().annotate(Mark::Comment(text)));
                rest = Gap::Line;
            } else {
                let is_in_bracket =
                    matches!(self.behind(0), Some(Token::OpenRound | Token::OpenSquare));
                self.insert(if is_in_bracket && is_first { "" } else { " " });
                self.insert(text);
                rest = if self.peek(0).is_closer() { rest } else { rest.with_space() };
            }
            is_first = false;
        }
        self.printed = self.start_of(0);
        let has_empty_line = ends_with_empty_line && keeps_empty_line;
        Whitespace { gap: rest, has_empty_line, is_continued }
    }

    fn whitespace(&mut self, Whitespace { gap, has_empty_line, is_continued }: Whitespace) {
        match if has_empty_line { Gap::Line } else { gap } {
            Gap::Nothing => {}
            Gap::Space => self.insert(" "),
            Gap::NothingOrLine => self.push(self.arena.line_()),
            Gap::SpaceOrLine => self.push(self.arena.line()),
            Gap::Line => {
                for _ in 0..=usize::from(has_empty_line) {
                    self.push(self.arena.hardline());
                }
                self.insert(if is_continued { INDENT } else { "" });
            }
        }
    }
}

struct Whitespace {
    gap: Gap,
    has_empty_line: bool,
    /// Only a comment breaks the line here, so what follows is indented as its continuation.
    is_continued: bool,
}

impl Whitespace {
    fn plain(gap: Gap) -> Self {
        Self { gap, has_empty_line: false, is_continued: false }
    }
}

impl Gap {
    fn with_space(self) -> Self {
        match self {
            Self::Nothing => Self::Space,
            Self::NothingOrLine => Self::SpaceOrLine,
            other => other,
        }
    }
}
