//! Which steps can go first.
//!
//! If a step commutes with all that any other thread can ever do, and no property sees it, then
//! every order of steps has a twin in which that step comes first, so no other need be tried.
//! Whether it commutes depends on facts such as "something replaces the method `ping`".
//!
//! Those facts are not worked out beforehand, which modules as values would make coarse. The
//! search takes each to be false until a step shows it, and starts again if it had relied on that.
//! This is sound because steps commute as supposed up to the first one that shows such a fact, and
//! going first never keeps a step from showing it.

use crate::verify::calculus::{Change, Part, Reading, Touch, World};
use csn_runtime::internal::link::Label;
use foldhash::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8};

/// An index into [`Facts`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact(u32);

/// Some battery is read, or runs out. Otherwise it does not matter in which order steps are paid.
const BATTERY_MATTERS: Fact = Fact(0);
/// The copies of some flood differ, so it matters which is heard first.
const REWORDED: Fact = Fact(1);
/// Some sensor takes `off` or `restart`, which ends its other threads.
const HALTS: Fact = Fact(2);
/// Shown from the start.
const CERTAIN: Fact = Fact(3);

/// The rows of facts about parts that are no literal key or label. The facts above come before them.
const MEMBRANE_ROW: u32 = 2;
const COMPUTED_KEY_ROW: u32 = 3;
const TIMER_ROW: u32 = 4;
const RECEIVER_ROW: u32 = 5;
const FIXED_ROWS: u32 = 6;

/// What may happen to a part of a sensor, at any sensor.
#[derive(Clone, Copy)]
enum Use {
    Read,
    Added,
    Replaced,
}

const USES: u32 = 3;
const SHOWN: u8 = 1;
const RELIED_ON: u8 = 2;

pub struct Facts {
    flags: Vec<AtomicU8>,
    is_refuted: AtomicBool,
    /// The keys that the code spells out. All others count as one, which bounds the fresh starts.
    keys: HashMap<String, u32>,
}

impl Facts {
    pub fn new(world: &World) -> Self {
        let code = world.code();
        let keys = code.keys.iter().cloned().zip(0..).collect();
        let parts = code.keys.len() + code.labels.len() + FIXED_ROWS as usize;
        let flags = (0..parts * USES as usize).map(|_| AtomicU8::new(0)).collect();
        let facts = Self { flags, is_refuted: AtomicBool::new(false), keys };
        facts.show(CERTAIN);
        facts
    }

    /// Takes note of what a step, an event's condition or a property does.
    pub fn learn(&self, touches: &[Touch]) {
        for touch in touches {
            match touch {
                Touch::Read(Reading::Battery(_)) | Touch::RunOut => self.show(BATTERY_MATTERS),
                Touch::Read(reading) => {
                    reading.part().inspect(|(part, _)| self.show(self.about(part, Use::Read)));
                }
                Touch::Write(part, Change::Add) => self.show(self.about(part, Use::Added)),
                Touch::Write(part, Change::Replace) => self.show(self.about(part, Use::Replaced)),
                Touch::Reword => self.show(REWORDED),
                Touch::Halt => self.show(HALTS),
                Touch::Write(_, Change::Nothing(_)) | Touch::Hear | Touch::EndBranch => {}
            }
        }
    }

    /// The facts that must be false for a step to go first. Joining a receiver as a thread
    /// commutes with everything, so a broadcast has no more of them than any other step.
    pub fn obstacles(&self, touches: &[Touch], counts_energy: bool) -> Box<[Fact]> {
        let mut facts = vec![HALTS];
        facts.extend(counts_energy.then_some(BATTERY_MATTERS));
        let change_of = |part: &Part, is_there| {
            self.about(part, if is_there { Use::Replaced } else { Use::Added })
        };
        for touch in touches {
            match touch {
                Touch::Read(Reading::Table(..)) => {
                    facts.extend([false, true].map(|is_there| change_of(&Part::Table, is_there)));
                }
                Touch::Read(reading) => {
                    facts.extend(reading.part().map(|(part, is_there)| change_of(&part, is_there)));
                }
                Touch::Write(part, Change::Nothing(is_there)) => {
                    facts.push(change_of(part, *is_there));
                }
                Touch::Write(part, _) => {
                    facts.extend([Use::Read, Use::Replaced].map(|how| self.about(part, how)));
                }
                Touch::Hear => facts.push(REWORDED),
                Touch::EndBranch => facts.push(CERTAIN),
                Touch::RunOut | Touch::Halt | Touch::Reword => {}
            }
        }
        facts.sort_unstable();
        facts.dedup();
        facts.into()
    }

    /// Whether none of these facts has been shown. If so, the search relies on that from now on.
    pub fn rely_on_none_of(&self, facts: &[Fact]) -> bool {
        let are_false = facts.iter().all(|&fact| self.flags(fact).load(Relaxed) & SHOWN == 0);
        if are_false {
            facts.iter().for_each(|&fact| self.mark(fact, RELIED_ON));
        }
        are_false
    }

    /// Whether a fact has been shown that the search took to be false.
    pub fn is_refuted(&self) -> bool {
        self.is_refuted.load(Relaxed)
    }

    /// For a search that starts afresh. What has been shown stays known.
    pub fn forget_reliance(&self) {
        for flags in &self.flags {
            flags.fetch_and(SHOWN, Relaxed);
        }
        self.is_refuted.store(false, Relaxed);
    }

    fn show(&self, fact: Fact) {
        self.mark(fact, SHOWN);
    }

    fn mark(&self, fact: Fact, flag: u8) {
        // Nearly always the flag is set, and a write would have the cores contend for it.
        let flags = self.flags(fact);
        if flags.load(Relaxed) & flag == 0
            && flags.fetch_or(flag, Relaxed) | flag == SHOWN | RELIED_ON
        {
            self.is_refuted.store(true, Relaxed);
        }
    }

    fn flags(&self, fact: Fact) -> &AtomicU8 {
        &self.flags[fact.0 as usize]
    }

    fn about(&self, part: &Part, how: Use) -> Fact {
        let row = match part {
            Part::Member(Label::MEMBRANE) => MEMBRANE_ROW,
            Part::Table => COMPUTED_KEY_ROW,
            Part::Timer => TIMER_ROW,
            Part::Receiver => RECEIVER_ROW,
            Part::Key(key) => key
                .as_str()
                .and_then(|key| self.keys.get(key))
                .map_or(COMPUTED_KEY_ROW, |at| FIXED_ROWS + at),
            Part::Member(label) => FIXED_ROWS + self.keys.len() as u32 + u32::from(label.0),
        };
        Fact(row * USES + how as u32)
    }
}
