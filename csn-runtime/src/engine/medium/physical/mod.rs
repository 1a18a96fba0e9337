//! A physical radio: frames take time, share the air, and may destroy each other.
//!
//! A message waits in its sender's queue (`queues`) until `mac` decides to send a frame of it. The
//! frame starts a turnaround later (`transmission`), which is time enough to tell other workers.
//! While it lasts, its `signals` add to the power in the `air` at each sensor. At its end, the
//! sensors that were locked on it may get the message (`reception`).

mod air;
mod calendar;
mod mac;
mod queues;
mod reception;
mod signals;
mod transmission;

use super::frame::Header;
use super::{Exchange, FloodKey, Floods, Medium, Topology};
use crate::engine::message::{AskId, Change, FloodId, Outbox};
use crate::engine::node::Executor;
use crate::engine::prefetch::prefetch;
use crate::language::code::Flooding;
use crate::language::ops::default_bytes;
use crate::outcome::Reason;
use crate::plan::radio::Phy;
use crate::time::{Instant, Span};
use calendar::{Calendar, Event, Kind};
use foldhash::{HashMap, HashSet};
use queues::{Arguments, Queued, Queues};
use signals::{Propagation, Signals};
use slab::Slab;

/// A window takes about as long as so many messages of the ideal radio for each pending event.
const EVENT_LOAD: usize = 4;

/// Fewer sensors than this stay in the processor's cache.
const CACHED_SENSORS: usize = 8192;

pub struct Physical {
    phy: Phy,
    propagation: Propagation,
    air: air::Air,
    stations: Vec<mac::Station>,
    queues: Queues,
    calendar: Calendar,
    /// Those that are on the air, or about to be.
    frames: Slab<Frame>,
    /// For a receiver and a sender's id, the sequence number up to which a large message has come.
    last_parts: HashMap<(u32, u32), u32>,
    floods: Floods,
    exchange: Exchange,
    prefetched: Option<Event>,
    // Room for the work of one tick.
    outbox: Outbox,
    starting: Vec<u32>,
    receptions: Vec<air::Reception>,
    misses: Vec<(u32, Reason)>,
}

struct Frame {
    header: Header,
    signals: Signals,
    arguments: Arguments,
    flood: FloodId,
    /// The sender's index and the route that the frame took, if it was sent here.
    origin: Option<(u32, u32)>,
    is_cut_short: bool,
}

impl Physical {
    pub fn new(node: &Executor, exchange: Exchange, phy: Phy) -> Self {
        let sensors = node.sensors().len();
        Self {
            phy,
            propagation: Propagation::new(node, exchange.partition.typical_range, phy),
            air: air::Air::new(sensors, phy),
            stations: vec![mac::Station::default(); sensors],
            queues: Queues::new(sensors),
            calendar: Calendar::default(),
            frames: Slab::new(),
            last_parts: HashMap::default(),
            floods: Floods::new(exchange.worker, sensors),
            exchange,
            prefetched: None,
            outbox: Outbox::default(),
            starting: Vec::new(),
            receptions: Vec::new(),
            misses: Vec::new(),
        }
    }

    /// An event is left in the calendar when its timer is cancelled, or its frame cut short.
    #[inline]
    fn is_current(&self, Event { time, kind, sensor, token }: Event) -> bool {
        let header = || self.frames.get(token as usize).map(|frame| &frame.header);
        let header = || header().filter(|header| header.emission.id == sensor);
        match kind {
            Kind::FrameStart => header().is_some_and(|header| header.emission.time == time),
            Kind::FrameEnd => header().is_some_and(|header| header.end == time),
            Kind::Timer => self.stations[sensor as usize].timer == token,
            Kind::Refusal => true,
        }
    }

    /// Stale events keep no run going.
    #[inline]
    fn drop_stale_events(&mut self) {
        while self.calendar.first().is_some_and(|first| !self.is_current(first)) {
            self.calendar.pop_if(|_| true);
        }
    }

    /// Asks for the memory of the next event. In a large network, each is in another place.
    fn prefetch(&mut self, node: &Executor) {
        let next = self.calendar.first();
        let Some(event) = next.filter(|_| std::mem::replace(&mut self.prefetched, next) != next)
        else {
            return;
        };
        let sensor = event.sensor as usize;
        match event.kind {
            Kind::FrameStart => self.air.prefetch(&self.frames[event.token as usize].signals),
            Kind::FrameEnd => {
                let signals = &self.frames[event.token as usize].signals;
                signals.prefetch();
                self.air.prefetch(signals);
                signals.audible().for_each(|signal| node.prefetch(signal.receiver as usize));
            }
            Kind::Timer | Kind::Refusal => {
                self.propagation.prefetch(sensor);
                prefetch(&node.sensors().points, sensor);
                node.prefetch(sensor);
            }
        }
    }

