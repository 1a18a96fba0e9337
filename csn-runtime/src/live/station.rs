//! One sensor on a channel: what the schedule and a medium together are to a simulated one.

use super::channel::{Channel, Envelope, Event, MOST_BYTES, Micros, Session};
use super::floods::{FloodName, Floods};
use super::key::Key;
use super::options::Options;
use super::portable::{Catalogue, Token};
use super::traffic::{Rejection, decode};
use crate::engine::medium::Transmitter;
use crate::engine::message::{Arrival, AskId, Change, FloodId, Outbox, SendOptions};
use crate::engine::node::Executor;
use crate::language::code::{Flooding, MAX_LABELS, encode};
use crate::language::geometry::{distance, is_in_range};
use crate::language::limits::Limit;
use crate::language::link::Library;
use crate::language::problem::Problem;
use crate::time::Instant;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The executor's index for its only sensor.
pub const SENSOR: usize = 0;

/// A node that is behind its clock runs so many ticks, and then lets its host look for datagrams.
const TICKS_AT_A_TIME: usize = 64;

/// While so many calls wait, a message for a method that the sensor lacks is dropped.
const MOST_WAITING: u64 = 1024;

/// Any change to this type is a new version of the format.
#[derive(Serialize, Deserialize)]
struct Message {
    label: String,
    arguments: Vec<Token>,
    flood: Option<FloodName>,
    bytes: Option<u64>,
    range: Option<f64>,
    wants_acknowledgement: bool,
}

pub struct Station {
    pub executor: Executor,
    pub channel: Channel,
    pub catalogue: Catalogue,
    /// The host's time.
    pub now: Micros,
    /// Until then, a neighbour may yet challenge the last message.
    pub answerable_until: Micros,
    floods: Floods,
    /// The threads that wait for an acknowledgement, and when they give up, by serial number.
    asks: BTreeMap<u64, (AskId, Instant)>,
    next_event: Instant,
    timeout: Micros,
    in_range: bool,
}

impl Station {
    pub fn new(executor: Executor, key: &Key, session: Session, options: &Options) -> Self {
        let (id, timeout) = (executor.sensors().ids[SENSOR], options.timeout.as_micros() as u64);
        Self {
            channel: Channel::new(id, key, session, options.datagram_size, timeout),
            catalogue: Catalogue::new(Library::clone(executor.library())),
            now: 0,
            answerable_until: 0,
            floods: Floods::new(std::array::from_fn(|index| session[index])),
            asks: BTreeMap::new(),
            next_event: event_after(Instant::START, &executor),
            timeout,
            in_range: options.in_range,
            executor,
        }
    }

    pub fn micros_per_tick(&self) -> u64 {
        self.executor.plan().settings.timebase.micros_per_tick()
    }

    /// The tick that the host's clock is in.
    pub fn clock(&self) -> Instant {
        Instant(self.now / self.micros_per_tick())
    }

    /// When the sensor next has a turn or an event's condition to evaluate.
    pub fn next_due(&mut self) -> Instant {
        let ask = self.asks.first_key_value().map_or(Instant::NEVER, |(_, (_, due))| *due);
        self.executor.next_due().min(self.next_event).min(ask)
    }

    /// Whether the sensor will never take another step, whatever the time.
    pub fn has_stopped(&self) -> bool {
        self.executor.journal().cause.is_some() || self.executor.all_are_off()
    }

    /// Runs what is due by now, each thing at its own tick. Returns whether that was all.
    pub fn catch_up(&mut self) -> bool {
        let horizon = self.clock().min(self.until());
        for _ in 0..TICKS_AT_A_TIME {
            let due = self.next_due();
            if due > horizon || self.has_stopped() {
                return true;
            }
            self.run_tick(due);
        }
        false
    }

    pub fn until(&self) -> Instant {
        self.executor.plan().settings.until.unwrap_or(Instant::NEVER.previous())
    }

    pub fn receive(&mut self, datagram: &[u8]) {
        let (executor, tick, in_range) = (&self.executor, self.clock(), self.in_range);
        let is_heard = |from| !in_range || reaches(from, None, tick, executor);
        for event in self.channel.receive(self.now, datagram, is_heard) {
            match event {
                Event::Acknowledged(serial) => self.take_acknowledgement(serial),
                Event::Message(envelope, message) if self.move_to_present() => {
                    let delivered = self.deliver(envelope, &message);
                    delivered.unwrap_or_else(|rejection| self.channel.traffic.count(rejection));
                    self.end_tick();
                }
                Event::Message(..) => {}
            }
        }
    }

    /// Readies the sensor for a turn from outside, if it can still have one. A sensor that is
    /// behind its clock has that turn in the tick that it has reached.
    pub fn move_to_present(&mut self) -> bool {
        if self.catch_up() && !self.has_stopped() {
            if self.clock() > self.until() {
                return false;
            }
            self.run_tick(self.clock());
        }
        !self.has_stopped()
    }

    /// Has the executor take up the code and the labels that are new in the catalogue.
    pub fn relink(&mut self) {
        let size = |library: &Library| (library.units.len(), library.labels().len());
        if size(&self.catalogue.library) != size(self.executor.library()) {
            self.executor.relink(&self.catalogue.library);
        }
    }

