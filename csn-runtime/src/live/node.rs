//! A live node, as its host sees it.

use super::channel::{Micros, Session};
use super::key::{Key, random_bytes};
use super::options::Options;
use super::station::{SENSOR, Station};
use super::traffic::{Datagram, Traffic};
use crate::api::answers::{find_sensor, summarize};
use crate::engine::node::{Executor, ExternalEvent, NodeOptions, Sensors};
use crate::error::Error;
use crate::language::link::Library;
use crate::outcome::{Fault, Record, Stop, Summary};
use crate::plan::{Field, Plan};
use crate::time::{Instant, Span};
use crate::{Interrupter, Network, Patch};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// Some 146,000 years, which leaves room to add to any time.
const LATEST: Micros = 1 << 62;

/// One sensor of a [`Network`], in real time. See the [module's page](super) for a host's loop.
///
/// Each time is how long ago the node was made, on a clock that never goes back.
pub struct Node {
    station: Station,
    interrupt: Arc<AtomicBool>,
    /// Whether all that was due by the last time given has run.
    has_caught_up: bool,
    next_due: Instant,
}

impl Node {
    /// Sets up a sensor, which is given by its name or id, ready for time 0.
    ///
    /// # Errors
    /// If there is no such sensor, an option is out of bounds, or the network cannot be set up.
    pub fn new(
        network: &Network,
        sensor: &str,
        key: &Key,
        options: &Options,
    ) -> Result<Self, Error> {
        in_session(network, sensor, key, options, random_bytes()?)
    }

    /// Runs what is due by `now`. Call it at the [deadline](Self::deadline); sooner does no harm.
    pub fn advance(&mut self, now: Duration) {
        self.set_clock(now);
        self.catch_up();
    }

    /// Takes a datagram that has just arrived, and runs what it starts. Any bytes are safe.
    pub fn receive(&mut self, now: Duration, datagram: &[u8]) {
        self.set_clock(now);
        if !self.is_interrupted() {
            self.station.receive(datagram);
        }
        self.catch_up();
    }

    /// When to [advance](Self::advance) next. `None` if only a datagram can give the node work.
    pub fn deadline(&self) -> Option<Duration> {
        let station = &self.station;
        let own = if self.stop().is_some() {
            Some(station.answerable_until).filter(|_| !self.has_ended())
        } else {
            let due = self.next_due.min(station.until() + Span::TICK);
            (due < Instant::NEVER).then(|| due.0.saturating_mul(station.micros_per_tick()))
        };
        own.into_iter().chain(station.channel.deadline()).min().map(Duration::from_micros)
    }

    /// Whether the node is done: it has passed `until`, gone off, met a limit or been interrupted.
    /// Unless it was interrupted, it first stays for a timeout after its last message, so that a
    /// neighbour can check that the message is no replay.
    pub fn has_ended(&self) -> bool {
        let has_stayed = self.station.now >= self.station.answerable_until;
        self.stop().is_some() && (has_stayed || self.is_interrupted())
    }

    /// Starts a patch as a new thread, at a millisecond or, if that has run, as soon as it can.
    ///
    /// # Errors
    /// If a constant of the patch faults.
    pub fn inject(&mut self, time: u64, patch: &Patch) -> Result<(), Error> {
        let station = &mut self.station;
        let mut library = station.catalogue.library.clone();
        let unit = library.add(patch.code.clone())?.unit.index;
        station.catalogue.library = library;
        station.relink();
        let executor = &mut station.executor;
        let start = executor.plan().settings.timebase.start_of(time).max(executor.instant());
        executor.schedule(start, SENSOR, ExternalEvent::Patch(unit, patch.start));
        self.next_due = self.next_due.min(start);
        Ok(())
    }

    /// The datagrams to transmit, since the last call and in order.
    pub fn take_datagrams(&mut self) -> Vec<Datagram> {
        std::mem::take(&mut self.station.channel.outgoing)
    }

