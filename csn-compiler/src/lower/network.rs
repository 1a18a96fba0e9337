//! The `network` block.

use super::Lowerer;
use super::apply::wrong_count;
use crate::diagnostic::wording::{did_you_mean, one_of_names};
use crate::diagnostic::{Diagnostic, Problem};
use crate::syntax::tree::{self, Entry, Expr, ExprKind, Name};
use csn_runtime::internal::code::{
    Csv, Event, Flooding, FunctionId, Group, Layout, Movement, Network, Property, Setting, Source,
};
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// The settings that are not one number.
const OTHER_SETTINGS: [&str; 4] = ["field", "loss", "flooding", "links"];

/// The parameters of a field and of a movement.
const PLACE_AND_TIME: [&str; 4] = ["x", "y", "z", "t"];

impl<'a> Lowerer<'a> {
    pub(super) fn network(&mut self, tree: &'a tree::Network) -> Network {
        let mut network = Network {
            settings: Vec::new(),
            flooding: Flooding::default(),
            field: None,
            loss: None,
            links: None,
            walls: Vec::new(),
            events: Vec::new(),
            properties: Vec::new(),
            groups: Vec::new(),
            aggregates: Vec::new(),
            metrics: Vec::new(),
            stop_conditions: Vec::new(),
            place: self.place(tree.keyword),
        };
        let (mut settings, mut groups, mut properties) = (Vec::new(), Vec::new(), Vec::new());
        for entry in &tree.entries {
            self.owner = "network";
            match entry {
                Entry::Setting { name, value } => {
                    settings.push(name);
                    self.setting(name, value, &mut network);
                }
                Entry::Wall(ends) => network.walls.push(ends.each_ref().map(|end| self.plain(end))),
                Entry::Event(event) => network.events.push(self.event(event)),
                Entry::Property(property) => properties.push(property),
                Entry::Sensor(sensor) => {
                    groups.push(&sensor.name);
                    network.groups.push(self.group(sensor));
                }
            }
        }
        let indices = groups.iter().map(|name| name.text.as_str()).zip(0..).collect();
        network.properties = properties.into_iter().map(|it| self.property(it, &indices)).collect();
        self.refuse_repeats(settings, "setting");
        self.refuse_repeats(groups, "sensor");
        network
    }

    /// An expression with no parameters.
    fn plain(&mut self, expr: &'a Expr) -> FunctionId {
        self.outermost_function([], expr)
    }

    fn setting(&mut self, name: &'a Name, value: &'a Expr, network: &mut Network) {
        match name.text.as_str() {
            "field" => network.field = Some(self.source(value)),
            "loss" => network.loss = Some(self.outermost_function(["d"], value)),
            "flooding" => network.flooding = self.flooding(value),
            "links" => network.links = self.links(value),
            text => match Setting::named(text) {
                Some(setting) => network.settings.push((setting, self.plain(value))),
                None => self.unknown_setting(name),
            },
        }
    }

    fn unknown_setting(&mut self, name: &Name) {
        let known = || Setting::ALL.iter().map(|it| it.name()).chain(OTHER_SETTINGS);
        let help = did_you_mean(&name.text, known())
            .unwrap_or_else(|| format!("a setting is {}", one_of_names(known())));
        let message = format!("there is no setting `{}`", name.text);
        self.diagnostics
            .push(Diagnostic::new(Problem::UnknownSetting, name.span, message).help(help));
        // Any of them may have been meant.
        self.notes.gaps.skipped_names.extend(["range", "field"].map(str::to_owned));
    }

    fn flooding(&mut self, value: &Expr) -> Flooding {
        let word = match &value.kind {
            ExprKind::Name(name) => name.text.as_str(),
            ExprKind::Invalid => return Flooding::default(),
            _ => "",
        };
        if !matches!(word, "raw" | "scoped") {
            let message = "`flooding` is `raw` or `scoped`";
            let diagnostic = Diagnostic::new(Problem::BadSetting, value.span, message);
            self.diagnostics.push(diagnostic.maybe_help(did_you_mean(word, ["raw", "scoped"])));
        }
        if word == "scoped" { Flooding::Scoped } else { Flooding::Raw }
    }

    fn links(&mut self, value: &'a Expr) -> Option<Csv> {
        if !matches!(&value.kind, ExprKind::Apply(name, _) if name.text == "csv") {
            let message = "`links` is a table of measured links";
            let diagnostic = Diagnostic::new(Problem::BadSetting, value.span, message);
            self.diagnostics.push(diagnostic.help("write `links = csv[\"file\"];`"));
        }
        let links = match self.source(value) {
            Source::Csv(csv) => Some(csv),
            Source::Function(_) => None,
        };
        if links.is_none() {
            self.notes.gaps.skipped_names.insert("range".to_owned());
        }
        links
    }

