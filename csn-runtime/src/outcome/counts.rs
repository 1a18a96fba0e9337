//! The counters of steps.

use super::{Reason, Rule};

/// How often each thing happened, at one sensor or at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Calls that started a method.
    pub calls: u64,
    /// Steps of `install`.
    pub installs: u64,
    /// Steps of `sense`.
    pub senses: u64,
    /// Messages sent, however many heard each.
    pub broadcasts: u64,
    /// Messages that arrived at a live sensor, with the duplicates and the refused.
    pub delivered: u64,
    /// Messages of a flood that the receiver had heard before.
    pub duplicates: u64,
    /// Messages that a membrane turned away, or that were for a private method.
    pub refused: u64,
    /// Messages that the radio lost, once for each receiver.
    pub lost: u64,
    /// Messages that a membrane was asked about.
    pub screened: u64,
    /// Faults, with one that stopped the run.
    pub faults: u64,
    /// Messages that came while the receiver was not listening.
    pub unheard: u64,
    /// Steps of `restart`.
    pub restarts: u64,
    /// Frames of data that a physical radio sent, with retries.
    pub frames: u64,
    /// Acknowledgements that it sent.
    pub acks: u64,
    /// Messages dropped because the channel stayed busy.
    pub busy: u64,
    /// Messages dropped because the sender's queue was full.
    pub overflowed: u64,
    /// Messages given up after their last frame got no acknowledgement.
    pub unacknowledged: u64,
    /// Frames that a sensor they were meant for locked on and lost.
    pub corrupted: u64,
}

impl Counts {
    /// Each counter with its key in the summary, in the order of the tables' columns.
    pub(crate) fn named(self) -> impl Iterator<Item = (&'static str, u64)> {
        [
            ("calls", self.calls),
            ("installs", self.installs),
            ("senses", self.senses),
            ("broadcasts", self.broadcasts),
            ("delivered", self.delivered),
            ("duplicates", self.duplicates),
            ("refused", self.refused),
            ("lost", self.lost),
            ("screened", self.screened),
            ("faults", self.faults),
            ("unheard", self.unheard),
            ("restarts", self.restarts),
            ("frames", self.frames),
            ("acks", self.acks),
            ("busy", self.busy),
            ("overflowed", self.overflowed),
            ("unacknowledged", self.unacknowledged),
            ("corrupted", self.corrupted),
        ]
        .into_iter()
    }

    /// The counter that a step adds to.
    #[inline(always)]
    pub(crate) fn of(&mut self, rule: Rule) -> Option<&mut u64> {
        Some(match rule {
            Rule::Method => &mut self.calls,
            Rule::Broadcast => &mut self.broadcasts,
            Rule::Install => &mut self.installs,
            Rule::Sense => &mut self.senses,
            Rule::Deliver => &mut self.delivered,
            Rule::Membrane => &mut self.screened,
            Rule::Dropped(Reason::Lost) => &mut self.lost,
            Rule::Dropped(Reason::Duplicate) => &mut self.duplicates,
            Rule::Dropped(Reason::Membrane | Reason::Private) => &mut self.refused,
            Rule::Dropped(Reason::Unheard) => &mut self.unheard,
            Rule::Restart => &mut self.restarts,
            Rule::Frame => &mut self.frames,
            Rule::Ack => &mut self.acks,
            Rule::Dropped(Reason::Busy) => &mut self.busy,
            Rule::Dropped(Reason::Overflowed) => &mut self.overflowed,
            Rule::Dropped(Reason::Unacknowledged) => &mut self.unacknowledged,
            Rule::Dropped(Reason::Collision | Reason::Noise | Reason::Cut) => &mut self.corrupted,
            _ => return None,
        })
    }

    pub(crate) fn plus(self, other: Self) -> Self {
        Self {
            calls: self.calls + other.calls,
            installs: self.installs + other.installs,
            senses: self.senses + other.senses,
            broadcasts: self.broadcasts + other.broadcasts,
            delivered: self.delivered + other.delivered,
            duplicates: self.duplicates + other.duplicates,
            refused: self.refused + other.refused,
            lost: self.lost + other.lost,
            screened: self.screened + other.screened,
            faults: self.faults + other.faults,
            unheard: self.unheard + other.unheard,
            restarts: self.restarts + other.restarts,
            frames: self.frames + other.frames,
            acks: self.acks + other.acks,
            busy: self.busy + other.busy,
            overflowed: self.overflowed + other.overflowed,
            unacknowledged: self.unacknowledged + other.unacknowledged,
            corrupted: self.corrupted + other.corrupted,
        }
    }
}
