//! Evaluates `metric` and `stop when`.
//!
//! An aggregate over records takes each record as it comes out. One over sensors is put to every
//! worker, and only when an expression needs its value.

mod accumulator;
mod distribution;
mod reading;
mod sum;

pub use accumulator::Accumulator;
pub use reading::{Reading, Run};

use crate::language::code::{Aggregate, FunctionId, Metric, Network, Population, SensorName};
use crate::language::evaluate::Surroundings;
use crate::language::link::Library;
use crate::language::value::Value;
use crate::outcome::Record;
use crate::time::Time;
use std::sync::Arc;

/// What a network measures, and what its records have added up to so far.
#[derive(Default)]
pub struct Metrics {
    metrics: Vec<Metric>,
    stop_conditions: Vec<FunctionId>,
    aggregates: Vec<Aggregate>,
    over_records: Vec<OverRecords>,
}

struct OverRecords {
    /// An index into [`Metrics::aggregates`].
    aggregate: usize,
    output: Arc<str>,
    accumulator: Accumulator,
    /// The time of the last record that counted. After a fault, that is the fault's.
    time: Time,
}

impl Metrics {
    pub fn new(network: &Network, library: &Library) -> Self {
        let over_records =
            network.aggregates.iter().enumerate().filter_map(|(index, aggregate)| {
                let Population::Records(output) = aggregate.population else { return None };
                Some(OverRecords {
                    aggregate: index,
                    output: library.main().unit.outputs[output.index()].clone(),
                    accumulator: Accumulator::new(*aggregate),
                    time: Time::default(),
                })
            });
        Self {
            metrics: network.metrics.clone(),
            stop_conditions: network.stop_conditions.clone(),
            aggregates: network.aggregates.clone(),
            over_records: over_records.collect(),
        }
    }

    /// In the order written.
    pub fn names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.metrics.iter().map(|metric| metric.name.as_str())
    }

    pub fn can_stop_run(&self) -> bool {
        !self.stop_conditions.is_empty()
    }

    /// Takes records that it has not had yet, in their final order.
    #[inline]
    pub fn add(&mut self, records: &[Record], library: &Library) {
        for OverRecords { output, accumulator, time, .. } in &mut self.over_records {
            for record in records {
                let is_counted = Arc::ptr_eq(&record.output, output) || record.output == *output;
                if is_counted && accumulator.fault().is_none() {
                    *time = record.exact_time();
                    let at = AtRecord { record, library };
                    accumulator.add(record.sensor as u32, &record.values, &at);
                }
            }
        }
    }
}

struct AtRecord<'a> {
    record: &'a Record,
    library: &'a Library,
}

impl Surroundings for AtRecord<'_> {
    fn library(&self) -> &Library {
        self.library
    }

    #[inline]
    fn sensor_name(&self, name: SensorName) -> Option<Value> {
        match name {
            SensorName::Id => Some((self.record.sensor as i64).into()),
            SensorName::Now => Some((self.record.time as i64).into()),
            SensorName::Time => Some(self.record.exact_time().as_float().into()),
            _ => None,
        }
    }
}
