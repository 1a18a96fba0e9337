//! Medium access: when a sensor sends, acknowledges, tries again and gives up.

use super::Physical;
use super::calendar::Kind;
use super::queues::Queued;
use crate::engine::medium::frame::{Data, Header};
use crate::engine::node::{Executor, RadioState};
use crate::engine::observe::StepInfo;
use crate::language::problem::Site;
use crate::outcome::{Reason, Rule};
use crate::plan::radio::Access;
use crate::random::{Purpose, Stream};
use crate::time::{Instant, Span};

/// `macMinBE` and `macMaxBE`.
const LEAST_EXPONENT: u8 = 3;
const MOST_EXPONENT: u8 = 5;
/// One more than `macMaxCSMABackoffs`.
const MOST_ASSESSMENTS: u8 = 5;
/// One more than `macMaxFrameRetries`.
const MOST_TRIES: u8 = 4;

/// How far a sensor has got with the first message of its queue.
#[derive(Clone, Copy, Default)]
pub struct Station {
    state: State,
    /// The number of the timer that counts. Earlier ones have been cancelled.
    pub timer: u32,
    sequence: u32,
    /// The bytes of the message that earlier frames have carried.
    carried: u64,
    tries: u8,
    assessments: u8,
    /// The end of the pause after its last frame.
    rested: Instant,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum State {
    #[default]
    Idle,
    /// It has a message, and waits for a pause or its own acknowledgement to end.
    Resting,
    Contending,
    Sending,
    AwaitingAck,
}

impl Physical {
    pub(super) fn enqueue(&mut self, sensor: usize, message: Queued, node: &mut Executor) {
        if !node.is_live(sensor) {
            return self.abandon(sensor, &message, node);
        }
        if self.queues.length(sensor) >= node.plan().settings.radio.queue {
            note_drop(sensor, &message, Reason::Overflowed, node);
            if let Some(ask) = message.options.ask {
                let next_tick = node.instant() + Span::TICK;
                self.calendar.push(next_tick, Kind::Refusal, sensor as u32, ask.0);
            }
            return;
        }
        self.queues.push(sensor, message);
        if self.stations[sensor].state == State::Idle {
            self.contend(sensor, node);
        }
    }

    /// A sensor has gone off or down.
    pub(super) fn silence(&mut self, sensor: usize, node: &mut Executor) {
        while let Some(message) = self.queues.pop(sensor) {
            self.abandon(sensor, &message, node);
        }
        let Station { timer, sequence, .. } = self.stations[sensor];
        let (timer, sequence) = (timer.wrapping_add(1), sequence.wrapping_add(1));
        self.stations[sensor] = Station { timer, sequence, ..Station::default() };
    }

    fn abandon(&mut self, sensor: usize, message: &Queued, node: &mut Executor) {
        note_drop(sensor, message, Reason::Off, node);
        message.options.ask.into_iter().for_each(|ask| node.conclude(ask));
    }

    pub(super) fn on_timer(&mut self, sensor: usize, node: &mut Executor) {
        match self.stations[sensor].state {
            State::Resting => self.contend(sensor, node),
            State::Contending => self.assess(sensor, node),
            State::AwaitingAck => self.retry(sensor, node),
            State::Idle | State::Sending => {}
        }
    }

    /// Starts on the next frame, if there is any.
    fn contend(&mut self, sensor: usize, node: &mut Executor) {
        let ready = self.stations[sensor].rested.max(self.air.deaf_until(sensor));
        if self.queues.length(sensor) == 0 {
            self.enter(sensor, State::Idle, None, node);
        } else if ready > node.instant() {
            self.enter(sensor, State::Resting, Some(ready), node);
        } else if node.plan().settings.radio.access() == Access::Aloha {
            self.send(sensor, node);
        } else {
            self.stations[sensor].assessments = 0;
            self.back_off(sensor, node);
        }
    }

    fn back_off(&mut self, sensor: usize, node: &mut Executor) {
        let (now, id) = (node.instant(), node.sensors().ids[sensor]);
        let exponent = MOST_EXPONENT.min(LEAST_EXPONENT + self.stations[sensor].assessments);
        let draw = Stream::new(node.plan().settings.seed, Purpose::Backoff, id, now.0).draw(0);
        let wait = self.phy.backoff_slot.times((draw * f64::from(1 << exponent)) as u64);
        self.enter(sensor, State::Contending, Some(now + wait + self.phy.sensing), node);
    }

    fn assess(&mut self, sensor: usize, node: &mut Executor) {
        self.stations[sensor].assessments += 1;
        if !self.air.is_busy(sensor) {
            self.send(sensor, node);
        } else if self.stations[sensor].assessments < MOST_ASSESSMENTS {
            self.back_off(sensor, node);
        } else {
            self.finish(sensor, Err(Reason::Busy), node);
        }
    }

