//! How strongly each sensor hears a sender.
//!
//! A sender's signals are found when it first sends, and kept until sensors move.

use crate::engine::medium::frame::Header;
use crate::engine::medium::{Exchange, Topology, Transmitter};
use crate::engine::node::Executor;
use crate::engine::prefetch::prefetch;
use crate::language::limits::Limit;
use crate::plan::radio::{Emission, FAINTEST, PathLoss, Phy, ratio_of};
use foldhash::HashMap;
use std::hash::BuildHasher;
use std::sync::Arc;

/// 130 dB above the reference. A stronger signal would leave rounding errors in sums of powers.
const STRONGEST: f64 = 1e13;

/// How many lists of signals are remembered, for later senders to share.
const RECENT: usize = 256;

/// More signals than this for each sender are not worth finding before they are needed.
const FEW: u64 = 500;

/// A sender at one receiver.
#[derive(Clone, Copy, PartialEq)]
pub struct Signal {
    pub receiver: u32,
    /// As a multiple of the radio's reference.
    pub power: f32,
}

/// A sender at all the sensors of this worker that it affects.
#[derive(Clone)]
pub struct Signals {
    /// The audible ones come first. Frames on the air share them, and so outlast a movement.
    /// Their receivers count from `base`, so that on a grid nearly all senders can share one list.
    relative: Arc<[Signal]>,
    base: u32,
    audible: u32,
}

/// One of this worker's sensors, as a sender.
#[derive(Clone)]
pub struct Sender {
    pub signals: Signals,
    /// In dBm.
    pub power: f64,
    /// To the other workers that it may affect.
    pub route: u32,
}

pub struct Propagation {
    pub topology: Topology,
    phy: Phy,
    senders: Vec<Option<Sender>>,
    /// Other workers' senders, by their ids.
    ghosts: HashMap<u32, Signals>,
    /// Recent lists, by a hash of them. Empty if lists are unlikely to be alike.
    recent: Vec<Arc<[Signal]>>,
    scratch: Vec<Signal>,
}

impl Signals {
    #[inline]
    pub fn all(&self) -> impl ExactSizeIterator<Item = Signal> {
        let base = self.base;
        self.relative
            .iter()
            .map(move |it| Signal { receiver: base.wrapping_add(it.receiver), ..*it })
    }

    /// Those that a receiver might take up. The others only interfere.
    #[inline]
    pub fn audible(&self) -> impl Iterator<Item = Signal> {
        self.all().take(self.audible as usize)
    }

    /// A hint that they will soon be read.
    #[inline]
    pub fn prefetch(&self) {
        (0..self.relative.len()).step_by(8).for_each(|index| prefetch(&self.relative, index));
    }

    /// Leaves out those that are below `floor`. `store` gives the list its home.
    fn new(
        signals: &mut Vec<Signal>,
        floor: f64,
        phy: &Phy,
        store: impl FnOnce(&[Signal]) -> Arc<[Signal]>,
    ) -> Self {
        signals.retain(|signal| f64::from(signal.power) >= floor);
        let mut audible = 0;
        for index in 0..signals.len() {
            if f64::from(signals[index].power) >= phy.audible {
                signals.swap(audible, index);
                audible += 1;
            }
        }
        let base = signals.first().map_or(0, |first| first.receiver);
        signals.iter_mut().for_each(|signal| signal.receiver = signal.receiver.wrapping_sub(base));
        Self { relative: store(signals), base, audible: audible as u32 }
    }
}

impl Signal {
    #[inline]
    fn new(receiver: u32, power: f64) -> Self {
        Self { receiver, power: power.clamp(0.0, STRONGEST) as f32 }
    }
}

impl Propagation {
    pub fn new(node: &Executor, typical_range: f64, phy: Phy) -> Self {
        let plan = node.plan();
        let is_regular = !node.sensors().is_shuffled()
            && !plan.has_movement
            && plan.settings.radio.shadowing == 0.0;
        Self {
            recent: vec![Arc::default(); if is_regular { RECENT } else { 0 }],
            topology: Topology::new(node, typical_range, false),
            phy,
            senders: vec![None; node.sensors().len()],
            ghosts: HashMap::default(),
            scratch: Vec::new(),
        }
    }

    /// Sensors have moved.
    pub fn forget(&mut self, node: &mut Executor) {
        self.topology.forget(node);
        self.senders.fill(None);
        self.ghosts.clear();
    }

    /// Finds signals in the order of memory, while they are few and far from the limit.
    pub fn build(&mut self, exchange: &mut Exchange, node: &mut Executor) {
        let most = node.limits().of(Limit::Links) / 4 / exchange.partition.workers as u64;
        // A fault in a formula must come when a sender meets it, and no sooner.
        let may_fail = matches!(node.plan().radio.path_loss, PathLoss::Formula { .. });
        for sensor in 0..self.senders.len() {
            let known = (self.senders.len() - self.topology.unknown) as u64;
            if may_fail || self.topology.links > most.min(FEW * (known + 1)) {
                return;
            }
            self.sender(sensor, exchange, node);
        }
    }

    /// A hint that a sensor will soon send.
    #[inline]
    pub fn prefetch(&self, sensor: usize) {
        prefetch(&self.senders, sensor);
    }

