//! What may be written at the cursor.

use super::hover;
use super::place::{Place, place};
use crate::lsp::analysis::Analysis;
use crate::lsp::index::{Declaration, Role, Symbol};
use crate::lsp::manual::{self, Entry, Topic};
use crate::lsp::workspace::{Cursor, Workspace};
use crate::source::MAIN_FILE;
use csn_runtime::internal::code::SettingInfo;
use lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionParams, Documentation};
use std::collections::{BTreeSet, HashSet};

pub fn complete(workspace: &Workspace, params: CompletionParams) -> Option<Vec<CompletionItem>> {
    let Cursor { analysis, offset } = workspace.cursor(&params.text_document_position)?;
    let mut items = match place(analysis, offset) {
        Place::Nowhere => Vec::new(),
        Place::Label => labels(analysis),
        Place::Key => {
            strings(analysis, offset, |it| if let Symbol::Key(it) = it { Some(it) } else { None })
        }
        Place::Timer => {
            strings(analysis, offset, |it| if let Symbol::Timer(it) = it { Some(it) } else { None })
        }
        Place::Item => from_manual(&[Topic::ItemKeyword]).collect(),
        Place::Entry => from_manual(&[Topic::Setting, Topic::EntryKeyword]).collect(),
        Place::Code(entry) => code(analysis, offset, entry),
    };
    // An earlier item hides a later one of its name, as a binding does.
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert((item.label.clone(), item.kind == Some(Kind::FUNCTION))));
    Some(items)
}

fn code(analysis: &Analysis, offset: usize, entry: Option<&str>) -> Vec<CompletionItem> {
    let setting = SettingInfo::all().find(|setting| Some(setting.name) == entry);
    let own_words = |topic, words: Vec<&'static str>| {
        words.into_iter().flat_map(move |word| manual::look_up(topic, word)).map(manual_item)
    };
    if let Some(setting) = setting.filter(|setting| !setting.words.is_empty()) {
        return own_words(Topic::Choice, setting.words.to_vec()).collect();
    }
    let params = setting.iter().flat_map(|setting| setting.params).map(|(name, _)| *name);
    let mut items: Vec<_> = own_words(Topic::FormulaWord, params.collect()).collect();
    let asks_of_network = entry.is_some_and(|it| it != "[" && setting.is_none());
    let is_visible = |it: &&Declaration| match (it.role, it.scope) {
        (Role::Method | Role::Block, _) => false,
        (Role::Sensor | Role::Metric | Role::Field, _) => asks_of_network,
        (_, Some(scope)) => scope.file == MAIN_FILE && (scope.start..=scope.end).contains(&offset),
        (_, None) => true,
    };
    let mut declared: Vec<_> =
        analysis.index.declarations.values().rev().filter(is_visible).collect();
    declared.sort_by_key(|declaration| declaration.scope.is_none());
    items.extend(declared.into_iter().map(|it| declared_item(analysis, it)));
    items.extend(from_manual(&[Topic::Value, Topic::Function]));
    items.extend(from_manual(match entry {
        None => &[Topic::Step, Topic::Keyword],
        Some("[") => &[Topic::Step, Topic::Keyword, Topic::Layout, Topic::ClauseKeyword],
        Some(_) if asks_of_network => &[Topic::Statistic, Topic::Figure, Topic::Keyword],
        Some(_) => &[Topic::Layout, Topic::Keyword],
    }));
    items
}

fn labels(analysis: &Analysis) -> Vec<CompletionItem> {
    let is_method =
        |it: &&Declaration| it.role == Role::Method && analysis.sources.text(it.name) != "membrane";
    let methods = analysis.index.declarations.values().filter(is_method);
    methods.map(|it| declared_item(analysis, it)).chain(from_manual(&[Topic::Method])).collect()
}

/// The strings that name symbols of one sort, but for the one that is being typed.
fn strings(
    analysis: &Analysis,
    offset: usize,
    name_of: fn(&Symbol) -> Option<&String>,
) -> Vec<CompletionItem> {
    let typed = analysis.index.mention_at(offset).map(|mention| mention.span);
    let others = analysis.index.mentions.iter().filter(|mention| Some(mention.span) != typed);
    let others = others.filter(|mention| name_of(&mention.symbol).is_some());
    let texts: BTreeSet<_> = others.map(|mention| analysis.sources.text(mention.span)).collect();
    let item = |text: &str| CompletionItem {
        label: text.to_owned(),
        kind: Some(Kind::FIELD),
        ..CompletionItem::default()
    };
    texts.into_iter().map(item).collect()
}

fn declared_item(analysis: &Analysis, declaration: &Declaration) -> CompletionItem {
    let kind = match declaration.role {
        Role::Module => Kind::MODULE,
        Role::Function | Role::Extern => Kind::FUNCTION,
        Role::Constant => Kind::CONSTANT,
        Role::Output => Kind::EVENT,
        Role::Method => Kind::METHOD,
        Role::Field | Role::Metric => Kind::FIELD,
        Role::Parameter | Role::Variable | Role::Block | Role::Sensor => Kind::VARIABLE,
    };
    let comment = hover::comment_above(analysis, declaration);
    item(analysis.sources.text(declaration.name), kind, &declaration.heading, comment)
}

fn from_manual(topics: &[Topic]) -> impl Iterator<Item = CompletionItem> {
    manual::entries().filter(|entry| topics.contains(&entry.topic)).map(manual_item)
}

fn manual_item(entry: &Entry) -> CompletionItem {
    let kind = match entry.topic {
        Topic::Function | Topic::Step | Topic::Layout | Topic::Statistic => Kind::FUNCTION,
        Topic::Value | Topic::FormulaWord | Topic::Figure => Kind::VARIABLE,
        Topic::Setting => Kind::PROPERTY,
        Topic::Choice => Kind::ENUM_MEMBER,
        Topic::Method => Kind::METHOD,
        Topic::Keyword | Topic::ItemKeyword | Topic::EntryKeyword | Topic::ClauseKeyword => {
            Kind::KEYWORD
        }
    };
    item(entry.name, kind, &entry.usage, Some(entry.line.clone()))
}

fn item(label: &str, kind: Kind, detail: &str, text: Option<String>) -> CompletionItem {
    CompletionItem {
        label: label.to_owned(),
        kind: Some(kind),
        detail: Some(detail.to_owned()),
        documentation: hover::markdown(text.as_slice()).map(Documentation::MarkupContent),
        ..CompletionItem::default()
    }
}
