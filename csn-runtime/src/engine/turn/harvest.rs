//! Records, faults and traced steps on their way out.

use crate::outcome::{Fault, Record, Step};

#[derive(Default)]
pub struct Harvest {
    pub records: Vec<Record>,
    pub faults: Vec<Fault>,
    pub steps: Vec<Step>,
}

impl Harvest {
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

    /// Puts what one millisecond added to these lengths in its final order.
    #[inline]
    pub fn sort_after(&mut self, [records, faults, steps]: [usize; 3]) {
        if self.len() > records + faults + steps + 1 {
            self.records[records..].sort_by_key(|record| record.sensor);
            self.faults[faults..].sort_by_key(|fault| fault.sensor);
            self.steps[steps..].sort_by_key(|step| step.sensor);
        }
    }
}
