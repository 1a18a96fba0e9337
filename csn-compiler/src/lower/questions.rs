//! Metrics, stop conditions and properties, and the aggregates in them.

use super::items::Callee;
use super::{Lowerer, push};
use crate::diagnostic::wording::did_you_mean;
use crate::diagnostic::{Diagnostic, Problem};
use crate::source::Span;
use crate::syntax::tree::{self, Entry, Expr, Name};
use csn_runtime::internal::code::{
    Aggregate, ExprKind, FunctionId, Metric, Network, Population, Property, SensorName, Statistic,
    SummaryKey,
};
use std::collections::HashMap;

#[derive(Default)]
pub struct Questions<'a> {
    pub context: Context,
    /// Each group's index, and where its name stands.
    pub groups: HashMap<&'a str, (u32, Span)>,
    /// The same for each metric, whether or not it may be read yet.
    metrics: HashMap<&'a str, (u32, Span)>,
    aggregates: Vec<Aggregate>,
    /// The variables around the aggregate that is being lowered.
    out_of_reach: Vec<&'a str>,
}

/// Where an expression stands, as far as that decides what it may ask.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Context {
    #[default]
    Code,
    /// A metric or a stop condition, which may read this many metrics.
    Metric(u32),
    Property,
    Aggregate,
}

impl Questions<'_> {
    pub fn may_read_metric(&self, name: &str) -> bool {
        let Context::Metric(readable) = self.context else { return false };
        self.metrics.get(name).is_some_and(|(index, _)| *index < readable)
    }
}

impl<'a> Lowerer<'a> {
    /// The groups are known by now.
    pub(super) fn questions(&mut self, entries: &'a [Entry], network: &mut Network) {
        let names = entries.iter().filter_map(|entry| match entry {
            Entry::Metric { name, .. } => Some(name),
            _ => None,
        });
        self.refuse_repeats(names.clone(), "metric");
        let count = names.clone().count() as u32;
        self.questions.metrics =
            names.zip(0..).map(|(name, index)| (&*name.text, (index, name.span))).collect();
        for entry in entries {
            match entry {
                Entry::Metric { name, value } => {
                    let value = self.question(Context::Metric(network.metrics.len() as u32), value);
                    let (name, place) = (name.text.clone(), self.place(name.span));
                    network.metrics.push(Metric { name, value, place });
                }
                Entry::Stop(condition) => {
                    network.stop_conditions.push(self.question(Context::Metric(count), condition));
                }
                Entry::Property(property) => network.properties.push(self.property(property)),
                _ => {}
            }
        }
        network.aggregates = std::mem::take(&mut self.questions.aggregates);
    }

    fn question(&mut self, context: Context, expr: &'a Expr) -> FunctionId {
        self.in_context(context, |lowerer| lowerer.outermost_function([], expr))
    }

    pub(super) fn in_context<T>(
        &mut self,
        context: Context,
        lower: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outside = std::mem::replace(&mut self.questions.context, context);
        let result = lower(self);
        self.questions.context = outside;
        result
    }

    fn property(&mut self, property: &'a tree::Property) -> Property {
        let group = property.group.as_ref().and_then(|name| {
            let found = self.questions.groups.get(&*name.text).copied();
            if found.is_none() {
                self.unknown_population(name, "sensor or group", Vec::new());
            }
            found.map(|group| self.declared(name, group))
        });
        let &tree::Property { modality, quantifier, span, .. } = property;
        let condition = self.question(Context::Property, &property.condition);
        Property { modality, quantifier, group, condition, place: self.place(span) }
    }

    /// An earlier metric, which wins over the file's constants.
    pub(super) fn metric_named(&mut self, name: &Name) -> Option<ExprKind> {
        let is_readable = self.questions.may_read_metric(&name.text);
        is_readable
            .then(|| ExprKind::Metric(self.declared(name, self.questions.metrics[&*name.text])))
    }

    /// A built-in name that only a question has.
    pub(super) fn question_word(&self, name: &str) -> Option<ExprKind> {
        match self.questions.context {
            Context::Code => None,
            Context::Metric(_) if let Some(key) = SummaryKey::named(name) => {
                Some(ExprKind::SummaryKey(key))
            }
            _ => ONLY_IN_QUESTIONS.into_iter().find(|it| it.name() == name).map(ExprKind::Sensor),
        }
    }

