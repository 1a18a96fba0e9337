//! Every name in a program, with what it stands for.
//!
//! The lowering has resolved the names that have a declaration. The `walk` over the tree adds what
//! each declaration is, and the labels, heap keys and timers, which are shared by spelling alone.

mod code;
mod items;
mod walk;

use super::manual::Topic;
use crate::source::{MAIN_FILE, Sources, Span};
use crate::syntax::tree::File;
use csn_runtime::internal::code::FileId;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem::{Discriminant, discriminant};

#[derive(Default)]
pub struct Index {
    /// In the order of the sources.
    pub mentions: Vec<Mention>,
    /// By where the name stands.
    pub declarations: BTreeMap<Span, Declaration>,
    /// String literals that may be passed on, and so become a key, a label or a timer's name.
    loose_strings: Vec<(String, Span)>,
    /// The sorts of symbol that the program names by a value that it computes.
    computed: HashSet<Discriminant<Symbol>>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    /// By where its name is declared.
    Declared(Span),
    Label(String),
    /// A string that is a heap key, or the first item of one.
    Key(String),
    Timer(String),
    BuiltIn(Topic, &'static str),
    File(FileId),
}

pub struct Mention {
    /// Of a string, only what is between its quotes.
    pub span: Span,
    pub is_quoted: bool,
    pub symbol: Symbol,
    pub is_definition: bool,
    /// An expression that has the symbol's value, or gives it one.
    pub value: Option<Span>,
}

pub struct Declaration {
    pub name: Span,
    pub role: Role,
    /// One line that sums it up.
    pub heading: String,
    /// The name and all that it names.
    pub extent: Span,
    /// Where it can be used, unless that is everywhere.
    pub scope: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Module,
    /// A named definition that gives some other value than a module.
    Function,
    Constant,
    Output,
    /// Of an output.
    Field,
    Extern,
    Method,
    Parameter,
    Variable,
    /// A `network` or a `patch`.
    Block,
    Sensor,
    Metric,
}

impl Index {
    /// `declarations` gives the declaring name for each use of a name.
    pub fn of(tree: &File, declarations: &HashMap<Span, Span>, sources: &Sources) -> Self {
        let mut walk = walk::Walk::new(declarations, sources);
        walk.file(tree);
        let mut index = walk.index;
        index.mentions.sort_by_key(|mention| mention.span);
        index
    }

    /// The mention in the main file that has the offset, or ends there.
    pub fn mention_at(&self, offset: usize) -> Option<&Mention> {
        let is_before = |it: &Mention| it.span.file == MAIN_FILE && it.span.end < offset;
        let mention = self.mentions.get(self.mentions.partition_point(is_before))?;
        let has_begun = mention.span.start <= offset + usize::from(mention.is_quoted);
        (mention.span.file == MAIN_FILE && has_begun).then_some(mention)
    }

    pub fn mentions_of(&self, symbol: &Symbol) -> impl Iterator<Item = &Mention> {
        self.mentions.iter().filter(move |mention| mention.symbol == *symbol)
    }

    pub fn definitions(&self, symbol: &Symbol) -> impl Iterator<Item = &Mention> {
        self.mentions_of(symbol).filter(|mention| mention.is_definition)
    }

    /// Whether another file could mention the symbol.
    pub fn is_shared(&self, symbol: &Symbol) -> bool {
        match symbol {
            Symbol::Declared(name) => self
                .declarations
                .get(name)
                .is_none_or(|it| it.scope.is_none() || it.role == Role::Field),
            Symbol::Label(_) | Symbol::Key(_) | Symbol::Timer(_) => true,
            Symbol::BuiltIn(..) | Symbol::File(_) => false,
        }
    }

    /// A string that is not known to mention the symbol, but may do so at run time.
    pub fn doubtful_mention(&self, symbol: &Symbol) -> Option<Span> {
        let (Symbol::Label(name) | Symbol::Key(name) | Symbol::Timer(name)) = symbol else {
            return None;
        };
        let (_, span) = self.loose_strings.iter().find(|(text, _)| text == name)?;
        self.computed.contains(&discriminant(symbol)).then_some(*span)
    }
}
