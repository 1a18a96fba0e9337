//! A run's records as Rust types, while it goes on.

pub mod convert;

use crate::api::simulation::Simulation;
use crate::error::Error;
use crate::outcome::Record;
use std::iter::FusedIterator;
use std::marker::PhantomData;
use std::{fmt, vec};

/// A Rust type for some of a run's records. The macros implement it for each `Output`.
pub trait FromRecord: Sized {
    /// `None` if the record belongs to an output that this type does not stand for.
    ///
    /// # Errors
    /// If a value does not fit its field, which only a patch or the host can bring about.
    fn from_record(record: &Record) -> Result<Option<Self>, Error>;
}

/// An output, with when and where it was emitted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Emitted<T> {
    /// In whole milliseconds.
    pub time: u64,
    /// The same, with its fraction.
    pub exact_time: crate::time::Time,
    /// The sensor's id.
    pub sensor: usize,
    /// What the record holds.
    pub output: T,
}

/// The iterator of [`Simulation::outputs`] and [`Simulation::outputs_until`].
///
/// The run may be some way ahead of the last item. If the iterator is dropped early, the records
/// that it has not reached stay in the simulation.
#[must_use = "the run moves only as the iterator does"]
pub struct Outputs<'a, T> {
    simulation: &'a mut Simulation,
    until: Option<u64>,
    records: vec::IntoIter<Record>,
    /// `None` while there may be more to run. An error follows the records from before it.
    end: Option<Result<(), Error>>,
    output: PhantomData<fn() -> T>,
}

impl Simulation {
    /// Runs to the end, and gives each record that `T` stands for as it comes. Others are dropped.
    ///
    /// An item is an error if a record does not fit `T`, or a function of the host fails. Faults
    /// are left for [`take_faults`](Self::take_faults) and the [`summary`](Self::summary).
    pub fn outputs<T: FromRecord>(&mut self) -> Outputs<'_, T> {
        Outputs::new(self, None)
    }

    /// Like [`outputs`](Self::outputs), but runs only to the end of the millisecond `time`.
    pub fn outputs_until<T: FromRecord>(&mut self, time: u64) -> Outputs<'_, T> {
        Outputs::new(self, Some(time))
    }
}

impl<'a, T> Outputs<'a, T> {
    fn new(simulation: &'a mut Simulation, until: Option<u64>) -> Self {
        let records = simulation.take_records().into_iter();
        Self { simulation, until, records, end: None, output: PhantomData }
    }

    fn advance(&mut self) {
        self.end = match self.simulation.advance(self.until.unwrap_or(u64::MAX)) {
            Ok(true) => None,
            Ok(false) => Some(self.until.map_or(Ok(()), |time| self.simulation.run_until(time))),
            Err(error) => Some(Err(error)),
        };
        self.records = self.simulation.take_records().into_iter();
    }
}

impl<T: FromRecord> Iterator for Outputs<'_, T> {
    type Item = Result<Emitted<T>, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(item) = self.records.find_map(|record| emitted(&record).transpose()) {
                return Some(item);
            }
            match &mut self.end {
                Some(end) => return std::mem::replace(end, Ok(())).err().map(Err),
                None => self.advance(),
            }
        }
    }
}

impl<T: FromRecord> FusedIterator for Outputs<'_, T> {}

fn emitted<T: FromRecord>(record: &Record) -> Result<Option<Emitted<T>>, Error> {
    let (time, exact_time, sensor) = (record.time, record.exact_time(), record.sensor);
    Ok(T::from_record(record)?.map(|output| Emitted { time, exact_time, sensor, output }))
}

impl<T> Drop for Outputs<'_, T> {
    fn drop(&mut self) {
        self.simulation.put_back(std::mem::take(&mut self.records));
    }
}

impl<T> fmt::Debug for Outputs<'_, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Outputs").field("until", &self.until).finish_non_exhaustive()
    }
}