    /// A tick may run again, for what has come since. Nothing in it happens twice.
    fn run_tick(&mut self, tick: Instant) {
        let executor = &mut self.executor;
        if executor.plan().has_movement {
            executor.set_time(tick);
            let id = executor.sensors().ids[SENSOR];
            match executor.plan().position_at(id, tick, executor.library()) {
                Ok(position) => executor.move_sensor(SENSOR, position),
                Err(problem) => executor.report_at(SENSOR, &problem),
            }
        }
        if tick == self.next_event {
            executor.watch_events(tick);
            self.next_event = event_after(tick, executor);
        }
        executor.advance(tick);
        while let Some(ask) = self.asks.first_entry().filter(|ask| ask.get().1 <= tick) {
            executor.conclude(ask.remove().0);
        }
        self.end_tick();
    }

    fn take_acknowledgement(&mut self, serial: u64) {
        let Some((ask, _)) = self.asks.remove(&serial) else { return };
        if self.move_to_present() {
            self.executor.acknowledge(ask);
            self.executor.conclude(ask);
            self.end_tick();
        }
    }

    fn deliver(&mut self, envelope: Envelope, bytes: &[u8]) -> Result<(), Rejection> {
        let (message, from): (Message, _) = (decode(bytes)?, envelope.from);
        let is_shortened = self.in_range && message.range.is_some();
        if is_shortened && !reaches(from, message.range, self.clock(), &self.executor) {
            self.channel.traffic.out_of_range += 1;
            return Ok(());
        }
        if self.is_full_of_waiting_calls() && !self.executor.has_method(SENSOR, &message.label) {
            return Err(Rejection::Overflowed);
        }
        let arguments = self.catalogue.unpack(message.arguments)?;
        if arguments.len() > MAX_LABELS {
            return Err(Rejection::Malformed);
        }
        let label = self.catalogue.label(&message.label)?;
        self.relink();
        let name = message.flood.filter(|_| self.is_scoped() && self.executor.can_hear(SENSOR));
        let is_duplicate = name.is_some_and(|name| !self.floods.hear(name));
        let flood = name.filter(|_| !is_duplicate).map_or(FloodId::NONE, |name| {
            self.floods.enter(name, label, &arguments, &mut self.executor)
        });
        let (arguments, bytes) = (&arguments[..], message.bytes);
        let arrival = Arrival { from, label, arguments, flood, bytes, rssi: None, is_duplicate };
        if self.executor.receive(&arrival, SENSOR) && message.wants_acknowledgement {
            self.channel.acknowledge(self.now, envelope);
        }
        Ok(())
    }

    fn is_full_of_waiting_calls(&self) -> bool {
        let most = MOST_WAITING.min(self.executor.limits().of(Limit::Waiting));
        let mut holdings = self.executor.holdings().into_iter();
        holdings.any(|(limit, count, _)| limit == Limit::Waiting && count >= most)
    }

    fn is_scoped(&self) -> bool {
        self.executor.plan().settings.flooding == Flooding::Scoped
    }

    /// Gives the last turns of a tick, and sends what it has sent.
    pub fn end_tick(&mut self) {
        self.executor.end_tick();
        if !self.executor.has_sent() {
            return;
        }
        let mut outbox = Outbox::default();
        self.executor.swap_outbox(&mut outbox);
        for sent in &outbox.messages {
            let options = sent.options(&outbox.options).copied().unwrap_or_default();
            let arguments = sent.arguments(&outbox.values, self.executor.payloads());
            let message = Message {
                label: self.catalogue.library.label_name(sent.label).to_string(),
                arguments: self.catalogue.pack(arguments),
                flood: self.is_scoped().then(|| self.floods.of_sent(sent.flood)),
                bytes: options.bytes,
                range: options.range,
                wants_acknowledgement: options.ask.is_some(),
            };
            self.send(&message, &options);
        }
        if outbox.changes.iter().any(|(_, change)| *change == Change::Down) {
            self.floods.forget();
        }
    }

    fn send(&mut self, message: &Message, options: &SendOptions) {
        let mut bytes = encode(message);
        if bytes.len() > MOST_BYTES {
            let (label, size) = (&message.label, bytes.len());
            let words = format!(
                "`{label}` is not sent: it takes {size} bytes, and a live node sends at most \
                 {MOST_BYTES}"
            );
            let problem = Problem::fault(&words, self.executor.journal().last_broadcast);
            self.executor.report_at(SENSOR, &problem);
            bytes.clear();
        } else if options.to == Some(SendOptions::NOBODY) {
            bytes.clear();
        }
        let serial = self.channel.send(self.now, options.to, &bytes);
        self.answerable_until = self.now + self.timeout;
        let due = Instant(self.answerable_until.div_ceil(self.micros_per_tick()));
        self.asks.extend(options.ask.map(|ask| (serial, (ask, due))));
    }
}

fn event_after(tick: Instant, executor: &Executor) -> Instant {
    let events = executor.plan().events.iter();
    events.map(|event| tick.next_multiple_of(event.every)).min().unwrap_or(Instant::NEVER)
}

/// Whether the layout lets this sensor hear another, whose message may have a range of its own.
fn reaches(from: u32, range: Option<f64>, tick: Instant, executor: &Executor) -> bool {
    let (plan, library, id) = (executor.plan(), executor.library(), executor.sensors().ids[SENSOR]);
    let judge = || {
        let point = |id| plan.position_at(id, tick, library).ok().map(|position| position.point);
        let (there, here) = (point(from)?, point(id)?);
        let sender = Transmitter { id: from, point: there, range: plan.range(from, library).ok()? };
        let is_near = range.is_none_or(|range| is_in_range(distance(there, here), range));
        Some(is_near && sender.reaches(id, here, plan))
    };
    from < plan.sensor_count() && judge() == Some(true)
}
