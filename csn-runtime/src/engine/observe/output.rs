//! Records, faults and traced steps on their way out.

use crate::outcome::{Fault, Record, Step};

#[derive(Default)]
pub struct OutputBuffer {
    pub records: Vec<Record>,
    pub faults: Vec<Fault>,
    pub steps: Vec<Step>,
}

impl OutputBuffer {
    #[inline]
    pub fn len(&self) -> usize {
        self.lengths().iter().sum()
    }

    #[inline]
    pub fn lengths(&self) -> [usize; 3] {
        [self.records.len(), self.faults.len(), self.steps.len()]
    }

    #[inline]
    pub fn append(&mut self, other: &mut Self) {
        if other.len() > 0 {
            self.records.append(&mut other.records);
            self.faults.append(&mut other.faults);
            self.steps.append(&mut other.steps);
        }
    }

    /// Sorts what was added since the buffer had these lengths, by time and then by sensor.
    #[inline]
    pub fn sort_after(&mut self, [records, faults, steps]: [usize; 3]) {
        if self.len() > records + faults + steps + 1 {
            self.records[records..].sort_by_key(|record| (record.exact_time(), record.sensor));
            self.faults[faults..].sort_by_key(|fault| (fault.exact_time(), fault.sensor));
            self.steps[steps..].sort_by_key(|step| (step.exact_time(), step.sensor));
        }
    }
}
