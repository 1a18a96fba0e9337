//! A thread that sleeps, or a timer.

use super::tasks::{Context, StackId};
use super::{Executor, Flow, Resumption};
use crate::engine::message::AskId;
use crate::engine::prefetch::prefetch_ends;
use crate::language::evaluate::Values;
use crate::language::ops::Bits;

/// Fewer sleepers than this stay in the processor's cache.
pub const CACHED_SLEEPERS: usize = 4096;

/// The rest of a method, with up to three numbers or bools whose kinds it knows.
pub type Waking = fn(&mut Executor, &Bits) -> Flow;

/// With the word that its queue adds, it fills one line of the processor's cache.
#[derive(Clone, Copy)]
pub struct Sleeper {
    pub wake: Waking,
    pub saved: Bits,
    pub thread: Thread,
    /// Whether `saved` begins with a place in the [`Spill`].
    pub is_spilled: bool,
}

/// A thread that has stopped, less what it does next.
#[derive(Clone, Copy)]
pub struct Thread {
    pub sensor: u32,
    pub context: Context,
    pub stack: Option<StackId>,
    pub guard: Guard,
}

/// The frames of sleepers that have saved more, or other values.
#[derive(Default)]
pub struct Spill {
    /// No `Slab`, which gives no way to an entry's address without reading it.
    frames: Vec<(Resumption, Values)>,
    vacant: Vec<u32>,
}

/// What must still be so for an entry not to be stale. Most guards are how often the sensor had
/// restarted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Guard(pub u32);

impl Sleeper {
    /// Does nothing when it wakes.
    pub const IDLE: Self = Self::plain(
        |_, _| Ok(()),
        [0; 3],
        Thread { sensor: 0, context: Context::OWN, stack: None, guard: Guard::CANCELLED },
    );

    /// One that has saved all that it needs in itself.
    #[inline(always)]
    pub const fn plain(wake: Waking, saved: Bits, thread: Thread) -> Self {
        Self { wake, saved, thread, is_spilled: false }
    }
}

impl Guard {
    pub const NUMBER: u32 = (1 << 30) - 1;
    pub const FIRST_LIFE: Self = Self(0);
    /// That of a timer that has been cancelled or replaced.
    pub const CANCELLED: Self = Self(1 << 30);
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

impl Spill {
    /// Returns what the frame's sleeper saves.
    #[inline(always)]
    pub fn add(&mut self, resume: Resumption, values: Values) -> Bits {
        let place = self.vacant.pop().map_or(self.frames.len(), |place| place as usize);
        match self.frames.get_mut(place) {
            Some(vacant) => *vacant = (resume, values),
            None => self.frames.push((resume, values)),
        }
        [place as u64, 0, 0]
    }

    #[inline(always)]
    pub fn take(&mut self, [place, ..]: Bits) -> (Resumption, Values) {
        self.vacant.push(place as u32);
        let (resume, values) = &mut self.frames[place as usize];
        (*resume, std::mem::take(values))
    }

    /// Frees the frame, if there is one, of a sleeper that will never wake.
    #[inline(always)]
    pub fn discard(&mut self, sleeper: &Sleeper) {
        if sleeper.is_spilled {
            self.take(sleeper.saved);
        }
    }

    /// A hint that a sleeper will soon wake.
    #[inline(always)]
    pub fn prefetch(&self, sleeper: &Sleeper) {
        if sleeper.is_spilled {
            prefetch_ends(&self.frames, sleeper.saved[0] as usize);
        }
    }

    /// Whether the frames are too many to stay in the processor's cache.
    #[inline(always)]
    pub fn is_large(&self) -> bool {
        self.frames.len() > CACHED_SLEEPERS
    }
}
