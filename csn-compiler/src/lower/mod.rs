//! From the syntax tree to portable code: resolves every name, and reports those that it cannot.
//!
//! It goes on after an error, with a stand-in for what was wrong, so that the checks can still
//! look at the rest.

mod apply;
mod body;
mod expr;
mod items;
mod module;
mod names;
mod network;
mod notes;
mod order;
mod questions;
mod scope;
mod settings;
mod step;

pub use notes::{Body, DanglingElse, Notes};

use crate::diagnostic::wording;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::source::{Sources, Span};
use crate::syntax::parse;
use crate::syntax::tree::{self, Item, Name};
use crate::unit::Unit;
use csn_runtime::internal::code::{
    Code, KeyId, LabelId, MAX_LABELS, ModuleId, Patch, Place, PlaceId, Program, SourceFile,
};
use items::Items;
use questions::Questions;
use scope::Scopes;
use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::Path;

const BUILT_IN: &str = "BuiltIn = {
  deploy = (x) install x; net.deploy[x]
  handle = (x) idle
}
";

pub fn lower(
    tree: &tree::File,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> (Unit, Notes) {
    let main = main_item(tree, diagnostics);
    let is_patch = matches!(main, Some(Item::Patch { .. }));
    let built_in = (!is_patch).then(|| {
        let file = sources.add(Path::new("<built-in>"), BUILT_IN);
        parse(file, BUILT_IN, usize::MAX, diagnostics)
    });
    let mut lowerer = Lowerer {
        sources,
        diagnostics,
        code: Code::default(),
        notes: Notes { gaps: tree.gaps.clone(), ..Notes::default() },
        items: Items::default(),
        scopes: Scopes::default(),
        questions: Questions::default(),
        labels: HashMap::new(),
        keys: HashMap::new(),
        owner: "",
        method: None,
        is_patch,
    };
    lowerer.declare(&tree.items);
    if let Some(Item::Patch { program, .. }) = main {
        lowerer.owner = "patch";
        let start = lowerer.outermost_procedure(program);
        let (mut code, notes) = lowerer.finish(&tree.items, true);
        // It may import a file that declares some, but a call to one has been refused.
        code.externs.clear();
        return (Unit::Patch(Patch { code, start }), notes);
    }
    let built_in = lowerer.built_in(built_in.as_ref());
    let network = match main {
        Some(Item::Network(network)) => Some(lowerer.network(network)),
        _ => None,
    };
    let (code, notes) = lowerer.finish(&tree.items, network.is_some());
    (Unit::Program(Program { code, built_in, network, data: Vec::new() }), notes)
}

/// The network or the patch.
fn main_item<'a>(tree: &'a tree::File, diagnostics: &mut Diagnostics) -> Option<&'a Item> {
    let mut mains = tree.items.iter().filter_map(|item| match item {
        Item::Network(tree::Network { keyword, .. }) | Item::Patch { keyword, .. } => {
            Some((item, *keyword))
        }
        _ => None,
    });
    let (main, first) = mains.next()?;
    for (_, again) in mains {
        let message = "a file has at most one `network` or `patch`";
        let diagnostic = Diagnostic::new(Problem::DefinedTwice, again, message);
        diagnostics.push(diagnostic.also(first, "the first is here"));
    }
    Some(main)
}

struct Lowerer<'a> {
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    code: Code,
    notes: Notes,
    items: Items<'a>,
    scopes: Scopes<'a>,
    questions: Questions<'a>,
    labels: HashMap<&'a str, LabelId>,
    keys: HashMap<&'a str, KeyId>,
    /// The name of the item or group that is being lowered.
    owner: &'a str,
    /// The innermost method that is being lowered.
    method: Option<LabelId>,
    is_patch: bool,
}

impl<'a> Lowerer<'a> {
    fn built_in(&mut self, file: Option<&'a tree::File>) -> ModuleId {
        if let Some([Item::Definition(definition)]) = file.map(|file| &file.items[..])
            && let tree::ExprKind::Module(members) = &definition.body.kind
        {
            self.owner = &definition.name.text;
            return self.module(members, definition.body.span).0;
        }
        self.module(&[], Span::new(crate::source::MAIN_FILE, 0..0)).0
    }

    fn finish(mut self, items: &'a [Item], has_start: bool) -> (Code, Notes) {
        self.define(items, has_start);
        order::settle(&mut self.code, &self.notes, self.diagnostics);
        let files = self.sources.iter();
        let files =
            files.map(|source| SourceFile { name: source.name(), text: source.text.clone() });
        self.code.files = files.collect();
        (self.code, self.notes)
    }

    fn place(&mut self, span: Span) -> PlaceId {
        let (line, column) = self.sources.line_and_column(span);
        let (line, column) = (line as u32, column as u32);
        self.notes.spans.push(span);
        let place = Place { file: span.file, line, column, method: self.method };
        PlaceId(push(&mut self.code.places, place))
    }

    fn label(&mut self, name: &'a Name) -> LabelId {
        *self.labels.entry(&name.text).or_insert_with(|| {
            if self.code.labels.len() == MAX_LABELS {
                let message = format!("a program has at most {MAX_LABELS} labels");
                self.diagnostics.push(Diagnostic::new(Problem::TooMany, name.span, message));
            }
            LabelId(push(&mut self.code.labels, name.text.clone()))
        })
    }

    /// Reports each name that repeats an earlier one. `_` names nothing.
    fn refuse_repeats(&mut self, names: impl IntoIterator<Item = &'a Name>, what: &str) {
        let mut first_spans = HashMap::new();
        for name in names.into_iter().filter(|name| name.text != "_") {
            let first = *first_spans.entry(&name.text).or_insert(name.span);
            if first != name.span {
                self.diagnostics.push(defined_twice(what, name, first));
            }
        }
    }

    /// Notes where a name that is used was declared, and gives what it stands for.
    fn declared<T>(&mut self, name: &Name, (meaning, declared): (T, Span)) -> T {
        self.notes.declarations.insert(name.span, declared);
        meaning
    }

    /// Whether a name that was not found is worth an error, and a search for a similar one.
    fn is_surely_missing(&self, name: &Name) -> bool {
        !self.diagnostics.is_full() && !self.notes.gaps.may_hide(&name.text)
    }
}

fn defined_twice(what: &str, name: &Name, first: Span) -> Diagnostic {
    let message = format!("the {what} `{}` is defined twice", name.text);
    Diagnostic::new(Problem::DefinedTwice, name.span, message)
        .here("defined again here")
        .also(first, "first defined here")
}

fn wrong_count(name: &str, wanted: &RangeInclusive<usize>, given: usize, span: Span) -> Diagnostic {
    let message = format!("`{name}` takes {}", wording::arguments(wanted));
    Diagnostic::new(Problem::ArgumentCount, span, message).here(format!("given {given}"))
}

/// Appends an item and gives its index.
fn push<T>(list: &mut Vec<T>, item: T) -> u32 {
    list.push(item);
    list.len() as u32 - 1
}

fn texts(names: &[Name]) -> Vec<String> {
    names.iter().map(|name| name.text.clone()).collect()
}
