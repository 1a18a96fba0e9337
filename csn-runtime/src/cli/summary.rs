//! A run in figures: as JSON, as a row of a sweep, and in a few lines for people.

use std::collections::BTreeMap;

use serde::{Serialize, Serializer};

use super::failure::Status;
use super::format::json::{Float, One};
use super::format::words::{Grouped, Moment, Rounded, counted};
use super::provenance::Provenance;
use super::terminal::Printable;
use crate::language::code::SummaryKey;
use crate::{Counts, Stop, Summary};

/// More waiting methods than this are only counted.
const MOST_METHODS: usize = 5;

/// The keys that hold a number, in the order of a sweep's columns.
pub fn numeric_keys() -> impl Iterator<Item = SummaryKey> {
    use SummaryKey::{Energy, FirstOff, Off, Sensors, Time, Waiting};
    let counters = Counts::default().named().filter_map(|(name, _)| SummaryKey::named(name));
    [Time, Sensors, Off, FirstOff, Energy, Waiting].into_iter().chain(counters)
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
pub fn to_json(summary: &Summary, seed: Option<u64>, provenance: &Provenance) -> Vec<u8> {
    with_datagrams(summary, seed, provenance, &[])
}

/// The JSON of a live node, which counts its datagrams too.
pub fn with_datagrams(
    summary: &Summary,
    seed: Option<u64>,
    provenance: &Provenance,
    datagrams: &[(&str, u64)],
) -> Vec<u8> {
    let figures = numeric_keys().map(|key| (key.name(), summary.figure(key)));
    let figures: Vec<_> = figures.collect();
    let object = Object {
        stop: summary.stop.name(),
        figures: InOrder(figures.iter().map(|(key, it)| (*key, it.as_ref().map(One))).collect()),
        waiting_for: summary.waiting_for.iter().map(|(label, calls)| (&**label, *calls)).collect(),
        cause: summary.cause.as_ref().map(ToString::to_string),
        seed: seed.map(u64::cast_signed),
        metrics: InOrder(
            summary.metrics.iter().map(|(name, it)| (&**name, it.map(Float))).collect(),
        ),
        provenance,
        datagrams: (!datagrams.is_empty()).then(|| InOrder(datagrams.to_vec())),
    };
    let mut json = serde_json::to_vec_pretty(&object).expect("its keys are strings");
    json.push(b'\n');
    json
}

#[derive(Serialize)]
struct Object<'a> {
    stop: &'a str,
    #[serde(flatten)]
    figures: InOrder<'a, Option<One<'a>>>,
    waiting_for: BTreeMap<&'a str, u64>,
    cause: Option<String>,
    seed: Option<i64>,
    metrics: InOrder<'a, Option<Float>>,
    #[serde(flatten)]
    provenance: &'a Provenance,
    #[serde(skip_serializing_if = "Option::is_none")]
    datagrams: Option<InOrder<'a, u64>>,
}

/// An object whose keys are not sorted.
struct InOrder<'a, T>(Vec<(&'a str, T)>);

impl<T: Serialize> Serialize for InOrder<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

pub fn for_people(summary: &Summary) -> String {
    let (time, counts) = (Moment(summary.exact_time()), &summary.counts);
    let ending = match summary.stop {
        Stop::Quiet => format!("Nothing was left to happen after {time}"),
        Stop::Until => format!("Ran until {time}"),
        Stop::Interrupted => format!("Interrupted at {time}"),
        Stop::Condition => format!("A `stop when` held at {time}"),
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
    lines
        + &frames(counts).unwrap_or_default()
        + &waiting(summary).unwrap_or_default()
        + &metrics(summary)
}

/// A line for each, with their values in a column.
fn metrics(summary: &Summary) -> String {
    let width = summary.metrics.iter().map(|(name, _)| name.chars().count()).max().unwrap_or(0);
    let line = |(name, value): &(String, Option<f64>)| match value {
        Some(value) => format!("\n  {name:width$} = {}", Rounded(*value)),
        None => format!("\n  {name:width$} has no value"),
    };
    summary.metrics.iter().map(line).collect()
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

/// What a physical radio did.
fn frames(counts: &Counts) -> Option<String> {
    let failures = [
        (counts.corrupted, "corrupted"),
        (counts.busy, "dropped on a busy channel"),
        (counts.overflowed, "dropped from a full queue"),
        (counts.unacknowledged, "unacknowledged"),
    ];
    let failures = failures.into_iter().filter(|(count, _)| *count > 0);
    let acks = (counts.acks > 0).then(|| counted(counts.acks, "acknowledgement"));
    let parts =
        acks.into_iter().chain(failures.map(|(count, why)| format!("{} {why}", Grouped(count))));
    let parts: String = parts.map(|part| format!(", {part}")).collect();
    (counts.frames > 0).then(|| format!("\n  {}{parts}", counted(counts.frames, "frame")))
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
