//! The verifier against the compiler, and its reductions against its plain search.
//!
//! For more networks, or others:
//! `CSN_TEST_NETWORKS=500 CSN_TEST_SEED=7 cargo test -p csn-tests --test language calculus`

#[path = "../build/small.rs"]
mod small;

use crate::case::Case;
use crate::run::{Native, interpreted};
use csn_compiler::internal::verify::{Monitor, Options, Report, verify};
use csn_runtime::{Network, Sensor, Value};
use fastrand::Rng;

include!(concat!(env!("OUT_DIR"), "/calculus.rs"));

/// A network with more states than this is passed over.
const MOST_STATES: u32 = 4000;

#[test]
fn a_native_run_ends_in_a_state_of_the_calculus() {
    let checked = SMALL.iter().filter(|(case, native)| is_a_reduction(case.0, &native())).count();
    assert!(checked * 2 > SMALL.len(), "only {checked} runs were checked");
}

#[test]
fn an_interpreted_run_ends_in_a_state_of_the_calculus() {
    let (mut random, count) = (Rng::with_seed(SEED + 1), 5 * SMALL.len());
    let sources = std::iter::repeat_with(|| small::network(&mut random, false)).take(count);
    let checked = sources.filter(|source| is_a_reduction(source, &compile(source, ""))).count();
    println!("{checked} of {count} runs were checked");
    assert!(checked * 2 > count, "only {checked} runs were checked");
}

#[test]
fn reductions_keep_every_verdict() {
    let (mut random, count) = (Rng::with_seed(SEED + 2), 8 * SMALL.len());
    let [mut breached, mut complete, mut endless, mut smaller] = [0; 4];
    for _ in 0..count {
        let (source, properties) =
            (small::network(&mut random, true), small::properties(&mut random));
        let network = compile(&source, &properties);
        let plain = search(&network, Options { reduces: false, ..options(&source) });
        if plain.cut.is_some() {
            continue;
        }
        let reduced = search(
            &network,
            Options { plain_states: 0, max_states: 50 * MOST_STATES, ..options(&source) },
        );
        let context = format!("{source}{properties}\n{plain}\n{reduced}");
        if plain.is_complete {
            let has_endless_runs = plain.has_endless_runs;
            assert_eq!(plain.status(), reduced.status(), "{context}");
            assert_eq!(plain.explored.ends, reduced.explored.ends, "{context}");
            complete += 1;
            endless += usize::from(has_endless_runs);
            smaller += usize::from(reduced.explored.states < plain.explored.states);
        } else {
            assert!(!reduced.is_complete && reduced.cut.is_none(), "{context}");
            breached += 1;
        }
    }
    println!(
        "of {count}: {breached} fail, {complete} complete, {endless} endless, {smaller} smaller"
    );
    assert!(breached * 20 > count && complete * 4 > count && endless > 0 && smaller * 2 > complete);
}

/// Requires that the calculus can reach the run's last state, by claiming that it cannot. False if
/// the search ends before it can tell.
fn is_a_reduction(source: &str, network: &Network) -> bool {
    let mut simulation = network.start().unwrap();
    let faults = simulation.run().unwrap().counts.faults;
    let sensors: Vec<_> = (0..).map_while(|id| simulation.sensor(id)).map(as_condition).collect();
    // Where `until` ends a run, the calculus may have steps left.
    let modality = if source.contains("event") { "always" } else { "finally" };
    let claim = format!("{modality} any: !({});", sensors.join(" || "));
    let report = search(&compile(source, if faults > 0 { "" } else { &claim }), options(source));
    assert!(!report.is_complete, "no reduction ends as the run did:\n{source}{claim}");
    report.cut.is_none() && (faults > 0 || !report.to_string().starts_with("fails: a fault"))
}

/// What is true of this sensor in this state alone.
fn as_condition(sensor: Sensor<'_>) -> String {
    let mut parts = vec![format!("id == {}", sensor.id()), format!("b == {:?}", sensor.battery())];
    parts.extend(small::LABELS.map(|label| format!("has[{label:?}] == {}", sensor.has(label))));
    parts.extend(small::KEYS.map(|key| match sensor.get(key.parse::<Value>().unwrap()) {
        Some(value) => format!("get[{key}, _] == {value}"),
        None => format!("!lookup[{key}]"),
    }));
    parts.join(" && ")
}

fn compile(source: &str, properties: &str) -> Network {
    let source = source.replace("network {", &format!("network {{ {properties}"));
    interpreted(Case(&source).compile(&source))
}

fn options(source: &str) -> Options {
    let (is_reliable, threads) = (!source.contains("loss"), Some(1));
    Options { is_reliable, threads, max_states: MOST_STATES, ..Options::default() }
}

fn search(network: &Network, options: Options) -> Report {
    verify(network, &options, &Monitor::default()).unwrap()
}
