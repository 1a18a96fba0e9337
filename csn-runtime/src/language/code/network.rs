//! A `network { ... }` block. Its expressions are evaluated when a run starts, after `--set`.

use super::{FunctionId, LabelId, PlaceId, ProcedureId};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Network {
    /// Each at most once.
    pub settings: Vec<(Setting, FunctionId)>,
    pub flooding: Flooding,
    /// A function has the parameters `x`, `y`, `z` (floats) and `t` (an int).
    pub field: Option<Source>,
    /// Its parameter is `d`.
    pub loss: Option<FunctionId>,
    /// `links = csv[...]`: measured links, in place of range.
    pub links: Option<Csv>,
    pub walls: Vec<[FunctionId; 2]>,
    pub events: Vec<Event>,
    pub properties: Vec<Property>,
    pub groups: Vec<Group>,
    pub place: PlaceId,
}

/// The settings that hold one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Setting {
    Range,
    Battery,
    CallCost,
    BroadcastCost,
    ReceiveCost,
    Latency,
    Quantum,
    Until,
    Seed,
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

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Property {
    pub modality: Modality,
    pub quantifier: Quantifier,
    /// An index into [`Network::groups`], or `None` for every sensor.
    pub group: Option<u32>,
    pub condition: FunctionId,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Modality {
    Always,
    Finally,
    Possibly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Quantifier {
    All,
    Any,
}

/// `[start, module] name at layout options`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Group {
    pub name: String,
    pub start: ProcedureId,
    pub module: FunctionId,
    pub layout: Layout,
    /// This and `battery` may read `id`, `p` and `random[]`.
    pub range: Option<FunctionId>,
    pub battery: Option<FunctionId>,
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
}

/// `moving path every period`
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Movement {
    /// A function has the parameters `x`, `y`, `z` and `t`, and may read `id` and `random[]`.
    pub path: Source,
    pub every: FunctionId,
}

impl Setting {
    /// Each setting and its name, in the order of the variants.
    pub const ALL: [(Self, &'static str); 9] = [
        (Self::Range, "range"),
        (Self::Battery, "battery"),
        (Self::CallCost, "c_in"),
        (Self::BroadcastCost, "c_out"),
        (Self::ReceiveCost, "c_rx"),
        (Self::Latency, "latency"),
        (Self::Quantum, "quantum"),
        (Self::Until, "until"),
        (Self::Seed, "seed"),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }
}
