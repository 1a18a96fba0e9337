//! Semantic tokens. They cover keywords, literals and comments too, so that an editor with no
//! grammar for CSN needs nothing else.

use crate::lsp::analysis::Analysis;
use crate::lsp::index::{Mention, Role, Symbol};
use crate::lsp::manual::{self, Topic};
use crate::lsp::positions::Encoding;
use crate::lsp::workspace::Workspace;
use crate::source::MAIN_FILE;
use crate::syntax::{Token, comments_in};
use lsp_types::{
    SemanticToken, SemanticTokenModifier as Modifier, SemanticTokenType as Type, SemanticTokens,
    SemanticTokensFullOptions, SemanticTokensLegend, SemanticTokensOptions, SemanticTokensParams,
};
use std::ops::Range;

static TYPES: [Type; 13] = [
    Type::KEYWORD,
    Type::COMMENT,
    Type::STRING,
    Type::NUMBER,
    Type::OPERATOR,
    Type::CLASS,
    Type::METHOD,
    Type::FUNCTION,
    Type::EVENT,
    Type::PARAMETER,
    Type::VARIABLE,
    Type::PROPERTY,
    Type::ENUM_MEMBER,
];

/// In the order of the bits below.
const MODIFIERS: [Modifier; 3] =
    [Modifier::DECLARATION, Modifier::READONLY, Modifier::DEFAULT_LIBRARY];
const DECLARATION: u32 = 1;
const READONLY: u32 = 2;
const BUILT_IN: u32 = 4;

type Style = (Type, u32);

pub fn options() -> SemanticTokensOptions {
    let legend =
        SemanticTokensLegend { token_types: TYPES.to_vec(), token_modifiers: MODIFIERS.to_vec() };
    let full = Some(SemanticTokensFullOptions::Bool(true));
    SemanticTokensOptions { legend, full, ..SemanticTokensOptions::default() }
}

pub fn tokens(workspace: &Workspace, params: SemanticTokensParams) -> Option<SemanticTokens> {
    let analysis = workspace.analysis(&params.text_document.uri)?;
    let text = &analysis.sources[MAIN_FILE].text;
    let mut encoder = Encoder { encoding: workspace.encoding, text, start: 0, data: Vec::new() };
    let mut end = 0;
    for &(token, span) in &analysis.tokens {
        let start = if token == Token::End { text.len() } else { span.start };
        for comment in comments_in(&text[end..start]) {
            encoder.add(end + comment.start..end + comment.end, &(Type::COMMENT, 0));
        }
        let mention = analysis.index.mention_at(start).filter(|it| it.span == span);
        let style = match mention {
            Some(mention) => Some(style_of_name(analysis, mention)),
            None => style_of_token(token, &text[span.range()]),
        };
        style.inspect(|style| encoder.add(span.range(), style));
        end = span.end;
    }
    Some(SemanticTokens { result_id: None, data: encoder.data })
}

fn style_of_token(token: Token, word: &str) -> Option<Style> {
    use Token::*;
    let is_keyword = || manual::keyword(word).next().is_some();
    let kind = match token {
        Name if is_keyword() => Type::KEYWORD,
        _ if token.is_reserved_word() => Type::KEYWORD,
        Number => Type::NUMBER,
        String => Type::STRING,
        Bar | Plus | Minus | Star | Slash | Percent | Not | And | Or => Type::OPERATOR,
        Equal | Unequal | Less | AtMost | Greater | AtLeast => Type::OPERATOR,
        _ => return None,
    };
    Some((kind, 0))
}

fn style_of_name(analysis: &Analysis, mention: &Mention) -> Style {
    let (kind, modifiers) = match &mention.symbol {
        Symbol::Declared(name) => match analysis.index.declarations.get(name).map(|it| it.role) {
            Some(Role::Module) => (Type::CLASS, 0),
            Some(Role::Function | Role::Extern) => (Type::FUNCTION, 0),
            Some(Role::Constant) => (Type::VARIABLE, READONLY),
            Some(Role::Output) => (Type::EVENT, 0),
            Some(Role::Parameter) => (Type::PARAMETER, 0),
            Some(Role::Field | Role::Metric) => (Type::PROPERTY, 0),
            _ => (Type::VARIABLE, 0),
        },
        Symbol::Label(_) => (Type::METHOD, 0),
        Symbol::Key(_) | Symbol::Timer(_) | Symbol::File(_) => (Type::STRING, 0),
        Symbol::BuiltIn(Topic::Value | Topic::Figure | Topic::FormulaWord, _) => {
            (Type::VARIABLE, READONLY | BUILT_IN)
        }
        Symbol::BuiltIn(Topic::Setting, _) => (Type::PROPERTY, BUILT_IN),
        Symbol::BuiltIn(Topic::Choice, _) => (Type::ENUM_MEMBER, BUILT_IN),
        Symbol::BuiltIn(..) => (Type::FUNCTION, BUILT_IN),
    };
    (kind, if mention.is_definition { modifiers | DECLARATION } else { modifiers })
}

/// Writes each token's position relative to the start of the one before it.
struct Encoder<'a> {
    encoding: Encoding,
    text: &'a str,
    start: usize,
    data: Vec<SemanticToken>,
}

impl Encoder<'_> {
    /// Few clients take a token of several lines, so each line is one.
    fn add(&mut self, range: Range<usize>, (kind, modifiers): &Style) {
        let mut start = range.start;
        for line in self.text[range].split('\n') {
            if !line.is_empty() {
                let delta = self.encoding.end(&self.text[self.start..start]);
                self.data.push(SemanticToken {
                    delta_line: delta.line,
                    delta_start: delta.character,
                    length: self.encoding.length(line),
                    token_type: TYPES.iter().position(|it| it == kind).unwrap_or(0) as u32,
                    token_modifiers_bitset: *modifiers,
                });
                self.start = start;
            }
            start += line.len() + 1;
        }
    }
}
