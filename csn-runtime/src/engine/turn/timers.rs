//! Threads that are due at a later millisecond.
//!
//! Threads that sleep equally long wake in the order in which they stopped, so each length of sleep
//! has a plain queue, a *lane*, and only the lanes need sorting. Most programs have few.

use super::pile::Pile;
use super::threads::{Parked, Resumption, StackId};
use super::{Exit, FloodId, Flow, Turn};
use crate::engine::NEVER;
use crate::language::limits::Limit;
use crate::language::problem::Site;
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

#[derive(Default)]
pub struct Timers {
    lanes: Vec<Lane>,
    by_delay: HashMap<u64, usize>,
    vacant: Vec<usize>,
    fronts: BinaryHeap<Front>,
    /// The delay and the lane of the last thread to stop.
    recent: (u64, usize),
    pub count: u64,
}

/// A queue in two halves. Threads can wake from the older, with their values read in place, and
/// at once go to sleep again in the newer.
#[derive(Default)]
struct Lane {
    older: Sleepers,
    newer: Sleepers,
    /// How many of the older sleepers, and of their values, have left.
    left: (usize, usize),
}

/// With their innermost frames' values end to end.
#[derive(Default)]
struct Sleepers {
    threads: Vec<Sleeper>,
    values: Pile,
}

#[derive(Clone, Copy)]
struct Sleeper {
    due: u64,
    resume: Resumption,
    sensor: u32,
    flood: FloodId,
    values: u32,
    stack: Option<StackId>,
}

/// The greatest is the lane to wake next: of two threads that are due together, the one that
/// sleeps longer stopped first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Front {
    due: Reverse<u64>,
    delay: u64,
    lane: usize,
}

/// Room for this many sleepers is not worth giving back.
const SMALL: usize = 16;
/// How many sleepers ahead sensors are fetched from memory.
const AHEAD: usize = 8;

impl Lane {
    /// Those that wake next, in order. Empty only if the lane is.
    #[inline]
    fn waiting(&self) -> &[Sleeper] {
        if self.older.threads.is_empty() {
            &self.newer.threads
        } else {
            &self.older.threads[self.left.0..]
        }
    }
}

impl Timers {
    /// Finds or opens the lane for a thread that is about to be added.
    #[inline(never)]
    fn select(&mut self, delay: u64, due: u64) {
        let lane = *self.by_delay.entry(delay).or_insert_with(|| {
            let lane = self.vacant.pop().unwrap_or_else(|| {
                self.lanes.push(Lane::default());
                self.lanes.len() - 1
            });
            self.fronts.push(Front { due: Reverse(due), delay, lane });
            lane
        });
        self.recent = (delay, lane);
    }

    /// Puts the first lane in its new place, after sleepers have left it.
    #[inline(always)]
    fn reorder(&mut self) {
        let Some(mut front) = self.fronts.peek_mut() else { return };
        let lane = &mut self.lanes[front.lane];
        if let Some(next) = lane.waiting().first() {
            front.due = Reverse(next.due);
        } else {
            let front = PeekMut::pop(front);
            self.close(front);
        }
    }

    #[inline(never)]
    fn close(&mut self, Front { delay, lane: index, .. }: Front) {
        let lane = &mut self.lanes[index];
        if lane.older.threads.capacity().max(lane.newer.threads.capacity()) > SMALL {
            *lane = Lane::default();
        }
        self.by_delay.remove(&delay);
        self.vacant.push(index);
        self.recent = (0, 0);
    }

    pub(super) fn last_stack(&mut self) -> &mut Option<StackId> {
        let sleepers = &mut self.lanes[self.recent.1].newer.threads;
        &mut sleepers.last_mut().expect("a thread has just been parked").stack
    }

    /// About how many threads are due at `time`, if none is due before. A few count as none.
    #[inline]
    pub fn crowd_at(&self, time: u64) -> usize {
        let Some(front) = self.fronts.peek() else { return 0 };
        let (sleepers, mut count) = (self.lanes[front.lane].waiting(), 0);
        while sleepers.get(2 * count + AHEAD).is_some_and(|sleeper| sleeper.due == time) {
            count = 2 * count + AHEAD;
        }
        count * 3 / 2
    }