    /// The records since the last call.
    pub fn take_records(&mut self) -> Vec<Record> {
        std::mem::take(&mut self.station.executor.journal_mut().output.records)
    }

    /// The faults since the last call. One that stops the node is the summary's
    /// [`cause`](Summary::cause) instead.
    pub fn take_faults(&mut self) -> Vec<Fault> {
        std::mem::take(&mut self.station.executor.journal_mut().output.faults)
    }

    /// The sensor's id.
    pub fn id(&self) -> usize {
        self.station.executor.sensors().ids[SENSOR] as usize
    }

    /// A handle with which another thread can stop this node, even in the middle of a long turn.
    pub fn interrupter(&self) -> Interrupter {
        Interrupter(self.interrupt.clone())
    }

    /// The datagrams so far.
    pub fn traffic(&self) -> Traffic {
        let channel = &self.station.channel;
        if self.has_ended() { channel.final_traffic() } else { channel.traffic }
    }

    /// This sensor's run so far.
    pub fn summary(&self) -> Summary {
        let (station, executor) = (&self.station, &self.station.executor);
        let is_level = self.has_caught_up && !station.has_stopped();
        let now = if is_level { station.clock().min(station.until()) } else { executor.instant() };
        let (stop, cause) = (self.stop().unwrap_or(Stop::Until), executor.journal().cause.as_ref());
        let summary = summarize(executor.tally(now), now, cause, stop, self.plan(), self.library());
        Summary { sensors: 1, ..summary }
    }

    pub(crate) fn plan(&self) -> &Plan {
        self.station.executor.plan()
    }

    pub(crate) fn library(&self) -> &Library {
        &self.station.catalogue.library
    }

    /// Why the sensor takes no more steps. A summary tells a fault or a limit from being off.
    fn stop(&self) -> Option<Stop> {
        let station = &self.station;
        if station.has_stopped() {
            Some(Stop::Quiet)
        } else if self.has_caught_up && station.clock() > station.until() {
            Some(Stop::Until)
        } else {
            self.is_interrupted().then_some(Stop::Interrupted)
        }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    fn set_clock(&mut self, now: Duration) {
        self.station.now = self.station.now.max(now.as_micros().min(LATEST.into()) as Micros);
    }

    fn catch_up(&mut self) {
        self.station.channel.advance(self.station.now);
        if !self.is_interrupted() {
            self.station.catch_up();
        }
        self.next_due = self.station.next_due();
        self.has_caught_up = self.next_due > self.station.clock().min(self.station.until());
    }
}

impl std::fmt::Debug for Node {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Node").field("id", &self.id()).finish_non_exhaustive()
    }
}

/// A node whose session is chosen, for tests. Two that share a session and a key betray their data.
pub fn in_session(
    network: &Network,
    sensor: &str,
    key: &Key,
    options: &Options,
    session: Session,
) -> Result<Node, Error> {
    if !(128..=65_000).contains(&options.datagram_size) {
        return Err(Error::usage("a datagram's size must be from 128 to 65000 bytes"));
    }
    if !(Duration::from_millis(1)..=Duration::from_secs(3600)).contains(&options.timeout) {
        return Err(Error::usage("the timeout must be from 1ms to 1h"));
    }
    let (description, library) = (&network.description, network.description.library());
    network.check_host(&library)?;
    let plan = Plan::new(description, &library);
    let mut plan = plan.map_err(|problem| library.error(&problem))?;
    if let Some(probe) = &options.probe {
        plan.field = Field::Probe(probe.clone());
    }
    let (id, plan) = (find_sensor(&plan, sensor)? as u32, Arc::new(plan));
    let how = NodeOptions { compiled: network.options.node.compiled, ..NodeOptions::default() };
    let executor = Sensors::new(vec![id], None, &plan, &library)
        .and_then(|sensors| Executor::new(sensors, &plan, &library, &how))
        .map_err(|(_, problem)| library.error(&problem))?;
    let station = Station::new(executor, key, session, options);
    Ok(Node { station, interrupt: how.interrupt, has_caught_up: false, next_due: Instant::START })
}
