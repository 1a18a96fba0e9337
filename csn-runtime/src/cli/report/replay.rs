//! What each sensor on the map did, frame by frame.

use std::mem;

use serde::Serialize;

use super::energy::Energy;
use super::selection::Selection;
use super::text;
use crate::api::simulation::StepEvent;
use crate::language::link::Label;
use crate::plan::Charge;
use crate::{Reason, Rule, Simulation};

const MOST_FRAMES: usize = 600;
const MOST_ACTIVITIES: usize = 200_000;
/// The page has six colours, and needs a seventh label only to know that there are more.
const MOST_LABELS: usize = 7;

/// Quiet time has no frames, so a short burst keeps its detail in a long run. When there are too
/// many frames all the same, each becomes twice as long.
///
/// The result does not depend on how the steps of different sensors interleave.
pub struct Recording {
    width: u64,
    /// Each with its first millisecond, and its activities by sensor.
    frames: Vec<(u64, Vec<(u16, Activity)>)>,
    /// The first millisecond of the frame that takes steps now.
    start: u64,
    /// That frame's activity for each sensor on the map, and the sensors that have any.
    open: Vec<Activity>,
    active: Vec<u16>,
}

#[derive(Clone, Default)]
struct Activity {
    is_active: bool,
    sent: u64,
    heard: u64,
    installs: u64,
    collisions: u64,
    restarts: u64,
    energy: Energy,
    first_sent: Option<Label>,
    /// The first message that was not dropped.
    first_taken: Option<Message>,
}

#[derive(Clone)]
struct Message {
    /// `None` if the sender is not on the map.
    from: Option<u16>,
    label: Option<Label>,
    /// Which of the frame's messages it was, to tell whether a drop is about this one.
    number: u64,
}

/// A recording as the page takes it.
#[derive(Serialize)]
pub struct Replay {
    width: u64,
    labels: Vec<String>,
    frames: Vec<Frame>,
}

#[derive(Serialize)]
struct Frame {
    time: u64,
    activities: Vec<Row>,
    /// Each sensor that restarts, and how often.
    restarts: Vec<(u16, u64)>,
}

/// The sensor, its counts and energy, a message's sender and label, and its collisions.
type Row = (u16, u64, u64, u64, Energy, Option<u16>, Option<usize>, u64);

impl Recording {
    pub fn new(sensors: usize) -> Self {
        let open = vec![Activity::default(); sensors];
        Self { width: 1, frames: Vec::new(), start: 0, open, active: Vec::new() }
    }

    pub fn add(&mut self, time: u64, steps: &[StepEvent], on_map: &Selection) {
        if time - self.start >= self.width {
            self.close_and_thin();
            self.open_at(time);
        }
        for step in steps {
            if let Some(sensor) = on_map.index_of(step.sensor).filter(|_| is_drawn(step)) {
                self.activity(sensor).add(step, on_map);
            }
        }
    }

    pub fn replay(mut self, simulation: &Simulation) -> Replay {
        self.close_and_thin();
        let mut labels = Vec::new();
        let frames = self.frames.iter().map(|(time, frame)| {
            let restarts = frame.iter().filter(|(_, activity)| activity.restarts > 0);
            Frame {
                time: *time,
                activities: frame.iter().map(|(sensor, it)| it.row(*sensor, &mut labels)).collect(),
                restarts: restarts.map(|(sensor, it)| (*sensor, it.restarts)).collect(),
            }
        });
        let frames = frames.collect();
        let labels = labels.into_iter().map(|label| text::shorten(simulation.label_name(label)));
        Replay { width: self.width, labels: labels.collect(), frames }
    }

    #[inline]
    fn activity(&mut self, sensor: u16) -> &mut Activity {
        let activity = &mut self.open[usize::from(sensor)];
        if !mem::replace(&mut activity.is_active, true) {
            self.active.push(sensor);
        }
        activity
    }

