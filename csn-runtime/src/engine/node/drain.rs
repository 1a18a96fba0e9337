//! The charge that radios draw as time passes.
//!
//! Nothing is done tick by tick. Each radio remembers how long it has been in each state, which
//! gives its drain at any moment, and a battery that is running down has an appointment for a check.

use crate::plan::Settings;
use crate::time::{Instant, Span};
use std::collections::BTreeSet;

/// What a radio is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum RadioState {
    #[default]
    Listening,
    Asleep,
    Sending,
    Off,
}

pub struct Drain {
    /// Billionths a second, by state.
    rates: [i64; 4],
    /// Whether the time in each state matters: to a cost, or to a user.
    pub is_timed: bool,
    ticks_per_second: i128,
    /// Empty while every radio is as it began.
    radios: Vec<Radio>,
    sensors: usize,
    checks: BTreeSet<(Instant, u32)>,
    /// How many radios draw charge.
    drawing: usize,
}

#[derive(Clone, Copy, Default)]
struct Radio {
    state: RadioState,
    /// Set while the medium keeps the radio in its state, whatever the program says.
    is_held: bool,
    since: Instant,
    /// The time in each state but `Off`, up to `since`.
    spans: [Span; 3],
    /// The drain that has been taken from the sensor's charge.
    settled: i128,
    check: Option<Instant>,
}

impl Drain {
    pub fn new(sensors: usize, settings: &Settings, is_reported: bool) -> Self {
        let [listen, sleep, send] = settings.costs.drain_rates();
        Self {
            rates: [listen, sleep, send, 0],
            is_timed: is_reported || [listen, sleep, send] != [0; 3],
            ticks_per_second: settings.timebase.span(1000).0.into(),
            radios: Vec::new(),
            sensors,
            checks: BTreeSet::new(),
            drawing: if listen > 0 { sensors } else { 0 },
        }
    }

    /// Whether any state has a cost.
    #[inline]
    pub fn has_rates(&self) -> bool {
        self.rates != [0; 4]
    }

    #[inline]
    pub fn is_drawing(&self) -> bool {
        self.drawing > 0
    }

    fn radio(&self, sensor: usize) -> Radio {
        self.radios.get(sensor).copied().unwrap_or_default()
    }

    fn radio_mut(&mut self, sensor: usize) -> &mut Radio {
        if self.radios.is_empty() {
            self.radios.resize(self.sensors, Radio::default());
        }
        &mut self.radios[sensor]
    }

    fn rate(&self, sensor: usize) -> i64 {
        self.rates[self.radio(sensor).state as usize]
    }

    pub fn is_held(&self, sensor: usize) -> bool {
        self.radio(sensor).is_held
    }

    pub fn set_state(&mut self, sensor: usize, state: RadioState, is_held: bool, now: Instant) {
        self.drawing -= usize::from(self.rate(sensor) > 0);
        let spans = self.spans(sensor, now);
        let radio = self.radio_mut(sensor);
        (radio.state, radio.is_held, radio.since, radio.spans) = (state, is_held, now, spans);
        self.drawing += usize::from(self.rate(sensor) > 0);
    }

    /// The time that a radio has spent listening, asleep and sending.
    pub fn spans(&self, sensor: usize, now: Instant) -> [Span; 3] {
        let Radio { state, since, mut spans, .. } = self.radio(sensor);
        if let Some(span) = spans.get_mut(state as usize) {
            span.0 += now.since(since).0;
        }
        spans
    }

    /// The whole drain so far times the ticks in a second, with a half added for rounding.
    fn scaled_total(&self, sensor: usize, now: Instant) -> i128 {
        let spans = self.spans(sensor, now).into_iter().zip(self.rates);
        let products = spans.map(|(span, rate)| i128::from(span.0) * i128::from(rate));
        products.sum::<i128>() + self.ticks_per_second / 2
    }

    /// The drain that has not yet been taken from the sensor's charge.
    pub fn owed(&self, sensor: usize, now: Instant) -> i128 {
        if !self.has_rates() {
            return 0;
        }
        let scaled =
            self.scaled_total(sensor, now) - self.radio(sensor).settled * self.ticks_per_second;
        // Dividing 128 bits is slow.
        match u64::try_from(scaled) {
            Ok(small) => (small / self.ticks_per_second as u64).into(),
            Err(_) => scaled.div_euclid(self.ticks_per_second),
        }
    }

    /// Returns what is owed, which the caller takes from the charge.
    pub fn settle(&mut self, sensor: usize, now: Instant) -> i128 {
        let owed = self.owed(sensor, now);
        if owed > 0 {
            self.radio_mut(sensor).settled += owed;
        }
        owed
    }

    /// Sees to it that a sensor is checked by the time that it has drawn `spare` more than is
    /// settled.
    pub fn watch(&mut self, sensor: usize, spare: i64, now: Instant) {
        let (radio, rate) = (self.radio(sensor), i128::from(self.rate(sensor)));
        if rate == 0 {
            return self.set_check(sensor, None);
        }
        let goal = (radio.settled + i128::from(spare)) * self.ticks_per_second;
        let to_draw = goal - self.scaled_total(sensor, now);
        // The usual case needs no division.
        if radio.check.is_some_and(|check| i128::from(check.since(now).0) * rate <= to_draw) {
            return;
        }
        let ticks = (to_draw + rate - 1) / rate;
        let left = Span(ticks.clamp(1, u64::MAX.into()) as u64);
        match radio.check {
            None => self.set_check(sensor, Some(now + left)),
            Some(check) if check <= now + left => {}
            // Each step brings the end nearer. A check at half the time seldom has to move again.
            Some(_) => self.set_check(sensor, Some(now + Span(left.0.div_ceil(2)))),
        }
    }

    fn set_check(&mut self, sensor: usize, check: Option<Instant>) {
        if let Some(old) = std::mem::replace(&mut self.radio_mut(sensor).check, check) {
            self.checks.remove(&(old, sensor as u32));
        }
        self.checks.extend(check.map(|check| (check, sensor as u32)));
    }

    #[inline]
    pub fn next_check(&self) -> Instant {
        // Each tick asks, and a tree's `first` is a call even when it is empty.
        if self.checks.is_empty() {
            return Instant::NEVER;
        }
        self.checks.first().map_or(Instant::NEVER, |(due, _)| *due)
    }

    /// Takes a sensor whose check is due.
    #[inline]
    pub fn pop_check(&mut self, now: Instant) -> Option<usize> {
        let (_, sensor) = *self.checks.first().filter(|(due, _)| *due <= now)?;
        self.set_check(sensor as usize, None);
        Some(sensor as usize)
    }
}
