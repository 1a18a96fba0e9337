//! What ranks send each other. The public types stay free of serde, so their shapes are given here.

use super::values::Packed;
use crate::api::network::Network;
use crate::engine::Threads;
use crate::engine::radio::{Manifest, Parcel};
use crate::engine::rounds::Status;
use crate::engine::turn::{Cause, Harvest};
use crate::error::Location;
use crate::language::limits::Limits;
use crate::language::link::Library;
use crate::language::problem::Severity;
use crate::language::value::Value;
use crate::outcome::{Counts, Fault, Reason, Record, Rule, Step};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// How the leader's user has set up the network.
#[derive(Serialize, Deserialize)]
pub struct Choices {
    params: Vec<String>,
    settings: Vec<String>,
    /// Those of the params, then those of the settings.
    values: Packed,
    limits: Vec<u64>,
    threads: usize,
    trace: bool,
}

/// All that one rank has for another after a phase.
#[derive(Serialize, Deserialize)]
pub struct Crate {
    status: Status,
    cause: Option<(Severity, SentFault)>,
    parcels: Vec<(usize, Manifest)>,
    records: Vec<SentRecord>,
    faults: Vec<SentFault>,
    steps: Vec<SentStep>,
    /// Those of the parcels, then of the records, then of the steps.
    values: Packed,
}

pub struct Opened {
    pub status: Status,
    pub cause: Option<Cause>,
    /// Each with the worker that it is for.
    pub parcels: Vec<(usize, Parcel)>,
    pub harvest: Harvest,
}

impl Choices {
    pub fn of(network: &Network, threads: usize) -> Self {
        let description = &network.description;
        let mut values = Packed::default();
        description
            .params
            .values()
            .chain(description.settings.values())
            .for_each(|it| values.add(it));
        Self {
            params: description.params.keys().cloned().collect(),
            settings: description.settings.keys().cloned().collect(),
            values,
            limits: Limits::NAMES
                .iter()
                .filter_map(|(name, _)| description.limits.get(name))
                .collect(),
            threads,
            trace: network.options.trace,
        }
    }

    pub fn apply(self, network: &Network) -> Network {
        let mut network = network.clone().threads(Threads::Count(self.threads)).trace(self.trace);
        let description = &mut network.description;
        let mut values = self.values.unpack(&description.library()).into_iter();
        description.params = self.params.into_iter().zip(&mut values).collect();
        description.settings = self.settings.into_iter().zip(&mut values).collect();
        for ((name, _), most) in Limits::NAMES.iter().zip(self.limits) {
            description.limits.set(name, most).expect("the leader has set the same");
        }
        network
    }
}

impl Crate {
    pub fn new(status: Status, cause: Option<&Cause>) -> Self {
        let (parcels, records, faults, steps, values) = Default::default();
        let cause = cause.map(|cause| (cause.severity, cause.fault.clone().into()));
        Self { status, cause, parcels, records, faults, steps, values }
    }

    pub fn add_parcel(&mut self, worker: usize, parcel: Parcel) {
        self.add_values(&parcel.values);
        self.parcels.push((worker, parcel.manifest));
    }

    /// After the parcels.
    pub fn add_harvest(&mut self, Harvest { records, faults, steps }: Harvest) {
        for Record { time, sensor, output, values } in records {
            let values = self.add_values(&values);
            self.records.push(SentRecord { time, sensor, output, values });
        }
        self.faults.extend(faults.into_iter().map(SentFault::from));
        for Step { time, sensor, rule, label, arguments, battery, cost, method, from } in steps {
            let arguments = self.add_values(&arguments);
            self.steps.push(SentStep {
                time,
                sensor,
                rule,
                label,
                arguments,
                battery,
                cost,
                method,
                from,
            });
        }
    }

    fn add_values(&mut self, values: &[Value]) -> usize {
        values.iter().for_each(|value| self.values.add(value));
        values.len()
    }

    pub fn open(self, library: &Library) -> Opened {
        let mut values = self.values.unpack(library).into_iter();
        let mut take = |count| values.by_ref().take(count).collect();
        let (mut parcels, mut harvest) = (Vec::new(), Harvest::default());
        for (worker, manifest) in self.parcels {
            let values =
                take(manifest.letters.iter().map(|letter| usize::from(letter.count)).sum());
            parcels.push((worker, Parcel { manifest, values }));
        }
        for SentRecord { time, sensor, output, values } in self.records {
            harvest.records.push(Record { time, sensor, output, values: take(values) });
        }
        harvest.faults.extend(self.faults.into_iter().map(Fault::from));
        for SentStep { time, sensor, rule, label, arguments, battery, cost, method, from } in
            self.steps
        {
            let arguments = take(arguments);
            harvest.steps.push(Step {
                time,
                sensor,
                rule,
                label,
                arguments,
                battery,
                cost,
                method,
                from,
            });
        }
        let cause = self.cause.map(|(severity, fault)| Cause { severity, fault: fault.into() });
        Opened { status: self.status, cause, parcels, harvest }
    }
}

#[derive(Serialize, Deserialize)]
struct SentRecord {
    time: u64,
    sensor: usize,
    output: Arc<str>,
    values: usize,
}

#[derive(Serialize, Deserialize)]
struct SentStep {
    time: u64,
    sensor: usize,
    #[serde(with = "RuleOnWire")]
    rule: Rule,
    label: Option<Arc<str>>,
    arguments: usize,
    battery: f64,
    cost: f64,
    method: Option<Arc<str>>,
    from: Option<usize>,
}

#[derive(Serialize, Deserialize)]
struct SentFault {
    time: u64,
    sensor: Option<usize>,
    message: String,
    location: Option<SentLocation>,
}

#[derive(Serialize, Deserialize)]
struct SentLocation(#[serde(with = "LocationOnWire")] Location);

impl From<Fault> for SentFault {
    fn from(Fault { time, sensor, message, location }: Fault) -> Self {
        Self { time, sensor, message, location: location.map(SentLocation) }
    }
}

impl From<SentFault> for Fault {
    fn from(SentFault { time, sensor, message, location }: SentFault) -> Self {
        Self { time, sensor, message, location: location.map(|sent| sent.0) }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Location")]
struct LocationOnWire {
    file: String,
    line: u32,
    column: u32,
    text: Arc<str>,
    method: Option<String>,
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
}
