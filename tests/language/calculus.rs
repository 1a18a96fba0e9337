//! The verifier against runs, against a slow oracle, and with reductions against without.
//!
//! For more networks, or others:
//! `CSN_TEST_NETWORKS=500 CSN_TEST_SEED=7 cargo test -p csn-tests --test language calculus`

mod oracle;
#[path = "../build/small.rs"]
mod small;

use crate::case::Case;
use crate::run::{Native, interpreted};
use csn_compiler::internal::verify::{Fairness, Monitor, Options, Report, Verdict, verify};
use csn_runtime::{Network, Sensor, Value};
use fastrand::Rng;
use oracle::Oracle;
use small::Forms;

include!(concat!(env!("OUT_DIR"), "/calculus.rs"));

/// A network with more states than this is passed over. The oracle takes fewer.
const MOST_STATES: u32 = 2000;
const MOST_FOR_ORACLE: usize = 150;

#[test]
fn a_native_run_ends_in_a_state_of_the_calculus() {
    let checked = SMALL.iter().map(|(case, native)| searches_that_end_alike(case.0, &native()));
    let checked: usize = checked.sum();
    assert!(checked > SMALL.len(), "only {checked} searches came to an end");
}

#[test]
fn an_interpreted_run_ends_in_a_state_of_the_calculus() {
    let (mut random, count) = (Rng::with_seed(SEED + 1), 5 * SMALL.len());
    let checked = (0..count).map(|_| {
        let forms = Forms { loops: false, protocols: random.bool() };
        let source = small::network(&mut random, forms);
        searches_that_end_alike(&source, &compile(&source, ""))
    });
    let checked: usize = checked.sum();
    assert!(checked > count, "only {checked} searches came to an end");
}

#[test]
fn reductions_keep_every_verdict_and_counterexamples_replay() {
    let (mut random, count) = (Rng::with_seed(SEED + 2), 8 * SMALL.len());
    let [mut complete, mut decided, mut cycles, mut endless, mut smaller] = [0; 5];
    for _ in 0..count {
        let forms = Forms { loops: true, protocols: random.bool() };
        let (source, properties) =
            (small::network(&mut random, forms), small::properties(&mut random));
        let fairness = if random.bool() { Fairness::Weak } else { Fairness::Chance };
        let options = Options { fairness, checks_all: true, ..options(&source, random.bool()) };
        let network = compile(&source, &properties);
        let plain = search(&network, Options { reduces: false, ..options.clone() });
        let most = if plain.is_complete { 50 * MOST_STATES } else { MOST_STATES / 4 };
        let reduced =
            search(&network, Options { plain_states: 0, max_states: most, ..options.clone() });
        let context = format!("{source}{properties}{options:?}\n{plain}\n{reduced}");
        let oracle = Oracle::new(&network, &options);
        for (index, check) in [&plain, &reduced].iter().flat_map(|it| it.checks.iter().enumerate())
        {
            if let Some(example) = check.verdict.counterexample() {
                assert_eq!(oracle.replay(index, example), Ok(()), "check {index} of\n{context}");
                cycles += usize::from(example.cycle.is_some());
            }
        }
        if !plain.is_complete {
            continue;
        }
        assert_eq!(verdicts(&plain), verdicts(&reduced), "{context}");
        if reduced.explored.pile_bound.is_none() {
            assert_eq!(plain.has_endless_runs, reduced.has_endless_runs, "{context}");
        }
        if plain.explored.states <= MOST_FOR_ORACLE as u64 {
            let holds = matches!(plain.checks[0].verdict, Verdict::Holds);
            assert_eq!(oracle.decide(0, fairness, MOST_FOR_ORACLE), Some(holds), "{context}");
            decided += 1;
        }
        complete += 1;
        endless += usize::from(plain.has_endless_runs);
        smaller += usize::from(reduced.explored.states < plain.explored.states);
    }
    let tally = format!(
        "{complete} complete, {decided} decided, {cycles} cycles, {endless} endless, {smaller} smaller"
    );
    println!("of {count}: {tally}");
    assert!(complete * 3 > count && decided * 5 > count && smaller * 4 > complete, "{tally}");
    assert!(cycles * 40 > count && endless * 40 > count, "{tally}");
}

/// Requires that the calculus can reach the run's last state, with fine steps and with atomic turns,
/// by claiming that it cannot. Gives how many of the two searches came far enough to tell.
fn searches_that_end_alike(source: &str, network: &Network) -> usize {
    let mut simulation = network.start().unwrap();
    simulation.run().unwrap();
    let sensors: Vec<_> = (0..).map_while(|id| simulation.sensor(id)).map(as_condition).collect();
    // Where `until` ends a run, the calculus may have steps left.
    let is_cut_off = source.contains("event") || source.contains("restart");
    let modality = if is_cut_off { "always" } else { "finally" };
    let claim = format!("{modality} any: !({});", sensors.join(" || "));
    let network = compile(source, &claim);
    let is_found = |&is_atomic: &bool| {
        let report = search(&network, Options { checks_all: true, ..options(source, is_atomic) });
        let verdict = report.checks[0].verdict.word();
        assert!(
            ["fails", "unknown"].contains(&verdict),
            "no reduction ends as the run did:\n{source}{claim}\n{report}"
        );
        verdict == "fails"
    };
    [false, true].iter().filter(|it| is_found(it)).count()
}

fn verdicts(report: &Report) -> Vec<&'static str> {
    report.checks.iter().map(|check| check.verdict.word()).collect()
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

fn options(source: &str, is_atomic: bool) -> Options {
    let (is_reliable, threads) = (!source.contains("loss"), Some(1));
    Options { is_reliable, is_atomic, threads, max_states: MOST_STATES, ..Options::default() }
}

fn search(network: &Network, options: Options) -> Report {
    verify(network, &options, &Monitor::default()).unwrap()
}
