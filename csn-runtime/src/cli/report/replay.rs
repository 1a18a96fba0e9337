//! What each sensor on the map did, frame by frame.

use std::mem;
use std::num::Saturating;

use serde::Serialize;

use super::energy::Energy;
use super::selection::Selection;
use super::text;
use crate::api::simulation::{Seen, Served, StepEvent};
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
#[derive(Default)]
pub struct Recording {
    width: u64,
    /// Each with its first millisecond, and its activities by sensor.
    frames: Vec<(u64, Vec<Activity>)>,
    /// The first millisecond of the frame that takes steps now.
    start: u64,
    /// That frame's activity for each sensor on the map, and the sensors that have any.
    open: Vec<Activity>,
    active: Vec<u16>,
    /// For each sensor of the network, 0 until it is *settled*, so that a message which it serves
    /// changes nothing but counts. From then on, 1 more than the messages yet to be added to those.
    served: Vec<u64>,
    /// What each such message costs.
    cost_of_serving: Energy,
}

/// A recording has many, so it is kept to one line of the processor's cache.
#[derive(Clone, Default)]
struct Activity {
    sensor: u16,
    is_active: bool,
    sent: u64,
    heard: u64,
    installs: Saturating<u32>,
    collisions: Saturating<u32>,
    restarts: Saturating<u32>,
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
    /// Whether a drop would be about this one: it is the last that was heard, and does not wait.
    is_open: bool,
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
    restarts: Vec<(u16, u32)>,
}

/// The sensor, its counts and energy, a message's sender and label, and its collisions.
type Row = (u16, u64, u64, u32, Energy, Option<u16>, Option<usize>, u32);

impl Recording {
    pub fn new(on_map: &Selection) -> Self {
        let open = vec![Activity::default(); on_map.ids.len()];
        let mut served = vec![1; on_map.sensor_count()];
        on_map.ids.iter().for_each(|id| served[*id] = 0);
        Self { width: 1, open, served, ..Self::default() }
    }

    pub fn add(&mut self, time: u64, seen: &Seen<'_>, on_map: &Selection) {
        if time - self.start >= self.width {
            self.close_and_thin(on_map);
            self.open_at(time);
        }
        for step in seen.steps {
            let Some(sensor) = on_map.index_of(step.sensor) else { continue };
            if is_drawn(step) {
                self.activity(sensor).add(step, on_map);
            } else if step.rule == Rule::NoMethod {
                self.open[usize::from(sensor)].close_first();
            }
        }
        seen.served.iter().for_each(|served| self.add_served(served, on_map));
        for sensor in seen.duplicates.iter().filter_map(|id| on_map.index_of(*id)) {
            self.activity(sensor).heard += 1;
        }
    }

    fn add_served(&mut self, served: &Served<'_>, on_map: &Selection) {
        self.cost_of_serving = served.cost_of_hearing.into();
        self.cost_of_serving += served.cost_of_call.into();
        let mut counts = mem::take(&mut self.served);
        served.for_each(
            #[inline(always)]
            |from, to| match &mut counts[to as usize] {
                count @ 0 => *count = self.serve(from, to, served.label, on_map).into(),
                count => *count += 1,
            },
        );
        self.served = counts;
    }

    /// Returns whether the receiver is now settled.
    #[inline(never)]
    fn serve(&mut self, from: u32, to: u32, label: Label, on_map: &Selection) -> bool {
        let (Some(sensor), cost) = (on_map.index_of(to), self.cost_of_serving) else { return true };
        let activity = self.activity(sensor);
        activity.energy += cost;
        activity.hear(|| (on_map.index_of(from), Some(label)));
        activity.first_taken.as_ref().is_some_and(|first| !first.is_open)
    }

