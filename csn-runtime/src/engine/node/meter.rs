//! The accounts of the sensors' batteries.
//!
//! A step subtracts its cost and compares the rest with one number, the alarm. All that is rare
//! hides behind that comparison: going off, topping up an unlimited battery, drain, tracing, and
//! giving up a tick that has met a limit. So none of them costs anything until it is wanted.

use crate::engine::message::FloodId;
use crate::plan::{Charge, Costs};
use crate::time::Instant;
use foldhash::{HashMap, HashSet};

/// The charge that stands for an unlimited battery. It is below the highest alarm.
pub const FULL: i64 = i64::MAX - 1;

/// The charge that marks a sensor as off or down. What it really has is in its [`Outage`].
pub const NOT_LIVE: i64 = -1;

/// All amounts are billionths.
pub struct Meter {
    pub alarm: i64,
    /// The one for deliveries and their fast paths. An observer does not raise it.
    pub delivery_alarm: i64,
    pub call: i64,
    pub broadcast: i64,
    pub receive: i64,
    /// The bytes of the last message whose cost to hear was computed, and that cost.
    pub last_hearing: Option<(u64, Charge)>,
    /// A sensor whose charge falls below this goes off.
    pub threshold: i64,
    /// What each sensor has spent that its charge does not show: it was recharged or topped up.
    pub replenished: HashMap<usize, i128>,
    /// What all have spent on computed costs, and on the drain that has been taken from charges.
    pub uncounted: i128,
    /// The sensors that have paid an infinite cost.
    pub infinite_spenders: HashSet<usize>,
    pub outages: HashMap<usize, Outage>,
    /// How many of the outages are for good.
    pub off_count: usize,
}

/// A sensor that is not live.
#[derive(Clone, Copy)]
pub struct Outage {
    pub charge: i64,
    pub kind: OutageKind,
    /// The flood of the thread that was running.
    pub flood: FloodId,
}

#[derive(Clone, Copy)]
pub enum OutageKind {
    OffSince(Instant),
    DownUntil(Instant),
}

impl Meter {
    pub fn new(costs: &Costs) -> Self {
        let threshold = match costs.threshold() {
            Charge::Finite(billionths) => billionths,
            Charge::Unlimited => Charge::MOST_FINITE + 1,
        };
        let is_ordinary = costs.threshold() != Charge::Unlimited && !costs.are_computed();
        let alarm = if is_ordinary { threshold } else { i64::MAX };
        Self {
            alarm,
            delivery_alarm: alarm,
            call: costs.call.billionths(),
            broadcast: costs.broadcast.billionths(),
            receive: costs.receive.billionths(),
            last_hearing: None,
            threshold,
            replenished: HashMap::default(),
            uncounted: 0,
            infinite_spenders: HashSet::default(),
            outages: HashMap::default(),
            off_count: 0,
        }
    }

    /// From now on, every step takes the slow way.
    pub fn raise_alarm(&mut self) {
        (self.alarm, self.delivery_alarm) = (i64::MAX, i64::MAX);
    }

    /// Whether every delivery takes the general way.
    #[inline(always)]
    pub fn is_alarmed(&self) -> bool {
        self.delivery_alarm == i64::MAX
    }

    pub fn off_at(&self, sensor: usize) -> Option<Instant> {
        match self.outages.get(&sensor)?.kind {
            OutageKind::OffSince(time) => Some(time),
            OutageKind::DownUntil(_) => None,
        }
    }

    pub fn first_off(&self) -> Option<Instant> {
        self.outages.keys().filter_map(|sensor| self.off_at(*sensor)).min()
    }
}
