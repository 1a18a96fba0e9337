//! Puts frames on the air, here and at the other workers that they affect.

use super::calendar::Kind;
use super::queues::Arguments;
use super::signals::Signals;
use super::{Frame, Physical};
use crate::engine::medium::RemoteBatch;
use crate::engine::medium::exchange::RemoteFrame;
use crate::engine::medium::frame::{Data, Header};
use crate::engine::message::{FloodId, SendOptions};
use crate::engine::node::{Executor, RadioState};
use crate::engine::observe::StepInfo;
use crate::language::problem::Site;
use crate::language::value::Value;
use crate::outcome::Rule;
use crate::plan::radio::Emission;
use crate::time::{Instant, Span};

impl Physical {
    /// A sensor decides to send an acknowledgement, or data of the first message in its queue.
    pub(super) fn launch(
        &mut self,
        sensor: usize,
        to: Option<u32>,
        sequence: u32,
        data: Option<Data>,
        node: &mut Executor,
    ) {
        let sender = self.propagation.sender(sensor, &mut self.exchange, node);
        let message = data.map(|_| self.queues.first(sensor));
        let limit = message.map_or(f64::INFINITY, |it| power_limit(sensor, &it.options, node));
        let (arguments, flood) = message
            .map_or((Arguments::new(), FloodId::NONE), |it| (it.arguments.clone(), it.flood));
        let (id, position) = (node.sensors().ids[sensor], node.sensors().position(sensor));
        let start = node.instant() + self.phy.turnaround;
        let end =
            start + data.map_or(self.phy.ack_airtime, |it| self.phy.airtime(it.payload.into()));
        let emission = Emission { id, position, power: sender.power.min(limit), time: start };
        let header = Header { emission, end, full_power: sender.power, to, sequence, data };
        self.air.deafen(sensor, end + self.phy.turnaround);
        self.exchange.fill(sender.route, |RemoteBatch { manifest, values }| {
            let flood = (flood != FloodId::NONE).then(|| self.floods.share(flood));
            manifest.frames.push(RemoteFrame { header, count: arguments.len() as u16, flood });
            values.extend_from_slice(&arguments);
        });
        let origin = Some((sensor as u32, sender.route));
        self.expect(header, sender.signals, arguments, flood, origin, node);
    }

    /// Takes in what another worker's sensors have decided in one tick.
    pub(super) fn admit(&mut self, remote: &mut RemoteBatch, node: &mut Executor) {
        let mut values = remote.values.drain(..);
        for &RemoteFrame { header, count, flood } in &remote.manifest.frames {
            let arguments: Arguments = values.by_ref().take(count.into()).collect();
            let flood = flood.zip(header.data).map_or(FloodId::NONE, |(key, data)| {
                self.floods.join(key, data.label, &arguments, node)
            });
            let signals = self.propagation.ghost(&header, node);
            self.expect(header, signals, arguments, flood, None, node);
        }
        for id in &remote.manifest.silenced {
            self.cut_short(*id, remote.manifest.sent);
        }
    }

    #[inline]
    fn expect(
        &mut self,
        header: Header,
        signals: Signals,
        arguments: Arguments,
        flood: FloodId,
        origin: Option<(u32, u32)>,
        node: &Executor,
    ) {
        let signals = self.propagation.of_frame(&header, signals, node);
        signals.prefetch();
        let frame = Frame { header, signals, arguments, flood, origin, is_cut_short: false };
        let slot = self.frames.insert(frame) as u32;
        self.calendar.push(header.emission.time, Kind::FrameStart, header.emission.id, slot);
    }

    /// A sensor has gone off or down in the tick `when`, which is the last of any frame of its own.
    pub(super) fn cut_short(&mut self, id: u32, when: Instant) {
        let is_its = |frame: &Frame| frame.header.emission.id == id && frame.header.end > when;
        let Some((slot, frame)) = self.frames.iter_mut().find(|(_, frame)| is_its(frame)) else {
            return;
        };
        if let Some((_, route)) = frame.origin {
            self.exchange.fill(route, |batch| batch.manifest.silenced.push(id));
        }
        if frame.header.emission.time > when {
            self.frames.remove(slot);
        } else {
            (frame.header.end, frame.is_cut_short) = (when + Span::TICK, true);
            self.calendar.push(frame.header.end, Kind::FrameEnd, id, slot as u32);
        }
    }

    /// Starts the frames that are due, by their senders' ids.
    #[inline]
    pub(super) fn start_frames(&mut self, node: &mut Executor) {
        let now = node.instant();
        while let Some(event) = self.calendar.pop_if(|event| event.time == now) {
            if !self.is_current(event) || self.starting.last() == Some(&event.token) {
                continue;
            }
            let frame = &self.frames[event.token as usize];
            self.air.offer(event.token, &frame.signals, now);
            self.starting.push(event.token);
            self.calendar.push(frame.header.end, Kind::FrameEnd, event.sensor, event.token);
            if let Some((sensor, _)) = frame.origin.filter(|_| !frame.is_cut_short) {
                node.hold_radio(sensor as usize, Some(RadioState::Sending));
                note_start(sensor as usize, &frame.header, node);
            }
        }
        for slot in self.starting.drain(..) {
            self.air.add(&self.frames[slot as usize].signals, now);
        }
    }
}

/// The most power that a message's options allow. A fault in `path_loss` stops the run.
#[inline]
fn power_limit(sensor: usize, options: &SendOptions, node: &mut Executor) -> f64 {
    let stated = options.power.unwrap_or(f64::INFINITY);
    let is_shorter = |range: &f64| *range < node.sensors().range(sensor);
    let Some(range) = options.range.filter(is_shorter) else { return stated };
    match node.plan().power_for(range, node.sensors().position(sensor), node.library()) {
        Ok(power) => power.map_or(stated, |power| power.min(stated)),
        Err(problem) => {
            node.report_at(sensor, &problem);
            stated
        }
    }
}

#[inline]
fn note_start(sensor: usize, header: &Header, node: &mut Executor) {
    let (sequence, to) =
        (Value::from(header.sequence), header.to.filter(|to| *to != SendOptions::NOBODY));
    match header.data {
        Some(Data { label, payload, asks, .. }) => {
            let arguments =
                [sequence, u32::from(payload).into(), header.to.is_some().into(), asks.into()];
            let step = StepInfo::call(Rule::Frame, label, &arguments, Site::NOWHERE);
            node.note_at(sensor, StepInfo { to, ..step });
        }
        None => {
            let step = StepInfo::new(Rule::Ack, std::slice::from_ref(&sequence), Site::NOWHERE);
            node.note_at(sensor, StepInfo { to, ..step });
        }
    }
}
