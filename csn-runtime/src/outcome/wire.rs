//! The shapes in which outcomes travel between ranks, so that the public types stay free of serde.
//! Values travel apart.

use super::{Counts, Fault, Reason, Record, Rule, Step};
use crate::error::Location;
use crate::language::value::Value;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Serialize, Deserialize)]
pub struct SentRecord(#[serde(with = "RecordOnWire")] pub Record);

#[derive(Serialize, Deserialize)]
pub struct SentStep(#[serde(with = "StepOnWire")] pub Step);

#[derive(Serialize, Deserialize)]
pub struct SentFault(#[serde(with = "FaultOnWire")] pub Fault);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Record")]
struct RecordOnWire {
    time: u64,
    micros: u16,
    sensor: usize,
    output: Arc<str>,
    #[serde(skip)]
    values: Vec<Value>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Step")]
struct StepOnWire {
    time: u64,
    micros: u16,
    sensor: usize,
    #[serde(with = "RuleOnWire")]
    rule: Rule,
    label: Option<Arc<str>>,
    #[serde(skip)]
    arguments: Vec<Value>,
    battery: f64,
    cost: f64,
    method: Option<Arc<str>>,
    from: Option<usize>,
    to: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Fault")]
struct FaultOnWire {
    time: u64,
    micros: u16,
    sensor: Option<usize>,
    message: String,
    #[serde(with = "optional_location")]
    location: Option<Location>,
}

mod optional_location {
    use super::{Arc, Deserialize, Location, Serialize};

    type Fields = (String, u32, u32, Arc<str>, Option<String>);

    pub fn serialize<S: serde::Serializer>(
        it: &Option<Location>,
        to: S,
    ) -> Result<S::Ok, S::Error> {
        let fields =
            |Location { file, line, column, text, method }| (file, line, column, text, method);
        it.clone().map(fields).serialize(to)
    }

    pub fn deserialize<'a, D: serde::Deserializer<'a>>(
        from: D,
    ) -> Result<Option<Location>, D::Error> {
        let location =
            |(file, line, column, text, method)| Location { file, line, column, text, method };
        Ok(Option::<Fields>::deserialize(from)?.map(location))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Counts")]
pub struct CountsOnWire {
    calls: u64,
    installs: u64,
    senses: u64,
    broadcasts: u64,
    delivered: u64,
    duplicates: u64,
    refused: u64,
    lost: u64,
    screened: u64,
    faults: u64,
    unheard: u64,
    restarts: u64,
    frames: u64,
    acks: u64,
    busy: u64,
    overflowed: u64,
    unacknowledged: u64,
    corrupted: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Rule")]
enum RuleOnWire {
    Method,
    NoMethod,
    Broadcast,
    Release,
    Install,
    Sense,
    Event,
    Deliver,
    Membrane,
    Off,
    Dropped(#[serde(with = "ReasonOnWire")] Reason),
    Timer,
    Cancel,
    Answer,
    Spend,
    Recharge,
    Listen,
    Restart,
    Frame,
    Ack,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Reason")]
enum ReasonOnWire {
    Lost,
    Off,
    Duplicate,
    Membrane,
    Fault,
    Private,
    Unheard,
    Busy,
    Overflowed,
    Unacknowledged,
    Collision,
    Noise,
    Cut,
    Sending,
    Masked,
    Incomplete,
}
