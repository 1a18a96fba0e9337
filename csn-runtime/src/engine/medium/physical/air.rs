//! The power on the air at each sensor, and what becomes of the frame that it is receiving.
//!
//! A frame is known here by its *slot* among those on the air.

use super::signals::{Signal, Signals};
use crate::engine::prefetch::prefetch;
use crate::outcome::Reason;
use crate::plan::radio::Phy;
use crate::time::Instant;

const NO_FRAME: u32 = u32::MAX;

pub struct Air {
    phy: Phy,
    /// The summed power of all frames. It lies apart, as a frame changes it at hundreds of sensors.
    levels: Vec<f64>,
    is_locked: Vec<bool>,
    receivers: Vec<Receiver>,
    /// For each frame, the sensors that it is strong enough for, and that will not receive it.
    misses: Vec<Vec<(u32, Reason)>>,
    starts: Vec<Instant>,
}

#[derive(Clone, Copy)]
struct Receiver {
    /// The frame that it is locked on.
    frame: u32,
    signal: f32,
    /// Minus the logarithm of the chance that the frame has survived until `since`.
    hazard: f32,
    since: Instant,
    has_met_others: bool,
    /// The end of its own frame, and of the turnaround after it.
    deaf_until: Instant,
    is_live: bool,
    /// Whether the program has the receiver on, and whether the sending of a message does.
    listens: bool,
    is_held: bool,
}

/// A frame that a sensor was locked on to its end.
#[derive(Clone, Copy)]
pub struct Reception {
    pub receiver: u32,
    /// Minus the logarithm of the chance that it is intact.
    pub hazard: f32,
    pub has_met_others: bool,
}

impl Receiver {
    #[inline]
    fn obstacle(&self, now: Instant) -> Option<Reason> {
        if !self.is_live {
            Some(Reason::Off)
        } else if !self.listens && !self.is_held {
            Some(Reason::Unheard)
        } else {
            (now < self.deaf_until).then_some(Reason::Sending)
        }
    }

    /// Ends a stretch in which `level` has been on the air.
    #[inline]
    fn judge(&mut self, level: f64, now: Instant, phy: &Phy) {
        if self.since < now {
            let signal = f64::from(self.signal);
            let others = (level - signal).max(0.0);
            self.hazard += phy.hazard(signal, others, now.since(self.since)) as f32;
            self.has_met_others |= phy.is_collision(others);
            self.since = now;
        }
    }
}

impl Air {
    pub fn new(sensors: usize, phy: Phy) -> Self {
        let receiver = Receiver {
            frame: NO_FRAME,
            signal: 0.0,
            hazard: 0.0,
            since: Instant::START,
            has_met_others: false,
            deaf_until: Instant::START,
            is_live: true,
            listens: true,
            is_held: false,
        };
        Self {
            phy,
            levels: vec![0.0; sensors],
            is_locked: vec![false; sensors],
            receivers: vec![receiver; sensors],
            misses: Vec::new(),
            starts: Vec::new(),
        }
    }

    #[inline]
    pub fn is_busy(&self, sensor: usize) -> bool {
        self.is_locked[sensor] || self.levels[sensor] >= self.phy.busy
    }

    #[inline]
    pub fn deaf_until(&self, sensor: usize) -> Instant {
        self.receivers[sensor].deaf_until
    }

    #[inline]
    pub fn deafen(&mut self, sensor: usize, until: Instant) {
        self.receivers[sensor].deaf_until = until;
        self.unlock(sensor, Reason::Sending);
    }

    /// A sensor that comes on again listens at once.
    pub fn set_live(&mut self, sensor: usize, is_live: bool) {
        self.unlock(sensor, Reason::Off);
        let receiver = &mut self.receivers[sensor];
        (receiver.is_live, receiver.listens, receiver.is_held) = (is_live, true, false);
        receiver.deaf_until = Instant::START;
    }

    pub fn set_listens(&mut self, sensor: usize, listens: bool) {
        self.receivers[sensor].listens = listens;
        self.unlock_if_asleep(sensor);
    }

    /// Keeps a receiver on whatever the program says, or ends that.
    #[inline]
    pub fn hold(&mut self, sensor: usize, is_held: bool) {
        self.receivers[sensor].is_held = is_held;
        self.unlock_if_asleep(sensor);
    }

