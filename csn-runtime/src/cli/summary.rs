//! A run in figures: as JSON, as a row of a sweep, and in a few lines for people.

use std::collections::BTreeMap;

use serde::ser::{Serialize, SerializeMap, Serializer};

use super::failure::Status;
use super::format::json::One;
use super::format::words::{Grouped, Moment, counted};
use super::terminal::Printable;
use crate::{Counts, Stop, Summary, Value};

/// More waiting methods than this are only counted.
const MOST_METHODS: usize = 5;

/// A key of the summary, and how to read it. `None` is JSON's null, or an empty cell.
type Figure = (&'static str, fn(&Summary) -> Option<Value>);

const FIGURES: [Figure; 7] = [
    ("stop", |summary| Some(summary.stop.name().into())),
    ("time", |summary| Some(summary.exact_time().to_value())),
    ("sensors", |summary| Some(int(summary.sensors))),
    ("off", |summary| Some(int(summary.off))),
    ("first_off", |summary| summary.exact_first_off().map(crate::Time::to_value)),
    ("energy", |summary| Some(summary.energy.into())),
    ("waiting", |summary| Some(int(summary.waiting))),
];

/// The counters, which each sensor has too.
pub fn counters(counts: &Counts) -> [(&'static str, u64); 12] {
    [
        ("calls", counts.calls),
        ("installs", counts.installs),
        ("senses", counts.senses),
        ("broadcasts", counts.broadcasts),
        ("delivered", counts.delivered),
        ("duplicates", counts.duplicates),
        ("refused", counts.refused),
        ("lost", counts.lost),
        ("screened", counts.screened),
        ("faults", counts.faults),
        ("unheard", counts.unheard),
        ("restarts", counts.restarts),
    ]
}

pub fn keys() -> impl Iterator<Item = &'static str> {
    let counters = counters(&Counts::default()).map(|(key, _)| key);
    FIGURES.map(|(key, _)| key).into_iter().chain(counters)
}

/// In the order of [`keys`].
pub fn figures(summary: &Summary) -> impl Iterator<Item = Option<Value>> {
    let counters = counters(&summary.counts).map(|(_, count)| Some(int(count)));
    FIGURES.map(|(_, read)| read(summary)).into_iter().chain(counters)
}

fn int(count: u64) -> Value {
    i64::try_from(count).unwrap_or(i64::MAX).into()
}

pub fn status(summary: &Summary) -> Status {
    match summary.stop {
        Stop::Interrupted => Status::Interrupted,
        Stop::Limit | Stop::Fault => Status::Faulted,
        _ if summary.counts.faults > 0 => Status::Faulted,
        _ => Status::Success,
    }
}

/// There is no seed where a fault kept it from being evaluated.
pub fn to_json(summary: &Summary, seed: Option<u64>) -> Vec<u8> {
    let mut json =
        serde_json::to_vec_pretty(&Object { summary, seed }).expect("its keys are strings");
    json.push(b'\n');
    json
}

struct Object<'a> {
    summary: &'a Summary,
    seed: Option<u64>,
}

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        for (key, figure) in keys().zip(figures(self.summary)) {
            object.serialize_entry(key, &figure.as_ref().map(One))?;
        }
        let waiting_for: BTreeMap<_, _> = self.summary.waiting_for.iter().cloned().collect();
        object.serialize_entry("waiting_for", &waiting_for)?;
        object.serialize_entry("cause", &self.summary.cause.as_ref().map(ToString::to_string))?;
        object.serialize_entry("seed", &self.seed.map(u64::cast_signed))?;
        object.end()
    }
}

pub fn for_people(summary: &Summary) -> String {
    let (time, counts) = (Moment(summary.exact_time()), &summary.counts);
    let ending = match summary.stop {
        Stop::Quiet => format!("Nothing was left to happen after {time}"),
        Stop::Until => format!("Ran until {time}"),
        Stop::Interrupted => format!("Interrupted at {time}"),
        Stop::Limit => format!("Stopped by a limit at {time}"),
        Stop::Fault => format!("Stopped by a fault at {time}"),
    };
    let first_off =
        summary.exact_first_off().map(|time| format!(" (the first at {})", Moment(time)));
    let off = format!("{} off{}", Grouped(summary.off), first_off.unwrap_or_default());
    let sensors = counted(summary.sensors, "sensor");
    let steps = [(counts.calls, "call"), (counts.installs, "install"), (counts.senses, "sense")];
    let steps = steps
        .into_iter()
        .chain([(counts.restarts, "restart"), (counts.faults, "fault")])
        .filter(|step| step.0 > 0);
    let steps: String = steps.map(|(count, noun)| counted(count, noun) + ", ").collect();
    let energy = summary.energy;
    let lines =
        format!("{ending}: {sensors}, {off}.\n  {steps}energy {energy}\n  {}", radio(counts));
    lines + &waiting(summary).unwrap_or_default()
}

fn radio(counts: &Counts) -> String {
    let part = |count, words| (count > 0).then(|| format!("{} {words}", Grouped(count)));
    let dropped = [part(counts.duplicates, "heard before"), part(counts.refused, "refused")];
    let dropped = dropped.into_iter().flatten().reduce(|first, second| first + ", " + &second);
    format!(
        "{}, {} delivered{}{}{}",
        counted(counts.broadcasts, "broadcast"),
        counted(counts.delivered, "message"),
        dropped.map(|dropped| format!(" ({dropped})")).unwrap_or_default(),
        part(counts.lost, "lost").map(|lost| format!(", {lost}")).unwrap_or_default(),
        part(counts.unheard, "unheard").map(|it| format!(", {it}")).unwrap_or_default(),
    )
}

fn waiting(summary: &Summary) -> Option<String> {
    let method = |(label, calls): &(_, _)| format!("`{}` ({})", Printable(label), Grouped(*calls));
    let mut methods: Vec<_> = summary.waiting_for.iter().take(MOST_METHODS).map(method).collect();
    if let Some(more @ 1..) = summary.waiting_for.len().checked_sub(MOST_METHODS) {
        methods.push(format!("and {more} more"));
    }
    let calls = counted(summary.waiting, "call");
    (summary.waiting > 0).then(|| format!("\n  {calls} still waiting for {}", methods.join(", ")))
}