    fn source(&mut self, value: &'a Expr) -> Source {
        match &value.kind {
            ExprKind::Apply(name, _) if name.text == "csv" => self.csv(value),
            _ => Source::Function(self.outermost_function(PLACE_AND_TIME, value)),
        }
    }

    fn csv(&mut self, value: &'a Expr) -> Source {
        match self.arguments(value, 1..=2)[..] {
            [] => Source::Function(self.invalid_function(value)),
            [path, ref columns @ ..] => {
                let csv =
                    Csv { path, columns: columns.first().copied(), place: self.place(value.span) };
                self.notes.tables.push(csv);
                Source::Csv(csv)
            }
        }
    }

    /// The arguments of a layout or a table, or none if their number is wrong.
    fn arguments(&mut self, value: &'a Expr, wanted: RangeInclusive<usize>) -> Vec<FunctionId> {
        let ExprKind::Apply(name, arguments) = &value.kind else { return Vec::new() };
        if wanted.contains(&arguments.len()) {
            return arguments.iter().map(|argument| self.plain(argument)).collect();
        }
        let form = match name.text.as_str() {
            "grid" => "write `grid[columns, rows, spacing]`, maybe with an origin last",
            "line" => "write `line[count, spacing]`, maybe with an origin last",
            "scatter" => "write `scatter[count, width, height]`, maybe with an origin last",
            _ => "write `csv[path]`, or `csv[path, columns]`",
        };
        self.diagnostics
            .push(wrong_count(&name.text, &wanted, arguments.len(), value.span).help(form));
        Vec::new()
    }

    fn invalid_function(&mut self, value: &Expr) -> FunctionId {
        let open = self.in_frame(&[], |lowerer| lowerer.add_expr(None, value.span));
        self.function(open, &[])
    }

    fn layout(&mut self, value: &'a Expr) -> Layout {
        let name = match &value.kind {
            ExprKind::Apply(name, _) => name.text.as_str(),
            _ => "",
        };
        let arguments = match name {
            "grid" | "scatter" => self.arguments(value, 3..=4),
            "line" => self.arguments(value, 2..=3),
            "csv" => match self.csv(value) {
                Source::Csv(csv) => return Layout::Csv(csv),
                Source::Function(invalid) => return Layout::Point(invalid),
            },
            _ => return Layout::Point(self.plain(value)),
        };
        let origin = |after: usize| arguments.get(after).copied();
        match (name, &arguments[..]) {
            ("grid", &[columns, rows, spacing, ..]) => {
                Layout::Grid { columns, rows, spacing, origin: origin(3) }
            }
            ("scatter", &[count, width, height, ..]) => {
                Layout::Scatter { count, width, height, origin: origin(3) }
            }
            ("line", &[count, spacing, ..]) => Layout::Line { count, spacing, origin: origin(2) },
            _ => Layout::Point(self.invalid_function(value)),
        }
    }

    fn group(&mut self, sensor: &'a tree::Sensor) -> Group {
        self.owner = &sensor.name.text;
        Group {
            name: sensor.name.text.clone(),
            start: self.outermost_procedure(&sensor.start),
            module: self.plain(&sensor.module),
            layout: self.layout(&sensor.layout),
            range: sensor.range.as_ref().map(|range| self.plain(range)),
            battery: sensor.battery.as_ref().map(|battery| self.plain(battery)),
            drift: None,
            power: None,
            movement: (sensor.movement.as_ref()).map(|(path, every)| Movement {
                path: self.source(path),
                every: self.plain(every),
            }),
            place: self.place(sensor.name.span),
        }
    }

    fn event(&mut self, event: &'a tree::Event) -> Event {
        self.refuse_repeats(&event.names, "variable");
        let names = event.names.iter().map(|name| name.text.as_str());
        Event {
            label: self.label(&event.label),
            condition: self.outermost_function(names, &event.condition),
            every: self.plain(&event.every),
            place: self.place(event.label.span),
        }
    }

    fn property(&mut self, property: &'a tree::Property, groups: &HashMap<&str, u32>) -> Property {
        let group = property.group.as_ref().and_then(|name| {
            let index = groups.get(&*name.text).copied();
            if index.is_none() && self.is_surely_missing(name) {
                let message = format!("there is no sensor or group `{}`", name.text);
                let diagnostic = Diagnostic::new(Problem::UnboundName, name.span, message);
                self.diagnostics
                    .push(diagnostic.maybe_help(did_you_mean(&name.text, groups.keys().copied())));
            }
            index
        });
        let &tree::Property { modality, quantifier, span, .. } = property;
        let condition = self.plain(&property.condition);
        Property {
            modality,
            quantifier: Some(quantifier),
            group,
            condition,
            place: self.place(span),
        }
    }
}