    /// Opens the frame of `time`, which is the last one again if frames have grown.
    fn open_at(&mut self, time: u64) {
        self.start = time - time % self.width;
        if let Some((_, frame)) = self.frames.pop_if(|(start, _)| *start == self.start) {
            self.append(frame);
        }
    }

    fn append(&mut self, frame: Vec<(u16, Activity)>) {
        frame.into_iter().for_each(|(sensor, later)| self.activity(sensor).append(later));
    }

    fn close(&mut self) {
        self.active.sort_unstable();
        let take = |sensor: u16| (sensor, mem::take(&mut self.open[usize::from(sensor)]));
        let frame: Vec<_> = self.active.drain(..).map(take).collect();
        if !frame.is_empty() {
            self.frames.push((self.start, frame));
        }
    }

    fn close_and_thin(&mut self) {
        self.close();
        while self.frames.len() > MOST_FRAMES
            || self.frames.iter().map(|(_, frame)| frame.len()).sum::<usize>() > MOST_ACTIVITIES
        {
            self.width *= 2;
            for (time, frame) in mem::take(&mut self.frames) {
                self.open_at(time);
                self.append(frame);
                self.close();
            }
        }
    }
}

#[inline]
fn is_drawn(step: &StepEvent) -> bool {
    match step.rule {
        Rule::Broadcast | Rule::Deliver | Rule::Install | Rule::Off | Rule::Restart => true,
        Rule::Dropped(reason) => {
            matches!(
                reason,
                Reason::Duplicate
                    | Reason::Membrane
                    | Reason::Fault
                    | Reason::Private
                    | Reason::Collision
            )
        }
        _ => step.cost != Charge::Finite(0),
    }
}

impl Replay {
    pub fn note(&self) -> Option<String> {
        (self.width > 1).then(|| {
            let width = text::duration(self.width);
            format!(
                "Each step of the slider covers {width}, and draws only the first message that \
                 a sensor took in that time."
            )
        })
    }
}

impl Activity {
    #[inline]
    fn add(&mut self, step: &StepEvent, on_map: &Selection) {
        self.energy += step.cost.into();
        match step.rule {
            Rule::Install => self.installs += 1,
            Rule::Restart => self.restarts += 1,
            Rule::Broadcast => {
                self.sent += 1;
                self.first_sent = self.first_sent.or(step.label);
            }
            Rule::Deliver => {
                self.heard += 1;
                self.first_taken.get_or_insert_with(|| Message {
                    from: step.from.and_then(|id| on_map.index_of(id)),
                    label: step.label,
                    number: self.heard,
                });
            }
            Rule::Dropped(Reason::Collision) => self.collisions += 1,
            Rule::Dropped(_) => _ = self.first_taken.take_if(|first| first.number == self.heard),
            _ => {}
        }
    }

    fn append(&mut self, later: Self) {
        let renumbered = |first: Message| Message { number: self.heard + first.number, ..first };
        self.first_taken = self.first_taken.take().or(later.first_taken.map(renumbered));
        self.first_sent = self.first_sent.or(later.first_sent);
        self.sent += later.sent;
        self.heard += later.heard;
        self.installs += later.installs;
        self.collisions += later.collisions;
        self.restarts += later.restarts;
        self.energy += later.energy;
    }

    /// Numbers its label by its place in `labels`, to which a new one is added.
    fn row(&self, sensor: u16, labels: &mut Vec<Label>) -> Row {
        let (from, label) = match &self.first_taken {
            Some(message) => (message.from, message.label),
            None => (None, self.first_sent),
        };
        let label = label.map(|label| {
            if labels.len() < MOST_LABELS && !labels.contains(&label) {
                labels.push(label);
            }
            labels.iter().position(|&known| known == label).unwrap_or(MOST_LABELS - 1)
        });
        (sensor, self.sent, self.heard, self.installs, self.energy, from, label, self.collisions)
    }
}
