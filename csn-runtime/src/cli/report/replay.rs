//! What each sensor on the map did, frame by frame.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use foldhash::HashMap;
use serde::Serialize;

use super::brief::{self, Energy};
use crate::{Reason, Rule, Step};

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
    energy: Energy,
    first_sent: Option<Arc<str>>,
    /// The first message that was not dropped.
    first_taken: Option<Message>,
}

struct Message {
    /// `None` if the sender is not on the map.
    from: Option<u32>,
    label: Option<Arc<str>>,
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

/// The sensor, its counts and energy, and a message's sender and label.
type Row = (u32, u64, u64, u64, Energy, Option<u32>, Option<usize>);

impl Recording {
    pub fn new() -> Self {
        Self { width: 1, frames: BTreeMap::new(), activities: 0 }
    }

    /// `sensor` and `from` are the indices on the map of the step's sensor and sender.
    pub fn add(&mut self, step: &Step, sensor: u32, from: Option<u32>) {
        match step.rule {
            Rule::Dropped(Reason::Lost | Reason::Off) => return,
            Rule::Broadcast | Rule::Deliver | Rule::Install | Rule::Off | Rule::Dropped(_) => {}
            _ if step.cost > 0.0 => {}
            _ => return,
        }
        self.activity(step.time, sensor).add(step, from);
        while self.frames.len() > MOST_FRAMES || self.activities > MOST_ACTIVITIES {
            self.widen();
        }
    }

    pub fn replay(&self) -> Replay {
        let mut labels = Vec::new();
        let mut frames = Vec::new();
        for (&time, frame) in &self.frames {
            let mut frame: Vec<_> = frame.iter().collect();
            frame.sort_unstable_by_key(|&(sensor, _)| sensor);
            let rows =
                frame.into_iter().map(|(&sensor, activity)| activity.row(sensor, &mut labels));
            frames.push(Frame { time, activities: rows.collect() });
        }
        Replay { width: self.width, labels: labels.into_iter().map(brief::text).collect(), frames }
    }

    fn activity(&mut self, time: u64, sensor: u32) -> &mut Activity {
        // The width is a power of two, and this runs for nearly every step.
        let frame = self.frames.entry(time & !(self.width - 1)).or_default();
        frame.entry(sensor).or_insert_with(|| {
            self.activities += 1;
            Activity::default()
        })
    }

    fn widen(&mut self) {
        self.width *= 2;
        self.activities = 0;
        for (time, frame) in mem::take(&mut self.frames) {
            for (sensor, later) in frame {
                self.activity(time, sensor).append(later);
            }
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
    fn add(&mut self, step: &Step, from: Option<u32>) {
        self.energy += Energy::of(step);
        match step.rule {
            Rule::Install => self.installs += 1,
            Rule::Broadcast => {
                self.sent += 1;
                self.first_sent = self.first_sent.take().or_else(|| step.label.clone());
            }
            Rule::Deliver => {
                self.heard += 1;
                let message = || Message { from, label: step.label.clone(), number: self.heard };
                self.first_taken.get_or_insert_with(message);
            }
            Rule::Dropped(_) => _ = self.first_taken.take_if(|first| first.number == self.heard),
            _ => {}
        }
    }

    fn append(&mut self, later: Self) {
        let renumbered = |first: Message| Message { number: self.heard + first.number, ..first };
        self.first_taken = self.first_taken.take().or(later.first_taken.map(renumbered));
        self.first_sent = self.first_sent.take().or(later.first_sent);
        self.sent += later.sent;
        self.heard += later.heard;
        self.installs += later.installs;
        self.energy += later.energy;
    }

    /// Numbers its label by its place in `labels`, to which a new one is added.
    fn row<'a>(&'a self, sensor: u32, labels: &mut Vec<&'a str>) -> Row {
        let (from, label) = match &self.first_taken {
            Some(message) => (message.from, &message.label),
            None => (None, &self.first_sent),
        };
        let label = label.as_deref().map(|label| {
            if labels.len() < MOST_LABELS && !labels.contains(&label) {
                labels.push(label);
            }
            labels.iter().position(|&known| known == label).unwrap_or(MOST_LABELS - 1)
        });
        (sensor, self.sent, self.heard, self.installs, self.energy, from, label)
    }
}