    pub fn replay(mut self, simulation: &Simulation, on_map: &Selection) -> Replay {
        self.close_and_thin(on_map);
        let mut labels = Vec::new();
        let frames = self.frames.iter().map(|(time, frame)| {
            let restarts = frame.iter().filter(|activity| activity.restarts.0 > 0);
            Frame {
                time: *time,
                activities: frame.iter().map(|it| it.row(&mut labels)).collect(),
                restarts: restarts.map(|it| (it.sensor, it.restarts.0)).collect(),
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

    fn append(&mut self, frame: Vec<Activity>) {
        frame.into_iter().for_each(|later| self.activity(later.sensor).append(later));
    }

    fn close(&mut self, on_map: &Selection) {
        self.active.sort_unstable();
        let take = |sensor: u16| {
            let mut activity = mem::take(&mut self.open[usize::from(sensor)]);
            let served = mem::take(&mut self.served[on_map.ids[usize::from(sensor)]]);
            activity.heard += served.saturating_sub(1);
            activity.energy += self.cost_of_serving.times(served.saturating_sub(1));
            Activity { sensor, ..activity }
        };
        let frame: Vec<_> = self.active.drain(..).map(take).collect();
        if !frame.is_empty() {
            self.frames.push((self.start, frame));
        }
    }

    fn close_and_thin(&mut self, on_map: &Selection) {
        self.close(on_map);
        while self.frames.len() > MOST_FRAMES
            || self.frames.iter().map(|(_, frame)| frame.len()).sum::<usize>() > MOST_ACTIVITIES
        {
            self.width *= 2;
            for (time, frame) in mem::take(&mut self.frames) {
                let start = time - time % self.width;
                match self.frames.last_mut().filter(|(last, _)| *last == start) {
                    Some((_, earlier)) => *earlier = merged(mem::take(earlier), frame),
                    None => self.frames.push((start, frame)),
                }
            }
        }
    }
}

/// Two frames as one. Each is in the order of its sensors.
fn merged(earlier: Vec<Activity>, later: Vec<Activity>) -> Vec<Activity> {
    let mut both = Vec::with_capacity(earlier.len() + later.len());
    let mut later = later.into_iter().peekable();
    for mut activity in earlier {
        both.extend(std::iter::from_fn(|| later.next_if(|it| it.sensor < activity.sensor)));
        later
            .next_if(|it| it.sensor == activity.sensor)
            .into_iter()
            .for_each(|it| activity.append(it));
        both.push(activity);
    }
    both.extend(later);
    both.shrink_to_fit();
    both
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
                self.hear(|| (step.from.and_then(|id| on_map.index_of(id)), step.label))
            }
            Rule::Dropped(Reason::Collision) => self.collisions += 1,
            Rule::Dropped(_) => _ = self.first_taken.take_if(|first| first.is_open),
            _ => {}
        }
    }

    /// `message` gives the sender and the label.
    #[inline(always)]
    fn hear(&mut self, message: impl FnOnce() -> (Option<u16>, Option<Label>)) {
        self.heard += 1;
        self.close_first();
        self.first_taken.get_or_insert_with(|| {
            let (from, label) = message();
            Message { from, label, is_open: true }
        });
    }

    #[inline(always)]
    fn close_first(&mut self) {
        self.first_taken.iter_mut().for_each(|first| first.is_open = false);
    }

    fn append(&mut self, later: Self) {
        self.first_taken = self.first_taken.take().or(later.first_taken);
        self.first_sent = self.first_sent.or(later.first_sent);
        self.sent += later.sent;
        self.heard += later.heard;
        self.installs += later.installs;
        self.collisions += later.collisions;
        self.restarts += later.restarts;
        self.energy += later.energy;
    }

    /// Numbers its label by its place in `labels`, to which a new one is added.
    fn row(&self, labels: &mut Vec<Label>) -> Row {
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
        let (installs, collisions) = (self.installs.0, self.collisions.0);
        (self.sensor, self.sent, self.heard, installs, self.energy, from, label, collisions)
    }
}
