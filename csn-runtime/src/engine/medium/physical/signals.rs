//! How strongly each sensor hears a sender.
//!
//! A sender's signals are found when it first sends, and kept until sensors move.

use crate::engine::medium::frame::Header;
use crate::engine::medium::{Exchange, Topology, Transmitter};
use crate::engine::node::Executor;
use crate::language::limits::Limit;
use crate::plan::radio::{Emission, FAINTEST, Phy, ratio_of};
use foldhash::HashMap;
use std::sync::Arc;

/// 130 dB above the reference. A stronger signal would leave rounding errors in sums of powers.
const STRONGEST: f64 = 1e13;

/// A sender at one receiver.
#[derive(Clone, Copy)]
pub struct Signal {
    pub receiver: u32,
    /// As a multiple of the radio's reference.
    pub power: f32,
}

/// A sender at all the sensors of this worker that it affects.
#[derive(Clone)]
pub struct Signals {
    /// The audible ones come first. Frames on the air share them, and so outlast a movement.
    all: Arc<[Signal]>,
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
    scratch: Vec<Signal>,
}

impl Signals {
    #[inline]
    pub fn all(&self) -> &[Signal] {
        &self.all
    }

    /// Those that a receiver might take up. The others only interfere.
    #[inline]
    pub fn audible(&self) -> &[Signal] {
        &self.all[..self.audible as usize]
    }

    /// Leaves out those that are below `floor`.
    fn new(signals: &mut Vec<Signal>, floor: f64, phy: &Phy) -> Self {
        signals.retain(|signal| f64::from(signal.power) >= floor);
        let mut audible = 0;
        for index in 0..signals.len() {
            if f64::from(signals[index].power) >= phy.audible {
                signals.swap(audible, index);
                audible += 1;
            }
        }
        Self { all: signals[..].into(), audible: audible as u32 }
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
        Self {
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
        self.scratch.extend(usual.all().iter().map(|&Signal { receiver, power }| {
            let change = lowered + plan.fading(emission, ids[receiver as usize]);
            Signal::new(receiver, f64::from(power) * ratio_of(change))
        }));
        Signals::new(&mut self.scratch, FAINTEST, &self.phy)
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
            return Signals::new(&mut self.scratch, FAINTEST, &self.phy);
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
        let signals = Signals::new(&mut self.scratch, FAINTEST * ratio_of(-fading), &self.phy);
        self.topology.links += signals.all.len() as u64;
        signals
    }
}
