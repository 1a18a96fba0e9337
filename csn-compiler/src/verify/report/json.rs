//! The report for programs.

use super::counterexample::{Counterexample, Flight, Line};
use super::findings::{Check, Report};
use crate::verify::options::Fairness;
use csn_runtime::Location;
use serde_json::{Value, json};

/// Raised when a key changes its meaning or goes away.
const FORMAT: u32 = 1;

impl Report {
    /// `sets` has the name and value of each `--set`.
    pub fn to_json(&self, sets: &[(&str, &str)]) -> Value {
        let (options, explored, provenance) =
            (&self.options, self.explored, self.provenance.as_ref());
        let properties = self.checks.iter().filter(|check| check.property.is_some());
        let method =
            |(label, at): &(String, Location)| json!({ "method": label, "location": location(at) });
        json!({
            "format": FORMAT,
            "verdict": self.summary(),
            "cut": self.cut.as_ref().map(ToString::to_string),
            "properties": properties.map(|check| self.check_to_json(check)).collect::<Value>(),
            "faults": self.checks.last().map(|check| self.check_to_json(check)),
            "never_ran": self.never_ran.iter().map(method).collect::<Value>(),
            "warnings": self.warnings,
            "explored": {
                "complete": self.is_complete,
                "states": explored.states,
                "steps": explored.steps,
                "ends": explored.ends,
                "depth": explored.depth,
                "reduced": explored.is_reduced,
                "pile_bound": explored.pile_bound,
            },
            "options": {
                "reliable": options.is_reliable,
                "atomic": options.is_atomic,
                "fairness": if options.fairness == Fairness::Weak { "weak" } else { "chance" },
                "events": options.events,
                "all": options.checks_all,
            },
            "version": env!("CARGO_PKG_VERSION"),
            "seed": provenance.map(|it| it.seed),
            "set": sets.iter().copied().collect::<Value>(),
            "digest": provenance.map(|it| &it.digest),
        })
    }

    fn check_to_json(&self, check: &Check) -> Value {
        let example = check.verdict.counterexample().map(counterexample);
        let mut value = json!({ "verdict": check.verdict.word(), "counterexample": example });
        if let Some(property) = &check.property {
            value["property"] = json!(property.text);
            value["modality"] = json!(property.modality.name());
            value["location"] = location(&property.location);
            value["note"] = json!(self.note(check));
        }
        value
    }
}

fn counterexample(example: &Counterexample) -> Value {
    let action = |line: &Line| json!({ "rule": line.rule, "text": line.what, "location": line.location.as_ref().map(location) });
    let step = |lines: &[Line]| {
        let (id, actions) = (lines[0].sensor, lines.iter().map(action).collect::<Value>());
        json!({ "sensor": example.names[id], "id": id, "actions": actions })
    };
    let message = |flight: &Flight| {
        json!({
            "call": flight.call,
            "sent": example.lines[flight.sent].step,
            "to": flight.receiver,
            "lost": flight.is_lost,
            "heard": flight.heard.map(|line| example.lines[line].step),
        })
    };
    let fault = example.fault.as_ref().map(|it| {
        json!({ "sensor": it.sensor, "message": it.message, "location": it.location.as_ref().map(location) })
    });
    json!({
        "steps": example.lines.chunk_by(|one, next| one.step == next.step).map(step).collect::<Value>(),
        "cycle": example.cycle,
        "shortest": example.is_shortest,
        "messages": example.messages.iter().map(message).collect::<Value>(),
        "fault": fault,
        "sensors": example.blamed,
        "fails_if_atomic": example.fails_if_atomic,
    })
}

fn location(at: &Location) -> Value {
    json!({ "file": at.file, "line": at.line, "column": at.column })
}
