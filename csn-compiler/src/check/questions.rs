//! Warnings about metrics and properties that ask for what no sensor ever has.

use super::Subject;
use crate::diagnostic::wording::did_you_mean;
use crate::diagnostic::{Diagnostic, Diagnostics, Problem};
use crate::source::Span;
use csn_runtime::internal::code::{Code, ExprId, ExprKind, Key, Query, StepKind};
use std::collections::HashSet;

pub fn check(subject: &Subject, diagnostics: &mut Diagnostics) {
    let Some(network) = subject.network else { return };
    let code = subject.code;
    let puts = code.steps.iter().filter_map(|step| match step.kind {
        StepKind::Put(key, _) => Some(Pattern::of(code, key)),
        _ => None,
    });
    let written: HashSet<Pattern> = puts.collect();
    let defined = subject.all_methods().map(|(_, method)| method.label);
    let late = subject.notes.late.iter().map(|late| late.label);
    let labels: HashSet<&str> = defined.chain(late).map(|label| code[label].as_str()).collect();
    let warning = |read: ExprId| {
        let span = subject.expr_span(read);
        Some(match missing(code, &code[read].kind, &written, &labels)? {
            Missing::Key(pattern) => {
                let (key, name) = match pattern {
                    Pattern::Table(name) => (format!("a key `({name:?}, ...)`"), name),
                    Pattern::Name(name) => (format!("the key {name:?}"), name),
                    _ => return None,
                };
                let similar = did_you_mean(name, written.iter().filter_map(Pattern::name));
                Diagnostic::new(Problem::UnknownKey, span, format!("nothing puts {key}"))
                    .here("no sensor ever has it")
                    .help_about(between_quotes(code, span, name), similar)
            }
            Missing::Method(label) => {
                let message = format!("no module has a method `{}`", label.escape_debug());
                let similar = did_you_mean(label, labels.iter().copied());
                Diagnostic::new(Problem::UnknownMethod, span, message)
                    .here("this is always false")
                    .help_about(between_quotes(code, span, label), similar)
            }
        })
    };
    let search = subject.uses.search(|kind| missing(code, kind, &written, &labels).is_some());
    let conditions = network.properties.iter().map(|property| property.condition);
    for function in conditions.chain(network.aggregates.iter().filter_map(|it| it.value)) {
        let reads = search.within(code[function].body);
        reads.filter_map(|(_, read)| warning(read)).for_each(|it| diagnostics.push(it));
    }
}

/// Where the span has this text as a plain string, if it does.
fn between_quotes(code: &Code, span: Span, text: &str) -> Option<Span> {
    let source = &code.files[span.file.index()].text[span.range()];
    let start = span.start + source.find(&format!("\"{text}\""))? + 1;
    Some(Span::new(span.file, start..start + text.len()))
}

/// What the source tells of a heap key.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Pattern<'a> {
    Name(&'a str),
    /// A tuple that starts with this string.
    Table(&'a str),
    OtherTuple,
    Unknown,
}

enum Missing<'a> {
    Key(Pattern<'a>),
    Method(&'a str),
}

fn missing<'a>(
    code: &'a Code,
    read: &ExprKind,
    written: &HashSet<Pattern>,
    labels: &HashSet<&str>,
) -> Option<Missing<'a>> {
    let pattern = match *read {
        ExprKind::Get(key, _) | ExprKind::Lookup(key) => Pattern::of(code, key),
        ExprKind::Query(Query::Keys, ref table) => Pattern::Table(string(code, table[0])?),
        ExprKind::Has(label) => {
            return string(code, label).filter(|it| !labels.contains(it)).map(Missing::Method);
        }
        _ => return None,
    };
    let may_be_written = match pattern {
        Pattern::Name(_) => false,
        Pattern::Table(_) => written.contains(&Pattern::OtherTuple),
        Pattern::OtherTuple | Pattern::Unknown => true,
    };
    let is_written =
        may_be_written || written.contains(&pattern) || written.contains(&Pattern::Unknown);
    (!is_written).then_some(Missing::Key(pattern))
}

impl<'a> Pattern<'a> {
    fn of(code: &'a Code, key: Key) -> Self {
        match key {
            Key::Named(key) => Self::Name(&code[key]),
            Key::Computed(key) if let ExprKind::Tuple(parts) = &code[key].kind => parts
                .first()
                .and_then(|&first| string(code, first))
                .map_or(Self::OtherTuple, Self::Table),
            Key::Computed(_) => Self::Unknown,
        }
    }

    fn name(&self) -> Option<&'a str> {
        match *self {
            Self::Name(name) | Self::Table(name) => Some(name),
            _ => None,
        }
    }
}

fn string(code: &Code, expr: ExprId) -> Option<&str> {
    if let ExprKind::String(text) = &code[expr].kind { Some(text) } else { None }
}