    fn take_outbox(&mut self, node: &mut Executor) {
        let mut outbox = std::mem::take(&mut self.outbox);
        node.swap_outbox(&mut outbox);
        for &(sensor, change) in &outbox.changes {
            self.apply(sensor as usize, change, node);
        }
        let is_scoped = node.plan().settings.flooding == Flooding::Scoped;
        for message in &outbox.messages {
            let arguments: Arguments = message.arguments(&outbox.values, node.payloads()).into();
            let (label, mut flood) = (message.label, message.flood);
            if is_scoped && flood == FloodId::NONE && node.is_live(message.base as usize) {
                flood = self.floods.start(message.base, label, &arguments, node.payloads_mut());
            }
            let options = message.options(&outbox.options).copied().unwrap_or_default();
            let bytes = options.bytes.unwrap_or_else(|| default_bytes(&arguments));
            let queued = Queued { label, arguments, flood, bytes, options };
            self.enqueue(message.base as usize, queued, node);
        }
        outbox.clear();
        self.outbox = outbox;
    }

    fn apply(&mut self, sensor: usize, change: Change, node: &mut Executor) {
        match change {
            Change::Listens(listens) => self.air.set_listens(sensor, listens),
            Change::Up => self.air.set_live(sensor, true),
            Change::Off | Change::Down => {
                if self.air.deaf_until(sensor) > node.instant() {
                    self.cut_short(node.sensors().ids[sensor], node.instant());
                }
                self.air.set_live(sensor, false);
                self.silence(sensor, node);
            }
        }
        if change == Change::Down {
            self.floods.forget(sensor as u32);
            self.last_parts.retain(|(receiver, _), _| *receiver != sensor as u32);
        }
    }
}

impl Medium for Physical {
    fn look_ahead(&self, node: &Executor) -> Span {
        // A sensor that dies in the middle of its frame falls silent at once.
        if node.plan().can_die(node.library()) { Span::TICK } else { self.phy.turnaround }
    }

    fn next_due(&self) -> Instant {
        self.calendar.first().map_or(Instant::NEVER, |first| first.time)
    }

    fn load(&self, time: Instant) -> usize {
        let share = time.since(self.next_due()).0.min(self.phy.turnaround.0) as usize;
        self.calendar.len() * EVENT_LOAD * share / self.phy.turnaround.0 as usize
    }

    fn deliver(&mut self, node: &mut Executor) {
        let now = node.instant();
        let is_due = |event: Event| event.time == now && event.kind != Kind::FrameStart;
        while let Some(event) = self.calendar.pop_if(is_due) {
            match event.kind {
                _ if !self.is_current(event) => {}
                Kind::FrameEnd => self.end_frame(event.token, node),
                Kind::Timer => self.on_timer(event.sensor as usize, node),
                _ => node.conclude(AskId(event.token)),
            }
        }
    }

    fn transmit(&mut self, node: &mut Executor) -> bool {
        if node.has_sent() {
            self.take_outbox(node);
        }
        self.start_frames(node);
        self.drop_stale_events();
        if self.stations.len() >= CACHED_SENSORS {
            self.prefetch(node);
        }
        self.exchange.post(node.instant())
    }

    fn to_collect(&self) -> Option<usize> {
        self.exchange.has_received().then_some(0)
    }

    fn collect(&mut self, node: &mut Executor) {
        while let Some(mut remote) = self.exchange.receive() {
            self.admit(&mut remote, node);
            self.exchange.recycle(remote);
        }
        self.drop_stale_events();
    }

    fn forget_places(&mut self, node: &mut Executor, max_displacement: f64) {
        self.propagation.forget(node);
        self.exchange.max_displacement = max_displacement;
    }

    fn build_links(&mut self, node: &mut Executor) {
        self.propagation.build(&mut self.exchange, node);
    }

    fn mark_floods(&mut self, node: &Executor, alive: &mut HashSet<FloodKey>) {
        let on_air = self.frames.iter().map(|(_, frame)| frame.flood);
        let queued = self.queues.all().map(|message| message.flood);
        self.floods.mark(on_air.chain(queued).chain(node.floods_in_use()), alive);
    }

    fn floods(&mut self) -> &mut Floods {
        &mut self.floods
    }

    fn topology(&self) -> &Topology {
        &self.propagation.topology
    }

    fn in_flight(&self) -> u64 {
        self.queues.all().len() as u64
    }
}
