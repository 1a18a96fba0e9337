//! The `network` block.

use super::{Lowerer, wrong_count};
use crate::syntax::tree::{self, Entry, Expr, ExprKind};
use csn_runtime::internal::code::{
    Csv, Event, Flooding, FunctionId, Group, LAYOUTS, Layout, Movement, Network, SettingInfo,
    Source,
};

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
        let (mut settings, mut groups) = (Vec::new(), Vec::new());
        for entry in &tree.entries {
            self.owner = "network";
            match entry {
                Entry::Setting { name, value } => {
                    settings.push(name);
                    self.setting(name, value, &mut network);
                }
                Entry::Wall(ends) => network.walls.push(ends.each_ref().map(|end| self.plain(end))),
                Entry::Event(event) => network.events.push(self.event(event)),
                Entry::Property(_) | Entry::Metric { .. } | Entry::Stop(_) => {}
                Entry::Sensor(sensor) => {
                    groups.push(&sensor.name);
                    network.groups.push(self.group(sensor));
                }
            }
        }
        self.owner = "network";
        self.questions.groups =
            groups.iter().zip(0..).map(|(name, index)| (&*name.text, (index, name.span))).collect();
        self.questions(&tree.entries, &mut network);
        self.refuse_repeats(settings, "setting");
        self.refuse_repeats(groups, "sensor");
        network
    }

    /// An expression with no parameters.
    fn plain(&mut self, expr: &'a Expr) -> FunctionId {
        self.outermost_function([], expr)
    }

    /// A field or a movement.
    pub(super) fn source(&mut self, value: &'a Expr) -> Source {
        match &value.kind {
            ExprKind::Apply(name, _) if name.text == "csv" => self.csv(value),
            _ => {
                let params = SettingInfo::FIELD.params.iter().map(|(name, _)| *name);
                Source::Function(self.outermost_function(params, value))
            }
        }
    }

    fn csv(&mut self, value: &'a Expr) -> Source {
        match self.arguments(value)[..] {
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
    fn arguments(&mut self, value: &'a Expr) -> Vec<FunctionId> {
        let ExprKind::Apply(name, arguments) = &value.kind else { return Vec::new() };
        let needed =
            LAYOUTS.iter().find(|it| it.name == name.text).map_or(&[][..], |it| it.arguments);
        let wanted = needed.len()..=needed.len() + 1;
        if wanted.contains(&arguments.len()) {
            return arguments.iter().map(|argument| self.plain(argument)).collect();
        }
        let more = if name.text == "csv" {
            "or `csv[path, columns]`"
        } else {
            "maybe with an origin last"
        };
        let help = format!("write `{}[{}]`, {more}", name.text, needed.join(", "));
        self.diagnostics
            .push(wrong_count(&name.text, &wanted, arguments.len(), value.span).help(help));
        Vec::new()
    }

    pub(super) fn invalid_function(&mut self, value: &Expr) -> FunctionId {
        let open = self.in_frame(&[], |lowerer| lowerer.add_expr(None, value.span));
        self.function(open, &[])
    }

    fn layout(&mut self, value: &'a Expr) -> Layout {
        let name = match &value.kind {
            ExprKind::Apply(name, _) => name.text.as_str(),
            _ => "",
        };
        let arguments = match name {
            // The host's own `ring` may give a position.
            "ring" if self.items.is_extern(name) => return Layout::Point(self.plain(value)),
            "grid" | "line" | "scatter" | "ring" => self.arguments(value),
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
            ("ring", &[count, radius, ..]) => Layout::Ring { count, radius, origin: origin(2) },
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
            drift: sensor.drift.as_ref().map(|drift| self.plain(drift)),
            power: sensor.power.as_ref().map(|power| self.plain(power)),
            movement: (sensor.movement.as_ref()).map(|(path, every)| Movement {
                path: self.source(path),
                every: self.plain(every),
            }),
            place: self.place(sensor.name.span),
        }
    }

    fn event(&mut self, event: &'a tree::Event) -> Event {
        self.refuse_repeats(&event.names, "variable");
        Event {
            label: self.label(&event.label),
            condition: self.function_of_names(&event.names, &event.condition),
            every: self.plain(&event.every),
            place: self.place(event.label.span),
        }
    }
}
