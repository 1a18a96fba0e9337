//! How the rest of the engine drives a node.
//!
//! A tick is [`advance`](Executor::advance), then [`receive`](Executor::receive) for each message
//! that arrives, then [`end_tick`](Executor::end_tick). The driver then takes what was
//! [sent](Executor::swap_outbox), and asks when the node [next has work](Executor::next_due).
//! Sensors cannot affect each other within a tick, so each part of their queues runs for all of
//! them before the next part.

use super::{Executor, ExternalEvent, execute, inspect};
use crate::engine::message::{AskId, FloodId, Outbox, Payload, RowId};
use crate::engine::observe::Journal;
use crate::engine::prefetch::prefetch;
use crate::language::geometry::Position;
use crate::language::link::Library;
use crate::time::{Instant, Span};
use std::sync::Arc;

impl Executor {
    /// Moves on to a tick, and gives the turns that come before those of messages. Nothing may be
    /// due earlier. Returns roughly how many turns there were.
    #[inline(always)]
    pub(crate) fn advance(&mut self, now: Instant) -> usize {
        self.set_time(now);
        if self.drain.next_check() <= now {
            self.check_batteries();
        }
        if self.agenda.next_due(now) > now { self.wake() } else { self.wake_and_start() }
    }

    #[inline(never)]
    fn wake_and_start(&mut self) -> usize {
        let turns = self.start_sensors() + self.wake();
        self.fire_events();
        self.run_external_events();
        turns
    }

    /// Gives the turns that come after those of messages.
    #[inline(always)]
    pub(crate) fn end_tick(&mut self) {
        if self.waiting.has_freed() {
            self.run_freed();
        }
    }

    #[inline]
    pub(crate) fn has_sent(&self) -> bool {
        !self.outbox.is_empty()
    }

    /// Gives up what has been sent, for an empty outbox.
    #[inline]
    pub(crate) fn swap_outbox(&mut self, empty: &mut Outbox) {
        std::mem::swap(&mut self.outbox, empty);
    }

    /// When a sensor next has a turn, messages and events aside. It may be too early, but it is
    /// [`Instant::NEVER`] just when there will be none.
    #[inline]
    pub(crate) fn next_due(&mut self) -> Instant {
        self.next_timer().min(self.agenda.next_due(self.now)).min(self.drain.next_check())
    }

    /// About how many turns are due by `time`. It may fall far short.
    #[inline]
    pub(crate) fn load(&self, time: Instant) -> usize {
        let starting = if self.agenda.has_started { 0 } else { self.sensors.len() };
        starting + self.timers.crowd_by(time) + self.agenda.fired.len()
    }

    /// Moves on to a tick without giving any turn.
    #[inline]
    pub(crate) fn set_time(&mut self, now: Instant) {
        self.now = now;
        self.journal.begin_tick();
    }

    /// Has a sensor start a thread, at a time that has not yet run.
    pub(crate) fn schedule(&mut self, time: Instant, sensor: usize, event: ExternalEvent) {
        self.agenda.external.entry(time).or_default().push((sensor, event));
    }

    /// Takes up a library to which a patch has been added.
    pub(crate) fn relink(&mut self, library: &Library) {
        self.program.library = Arc::new(library.clone());
        self.program.can_silence = execute::can_silence(library);
        self.program.reads_rssi = inspect::reads_rssi(library);
        self.sensors.prepare_for(library);
    }

    pub(crate) fn move_sensor(&mut self, sensor: usize, position: Position) {
        self.sensors.set_position(sensor, position);
    }

    #[inline]
    pub(crate) fn journal_mut(&mut self) -> &mut Journal {
        &mut self.journal
    }

    /// Has every wait for an acknowledgement last this long. Otherwise the medium must
    /// [conclude](Executor::conclude) each.
    pub(crate) fn set_answer_time(&mut self, span: Span) {
        self.program.answer_time = Some(span);
    }

    /// Notes that a message was acknowledged. Its thread learns so when its wait ends.
    pub(crate) fn acknowledge(&mut self, id: AskId) {
        if let Some(ask) = self.timers.register.asks.get_mut(&id) {
            ask.is_acknowledged = true;
        }
    }

    /// A hint that a message will soon arrive at a sensor.
    #[inline]
    pub(crate) fn prefetch(&self, sensor: usize) {
        prefetch(&self.sensors.ids, sensor);
        self.sensors.states.prefetch(sensor);
    }

    /// The row that the medium has left with a sensor.
    #[inline]
    pub(crate) fn row(&self, sensor: usize) -> RowId {
        self.sensors.states.row(sensor)
    }

    #[inline]
    pub(crate) fn set_row(&mut self, sensor: usize, row: RowId) {
        self.sensors.states.set_row(sensor, row);
    }

    /// What each flood says. The medium fills this in, and the node recognises echoes by it.
    #[inline]
    pub(crate) fn payloads(&self) -> &Arc<Vec<Payload>> {
        &self.program.payloads
    }

    #[inline]
    pub(crate) fn payloads_mut(&mut self) -> &mut Vec<Payload> {
        Arc::make_mut(&mut self.program.payloads)
    }

    /// Every flood that a stopped thread may yet echo.
    pub(crate) fn floods_in_use(&self) -> impl Iterator<Item = FloodId> {
        self.timers.floods().chain(self.waiting.floods())
    }

    /// Whether every sensor hears, and a duplicate would change nothing but the counts.
    #[inline]
    pub(crate) fn duplicates_are_free(&self) -> bool {
        let meter = &self.meter;
        meter.receive == 0
            && !meter.is_alarmed()
            && meter.outages.is_empty()
            && !self.program.can_silence
    }

    /// For a sensor that has gone off in a message's turn, that message's flood.
    pub(crate) fn last_flood(&self, sensor: usize) -> Option<FloodId> {
        self.meter.outages.get(&sensor).map(|outage| outage.flood)
    }
}
