//! The names in items and in the network.

use super::walk::{Walk, in_brackets};
use super::{Role, Symbol};
use crate::lsp::manual::Topic;
use crate::source::Span;
use crate::syntax::tree::{
    Definition, Entry, Event, Expr, ExprKind, Extern, File, Global, Item, Name, Network, Sensor,
};
use csn_runtime::internal::code::FileId;

const IN_SETTING: &[Topic] = &[Topic::FormulaWord, Topic::Choice, Topic::Value];
const IN_METRIC: &[Topic] = &[Topic::Figure, Topic::Value];

/// A heading shows no value that is longer than this.
const LONGEST_VALUE: usize = 60;

impl Walk<'_> {
    pub(super) fn file(&mut self, file: &File) {
        for (source, id) in self.sources.iter().zip(0..) {
            if let Some(path) = source.imported_at {
                self.between_quotes(path, Symbol::File(FileId(id)));
            }
        }
        file.items.iter().for_each(|item| self.item(item));
    }

    fn item(&mut self, item: &Item) {
        match item {
            Item::Definition(definition) => self.definition(definition),
            Item::Global(Global { name, is_param, value }) => {
                let keyword = if *is_param { "param" } else { "const" };
                self.named_value(keyword, name, Role::Constant, value);
            }
            Item::Output { name, fields } => {
                let heading = format!("output {}{}", name.text, in_brackets(fields));
                self.declare(name, Role::Output, heading, None);
                self.bind(fields, Role::Field, [0, 0], None);
            }
            Item::Extern(function) => self.extern_function(function),
            Item::Late { label, params } => {
                let heading = format!("late {}{}", label.text, in_brackets(params));
                self.declare_label(label, heading, label.span);
                self.bind(params, Role::Parameter, [0, 0], None);
            }
            Item::Network(network) => self.network(network),
            Item::Patch { keyword, program } => {
                self.describe(*keyword, Role::Block, "patch".to_owned(), program.span);
                self.program(program, self.next_token(program.span));
            }
            Item::Import { .. } => {}
        }
    }

    fn definition(&mut self, Definition { name, params, body }: &Definition) {
        let role = if has_module(body) { Role::Module } else { Role::Function };
        let params_shown = if params.is_empty() { String::new() } else { in_brackets(params) };
        let heading = format!("{}{params_shown} = {}", name.text, self.in_short(body));
        self.declare(name, role, heading, Some(body));
        self.bind(params, Role::Parameter, [name.span.end, self.next_token(body.span)], None);
        self.expr(body);
    }

    fn named_value(&mut self, keyword: &str, name: &Name, role: Role, value: &Expr) {
        let heading = format!("{keyword} {} = {}", name.text, self.in_short(value));
        self.declare(name, role, heading, Some(value));
        self.expr(value);
    }

    fn extern_function(&mut self, Extern { name, params, result }: &Extern) {
        let kind = |kind| format!("{kind:?}").to_lowercase();
        let shown: Vec<_> =
            params.iter().map(|(name, it)| format!("{}: {}", name.text, kind(it))).collect();
        let result = result.as_ref().map(|it| format!(" -> {}", kind(it))).unwrap_or_default();
        let heading = format!("extern {}({}){result}", name.text, shown.join(", "));
        self.declare(name, Role::Extern, heading, None);
    }

    fn network(&mut self, network: &Network) {
        let end = network.entries.iter().map(|entry| self.entry(entry)).max();
        let end = end.unwrap_or(network.keyword);
        self.describe(network.keyword, Role::Block, "network".to_owned(), end);
    }

    /// Gives the span of the entry's last part.
    fn entry(&mut self, entry: &Entry) -> Span {
        let last = match entry {
            Entry::Setting { name, value } => {
                self.name(name, &[Topic::Setting], None);
                self.with_topics(IN_SETTING, |walk| walk.expr(value));
                value
            }
            Entry::Wall([from, to]) => {
                self.expr(from);
                self.expr(to);
                to
            }
            Entry::Event(Event { label, names, condition, every }) => {
                self.label(label);
                self.bind(names, Role::Parameter, [label.span.end, every.span.start], None);
                self.expr(condition);
                self.expr(every);
                every
            }
            Entry::Property(property) => {
                property.group.iter().for_each(|group| _ = self.name(group, &[], None));
                self.expr(&property.condition);
                &property.condition
            }
            Entry::Metric { name, value } => {
                self.with_topics(IN_METRIC, |it| {
                    it.named_value("metric", name, Role::Metric, value)
                });
                value
            }
            Entry::Stop(condition) => {
                self.with_topics(IN_METRIC, |walk| walk.expr(condition));
                condition
            }
            Entry::Sensor(sensor) => return self.sensor(sensor),
        };
        last.span
    }

    fn sensor(&mut self, sensor: &Sensor) -> Span {
        let Sensor { start, module, name, layout, .. } = sensor;
        self.program(start, module.span.start);
        self.expr(module);
        let heading = format!("{} at {}", name.text, self.in_short(layout));
        self.declare(name, Role::Sensor, heading, None);
        let values = || [layout].into_iter().chain(sensor.option_values());
        self.with_topics(IN_SETTING, |walk| values().for_each(|value| walk.expr(value)));
        values().map(|value| value.span).max().unwrap_or(name.span)
    }

    fn in_short(&self, value: &Expr) -> &str {
        match self.sources.text(value.span) {
            _ if matches!(value.kind, ExprKind::Module(_)) => "{ ... }",
            text if text.len() > LONGEST_VALUE || text.contains('\n') => "...",
            text => text,
        }
    }
}

fn has_module(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Binary(_, operands) => operands.iter().any(has_module),
        kind => matches!(kind, ExprKind::Module(_)),
    }
}