    /// The names that [`Self::metric_named`] and [`Self::question_word`] may know here.
    pub(super) fn question_names(&self) -> Vec<&'a str> {
        match self.questions.context {
            Context::Code => Vec::new(),
            Context::Metric(_) => {
                let keys = SummaryKey::ALL.iter().map(|key| key.name());
                self.questions.metrics.keys().copied().chain(keys).collect()
            }
            _ => ONLY_IN_QUESTIONS.map(SensorName::name).to_vec(),
        }
    }

    pub(super) fn is_out_of_reach(&self, name: &str) -> bool {
        self.questions.out_of_reach.contains(&name)
    }

    /// Why a name that means something in some question means nothing here.
    pub(super) fn help_for_question(&self, name: &str) -> Option<String> {
        let is_metric = self.questions.metrics.contains_key(name);
        let is_figure = is_metric || SummaryKey::named(name).is_some();
        Some(match self.questions.context {
            _ if self.is_out_of_reach(name) => {
                "an aggregate cannot read the variables around it: use a `const`".into()
            }
            Context::Metric(_) if is_metric => {
                "a metric may read only the metrics before it".into()
            }
            Context::Aggregate | Context::Property if is_figure => {
                format!("only a metric or a `stop when` can read `{name}`, outside any aggregate")
            }
            Context::Code if ONLY_IN_QUESTIONS.iter().any(|it| it.name() == name) => {
                format!("`{name}` is known only in an aggregate or a property")
            }
            _ => return None,
        })
    }

    /// `None` once an error has been reported.
    pub(super) fn aggregate(&mut self, tree: &'a tree::Aggregate, span: Span) -> Option<ExprKind> {
        let (context, word) = (self.questions.context, &*tree.keyword.text);
        let is_bare = tree.population.is_none() && tree.value.is_none();
        if is_bare && (matches!(context, Context::Code | Context::Aggregate) || self.defines(word))
        {
            return self.name(&tree.keyword);
        }
        let misplaced = |message: &str| Diagnostic::new(Problem::BadAggregate, span, message);
        let refusal = match context {
            Context::Code => misplaced(
                "an aggregate stands only in a metric, a `stop when` or a property",
            )
            .help(format!(
                "a sensor sees only itself; over a tuple, write `{}[...]`",
                function_for(word)
            )),
            Context::Aggregate => misplaced("an aggregate cannot stand inside another"),
            _ if tree.value.is_none() && tree.statistic != Statistic::Count => {
                let population = tree.population.as_ref().map_or("", |name| &name.text);
                misplaced(&format!("`{word}` needs a value"))
                    .help(format!("write `({word} {population}: value)`"))
            }
            _ => return self.valid_aggregate(tree, span),
        };
        self.diagnostics.push(refusal);
        None
    }

    fn valid_aggregate(&mut self, tree: &'a tree::Aggregate, span: Span) -> Option<ExprKind> {
        let (population, fields) = match &tree.population {
            Some(name) => self.population(name)?,
            None => (Population::Sensors(None), &[][..]),
        };
        let outside = std::mem::take(&mut self.scopes);
        self.questions.out_of_reach = outside.names().collect();
        let value = tree.value.as_ref().map(|value| {
            let open = self.in_frame(&[], |lowerer| {
                fields.iter().for_each(|field| lowerer.scopes.bind_optional(field));
                lowerer.in_context(Context::Aggregate, |lowerer| lowerer.expr(value))
            });
            self.function(open, &[])
        });
        self.questions.out_of_reach.clear();
        self.scopes = outside;
        let (statistic, place) = (tree.statistic, self.place(span));
        let aggregate = Aggregate { statistic, population, value, place };
        Some(ExprKind::Aggregate(push(&mut self.questions.aggregates, aggregate)))
    }

    /// What an aggregate runs over, and the names that each member binds.
    fn population(&mut self, name: &'a Name) -> Option<(Population, &'a [Name])> {
        let text = name.text.as_str();
        let output = match self.items.callees.get(text) {
            Some(&(Callee::Output(id, fields), declared)) => Some(((id, fields), declared)),
            _ => None,
        };
        let misnamed = |message: String| Diagnostic::new(Problem::BadAggregate, name.span, message);
        let refusal = match (self.questions.groups.get(text).copied(), output) {
            (Some(group), None) => {
                return Some((Population::Sensors(Some(self.declared(name, group))), &[]));
            }
            (Some((_, group)), Some((_, output))) => {
                misnamed(format!("`{text}` is both a sensor and an output"))
                    .also(group, "the sensor")
                    .also(output, "the output")
                    .help("rename one of them")
            }
            (None, None) if text != "log" => {
                let outputs = self.items.callees.keys().copied().collect();
                self.unknown_population(name, "sensor, group or output", outputs);
                return None;
            }
            (None, _) if self.questions.context == Context::Property => {
                misnamed(format!("a property cannot read the records of `{text}`"))
                    .help("a state holds no records: `put` what matters in the heap")
            }
            (None, None) => return Some((Population::Records(self.log()), &[])),
            (None, Some(output)) => {
                let (id, fields) = self.declared(name, output);
                return Some((Population::Records(id), fields));
            }
        };
        self.diagnostics.push(refusal);
        None
    }

    fn unknown_population(&mut self, name: &Name, what: &str, outputs: Vec<&str>) {
        if self.is_surely_missing(name) {
            let known = self.questions.groups.keys().copied().chain(outputs);
            let message = format!("there is no {what} `{}`", name.text);
            let diagnostic = Diagnostic::new(Problem::UnboundName, name.span, message);
            self.diagnostics.push(diagnostic.maybe_help(did_you_mean(&name.text, known)));
        }
    }
}

pub const ONLY_IN_QUESTIONS: [SensorName; 2] = [SensorName::Live, SensorName::Spent];

/// The function on tuples that comes nearest to a statistic.
fn function_for(statistic: &str) -> &str {
    match statistic {
        "count" => "len",
        "median" | "p95" | "p99" => "sort",
        same => same,
    }
}
