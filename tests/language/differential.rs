//! Networks that nobody wrote must build, and run alike in every way.
//!
//! The build script makes them from a seed. For more, or others:
//! `CSN_TEST_NETWORKS=500 CSN_TEST_SEED=7 cargo test -p csn-tests --test language differential`

use crate::case::Case;
use crate::run::{Native, Outcome, Trial};
use csn_runtime::{Counts, Rule, Stop};
use std::panic::{AssertUnwindSafe, catch_unwind};

include!(concat!(env!("OUT_DIR"), "/differential.rs"));

#[test]
fn generated_networks_run_alike_and_pay_for_their_steps() {
    let outcomes = check_each(GENERATED, |case, trial| {
        let outcome = trial.agreed().unwrap();
        check_totals(&outcome);
        if case.sections("set").next().is_some() {
            check_energy(case, &outcome);
        }
        outcome
    });
    let finished = outcomes.iter().filter(|outcome| outcome.summary.cause.is_none()).count();
    assert!(finished * 4 >= outcomes.len() * 3, "only {finished} networks ran to their end");
    let steps = || outcomes.iter().flat_map(|outcome| &outcome.steps);
    for rule in [
        "R-no-method",
        "R-install",
        "R-sense",
        "R-event",
        "membrane",
        "drop",
        "off",
        "timer",
        "answer",
        "listen",
    ] {
        assert!(steps().any(|step| step.rule.to_string() == rule), "no network took a step {rule}");
    }
    assert!(outcomes.iter().any(|outcome| !outcome.faults.is_empty()));
}

/// That this test builds shows that rustc accepts what the checks accept.
#[test]
fn damaged_programs_that_pass_the_checks_run_alike() {
    let started = check_each(MUTANTS, |_, trial| trial.agreed().is_ok());
    assert!(started.contains(&true));
}

fn check_each<T>(networks: &[(Case, Native)], check: impl Fn(Case, Trial) -> T) -> Vec<T> {
    let results = networks.iter().filter_map(|&(case, native)| {
        let result = catch_unwind(AssertUnwindSafe(|| check(case, Trial::of_case(case, native))));
        result.inspect_err(|_| eprintln!("That was this case:\n{}\n", case.0)).ok()
    });
    let results: Vec<T> = results.collect();
    assert_eq!(results.len(), networks.len(), "some networks failed");
    results
}

fn check_totals(Outcome { summary, sensors, .. }: &Outcome) {
    let spent: f64 = sensors.iter().map(|sensor| sensor.energy).sum();
    assert!((summary.energy - spent).abs() < 1e-6, "{} is not {spent}", summary.energy);
    assert!(sensors.iter().all(|sensor| sensor.battery >= 0.0), "{sensors:?}");
}

/// The generator's fixed costs are multiples of a quarter, so these sums are exact.
fn check_energy(case: Case, outcome: &Outcome) {
    let cost = |name: &str| -> f64 {
        let mut pairs = case.sections("set").flat_map(|set| set.head.split(' '));
        pairs.find_map(|pair| pair.strip_prefix(name)).unwrap().parse().unwrap()
    };
    let price = |counts: Counts| {
        (counts.calls + counts.installs + counts.senses + counts.screened) as f64 * cost("c_in=")
            + counts.broadcasts as f64 * cost("c_out=")
            + counts.delivered as f64 * cost("c_rx=")
    };
    let Outcome { summary, sensors, steps, .. } = outcome;
    assert_eq!(summary.energy, price(summary.counts));
    if !steps.is_empty() && summary.stop != Stop::Limit {
        assert_eq!(summary.energy, steps.iter().map(|step| step.cost).sum::<f64>());
        let calls = steps.iter().filter(|step| step.rule == Rule::Method).count();
        assert_eq!(summary.counts.calls, calls as u64);
    }
    let threshold = cost("c_in=").max(cost("c_out=")).max(cost("c_rx="));
    for sensor in sensors {
        assert!(sensor.counts.is_none_or(|counts| price(counts) == sensor.energy), "{sensor:?}");
        assert_eq!(sensor.off_at.is_some(), sensor.battery < threshold, "{sensor:?}");
    }
}
