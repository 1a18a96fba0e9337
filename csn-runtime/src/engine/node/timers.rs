//! Threads that sleep, timers, and threads that wait for an acknowledgement.
//!
//! Cancelling leaves an entry in the wheel, where it is *stale*. So does a sensor that goes off or
//! restarts. Stale entries are dropped when they come first, or when they outnumber the others.

use super::Resumption;
use super::lane::Lane;
use super::map::Maps;
use super::tasks::{Context, Saved, StackId};
use super::wheel::{EntryId, Values, Wheel};
use crate::engine::message::{AskId, FloodId};
use crate::language::value::Value;
use crate::time::{Instant, Span};
use foldhash::HashMap;

/// So few stale entries are not worth a pass over the wheel.
const FEW: u64 = 1024;

pub struct Timers {
    pub lane: Lane<Sleeper>,
    /// Each entry has the count of the lane's that came before it, which settles their order.
    pub wheel: Wheel<(Sleeper, u64)>,
    pub register: Register,
    /// The entry of the thread that went to sleep last, unless that is in the lane.
    last: Option<EntryId>,
    /// Room for the entries that are due in a tick.
    pub due: Vec<EntryId>,
    /// The pending timer of each name.
    names: Maps<EntryId>,
    /// The wheel's length at which stale entries are next looked for.
    next_purge: u64,
}

#[derive(Clone, Copy)]
pub struct Sleeper {
    pub resume: Resumption,
    pub sensor: u32,
    pub context: Context,
    pub stack: Option<StackId>,
    pub guard: Guard,
}

/// What must still be so for an entry not to be stale. Most guards are how often the sensor had
/// restarted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Guard(u32);

/// A thread that has asked for an acknowledgement.
pub struct Ask {
    pub sleeper: Sleeper,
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

impl Guard {
    const NUMBER: u32 = (1 << 30) - 1;
    const FIRST_LIFE: Self = Self(0);
    /// That of a timer that has been cancelled or replaced.
    const CANCELLED: Self = Self(1 << 30);
    /// The entry ends the wait of the ask with this number.
    const ASK: u32 = 2 << 30;

    pub fn of_ask(AskId(number): AskId) -> Self {
        Self(Self::ASK | number)
    }

    #[inline]
    pub fn ask(self) -> Option<AskId> {
        (self.kind() == Self::ASK).then_some(AskId(self.0 & Self::NUMBER))
    }

    #[inline(always)]
    fn kind(self) -> u32 {
        self.0 & !Self::NUMBER
    }
}

impl Timers {
    pub fn new(sensors: usize) -> Self {
        let register = Register {
            lives: Vec::new(),
            asks: HashMap::default(),
            serial: 0,
            has_cancelled: false,
        };
        Self {
            wheel: Wheel::default(),
            register,
            last: None,
            lane: Lane::default(),
            due: Vec::new(),
            names: Maps::new(sensors),
            next_purge: FEW,
        }
    }

    #[inline(always)]
    pub fn count(&self) -> u64 {
        self.wheel.len() + self.lane.len()
    }

    /// Adds a thread that stops. The lane cannot be purged, so it takes none of a sensor that restarts.
    #[inline(always)]
    pub fn sleep<V>(&mut self, now: Instant, delay: Span, sleeper: Sleeper, values: V)
    where
        V: AsRef<[Value]> + IntoIterator<Item = Value>,
    {
        if sleeper.guard == Guard::FIRST_LIFE && self.lane.takes(delay) {
            self.lane.push(now + delay, sleeper, values);
            self.last = None;
        } else {
            let mut saved = Values::new();
            values.into_iter().for_each(|value| saved.push(value));
            self.last = Some(self.set(now, delay, sleeper, saved));
        }
    }

    #[inline]
    pub fn set(&mut self, now: Instant, delay: Span, timer: Sleeper, values: Values) -> EntryId {
        self.wheel.push(now, now + delay, (timer, self.lane.pushed), values)
    }

    /// The thread that went to sleep last.
    pub fn last_mut(&mut self) -> Option<&mut Sleeper> {
        match self.last {
            Some(id) => self.wheel.get_mut(id).map(|(sleeper, _)| sleeper),
            None => self.lane.last_mut(),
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

    /// Gives a timer a name, and cancels any other that has it.
    #[inline]
    pub fn name(&mut self, sensor: usize, name: &Value, timer: EntryId) {
        let names = self.names.of(sensor);
        match names.get_mut(name).map(|pending| std::mem::replace(pending, timer)) {
            Some(replaced) => self.make_stale(replaced),
            None => names.add(name.clone(), timer),
        }
    }

    pub fn is_pending(&self, sensor: usize, name: &Value) -> bool {
        self.names.get(sensor, name).is_some()
    }

    pub fn cancel(&mut self, sensor: usize, name: &Value) {
        self.release(sensor, name).into_iter().for_each(|timer| self.make_stale(timer));
    }

    /// Frees a name, and gives the timer that had it.
    #[inline]
    pub fn release(&mut self, sensor: usize, name: &Value) -> Option<EntryId> {
        self.names.remove(sensor, name)
    }

    fn make_stale(&mut self, timer: EntryId) {
        self.wheel.get_mut(timer).into_iter().for_each(|(timer, _)| timer.guard = Guard::CANCELLED);
        self.register.has_cancelled = true;
    }

    /// Makes all of a sensor's entries stale.
    pub fn end_life(&mut self, sensor: usize) {
        self.names.take(sensor);
        self.register.end_life(sensor);
    }

    pub fn floods(&self) -> impl Iterator<Item = FloodId> {
        let asks = self.register.asks.values().map(|ask| &ask.sleeper);
        self.wheel
            .items()
            .map(|(sleeper, _)| sleeper)
            .chain(self.lane.items())
            .chain(asks)
            .map(|sleeper| sleeper.context.flood)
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
    pub fn is_current(&self, sleeper: &Sleeper) -> bool {
        let life = self.life(sleeper.sensor as usize);
        let ask = || self.asks.get(&sleeper.guard.ask()?);
        sleeper.guard == life || ask().is_some_and(|ask| ask.sleeper.guard == life)
    }
}
