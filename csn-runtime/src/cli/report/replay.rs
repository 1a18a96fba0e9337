//! What each sensor on the map did, frame by frame.

use std::collections::BTreeMap;
use std::mem;

use foldhash::HashMap;
use serde::Serialize;

use super::brief::{self, Energy};
use super::sample::Sample;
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
    /// By their first millisecond, then by sensor.
    frames: BTreeMap<u64, HashMap<u32, Activity>>,
    activities: usize,
}

#[derive(Default)]
struct Activity {
    sent: u64,
    heard: u64,
    installs: u64,
    collisions: u64,
    energy: Energy,
    first_sent: Option<Label>,
    /// The first message that was not dropped.
    first_taken: Option<Message>,
}

struct Message {
    /// `None` if the sender is not on the map.
    from: Option<u32>,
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
}

/// The sensor, its counts and energy, a message's sender and label, and its collisions.
type Row = (u32, u64, u64, u64, Energy, Option<u32>, Option<usize>, u64);

impl Default for Recording {
    fn default() -> Self {
        Self { width: 1, frames: BTreeMap::new(), activities: 0 }
    }
}

impl Recording {
    /// The steps that the map can show, with their sensors and senders as the map numbers them.
    pub fn select(steps: &[StepEvent], sample: &Sample) -> Vec<StepEvent> {
        let shows = |step: &&StepEvent| match step.rule {
            Rule::Dropped(reason) => matches!(
                reason,
                Reason::Duplicate
                    | Reason::Membrane
                    | Reason::Fault
                    | Reason::Private
                    | Reason::Collision
            ),
            Rule::Broadcast | Rule::Deliver | Rule::Install | Rule::Off => true,
            _ => step.cost != Charge::Finite(0),
        };
        let on_map = |step: &StepEvent| {
            let sensor = sample.index_of(step.sensor)?;
            Some(StepEvent { sensor, from: step.from.and_then(|id| sample.index_of(id)), ..*step })
        };
        steps.iter().filter(shows).filter_map(on_map).collect()
    }

    /// Takes what [`Recording::select`] gives.
    pub fn add(&mut self, time: u64, steps: &[StepEvent]) {
        self.update(time, steps.iter().map(|step| (step.sensor, step)), Activity::add);
        while self.frames.len() > MOST_FRAMES || self.activities > MOST_ACTIVITIES {
            self.widen();
        }
    }

    pub fn replay(&self, simulation: &Simulation) -> Replay {
        let mut labels = Vec::new();
        let mut frames = Vec::new();
        for (&time, frame) in &self.frames {
            let mut frame: Vec<_> = frame.iter().collect();
            frame.sort_unstable_by_key(|&(sensor, _)| sensor);
            let rows =
                frame.into_iter().map(|(&sensor, activity)| activity.row(sensor, &mut labels));
            frames.push(Frame { time, activities: rows.collect() });
        }
        let labels = labels.into_iter().map(|label| brief::text(simulation.label_name(label)));
        Replay { width: self.width, labels: labels.collect(), frames }
    }

    /// Applies each item to its sensor's activity in the frame of `time`.
    fn update<T>(
        &mut self,
        time: u64,
        items: impl ExactSizeIterator<Item = (u32, T)>,
        apply: impl Fn(&mut Activity, T),
    ) {
        if items.len() > 0 {
            let frame = self.frames.entry(time - time % self.width).or_default();
            self.activities -= frame.len();
            items.for_each(|(sensor, item)| apply(frame.entry(sensor).or_default(), item));
            self.activities += frame.len();
        }
    }

    fn widen(&mut self) {
        self.width *= 2;
        self.activities = 0;
        for (time, frame) in mem::take(&mut self.frames) {
            self.update(time, frame.into_iter(), Activity::append);
        }
    }
}

impl Replay {
    pub fn note(&self) -> Option<String> {
        (self.width > 1).then(|| {
            let width = brief::duration(self.width);
            format!(
                "Each step of the slider covers {width}, and draws only the first message that \
                 a sensor took in that time."
            )
        })
    }
}

impl Activity {
    fn add(&mut self, step: &StepEvent) {
        self.energy += step.cost.into();
        match step.rule {
            Rule::Install => self.installs += 1,
            Rule::Broadcast => {
                self.sent += 1;
                self.first_sent = self.first_sent.or(step.label);
            }
            Rule::Deliver => {
                self.heard += 1;
                let message = Message { from: step.from, label: step.label, number: self.heard };
                self.first_taken.get_or_insert(message);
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
        self.energy += later.energy;
    }

    /// Numbers its label by its place in `labels`, to which a new one is added.
    fn row(&self, sensor: u32, labels: &mut Vec<Label>) -> Row {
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
