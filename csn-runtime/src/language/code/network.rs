//! A `network { ... }` block. Its expressions are evaluated when a run starts, after `--set`.

use super::{Aggregate, FunctionId, LabelId, Metric, PlaceId, ProcedureId, Property, Setting};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Network {
    /// Each at most once. A function has the [parameters](super::SettingInfo::params) of its setting.
    pub settings: Vec<(Setting, FunctionId)>,
    pub flooding: Flooding,
    /// A function has the parameters `x`, `y`, `z` and `t`.
    pub field: Option<Source>,
    /// Its parameters are `d`, `t`, `from` and `to`.
    pub loss: Option<FunctionId>,
    /// `links = csv[...]`: measured links, in place of range.
    pub links: Option<Csv>,
    pub walls: Vec<[FunctionId; 2]>,
    pub events: Vec<Event>,
    pub properties: Vec<Property>,
    pub groups: Vec<Group>,
    /// Those of the metrics, the stop conditions and the properties. Each stands in one place.
    pub aggregates: Vec<Aggregate>,
    /// In the order written. Each reads only those before it.
    pub metrics: Vec<Metric>,
    /// Each `stop when`. The run ends when any holds.
    pub stop_conditions: Vec<FunctionId>,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Flooding {
    #[default]
    Raw,
    Scoped,
}

/// A formula, or a file of measurements in its place.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Source {
    Function(FunctionId),
    Csv(Csv),
}

/// `csv[path]`, or `csv[path, columns]` with a string that says which column is which.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Csv {
    pub path: FunctionId,
    pub columns: Option<FunctionId>,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub label: LabelId,
    /// Its parameters are the event's names. One takes the whole measure, several its parts.
    pub condition: FunctionId,
    pub every: FunctionId,
    pub place: PlaceId,
}

/// `[start, module] name at layout options`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub name: String,
    pub start: ProcedureId,
    pub module: FunctionId,
    pub layout: Layout,
    /// This, `battery`, `drift` and `power` may read `id`, `p` and `random[]`.
    pub range: Option<FunctionId>,
    pub battery: Option<FunctionId>,
    pub drift: Option<FunctionId>,
    pub power: Option<FunctionId>,
    pub movement: Option<Movement>,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Layout {
    Point(FunctionId),
    Grid { columns: FunctionId, rows: FunctionId, spacing: FunctionId, origin: Option<FunctionId> },
    Line { count: FunctionId, spacing: FunctionId, origin: Option<FunctionId> },
    Scatter { count: FunctionId, width: FunctionId, height: FunctionId, origin: Option<FunctionId> },
    Csv(Csv),
    Ring { count: FunctionId, radius: FunctionId, origin: Option<FunctionId> },
}

/// What may follow `at`, beside a position.
#[derive(Debug)]
pub struct LayoutInfo {
    pub name: &'static str,
    /// Those that it needs. One more may follow: an origin, or the columns of a file.
    pub arguments: &'static [&'static str],
    /// One line for people.
    pub manual: &'static str,
}

pub const LAYOUTS: [LayoutInfo; 5] = [
    LayoutInfo {
        name: "grid",
        arguments: &["columns", "rows", "spacing"],
        manual: "Sensors on a square grid, row by row.",
    },
    LayoutInfo {
        name: "line",
        arguments: &["count", "spacing"],
        manual: "Sensors in a line along the x axis.",
    },
    LayoutInfo {
        name: "scatter",
        arguments: &["count", "width", "height"],
        manual: "Sensors strewn uniformly over a rectangle, from the seed.",
    },
    LayoutInfo {
        name: "ring",
        arguments: &["count", "radius"],
        manual: "Sensors evenly round a circle, anticlockwise from the x axis.",
    },
    LayoutInfo { name: "csv", arguments: &["path"], manual: "What a file of measurements holds." },
];

/// `moving path every period`
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Movement {
    /// A function has the parameters `x`, `y`, `z` and `t`, and may read `id` and `random[]`.
    pub path: Source,
    pub every: FunctionId,
}
