//! Faults and errors on standard error, each with its line of source.

use std::collections::BTreeMap;

use super::failure::Failure;
use super::format::words::{Moment, counted};
use super::names::SensorNames;
use super::terminal::{Printable, say};
use crate::{Error, ErrorKind, Fault, Location, Stop, Summary};

/// A million sensors may all have the same fault. The rest are only counted.
const SHOWN_AT_A_PLACE: u64 = 3;
const SHOWN_IN_ALL: u64 = 20;

/// How much of a long line is shown on each side of the place.
const CONTEXT: usize = 80;

#[derive(Default)]
pub struct FaultLog {
    /// By file, line and column.
    places: BTreeMap<Option<(String, u32, u32)>, Tally>,
    shown: u64,
}

#[derive(Default)]
struct Tally {
    shown: u64,
    hidden: u64,
}

impl FaultLog {
    pub fn add(&mut self, fault: &Fault, sensors: &impl SensorNames) {
        let place = fault.location.as_ref().map(|at| (at.file.clone(), at.line, at.column));
        let tally = self.places.entry(place).or_default();
        if tally.shown < SHOWN_AT_A_PLACE && self.shown < SHOWN_IN_ALL {
            tally.shown += 1;
            self.shown += 1;
            say(describe("fault", fault, sensors));
        } else {
            tally.hidden += 1;
        }
    }

    /// Says how many faults were not shown.
    pub fn finish(self) {
        let mut hidden = self.places.iter().filter(|(_, tally)| tally.hidden > 0);
        for (place, tally) in hidden.by_ref().take(SHOWN_IN_ALL as usize) {
            let place = place.as_ref().map(|(file, line, at)| format!(" at {file}:{line}:{at}"));
            let faults = counted(tally.hidden, "more fault");
            say(format!("... and {faults}{}", Printable(place.unwrap_or_default())));
        }
        if let rest @ 1.. = hidden.map(|(_, tally)| tally.hidden).sum() {
            say(format!("... and {} elsewhere", counted(rest, "more fault")));
        }
    }
}

/// The fault or limit that stopped a run, if one did.
pub fn describe_cause(summary: &Summary, sensors: &impl SensorNames) -> Option<String> {
    let heading = if summary.stop == Stop::Limit { "limit" } else { "fault" };
    Some(describe(heading, summary.cause.as_ref()?, sensors))
}

pub fn describe(heading: &str, fault: &Fault, sensors: &impl SensorNames) -> String {
    let method = fault.location.as_ref().and_then(|location| location.method.as_ref());
    let method = method.map(|method| format!("in `{method}` "));
    let sensor = fault.sensor.map(|id| format!("on {} (id {id}) ", sensors.sensor_name(id)));
    let [method, sensor] = [method, sensor].map(Option::unwrap_or_default);
    let note = format!("{method}{sensor}at {}", Moment(fault.exact_time()));
    let lines = match &fault.location {
        Some(location) => excerpt(location, &note).to_vec(),
        None => vec![format!("  {note}")],
    };
    let first = format!("{heading}: {}", fault.message);
    [first].iter().chain(&lines).map(|line| format!("{}\n", Printable(line))).collect()
}

/// A place in the source, drawn as the compiler draws it.
fn excerpt(location: &Location, note: &str) -> [String; 4] {
    let column = (location.column as usize).saturating_sub(1);
    let skipped = column.saturating_sub(CONTEXT);
    let characters = location.text.trim_end().chars().skip(skipped).take(2 * CONTEXT);
    // One character for one, so that the mark stays under its place.
    let text: String = characters.map(|c| if c.is_control() { ' ' } else { c }).collect();
    let margin = " ".repeat(location.line.to_string().len());
    [
        format!("{margin}--> {location}"),
        format!("{margin} |"),
        format!("{} | {text}", location.line),
        format!("{margin} | {}^ {note}", " ".repeat(column - skipped)).trim_end().to_owned(),
    ]
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let failure = match error.kind() {
            ErrorKind::Usage => Self::usage(error.message()),
            _ => Self::refused(error.message()),
        };
        error.location().into_iter().flat_map(|at| excerpt(at, "")).fold(failure, Self::line)
    }
}