    #[inline]
    fn unlock_if_asleep(&mut self, sensor: usize) {
        if !self.receivers[sensor].listens && !self.receivers[sensor].is_held {
            self.unlock(sensor, Reason::Unheard);
        }
    }

    #[inline]
    fn unlock(&mut self, sensor: usize, reason: Reason) {
        if std::mem::take(&mut self.is_locked[sensor]) {
            let Receiver { frame, signal, .. } = self.receivers[sensor];
            self.receivers[sensor].frame = NO_FRAME;
            self.miss(frame, Signal { receiver: sensor as u32, power: signal }, reason);
        }
    }

    #[inline]
    fn miss(&mut self, frame: u32, signal: Signal, reason: Reason) {
        if f64::from(signal.power) >= self.phy.clear {
            self.misses[frame as usize].push((signal.receiver, reason));
        }
    }

    /// Lets sensors lock on a frame that starts now. Of those that start together, all are offered
    /// before any is [added](Air::add), and so each sensor ends up with the strongest.
    pub fn offer(&mut self, frame: u32, signals: &Signals, now: Instant) {
        if self.misses.len() <= frame as usize {
            self.misses.resize_with(frame as usize + 1, Vec::new);
            self.starts.resize(frame as usize + 1, now);
        }
        self.starts[frame as usize] = now;
        let switches = self.phy.switches_frames();
        let outshone = if switches { Reason::Collision } else { Reason::Masked };
        for signal in signals.audible() {
            let sensor = signal.receiver as usize;
            let receiver = &self.receivers[sensor];
            if let Some(reason) = receiver.obstacle(now) {
                self.miss(frame, signal, reason);
                continue;
            }
            let is_free = !self.is_locked[sensor]
                || signal.power > receiver.signal
                    && (switches || self.starts[receiver.frame as usize] == now);
            if !is_free || !self.phy.can_lock(signal.power.into(), self.levels[sensor].max(0.0)) {
                self.miss(frame, signal, outshone);
                continue;
            }
            self.unlock(sensor, outshone);
            self.is_locked[sensor] = true;
            let receiver = &mut self.receivers[sensor];
            (receiver.frame, receiver.signal, receiver.hazard) = (frame, signal.power, 0.0);
            (receiver.since, receiver.has_met_others) = (now, false);
        }
    }

    /// A hint that a frame will soon start or end.
    #[inline]
    pub fn prefetch(&self, signals: &Signals) {
        signals.audible().for_each(|signal| prefetch(&self.receivers, signal.receiver as usize));
        for signal in signals.all().step_by(2) {
            prefetch(&self.levels, signal.receiver as usize);
            prefetch(&self.is_locked, signal.receiver as usize);
        }
    }

    /// A frame starts.
    pub fn add(&mut self, signals: &Signals, now: Instant) {
        self.change(signals, 1.0, now);
    }

    /// A frame ends. Gives the sensors that were locked on it, and those that missed it.
    pub fn remove(
        &mut self,
        frame: u32,
        signals: &Signals,
        now: Instant,
        receptions: &mut Vec<Reception>,
        misses: &mut Vec<(u32, Reason)>,
    ) {
        for Signal { receiver: index, .. } in signals.audible() {
            let (sensor, receiver) = (index as usize, &mut self.receivers[index as usize]);
            if receiver.frame == frame {
                receiver.judge(self.levels[sensor], now, &self.phy);
                (receiver.frame, self.is_locked[sensor]) = (NO_FRAME, false);
                let Receiver { hazard, has_met_others, .. } = *receiver;
                receptions.push(Reception { receiver: index, hazard, has_met_others });
            }
        }
        self.change(signals, -1.0, now);
        misses.append(&mut self.misses[frame as usize]);
    }

    #[inline(always)]
    fn change(&mut self, signals: &Signals, sign: f64, now: Instant) {
        let levels = &mut self.levels[..];
        let is_locked = &self.is_locked[..levels.len()];
        for signal in signals.all() {
            let sensor = signal.receiver as usize;
            if is_locked[sensor] {
                self.receivers[sensor].judge(levels[sensor], now, &self.phy);
            }
            levels[sensor] += sign * f64::from(signal.power);
        }
    }
}
