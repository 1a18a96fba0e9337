//! Questions about a whole network: aggregates, metrics and properties.

use super::{FunctionId, OutputId, PlaceId};
use serde::{Deserialize, Serialize};

/// `(statistic population: value)`
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Aggregate {
    pub statistic: Statistic,
    pub population: Population,
    /// Only `count` may have none. Over sensors it has no parameters, and is evaluated at each.
    /// Over records its parameters are the output's fields, and `id`, `now` and `time` are the
    /// only names of a sensor that it reads.
    pub value: Option<FunctionId>,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Population {
    /// An index into [`Network::groups`](super::Network::groups), or `None` for every sensor.
    Sensors(Option<u32>),
    Records(OutputId),
}

/// `metric name = value;`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Metric {
    pub name: String,
    pub value: FunctionId,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Property {
    pub modality: Modality,
    /// With none, the condition is evaluated once, and reads sensors only through aggregates.
    pub quantifier: Option<Quantifier>,
    /// An index into [`Network::groups`](super::Network::groups), or `None` for every sensor.
    pub group: Option<u32>,
    pub condition: FunctionId,
    pub place: PlaceId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Quantifier {
    All,
    Any,
}

/// Defines an enum with a word and a line of manual for each variant.
macro_rules! words {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $word:literal $manual:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        pub enum $name { $(#[doc = $manual] $variant,)* }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                [$($word,)*][self as usize]
            }

            /// One line for people.
            pub fn manual(self) -> &'static str {
                [$($manual,)*][self as usize]
            }

            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|word| word.name() == name)
            }
        }
    };
}

words! {
    /// When a property must hold.
    Modality {
        Always "always" "Must hold in every reachable state.",
        Finally "finally" "Must hold in every state with no step left.",
        Possibly "possibly" "Must hold in at least one state.",
        Eventually "eventually" "Must come to hold, and then stay true.",
    }
}

words! {
    /// What an aggregate makes of its values.
    Statistic {
        Count "count" "How many the condition holds for, or how many there are.",
        Sum "sum" "The sum of the values.",
        Mean "mean" "The mean of the values.",
        Min "min" "The least value.",
        Max "max" "The greatest value.",
        Median "median" "The middle value, by nearest rank.",
        P95 "p95" "The 95th percentile, by nearest rank.",
        P99 "p99" "The 99th percentile, by nearest rank.",
    }
}

words! {
    /// The numeric keys of the summary, which a metric may read.
    SummaryKey {
        Time "time" "The milliseconds so far.",
        Sensors "sensors" "How many sensors there are.",
        Off "off" "How many sensors are off.",
        FirstOff "first_off" "When the first sensor went off. Until then it has no value.",
        Energy "energy" "The charge that all sensors have spent.",
        Waiting "waiting" "Calls that wait for a method.",
        Calls "calls" "Calls made.",
        Installs "installs" "Modules installed.",
        Senses "senses" "Measures taken.",
        Broadcasts "broadcasts" "Messages sent.",
        Delivered "delivered" "Messages heard.",
        Duplicates "duplicates" "Messages that scoped flooding dropped.",
        Refused "refused" "Messages that a membrane or a private method refused.",
        Lost "lost" "Messages that `loss` removed, counted once for each receiver.",
        Screened "screened" "Questions put to a membrane.",
        Faults "faults" "Faults.",
        Unheard "unheard" "Messages that arrived while the receiver was off.",
        Restarts "restarts" "Restarts.",
        Frames "frames" "Frames of data sent, with retries.",
        Acks "acks" "Acknowledgements sent.",
        Busy "busy" "Messages dropped because the channel stayed busy.",
        Overflowed "overflowed" "Messages dropped because the queue was full.",
        Unacknowledged "unacknowledged" "Messages that asked for an acknowledgement and got none.",
        Corrupted "corrupted" "Frames that a sensor they were meant for locked on and lost.",
    }
}