    #[inline]
    pub fn sender(
        &mut self,
        sensor: usize,
        exchange: &mut Exchange,
        node: &mut Executor,
    ) -> Sender {
        if let Some(sender) = &self.senders[sensor] {
            return sender.clone();
        }
        let (id, position) = (node.sensors().ids[sensor], node.sensors().position(sensor));
        let power = node.plan().power(id, node.library()).unwrap_or_else(|problem| {
            node.report_at(sensor, &problem);
            f64::NEG_INFINITY
        });
        let emission = Emission { id, position, power, time: node.instant() };
        let transmitter = self.transmitter(&emission, node);
        let route = exchange.route_from(transmitter, node.plan());
        let signals = self.find(&emission, transmitter, sensor as u32, node);
        self.topology.unknown -= 1;
        self.senders[sensor].insert(Sender { signals, power, route }).clone()
    }

    /// The signals of another worker's sender.
    pub fn ghost(&mut self, header: &Header, node: &mut Executor) -> Signals {
        if let Some(signals) = self.ghosts.get(&header.emission.id) {
            return signals.clone();
        }
        let emission = Emission { power: header.full_power, ..header.emission };
        let signals = self.find(&emission, self.transmitter(&emission, node), u32::MAX, node);
        self.ghosts.insert(emission.id, signals.clone());
        signals
    }

    /// A sender's signals, with what lowers or fades one frame.
    #[inline]
    pub fn of_frame(&mut self, header: &Header, usual: Signals, node: &Executor) -> Signals {
        let (plan, emission) = (node.plan(), &header.emission);
        if emission.power == header.full_power && plan.settings.radio.fading == 0.0 {
            return usual;
        }
        let (lowered, ids) = (emission.power - header.full_power, &node.sensors().ids);
        self.scratch.clear();
        self.scratch.extend(usual.all().map(|Signal { receiver, power }| {
            let change = lowered + plan.fading(emission, ids[receiver as usize]);
            Signal::new(receiver, f64::from(power) * ratio_of(change))
        }));
        Signals::new(&mut self.scratch, FAINTEST, &self.phy, |list| list.into())
    }

    /// Its range is the distance beyond which no luck makes the signal count.
    fn transmitter(&self, emission: &Emission, node: &Executor) -> Transmitter {
        let Emission { id, position, power, .. } = *emission;
        let (shadowing, fading) = node.plan().settings.radio.headroom();
        let faintest = self.phy.reference + 10.0 * libm::log10(FAINTEST);
        let budget = power + shadowing + fading - faintest;
        let range = node.plan().radio.path_loss.horizon(budget, position, node.library());
        Transmitter { id, point: position.point, range }
    }

    /// `index` is the sender's own, or no sensor's. A fault in `path_loss` stops the run.
    #[inline(never)]
    fn find(
        &mut self,
        emission: &Emission,
        transmitter: Transmitter,
        index: u32,
        node: &mut Executor,
    ) -> Signals {
        self.scratch.clear();
        if self.topology.links > node.limits().of(Limit::Links) {
            node.overflow(Limit::Links, node.journal().last_broadcast);
            return Signals::new(&mut self.scratch, FAINTEST, &self.phy, |_| Arc::default());
        }
        let (plan, sensors, mut problems) = (node.plan(), node.sensors(), Vec::new());
        let sent = ratio_of(emission.power - self.phy.reference);
        if let Some(links) = plan.links_from(emission.id) {
            self.scratch.extend(links.iter().filter_map(|link| {
                Some(Signal::new(sensors.index_of(link.to)? as u32, sent * ratio_of(link.gain?)))
            }));
        } else {
            let (path_loss, library) = (&plan.radio.path_loss, &**node.library());
            let near = self.topology.in_range(transmitter, index, node);
            if !self.recent.is_empty() {
                near.sort_unstable();
            }
            self.scratch.extend(near.iter().map(|&receiver| {
                let there = sensors.position(receiver as usize);
                let gain = path_loss.gain(emission.position, there, library).unwrap_or_else(|it| {
                    problems.push((receiver, it));
                    0.0
                });
                Signal::new(receiver, sent * gain)
            }));
        }
        let (shadowing, fading) = plan.settings.radio.headroom();
        if shadowing > 0.0 {
            for signal in &mut self.scratch {
                let shadow = plan.shadowing(emission.id, sensors.ids[signal.receiver as usize]);
                *signal = Signal::new(signal.receiver, f64::from(signal.power) * ratio_of(shadow));
            }
        }
        problems.iter().for_each(|(receiver, it)| node.report_at(*receiver as usize, it));
        let signals =
            Signals::new(&mut self.scratch, FAINTEST * ratio_of(-fading), &self.phy, |list| {
                share(list, &mut self.recent)
            });
        self.topology.links += signals.relative.len() as u64;
        signals
    }
}

/// A recent list if it is the same, and otherwise a copy.
fn share(list: &[Signal], recent: &mut [Arc<[Signal]>]) -> Arc<[Signal]> {
    let ends =
        [list.first(), list.last()].map(|end| end.map(|it| (it.receiver, it.power.to_bits())));
    let hash = foldhash::fast::FixedState::default().hash_one((list.len(), ends));
    let Some(known) = recent.get_mut(hash as usize % RECENT) else { return list.into() };
    if **known != *list {
        *known = list.into();
    }
    known.clone()
}
