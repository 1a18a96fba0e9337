//! The tokens of the language, and the slips that look like them.

use logos::{Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\s\u{200e}\u{200f}]+")]
pub enum Token {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")]
    Name,
    /// The lexer extends it past its first digit.
    #[regex("[0-9]")]
    Number,
    #[token("\"", string)]
    #[regex("r#*\"", raw_string)]
    String,

    #[token("idle")]
    Idle,
    #[token("this")]
    This,
    #[token("net")]
    Net,
    #[token("install")]
    Install,
    #[token("sense")]
    Sense,
    #[token("in")]
    In,
    #[token("if")]
    If,
    #[token("then")]
    Then,
    #[token("else")]
    Else,
    #[token("let")]
    Let,
    #[token("sleep")]
    Sleep,
    #[token("assert")]
    Assert,
    #[token("private")]
    Private,
    #[token("membrane")]
    Membrane,
    #[token("true")]
    True,
    #[token("false")]
    False,
    #[token("inf")]
    Inf,

    #[token("(")]
    OpenRound,
    #[token(")")]
    CloseRound,
    #[token("[")]
    OpenSquare,
    #[token("]")]
    CloseSquare,
    #[token("{")]
    OpenCurly,
    #[token("}")]
    CloseCurly,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token(":")]
    Colon,
    #[token(".")]
    Dot,
    #[token("|")]
    Bar,
    #[token("=")]
    Assign,
    #[token("->")]
    Arrow,
    #[token("+")]
    Plus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("%")]
    Percent,
    #[token("!")]
    Not,
    #[token("==")]
    Equal,
    #[token("!=")]
    Unequal,
    #[token("<")]
    Less,
    #[token("<=")]
    AtMost,
    #[token(">")]
    Greater,
    #[token(">=")]
    AtLeast,
    #[token("&&")]
    And,
    #[token("||")]
    Or,

    // The lexer passes none of these on.
    #[token("//", rest_of_line)]
    #[token("/*", block_comment)]
    Comment,
    #[token("#", rest_of_line)]
    HashComment,
    #[regex(r"r#[\p{XID_Start}_]\p{XID_Continue}*")]
    RawName,
    #[regex("['`‘’“”„]", misquoted_string)]
    MisquotedString,

    /// Text that the lexer has already reported.
    Invalid,
    End,
}

/// What a character from another language or from typeset text stands for.
pub const LOOK_ALIKES: [(&str, Token); 14] = [
    ("&", Token::And),
    ("∧", Token::And),
    ("∨", Token::Or),
    ("¬", Token::Not),
    ("≤", Token::AtMost),
    ("≥", Token::AtLeast),
    ("≠", Token::Unequal),
    ("−", Token::Minus),
    ("–", Token::Minus),
    ("×", Token::Star),
    ("∣", Token::Bar),
    ("‖", Token::Bar),
    ("←", Token::Assign),
    ("→", Token::Arrow),
];

impl Token {
    /// How a token that a message asks for is written.
    pub fn spelling(self) -> &'static str {
        match self {
            Self::In => "in",
            Self::Then => "then",
            Self::Else => "else",
            Self::OpenRound => "(",
            Self::CloseRound => ")",
            Self::OpenSquare => "[",
            Self::CloseSquare => "]",
            Self::OpenCurly => "{",
            Self::CloseCurly => "}",
            Self::Comma => ",",
            Self::Semicolon => ";",
            Self::Colon => ":",
            Self::Dot => ".",
            Self::Bar => "|",
            Self::Assign => "=",
            Self::Arrow => "->",
            Self::Minus => "-",
            Self::Star => "*",
            Self::Not => "!",
            Self::Unequal => "!=",
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::And => "&&",
            Self::Or => "||",
            _ => "...",
        }
    }

    pub fn is_reserved_word(self) -> bool {
        (Self::Idle as u8..=Self::Inf as u8).contains(&(self as u8))
    }

    /// The bracket that closes this one.
    pub fn closer(self) -> Option<Self> {
        match self {
            Self::OpenRound => Some(Self::CloseRound),
            Self::OpenSquare => Some(Self::CloseSquare),
            Self::OpenCurly => Some(Self::CloseCurly),
            _ => None,
        }
    }

    pub fn is_closer(self) -> bool {
        matches!(self, Self::CloseRound | Self::CloseSquare | Self::CloseCurly)
    }
}

/// Takes `length` bytes more, or all the rest, and says whether the end was found.
fn take(lexer: &mut Lexer<Token>, length: Option<usize>) -> bool {
    lexer.bump(length.unwrap_or(lexer.remainder().len()));
    length.is_some()
}

fn rest_of_line(lexer: &mut Lexer<Token>) {
    take(lexer, lexer.remainder().find('\n'));
}

fn string(lexer: &mut Lexer<Token>) -> bool {
    let mut is_escaped = false;
    let quote = lexer.remainder().bytes().position(|byte| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    });
    take(lexer, quote.map(|at| at + 1))
}

fn raw_string(lexer: &mut Lexer<Token>) -> bool {
    let end = format!("\"{}", "#".repeat(lexer.slice().len() - 2));
    take(lexer, lexer.remainder().find(&end).map(|at| at + end.len()))
}

/// Reaches to the next quote of any sort on the line, if there is one.
fn misquoted_string(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    let end = rest.char_indices().find(|(_, c)| "'\"`‘’“”\n".contains(*c));
    if let Some((at, quote)) = end.filter(|&(_, c)| c != '\n') {
        lexer.bump(at + quote.len_utf8());
    }
}

/// Block comments nest, as Rust's do.
fn block_comment(lexer: &mut Lexer<Token>) -> bool {
    let rest = lexer.remainder().as_bytes();
    let (mut depth, mut at) = (1, 0);
    while depth > 0 && at < rest.len() {
        (depth, at) = match rest[at..] {
            [b'/', b'*', ..] => (depth + 1, at + 2),
            [b'*', b'/', ..] => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    take(lexer, (depth == 0).then_some(at))
}
