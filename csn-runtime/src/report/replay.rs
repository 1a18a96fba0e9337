//! What each sensor on the map did, frame by frame.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::brief;
use super::sample::Sample;
use crate::{Reason, Rule, Step};

const MOST_FRAMES: usize = 600;
const MOST_ACTIVITIES: usize = 150_000;
/// The page has six colours, and needs a seventh label only to know that there are more.
const MOST_LABELS: usize = 7;

/// Quiet time has no frames, so a short burst keeps its detail in a long run. When there are too
/// many frames all the same, each becomes twice as long.
#[derive(Serialize)]
pub struct Replay {
    width: u64,
    #[serde(serialize_with = "labels")]
    labels: Vec<Arc<str>>,
    frames: Vec<Frame>,
    #[serde(skip)]
    activities: usize,
}

#[derive(Serialize)]
struct Frame {
    time: u64,
    #[serde(serialize_with = "rows")]
    activities: BTreeMap<u32, Activity>,
}

#[derive(Clone, Copy, Default)]
struct Activity {
    sent: u64,
    heard: u64,
    installs: u64,
    energy: f64,
    first_sent: Option<u8>,
    /// The first message that was not dropped.
    first_taken: Option<Message>,
}

#[derive(Clone, Copy)]
struct Message {
    /// `None` if the sender is not on the map.
    from: Option<u32>,
    label: Option<u8>,
    /// Which of the frame's messages it was, to tell whether a drop is about this one.
    number: u64,
}

impl Replay {
    pub fn new() -> Self {
        Self { width: 1, labels: Vec::new(), frames: Vec::new(), activities: 0 }
    }

    pub fn add(&mut self, step: &Step, sample: &Sample) {
        let Some(sensor) = sample.index_of(step.sensor) else { return };
        let label = match step.rule {
            Rule::Broadcast | Rule::Deliver => step.label.as_ref().map(|label| self.number(label)),
            Rule::Dropped(Reason::Lost | Reason::Off) => return,
            Rule::Install | Rule::Off | Rule::Dropped(_) => None,
            _ if step.cost > 0.0 => None,
            _ => return,
        };
        let activity = self.activity(step.time, sensor);
        activity.energy += step.cost;
        match step.rule {
            Rule::Install => activity.installs += 1,
            Rule::Broadcast => {
                activity.sent += 1;
                activity.first_sent = activity.first_sent.or(label);
            }
            Rule::Deliver => {
                activity.heard += 1;
                let from = step.from.and_then(|sender| sample.index_of(sender));
                activity.first_taken.get_or_insert(Message { from, label, number: activity.heard });
            }
            Rule::Dropped(_) => _ = activity.first_taken.take_if(|m| m.number == activity.heard),
            _ => {}
        }
        while self.frames.len() > MOST_FRAMES || self.activities > MOST_ACTIVITIES {
            self.widen();
        }
    }

    pub fn note(&self) -> Option<String> {
        (self.width > 1).then(|| {
            let width = brief::count(self.width as usize);
            format!(
                "Each step of the slider covers {width} ms, and draws only the first message that \
                 a sensor took in that time."
            )
        })
    }

    fn number(&mut self, label: &Arc<str>) -> u8 {
        let known = self.labels.iter().position(|known| known == label);
        if known.is_none() && self.labels.len() < MOST_LABELS {
            self.labels.push(label.clone());
        }
        known.unwrap_or(self.labels.len() - 1) as u8
    }

    fn activity(&mut self, time: u64, sensor: u32) -> &mut Activity {
        let time = time - time % self.width;
        if self.frames.last().is_none_or(|frame| frame.time < time) {
            self.frames.push(Frame { time, activities: BTreeMap::new() });
        }
        let last = self.frames.len() - 1;
        self.frames[last].activities.entry(sensor).or_insert_with(|| {
            self.activities += 1;
            Activity::default()
        })
    }

    fn widen(&mut self) {
        self.width *= 2;
        self.activities = 0;
        for frame in mem::take(&mut self.frames) {
            for (sensor, later) in frame.activities {
                self.activity(frame.time, sensor).append(later);
            }
        }
    }
}

impl Activity {
    fn append(&mut self, later: Self) {
        let renumbered =
            |message: Message| Message { number: self.heard + message.number, ..message };
        self.first_taken = self.first_taken.or(later.first_taken.map(renumbered));
        self.first_sent = self.first_sent.or(later.first_sent);
        self.sent += later.sent;
        self.heard += later.heard;
        self.installs += later.installs;
        self.energy += later.energy;
    }
}

fn labels<S: Serializer>(labels: &[Arc<str>], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(labels.iter().map(brief::text))
}

#[derive(Serialize)]
struct Row(
    u32,
    u64,
    u64,
    u64,
    #[serde(serialize_with = "brief::energy")] f64,
    Option<u32>,
    Option<u8>,
);

fn rows<S: Serializer>(
    activities: &BTreeMap<u32, Activity>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(activities.iter().map(|(&sensor, activity)| {
        let Activity { sent, heard, installs, energy, first_sent, first_taken } = *activity;
        let (from, label) = first_taken.map_or((None, first_sent), |m| (m.from, m.label));
        Row(sensor, sent, heard, installs, energy, from, label)
    }))
}