    fn send(&mut self, sensor: usize, node: &mut Executor) {
        self.stations[sensor].tries += 1;
        self.enter(sensor, State::Sending, None, node);
        let (to, sequence) = (self.queues.first(sensor).options.to, self.stations[sensor].sequence);
        self.launch(sensor, to, sequence, Some(self.next_part(sensor)), node);
    }

    fn next_part(&self, sensor: usize) -> Data {
        let Queued { label, bytes, ref options, .. } = *self.queues.first(sensor);
        let carried = self.stations[sensor].carried;
        let payload = self.phy.most_payload.min(bytes - carried);
        let (is_first, is_last) = (carried == 0, carried + payload == bytes);
        let asks = options.ask.is_some();
        Data { label, bytes, payload: payload as u8, is_first, is_last, asks }
    }

    /// A sensor's own frame has ended.
    pub(super) fn on_sent(&mut self, sensor: usize, header: &Header, node: &mut Executor) {
        match header.data {
            None => node.hold_radio(sensor, None),
            Some(Data { asks: true, .. }) => {
                let deadline = node.instant() + self.phy.ack_wait;
                self.enter(sensor, State::AwaitingAck, Some(deadline), node);
            }
            Some(_) => self.advance(sensor, node),
        }
    }

    /// An acknowledgement for a sensor has arrived.
    pub(super) fn on_ack(&mut self, sensor: usize, header: &Header, node: &mut Executor) {
        let Station { state, sequence, .. } = self.stations[sensor];
        if state == State::AwaitingAck && sequence == header.sequence {
            self.advance(sensor, node);
        }
    }

    /// Answers a frame that has just ended. That comes before all that the sensor was doing.
    pub(super) fn acknowledge(&mut self, sensor: usize, header: &Header, node: &mut Executor) {
        self.launch(sensor, Some(header.emission.id), header.sequence, None, node);
        match self.stations[sensor].state {
            State::AwaitingAck => self.retry(sensor, node),
            _ => self.contend(sensor, node),
        }
        node.hold_radio(sensor, Some(RadioState::Listening));
    }

    fn retry(&mut self, sensor: usize, node: &mut Executor) {
        if self.stations[sensor].tries < MOST_TRIES {
            self.contend(sensor, node);
        } else {
            self.finish(sensor, Err(Reason::Unacknowledged), node);
        }
    }

    /// A frame has gone out, and been acknowledged if it asked for that.
    fn advance(&mut self, sensor: usize, node: &mut Executor) {
        let (part, station) = (self.next_part(sensor), &mut self.stations[sensor]);
        station.rested = node.instant() + self.phy.pause(part.payload.into());
        if part.is_last {
            return self.finish(sensor, Ok(()), node);
        }
        station.carried += u64::from(part.payload);
        (station.sequence, station.tries) = (station.sequence.wrapping_add(1), 0);
        self.contend(sensor, node);
    }

    fn finish(&mut self, sensor: usize, outcome: Result<(), Reason>, node: &mut Executor) {
        let Some(message) = self.queues.pop(sensor) else { return };
        let station = &mut self.stations[sensor];
        (station.carried, station.tries) = (0, 0);
        station.sequence = station.sequence.wrapping_add(1);
        if let Err(reason) = outcome {
            note_drop(sensor, &message, reason, node);
        }
        self.contend(sensor, node);
        if let Some(ask) = message.options.ask {
            if outcome.is_ok() {
                node.acknowledge(ask);
            }
            node.conclude(ask);
        }
    }

    /// Replaces a station's timer, and keeps its receiver on if the state needs that.
    #[inline]
    fn enter(&mut self, sensor: usize, state: State, timer: Option<Instant>, node: &mut Executor) {
        let station = &mut self.stations[sensor];
        let was_at_rest = matches!(station.state, State::Idle | State::Resting);
        (station.state, station.timer) = (state, station.timer.wrapping_add(1));
        if let Some(time) = timer {
            self.calendar.push(time, Kind::Timer, sensor as u32, station.timer);
        }
        let is_held = !matches!(state, State::Idle | State::Resting);
        // A station at rest may be sending an acknowledgement, which holds the radio by itself.
        if is_held || !was_at_rest {
            self.air.hold(sensor, is_held);
            node.hold_radio(sensor, is_held.then_some(RadioState::Listening));
        }
    }
}

/// Notes at its sender that a message was given up.
fn note_drop(sensor: usize, message: &Queued, reason: Reason, node: &mut Executor) {
    let rule = Rule::Dropped(reason);
    let step = StepInfo::call(rule, message.label, &message.arguments, Site::NOWHERE);
    node.note_at(sensor, StepInfo { to: message.options.addressee(), ..step });
}
