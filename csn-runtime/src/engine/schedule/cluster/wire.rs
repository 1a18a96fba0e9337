//! What ranks send each other.

use super::values::Packed;
use crate::engine::medium::{Manifest, RemoteBatch};
use crate::engine::observe::{Cause, OutputBuffer};
use crate::engine::schedule::status::Status;
use crate::engine::schedule::{Options, Threads};
use crate::language::limits::Limits;
use crate::language::link::Library;
use crate::language::problem::Severity;
use crate::language::value::Value;
use crate::outcome::wire::{SentFault, SentRecord, SentStep};
use crate::plan::Description;
use serde::{Deserialize, Serialize};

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
    capture: bool,
}

/// All that one rank has for another after a phase.
#[derive(Serialize, Deserialize)]
pub struct RankMessage {
    status: Status,
    cause: Option<(Severity, SentFault)>,
    batches: Vec<(usize, Manifest)>,
    /// Each with the count of its values.
    records: Vec<(SentRecord, usize)>,
    faults: Vec<SentFault>,
    steps: Vec<(SentStep, usize)>,
    /// Those of the batches, then of the records, then of the steps.
    values: Packed,
}

pub struct Opened {
    pub status: Status,
    pub cause: Option<Cause>,
    /// Each with the worker that it is for.
    pub batches: Vec<(usize, RemoteBatch)>,
    pub output: OutputBuffer,
}

impl Choices {
    /// `threads` is the count for each rank.
    pub fn of(description: &Description, options: &Options, threads: usize) -> Self {
        let Description { params, settings, limits, .. } = description;
        let mut values = Packed::default();
        params.values().chain(settings.values()).for_each(|value| values.add(value));
        Self {
            params: params.keys().cloned().collect(),
            settings: settings.keys().cloned().collect(),
            values,
            limits: Limits::names().filter_map(|name| limits.get(name)).collect(),
            threads,
            trace: options.node.observation.trace,
            capture: options.node.observation.capture,
        }
    }

    pub fn apply(self, description: &mut Description, options: &mut Options) {
        (options.threads, options.node.observation.trace) =
            (Threads::Count(self.threads), self.trace);
        options.node.observation.capture = self.capture;
        let mut values = self.values.unpack(&description.library()).into_iter();
        description.params = self.params.into_iter().zip(&mut values).collect();
        description.settings = self.settings.into_iter().zip(&mut values).collect();
        for (name, most) in Limits::names().zip(self.limits) {
            description.limits.set(name, most).expect("the leader has set the same");
        }
    }
}

impl RankMessage {
    pub fn new(status: Status, cause: Option<&Cause>) -> Self {
        let (batches, records, faults, steps, values) = Default::default();
        let cause = cause.map(|cause| (cause.severity, SentFault(cause.fault.clone())));
        Self { status, cause, batches, records, faults, steps, values }
    }

    pub fn add_batch(&mut self, worker: usize, batch: RemoteBatch) {
        self.add_values(&batch.values);
        self.batches.push((worker, batch.manifest));
    }

    /// After the batches.
    pub fn add_output(&mut self, OutputBuffer { records, faults, steps }: OutputBuffer) {
        for record in records {
            let count = self.add_values(&record.values);
            self.records.push((SentRecord(record), count));
        }
        self.faults.extend(faults.into_iter().map(SentFault));
        for step in steps {
            let count = self.add_values(&step.arguments);
            self.steps.push((SentStep(step), count));
        }
    }

    fn add_values(&mut self, values: &[Value]) -> usize {
        values.iter().for_each(|value| self.values.add(value));
        values.len()
    }

    pub fn open(self, library: &Library) -> Opened {
        let mut values = self.values.unpack(library).into_iter();
        let mut take = |count| values.by_ref().take(count).collect();
        let (mut batches, mut output) = (Vec::new(), OutputBuffer::default());
        for (worker, manifest) in self.batches {
            batches.push((worker, RemoteBatch { values: take(manifest.value_count()), manifest }));
        }
        for (SentRecord(mut record), count) in self.records {
            record.values = take(count);
            output.records.push(record);
        }
        output.faults.extend(self.faults.into_iter().map(|sent| sent.0));
        for (SentStep(mut step), count) in self.steps {
            step.arguments = take(count);
            output.steps.push(step);
        }
        let cause = self.cause.map(|(severity, fault)| Cause { severity, fault: fault.0 });
        Opened { status: self.status, cause, batches, output }
    }
}
