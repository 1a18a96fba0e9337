//! Threads that sleep, timers, and threads that wait for an acknowledgement.
//!
//! Cancelling leaves an entry in the wheel, where it is *stale*. So does a sensor that goes off or
//! restarts. Stale entries are dropped when they come first, or when they outnumber the others.

use super::Resumption;
use super::lane::Lane;
use super::sleeper::{Guard, Sleeper, Spill, Thread};
use super::tasks::Saved;
use super::timer_names::{Name, Pending};
use super::wheel::{EntryId, Wheel};
use crate::engine::message::{AskId, FloodId};
use crate::language::code::Code;
use crate::time::{Instant, Span};
use foldhash::HashMap;

/// So few stale entries are not worth a pass over the wheel.
const FEW: u64 = 1024;

pub struct Timers {
    pub lane: Lane<Sleeper>,
    pub wheel: Wheel<Entry>,
    pub spill: Spill,
    pub register: Register,
    /// The entry of the thread that went to sleep last, unless that is in the lane.
    last: Option<EntryId>,
    /// Room for the entries that are due in a tick.
    pub due: Vec<(EntryId, u32)>,
    pub pending: Pending,
    /// The wheel's length at which stale entries are next looked for.
    next_purge: u64,
}

/// A sleeper on the wheel.
#[repr(align(64))]
pub struct Entry {
    pub sleeper: Sleeper,
    /// How many had come to the lane before it, which settles their order.
    pub earlier: u64,
}

/// A thread that has asked for an acknowledgement.
pub struct Ask {
    pub thread: Thread,
    pub resume: Resumption,
    pub values: Saved,
    pub is_acknowledged: bool,
}

/// All that tells a stale entry from a current one.
pub struct Register {
    /// How often each sensor has restarted. Empty until one has.
    lives: Vec<u32>,
    pub asks: HashMap<AskId, Ask>,
    serial: u32,
    /// Set once an entry may be stale at a live sensor.
    pub has_cancelled: bool,
}

impl Timers {
    pub fn new(sensors: usize, code: &Code) -> Self {
        let register = Register {
            lives: Vec::new(),
            asks: HashMap::default(),
            serial: 0,
            has_cancelled: false,
        };
        Self {
            wheel: Wheel::default(),
            spill: Spill::default(),
            register,
            last: None,
            lane: Lane::new(Sleeper::IDLE),
            due: Vec::new(),
            pending: Pending::new(sensors, code),
            next_purge: FEW,
        }
    }

    #[inline(always)]
    pub fn count(&self) -> u64 {
        self.wheel.len() + self.lane.len()
    }

    /// Adds a thread that stops. The lane cannot be purged, so it takes none of a sensor that restarts.
    #[inline(always)]
    pub fn sleep(&mut self, now: Instant, delay: Span, sleeper: Sleeper) {
        if sleeper.thread.guard == Guard::FIRST_LIFE && self.lane.takes(delay) {
            self.lane.push(now + delay, sleeper);
            self.last = None;
        } else {
            self.last = Some(self.set(now, delay, sleeper));
        }
    }

    /// Whether [`Timers::sleep`] would do no more than write the thread into the lane.
    #[inline(always)]
    pub fn is_for_lane(&self, delay: Span, thread: &Thread) -> bool {
        thread.guard == Guard::FIRST_LIFE && self.lane.has_room_for(delay)
    }

    /// Adds an entry to the wheel, where it can be found again.
    #[inline(always)]
    pub fn set(&mut self, now: Instant, delay: Span, sleeper: Sleeper) -> EntryId {
        let entry = Entry { sleeper, earlier: self.lane.pushed() };
        self.wheel.push(now, now + delay, sleeper.thread.sensor, entry)
    }

    /// The thread that went to sleep last.
    pub fn last_mut(&mut self) -> Option<&mut Thread> {
        match self.last {
            Some(id) => self.wheel.get_mut(id).map(|entry| &mut entry.sleeper.thread),
            None => self.lane.last_mut().map(|sleeper| &mut sleeper.thread),
        }
    }

    #[inline]
    pub fn next_due(&self) -> Instant {
        self.wheel.next_due().min(self.lane.next_due())
    }

    /// About how many entries are due by `time`. It may fall far short.
    #[inline]
    pub fn crowd_by(&self, time: Instant) -> usize {
        self.wheel.crowd_by(time) + self.lane.crowd_by(time)
    }

    /// Whether the wheel has doubled since it was last purged.
    #[inline]
    pub fn wants_purge(&self) -> bool {
        self.register.has_cancelled && self.wheel.len() >= self.next_purge
    }

    pub fn note_purge(&mut self) {
        (self.next_purge, self.register.has_cancelled) = (FEW + 2 * self.wheel.len(), false);
    }

    /// Gives a name to a timer or to none, and cancels the timer that had it.
    #[inline(always)]
    pub fn rename(&mut self, sensor: usize, name: Name<'_>, timer: Option<EntryId>) {
        if let Some(replaced) = self.pending.replace(sensor, name, timer) {
            self.make_stale(replaced);
        }
    }

    fn make_stale(&mut self, timer: EntryId) {
        self.wheel
            .get_mut(timer)
            .into_iter()
            .for_each(|it| it.sleeper.thread.guard = Guard::CANCELLED);
        self.register.has_cancelled = true;
    }

    /// Makes all of a sensor's entries stale.
    pub fn end_life(&mut self, sensor: usize) {
        self.pending.clear(sensor);
        self.register.end_life(sensor);
    }

    pub fn floods(&self) -> impl Iterator<Item = FloodId> {
        let asks = self.register.asks.values().map(|ask| &ask.thread);
        let sleepers = self.wheel.items().map(|entry| &entry.sleeper).chain(self.lane.items());
        sleepers.map(|sleeper| &sleeper.thread).chain(asks).map(|thread| thread.context.flood)
    }
}

impl Register {
    /// The guard of a thread that lasts until its sensor restarts.
    #[inline(always)]
    pub fn life(&self, sensor: usize) -> Guard {
        Guard(self.lives.get(sensor).copied().unwrap_or(0))
    }

    fn next_serial(&mut self) -> u32 {
        self.serial = (self.serial + 1) & Guard::NUMBER;
        self.serial
    }

    pub fn add_ask(&mut self, ask: Ask) -> AskId {
        let id = AskId(self.next_serial());
        self.asks.insert(id, ask);
        id
    }

    fn end_life(&mut self, sensor: usize) {
        self.lives.resize(self.lives.len().max(sensor + 1), 0);
        self.lives[sensor] = (self.lives[sensor] + 1) & Guard::NUMBER;
        self.has_cancelled = true;
    }

    /// Whether an entry is current, if its sensor is live.
    #[inline(always)]
    pub fn is_current(&self, thread: &Thread) -> bool {
        let life = self.life(thread.sensor as usize);
        let ask = || self.asks.get(&thread.guard.ask()?);
        thread.guard == life || ask().is_some_and(|ask| ask.thread.guard == life)
    }
}
