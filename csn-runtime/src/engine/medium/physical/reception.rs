//! What comes of a frame that has ended, at each sensor that it was meant for.

use super::air::Reception;
use super::{Frame, Physical};
use crate::engine::medium::frame::{Data, Header};
use crate::engine::medium::strength;
use crate::engine::message::{Arrival, FloodId};
use crate::engine::node::Executor;
use crate::engine::observe::StepInfo;
use crate::language::problem::Site;
use crate::outcome::{Reason, Rule};
use crate::plan::Loss;
use crate::random::{Purpose, Stream};
use crate::time::Instant;

/// Sets the draws for `loss` apart from those that judge a frame.
const FOR_LOSS: u64 = 1 << 32;

impl Physical {
    pub(super) fn end_frame(&mut self, slot: u32, node: &mut Executor) {
        let frame = &self.frames.remove(slot as usize);
        let (header, emission) = (&frame.header, &frame.header.emission);
        let mut receptions = std::mem::take(&mut self.receptions);
        self.air.remove(slot, &frame.signals, node.instant(), &mut receptions, &mut self.misses);
        if let Some(to) = header.to {
            let is_addressee = |sensor: u32| node.sensors().ids[sensor as usize] == to;
            receptions.retain(|reception| is_addressee(reception.receiver));
            self.misses.retain(|(sensor, _)| is_addressee(*sensor));
        }
        for (sensor, reason) in self.misses.drain(..) {
            // A message is unheard once, however many frames carry it.
            if reason != Reason::Unheard || header.data.is_some_and(|data| data.is_last) {
                note_failure(frame, sensor as usize, reason, node);
            }
        }
        let seed = node.plan().settings.seed;
        let stream = Stream::new(seed, Purpose::Reception, emission.id, emission.time.0);
        for reception in receptions.drain(..) {
            let sensor = reception.receiver as usize;
            match (damage(frame, reception, stream, node), header.data) {
                (Some(reason), _) => note_failure(frame, sensor, reason, node),
                (None, Some(data)) => self.take_data(frame, data, sensor, stream, node),
                (None, None) => self.on_ack(sensor, header, node),
            }
        }
        self.receptions = receptions;
        if let Some((sender, _)) = frame.origin.filter(|_| !frame.is_cut_short) {
            self.on_sent(sender as usize, header, node);
        }
    }

    /// An intact frame of data is at a sensor.
    #[inline]
    fn take_data(
        &mut self,
        frame: &Frame,
        data: Data,
        sensor: usize,
        stream: Stream,
        node: &mut Executor,
    ) {
        let is_accepted = if !self.continues_message(&frame.header, data, sensor, node) {
            data.is_last.then(|| note_failure(frame, sensor, Reason::Incomplete, node));
            false
        } else if !data.is_last {
            true
        } else if is_lost(&frame.header, sensor, stream, node) {
            note_failure(frame, sensor, Reason::Lost, node);
            false
        } else {
            self.deliver_message(frame, data, sensor, node)
        };
        if is_accepted && data.asks && node.is_live(sensor) {
            self.acknowledge(sensor, &frame.header, node);
        }
    }

    /// Whether a sensor has now had all of a message's frames up to this one.
    #[inline]
    fn continues_message(
        &mut self,
        header: &Header,
        data: Data,
        sensor: usize,
        node: &Executor,
    ) -> bool {
        if data.is_first && data.is_last {
            return true;
        }
        let pair = (sensor as u32, header.emission.id);
        let follows = |last: &u32| header.sequence.wrapping_sub(*last) <= 1;
        let continues = (data.is_first || self.last_parts.get(&pair).is_some_and(follows))
            && (data.is_last || node.can_hear(sensor));
        if continues {
            self.last_parts.insert(pair, header.sequence);
        } else {
            self.last_parts.remove(&pair);
        }
        continues
    }

    /// Returns whether the receiver would acknowledge it.
    #[inline]
    fn deliver_message(
        &mut self,
        frame: &Frame,
        data: Data,
        sensor: usize,
        node: &mut Executor,
    ) -> bool {
        let (flood, emission) = (frame.flood, &frame.header.emission);
        let decided = Instant(emission.time.0 - self.phy.turnaround.0);
        let arrival = Arrival {
            from: emission.id,
            label: data.label,
            arguments: &frame.arguments,
            flood,
            bytes: Some(data.bytes),
            rssi: node.reads_rssi().then(|| strength::of_frame(emission, decided, sensor, node)),
            is_duplicate: flood != FloodId::NONE
                && node.can_hear(sensor)
                && !self.floods.hear(flood, sensor),
        };
        node.receive(&arrival, sensor)
    }
}

/// Why a frame that a sensor was locked on to its end is not intact.
#[inline]
fn damage(frame: &Frame, reception: Reception, stream: Stream, node: &Executor) -> Option<Reason> {
    if frame.is_cut_short {
        return Some(Reason::Cut);
    }
    let hazard = f64::from(reception.hazard);
    let draw = stream.draw(node.sensors().ids[reception.receiver as usize].into());
    // The two bounds on the exponential settle most draws.
    let survives = draw < 1.0 - hazard
        || draw * (1.0 + hazard * (1.0 + hazard / 2.0)) < 1.0 && draw < libm::exp(-hazard);
    let reason = if reception.has_met_others { Reason::Collision } else { Reason::Noise };
    (!survives).then_some(reason)
}

/// Whether the setting `loss` takes a message. A fault in it stops the run.
#[inline]
fn is_lost(header: &Header, sensor: usize, stream: Stream, node: &mut Executor) -> bool {
    let (plan, sensors) = (node.plan(), node.sensors());
    if plan.loss == Loss::NONE {
        return false;
    }
    let draw = stream.draw(FOR_LOSS | u64::from(sensors.ids[sensor]));
    let ends = [header.emission.position, sensors.position(sensor)];
    let sent = plan.settings.timebase.time(header.emission.time);
    let chance = plan.loss.between(ends, sent, node.library());
    draw < chance.unwrap_or_else(|problem| {
        node.report_at(sensor, &problem);
        0.0
    })
}

#[inline]
fn note_failure(frame: &Frame, sensor: usize, reason: Reason, node: &mut Executor) {
    let step = StepInfo::new(Rule::Dropped(reason), &frame.arguments, Site::NOWHERE);
    let (label, from) = (frame.header.data.map(|data| data.label), Some(frame.header.emission.id));
    node.note_at(sensor, StepInfo { label, from, ..step });
}
