//! The rules of `docs/language.md`: a test for each case in `cases/`.

use crate::case::Case;
use crate::run::{Native, Outcome, Trial, interpreted};
use csn_runtime::{Fault, Limits, Rule, Step, Stop, Summary, Threads};

include!(concat!(env!("OUT_DIR"), "/rules.rs"));

fn check(case: Case, native: Native) {
    let outcome = Trial::of_case(case, native).agreed();
    if let Some(refused) = case.sections("refused").next() {
        let error = outcome.err().expect("the run should be refused");
        return assert!(error.message().contains(refused.head), "{error}");
    }
    let outcome = outcome.unwrap();
    let lines = |name| case.sections(name).flat_map(|section| section.body.trim().lines());
    check_faults(&outcome, lines("faults").collect());
    assert_eq!(outcome.record_lines(), Vec::from_iter(lines("records")));
    check_summary(&outcome.summary, case);
    if lines("trace").next().is_some() {
        let steps = outcome.steps.iter().map(|step| step_line(step, &outcome));
        assert_eq!(Vec::from_iter(steps), Vec::from_iter(lines("trace")));
    }
}

fn check_faults(outcome: &Outcome, expected: Vec<&str>) {
    assert_eq!(outcome.faults.len(), expected.len(), "{:#?}", outcome.faults);
    for (fault, expected) in outcome.faults.iter().zip(expected) {
        let start = format!("{} {} ", fault.time, outcome.sensors[fault.sensor.unwrap()].name);
        let rest = expected.strip_prefix(&start);
        assert!(rest.is_some_and(|rest| fits(fault, rest)), "{fault:?} is not `{expected}`");
    }
}

/// Whether a fault is `METHOD: some of its words`, with `-` for no method.
fn fits(fault: &Fault, expected: &str) -> bool {
    let (method, words) = expected.split_once(": ").unwrap();
    let found = fault.location.as_ref().and_then(|location| location.method.as_deref());
    found.unwrap_or("-") == method && fault.message.contains(words)
}

fn check_summary(summary: &Summary, case: Case) {
    let pairs = case.sections("summary").flat_map(|section| section.head.split(' '));
    let mut expected: Vec<_> = pairs.map(|pair| pair.split_once('=').unwrap()).collect();
    if expected.iter().all(|(key, _)| *key != "stop") {
        expected.push(("stop", "quiet"));
    }
    for (key, value) in expected {
        assert_eq!(figure(summary, key), value, "`{key}` of {summary:#?}");
    }
    match (&summary.cause, case.sections("cause").next()) {
        (Some(cause), Some(expected)) => assert!(fits(cause, expected.head), "{cause:?}"),
        (cause, expected) => assert_eq!(cause.is_some(), expected.is_some(), "{cause:?}"),
    }
}

fn figure(summary: &Summary, key: &str) -> String {
    let count = match key {
        "stop" => return summary.stop.to_string(),
        "energy" => return summary.energy.to_string(),
        "time" => return summary.exact_time().to_string(),
        "sensors" => summary.sensors,
        "off" => summary.off,
        "first_off" => summary.first_off.expect("a sensor should be off"),
        "waiting" => summary.waiting,
        "calls" => summary.counts.calls,
        "installs" => summary.counts.installs,
        "senses" => summary.counts.senses,
        "broadcasts" => summary.counts.broadcasts,
        "delivered" => summary.counts.delivered,
        "duplicates" => summary.counts.duplicates,
        "refused" => summary.counts.refused,
        "lost" => summary.counts.lost,
        "faults" => summary.counts.faults,
        "unheard" => summary.counts.unheard,
        "restarts" => summary.counts.restarts,
        "screened" => summary.counts.screened,
        _ => panic!("a summary has no `{key}`"),
    };
    count.to_string()
}

fn step_line(step: &Step, outcome: &Outcome) -> String {
    let rule = match step.rule {
        Rule::Dropped(reason) => format!("drop:{reason}"),
        rule => rule.to_string(),
    };
    let (sensor, label) = (&outcome.sensors[step.sensor].name, step.label.as_deref().unwrap_or(""));
    format!("{} {sensor} {rule} {label}{:?} {}", step.time, step.arguments, step.battery)
}

#[test]
fn a_fault_tells_its_line_and_column() {
    let case = Case("network { range = 1;\n  [log[\"é\", 1 / id], {}] one at (0, 0) }");
    let mut simulation = interpreted(case.compile(case.source())).start().unwrap();
    simulation.run().unwrap();
    let location = simulation.take_faults().remove(0).location.unwrap();
    assert_eq!(location.to_string(), "main.csn:2:13");
    assert_eq!(&*location.text, case.0.lines().nth(1).unwrap());
}

#[test]
fn a_thread_for_each_sensor_has_a_limit() {
    let case = Case("network { range = 1; [idle, {}] n at line[5, 1] }");
    let stop_with = |most| {
        let mut limits = Limits::default();
        limits.set("os-threads", most).unwrap();
        let network = interpreted(case.compile(case.source())).threads(Threads::Each);
        network.limits(limits).start().unwrap().run().unwrap().stop
    };
    assert_eq!([4, 5].map(stop_with), [Stop::Limit, Stop::Quiet]);
}

#[test]
fn every_other_limit_has_a_case() {
    let cases = include_str!("cases/limits.txt");
    for name in Limits::names().filter(|name| *name != "os-threads") {
        assert!(cases.contains(&format!("--max-{name}\n")), "no case meets `{name}`");
    }
}