    pub(super) fn floods(&self) -> impl Iterator<Item = FloodId> {
        let sleepers = self
            .lanes
            .iter()
            .flat_map(|lane| lane.older.threads[lane.left.0..].iter().chain(&lane.newer.threads));
        sleepers.map(|sleeper| sleeper.flood)
    }
}

impl Turn {
    /// Stops the running thread, to go on with `resume` after `delay`, which is at least 1.
    /// `save` adds the values to go on with.
    #[inline(always)]
    pub(crate) fn park(
        &mut self,
        delay: u64,
        site: Site,
        resume: Resumption,
        save: impl FnOnce(&mut Pile),
    ) -> Flow {
        if self.timers.count >= self.limits.of(Limit::Threads) {
            self.overflow(Limit::Threads, site);
            return Err(Exit::Dropped);
        }
        let due = self.now.saturating_add(delay);
        if self.timers.recent.0 != delay {
            self.timers.select(delay, due);
        }
        let lane = &mut self.timers.lanes[self.timers.recent.1].newer;
        let before = lane.values.len();
        save(&mut lane.values);
        let (sensor, values) = (self.sensor as u32, (lane.values.len() - before) as u32);
        lane.threads.push(Sleeper { due, resume, sensor, flood: self.flood, values, stack: None });
        self.timers.count += 1;
        self.threads.parked = Parked::Asleep;
        self.journal.last_stop = site;
        Err(Exit::Parked)
    }

    /// Gives a turn to each thread that is due now. Returns how many there were.
    #[inline]
    pub(in crate::engine) fn wake(&mut self) -> usize {
        let (now, mut woken) = (self.now, 0);
        while let Some(&Front { lane, .. }) =
            self.timers.fronts.peek().filter(|front| front.due.0 == now)
        {
            woken += self.take_from_lane(lane, |_, sleeper| sleeper.due == now);
        }
        woken
    }

    /// Takes sleepers from the first lane while they pass a test, and wakes those that can be.
    #[inline(always)]
    fn take_from_lane(&mut self, index: usize, passes: impl Fn(&Self, &Sleeper) -> bool) -> usize {
        let lane = &mut self.timers.lanes[index];
        if lane.older.threads.is_empty() {
            std::mem::swap(&mut lane.older, &mut lane.newer);
        }
        let (mut older, (first, mut start)) = (std::mem::take(&mut lane.older), lane.left);
        let mut next = first;
        while let Some(&sleeper) = older.threads.get(next).filter(|sleeper| passes(self, sleeper)) {
            let values = &older.values[start..][..sleeper.values as usize];
            (next, start) = (next + 1, start + values.len());
            self.timers.count -= 1;
            if let Some(later) = older.threads.get(next + AHEAD) {
                self.sensors.states.expect(later.sensor as usize, 0);
            }
            if self.begin(sleeper.sensor as usize, sleeper.flood) {
                let flow = (sleeper.resume)(self, values);
                self.finish(flow, sleeper.stack);
            } else {
                self.finish(Err(Exit::Dropped), sleeper.stack);
            }
        }
        let lane = &mut self.timers.lanes[index];
        lane.left = (next, start);
        if next == older.threads.len() {
            older.threads.clear();
            older.values.clear();
            lane.left = (0, 0);
        }
        // What stood in for it is empty, and its drop is not free.
        std::mem::forget(std::mem::replace(&mut lane.older, older));
        self.timers.reorder();
        next - first
    }

    /// When a thread of a live sensor is next due. The others keep no run going.
    #[inline]
    pub(in crate::engine) fn next_timer(&mut self) -> u64 {
        if self.off_count() > 0 {
            self.drop_dead_sleepers();
        }
        self.timers.fronts.peek().map_or(NEVER, |front| front.due.0.min(NEVER))
    }

    fn drop_dead_sleepers(&mut self) {
        let is_dead = |turn: &Self, sleeper: &Sleeper| !turn.is_live(sleeper.sensor as usize);
        while let Some(&Front { lane, .. }) = self.timers.fronts.peek()
            && self.take_from_lane(lane, is_dead) > 0
        {}
    }
}
