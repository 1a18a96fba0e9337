//! The state of a walk over the tree, and the ways in which it adds to the index.

use super::{Declaration, Index, Mention, Role, Symbol};
use crate::lsp::manual::{self, Topic};
use crate::source::{Sources, Span};
use crate::syntax::tree::{Expr, ExprKind, Name};
use std::collections::HashMap;
use std::mem::discriminant;

pub struct Walk<'a> {
    pub index: Index,
    pub declarations: &'a HashMap<Span, Span>,
    pub sources: &'a Sources,
    /// What a name with no declaration can be here, the likeliest first.
    pub topics: &'static [Topic],
    /// In a membrane, the parameter that holds the message's label.
    pub label_parameter: Option<Span>,
}

impl<'a> Walk<'a> {
    pub fn new(declarations: &'a HashMap<Span, Span>, sources: &'a Sources) -> Self {
        let (index, topics) = (Index::default(), &[Topic::Value]);
        Self { index, declarations, sources, topics, label_parameter: None }
    }

    pub fn with_topics(&mut self, topics: &'static [Topic], walk: impl FnOnce(&mut Self)) {
        let outside = std::mem::replace(&mut self.topics, topics);
        walk(self);
        self.topics = outside;
    }

    pub fn mention(&mut self, span: Span, symbol: Symbol) -> &mut Mention {
        let mention = Mention { span, is_quoted: false, symbol, is_definition: false, value: None };
        self.index.mentions.push_mut(mention)
    }

    /// Describes a name that reaches as far as `end`.
    pub fn describe(
        &mut self,
        name: Span,
        role: Role,
        heading: String,
        end: Span,
    ) -> &mut Declaration {
        let declaration = Declaration { name, role, heading, extent: name.to(end), scope: None };
        self.index.declarations.entry(name).or_insert(declaration)
    }

    /// Declares a name that can be used anywhere.
    pub fn declare(&mut self, name: &Name, role: Role, heading: String, value: Option<&Expr>) {
        self.describe(name.span, role, heading, value.map_or(name.span, |value| value.span));
        let mention = self.mention(name.span, Symbol::Declared(name.span));
        (mention.is_definition, mention.value) = (true, value.map(|value| value.span));
    }

    /// Declares names that can be used from the offset `start` up to `end`.
    pub fn bind(
        &mut self,
        names: &[Name],
        role: Role,
        [start, end]: [usize; 2],
        value: Option<&Expr>,
    ) {
        for name in names.iter().filter(|name| name.text != "_") {
            let scope = Span { start, end, ..name.span };
            self.describe(name.span, role, name.text.clone(), name.span).scope = Some(scope);
            let mention = self.mention(name.span, Symbol::Declared(name.span));
            mention.is_definition = true;
            mention.value = value.filter(|_| names.len() == 1).map(|value| value.span);
        }
    }

    pub fn declare_label(&mut self, label: &Name, heading: String, end: Span) {
        self.describe(label.span, Role::Method, heading, end);
        self.label(label).is_definition = true;
    }

    pub fn label(&mut self, label: &Name) -> &mut Mention {
        self.mention(label.span, Symbol::Label(label.text.clone()))
    }

    /// Records a use of a name, unless it means nothing. Gives its spelling if it is built in.
    pub fn name(
        &mut self,
        name: &Name,
        topics: &[Topic],
        value: Option<Span>,
    ) -> Option<&'static str> {
        if let Some(&declaration) = self.declarations.get(&name.span) {
            self.mention(name.span, Symbol::Declared(declaration)).value = value;
            return None;
        }
        let entry = topics.iter().find_map(|&topic| manual::look_up(topic, &name.text).next())?;
        self.mention(name.span, Symbol::BuiltIn(entry.topic, entry.name));
        Some(entry.name)
    }

    /// Records a string that names a symbol. For any other expression, notes that it is computed.
    pub fn quoted(&mut self, expr: &Expr, symbol: fn(String) -> Symbol) -> Option<&mut Mention> {
        match &expr.kind {
            ExprKind::String(text) => Some(self.between_quotes(expr.span, symbol(text.clone()))),
            ExprKind::Tuple(items) if !items.is_empty() => {
                items[1..].iter().for_each(|item| self.expr(item));
                self.quoted(&items[0], symbol)
            }
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Bool(_) => None,
            _ => {
                self.note_computed(symbol);
                self.expr(expr);
                None
            }
        }
    }

    pub fn between_quotes(&mut self, string: Span, symbol: Symbol) -> &mut Mention {
        let text = self.sources.text(string);
        let start = string.start + text.find('"').map_or(0, |quote| quote + 1);
        let end = string.start + text.rfind('"').unwrap_or(text.len());
        let mention = self.mention(Span { start, end, ..string }, symbol);
        mention.is_quoted = true;
        mention
    }

    pub fn note_computed(&mut self, symbol: fn(String) -> Symbol) {
        self.index.computed.insert(discriminant(&symbol(String::new())));
    }
}

/// "(a, b)"
pub fn in_brackets(names: &[Name]) -> String {
    format!("({})", names.iter().map(|name| &*name.text).collect::<Vec<_>>().join(", "))
}
