//! Exact totals of all sensors' steps: over time, and by method.

use std::sync::Arc;

use foldhash::HashMap;
use serde::Serialize;

use super::brief::{self, Energy};
use crate::{Reason, Rule, Step};

/// Bins are kept ten times finer than they are shown, so that they can end at a round length.
const SHOWN_BINS: u64 = 150;
const KEPT_BINS: u64 = 10 * SHOWN_BINS;
const SHOWN_METHODS: usize = 100;

/// The steps in bins of one length, which grows with the run.
#[derive(Serialize)]
pub struct Totals {
    width: u64,
    bins: Vec<Bin>,
}

#[derive(Clone, Copy, Default, Serialize)]
struct Bin {
    broadcasts: u64,
    delivered: u64,
    dropped: u64,
    off: u64,
    energy: Energy,
}

impl Totals {
    pub fn new() -> Self {
        Self { width: 1, bins: Vec::new() }
    }

    pub fn add(&mut self, step: &Step) {
        let bin = self.bin_at(step.time);
        bin.energy += Energy::of(step);
        match step.rule {
            Rule::Broadcast => bin.broadcasts += 1,
            Rule::Deliver => bin.delivered += 1,
            Rule::Dropped(Reason::Off) => {}
            Rule::Dropped(_) => bin.dropped += 1,
            Rule::Off => bin.off += 1,
            _ => {}
        }
    }

    /// Adds another thread's bins. Both are first taken on to `end`, which makes them alike.
    pub fn absorb(&mut self, other: &mut Self, end: u64) {
        self.bin_at(end);
        other.bin_at(end);
        self.bins.iter_mut().zip(&other.bins).for_each(|(bin, other)| bin.absorb(other));
    }

    /// `off` counts also the sensors that never had the charge to start.
    pub fn finish(mut self, end: u64, off: u64) -> Self {
        self.bin_at(end);
        self.bins[0].off += off.saturating_sub(self.bins.iter().map(|bin| bin.off).sum());
        let fits = |factor: &u64| self.bins.len() as u64 <= SHOWN_BINS * factor;
        self.widen([1, 2, 5].into_iter().find(fits).unwrap_or(10));
        self
    }

    fn bin_at(&mut self, time: u64) -> &mut Bin {
        while time / self.width >= KEPT_BINS {
            // From seconds to minutes, hours and days.
            self.widen(match self.width {
                10_000 | 600_000 | 3_600_000 => 6,
                21_600_000 => 4,
                _ => 10,
            });
        }
        let index = (time / self.width) as usize;
        if index >= self.bins.len() {
            self.bins.resize(index + 1, Bin::default());
        }
        &mut self.bins[index]
    }

    fn widen(&mut self, factor: u64) {
        let sum = |bins: &[Bin]| {
            let mut sum = Bin::default();
            bins.iter().for_each(|bin| sum.absorb(bin));
            sum
        };
        self.bins = self.bins.chunks(factor as usize).map(sum).collect();
        self.width *= factor;
    }
}

impl Bin {
    fn absorb(&mut self, other: &Self) {
        self.broadcasts += other.broadcasts;
        self.delivered += other.delivered;
        self.dropped += other.dropped;
        self.off += other.off;
        self.energy += other.energy;
    }
}

/// What each method cost: the calls of it, and the steps that its own body took.
#[derive(Default)]
pub struct Costs(HashMap<Account, Method>);

#[derive(PartialEq, Eq, Hash)]
enum Account {
    Method(Arc<str>),
    Other(&'static str),
}

#[derive(Default, Serialize)]
pub struct Method {
    name: String,
    calls: u64,
    broadcasts: u64,
    energy: Energy,
}

impl Costs {
    pub fn add(&mut self, step: &Step) {
        let of = |label: &Option<Arc<str>>| {
            label.clone().map_or(Account::Other("(start programs)"), Account::Method)
        };
        let account = match step.rule {
            Rule::Method => of(&step.label),
            Rule::Broadcast => of(&step.method),
            _ if step.cost == 0.0 => return,
            Rule::Deliver => Account::Other("(hearing messages)"),
            Rule::Membrane => Account::Other("(membranes)"),
            _ => of(&step.method),
        };
        let method = self.0.entry(account).or_default();
        method.calls += u64::from(step.rule == Rule::Method);
        method.broadcasts += u64::from(step.rule == Rule::Broadcast);
        method.energy += Energy::of(step);
    }

    pub fn absorb(&mut self, other: &mut Self) {
        for (account, method) in other.0.drain() {
            self.0.entry(account).or_default().absorb(&method);
        }
    }

    /// The dearest first, and the cheapest as one if there are many.
    pub fn finish(self) -> Vec<Method> {
        let named = |(account, method)| match account {
            Account::Method(label) => Method { name: brief::text(label), ..method },
            Account::Other(name) => Method { name: name.to_owned(), ..method },
        };
        let mut methods: Vec<Method> = self.0.into_iter().map(named).collect();
        methods.sort_by(|a, b| {
            let rest = || (&a.name, a.calls, a.broadcasts).cmp(&(&b.name, b.calls, b.broadcasts));
            b.energy.cmp(&a.energy).then_with(rest)
        });
        if methods.len() > SHOWN_METHODS {
            let rest = methods.split_off(SHOWN_METHODS - 1);
            let name = format!("({} others)", brief::count(rest.len()));
            let mut others = Method { name, ..Method::default() };
            rest.iter().for_each(|method| others.absorb(method));
            methods.push(others);
        }
        methods
    }
}

impl Method {
    fn absorb(&mut self, other: &Self) {
        self.calls += other.calls;
        self.broadcasts += other.broadcasts;
        self.energy += other.energy;
    }
}
