//! Threads that are due at a later millisecond.

use super::threads::{Parked, Resume, Stack};
use super::{Exit, FloodId, Flow, Turn};
use crate::engine::NEVER;
use crate::limits::Limit;
use crate::problem::Site;
use crate::value::Value;
use std::collections::BTreeMap;

/// A bucket for each millisecond at which anything is due.
pub struct Timers {
    due: BTreeMap<u64, usize>,
    buckets: Vec<Bucket>,
    spare: Vec<usize>,
    /// The bucket last added to, and when it is due. Threads tend to sleep alike.
    recent: (u64, usize),
    /// Those taken from `spare` in this millisecond that may have far too much room.
    roomy: Vec<usize>,
    pub count: u64,
}

/// Sleepers in the order in which they stopped, with their innermost frames' values end to end.
#[derive(Default)]
struct Bucket {
    sleepers: Vec<Sleeper>,
    values: Vec<Value>,
    /// The sleepers before this one are known to be at sensors that are off.
    first_live: usize,
}

struct Sleeper {
    sensor: u32,
    flood: FloodId,
    resume: Resume,
    /// Where its values end.
    end: usize,
    stack: Option<Box<Stack>>,
}

/// Room for this many sleepers is not worth giving back.
const SMALL: usize = 16;

impl Default for Timers {
    fn default() -> Self {
        let (due, buckets, spare, roomy) = Default::default();
        Self { due, buckets, spare, recent: (0, 0), roomy, count: 0 }
    }
}

impl Timers {
    #[inline(never)]
    fn select(&mut self, due: u64) {
        let bucket = *self.due.entry(due).or_insert_with(|| {
            let bucket = self.spare.pop().unwrap_or_else(|| {
                self.buckets.push(Bucket::default());
                self.buckets.len() - 1
            });
            if self.buckets[bucket].sleepers.capacity() > SMALL {
                self.roomy.push(bucket);
            }
            bucket
        });
        self.recent = (due, bucket);
    }

    pub(super) fn last_stack(&mut self) -> &mut Option<Box<Stack>> {
        let sleepers = &mut self.buckets[self.recent.1].sleepers;
        &mut sleepers.last_mut().expect("a thread has just been parked").stack
    }

    /// How many threads are due at `time`, if none is due before.
    #[inline]
    pub fn due_at(&self, time: u64) -> usize {
        let first = self.due.first_key_value().filter(|(due, _)| **due == time);
        first.map_or(0, |(_, bucket)| self.buckets[*bucket].sleepers.len())
    }

    /// A long sleep of one thread must not hold the room that a million needed.
    #[inline]
    pub fn trim(&mut self) {
        while let Some(bucket) = self.roomy.pop() {
            let Bucket { sleepers, values, .. } = &mut self.buckets[bucket];
            if sleepers.capacity() > 4 * sleepers.len() {
                sleepers.shrink_to_fit();
                values.shrink_to_fit();
            }
        }
    }

    pub(super) fn floods(&self) -> impl Iterator<Item = FloodId> {
        self.buckets.iter().flat_map(|bucket| &bucket.sleepers).map(|sleeper| sleeper.flood)
    }
}

impl Turn {
    /// Stops the running thread, to go on with `resume` after `delay`, which is at least 1.
    #[inline(always)]
    pub(crate) fn park(
        &mut self,
        delay: u64,
        site: Site,
        resume: Resume,
        values: impl IntoIterator<Item = Value>,
    ) -> Flow {
        if self.timers.count >= self.limits.of(Limit::Threads) {
            self.overflow(Limit::Threads, site);
            return Err(Exit::Dropped);
        }
        let due = self.now.saturating_add(delay);
        if self.timers.recent.0 != due {
            self.timers.select(due);
        }
        let bucket = &mut self.timers.buckets[self.timers.recent.1];
        bucket.values.extend(values);
        let (sensor, end) = (self.sensor as u32, bucket.values.len());
        bucket.sleepers.push(Sleeper { sensor, flood: self.flood, resume, end, stack: None });
        self.timers.count += 1;
        self.threads.parked = Parked::Asleep;
        self.journal.last_stop = site;
        Err(Exit::Parked)
    }

    /// Gives a turn to each thread that is due now.
    #[inline]
    pub(in crate::engine) fn wake(&mut self) {
        if let Some(first) = self.timers.due.first_entry().filter(|first| *first.key() == self.now)
        {
            let bucket = first.remove();
            self.empty_bucket(bucket);
        }
    }

    fn empty_bucket(&mut self, index: usize) {
        let Bucket { mut sleepers, mut values, .. } =
            std::mem::take(&mut self.timers.buckets[index]);
        self.timers.count -= sleepers.len() as u64;
        let mut start = 0;
        for Sleeper { sensor, flood, resume, end, stack } in sleepers.drain(..) {
            if self.begin(sensor as usize, flood) {
                let flow = self.resume(&resume, &values[start..end]);
                self.finish(flow, stack);
            } else if let Some(stack) = stack {
                self.threads.abandon(*stack);
            }
            start = end;
        }
        values.clear();
        self.timers.buckets[index] = Bucket { sleepers, values, first_live: 0 };
        self.timers.spare.push(index);
    }

    /// When a thread of a live sensor is next due. The others keep no run going.
    #[inline]
    pub(in crate::engine) fn next_timer(&mut self) -> u64 {
        while let Some((&due, &index)) = self.timers.due.first_key_value() {
            if self.off_count() == 0 || self.has_live_sleeper(index) {
                return due.min(NEVER);
            }
            self.timers.due.pop_first();
            self.timers.recent = (0, 0);
            self.empty_bucket(index);
        }
        NEVER
    }

    fn has_live_sleeper(&mut self, index: usize) -> bool {
        let bucket = &self.timers.buckets[index];
        let mut unknown = bucket.sleepers[bucket.first_live..].iter();
        let off = unknown.position(|sleeper| self.is_live(sleeper.sensor as usize));
        off.map(|off| self.timers.buckets[index].first_live += off).is_some()
    }
}
