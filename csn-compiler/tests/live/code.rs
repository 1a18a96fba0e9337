//! Modules on their way between nodes.

use csn_runtime::internal::with_host;
use csn_runtime::live::Options;
use csn_runtime::{Network, Value};

use crate::air::{Air, line, network, patch};

const EVERY_FORM: &str = include_str!("every_form.csn");

/// It knows nothing of what it will be given.
const OLDER: &str = "
    late open(n); Taker = { take = (m) log[hash[m]]; install m; this.open[3] }
    network { range = 2; field = 7; [idle, {}] giver at (0, 0) | [idle, Taker] taker at (1, 0) }";

fn simulated(network: &Network) -> Vec<String> {
    let mut simulation = network.start().unwrap();
    assert_eq!(simulation.run().unwrap().counts.faults, 0);
    simulation.take_records().iter().map(line).collect()
}

fn pair(first: &Network, second: &Network, options: &Options) -> Air {
    let mut air = Air::default();
    air.start(first, 0, options);
    air.start(second, 1, options);
    air
}

#[test]
fn a_module_runs_alike_at_a_node_of_an_older_source_whatever_the_size_of_datagrams() {
    let newer = network(EVERY_FORM).set("scale", 5).unwrap();
    let expected = simulated(&newer);
    assert!(expected.contains(&"1: 30 (3,)".to_owned()), "{expected:?}");
    for size in [128, 1200, 65_000] {
        let mut air = pair(&newer, &network(OLDER), &Options::default().datagram_size(size));
        let (mut live, mut expected) = (air.run_for(2000), expected.clone());
        live.sort();
        expected.sort();
        assert_eq!(live, expected);
        assert!(air.tape.iter().all(|datagram| datagram.len() <= size));
    }
}

#[test]
fn a_signed_update_passes_membranes_over_several_hops() {
    let fleet = include_str!("../../../examples/over_the_air.csn");
    let fix = include_str!("../../../examples/over_the_air_fix.csn");
    let mut air = Air::of(fleet, &Options::default().in_range(true));
    air.node(0).inject(30_000, &patch(&fix.replace("a secret", "a guess"))).unwrap();
    air.node(0).inject(90_000, &patch(fix)).unwrap();
    let readings = ["1: 52.0", "2: 52.0", "1: 52.0", "2: 52.0", "1: 68.0", "2: 68.0"];
    assert_eq!(air.run_for(121_000), readings);
    assert_eq!(air.node(1).summary().counts.refused, 1);
}

#[test]
fn a_module_that_goes_to_and_fro_stays_equal_and_is_linked_once() {
    let bounce = "back = (n, m) if n < 2200 then net.back[n + 1, m] else log[m == get[\"m\"]]";
    let sensors = "a at (0, 0) | [idle, M] z at (1, 0) }";
    let first = format!(
        "const K = {{ k = () idle }}; M = {{ {bounce} }} network {{ range = 2;
         [sleep 10; let m = {{ f = () log[K] }} in put[\"m\", m]; net.back[1, m], M] {sensors}"
    );
    let second = format!("M = {{ {bounce} }} network {{ range = 2; [idle, M] {sensors}");
    let mut air = pair(&network(&first), &network(&second), &Options::default());
    assert_eq!(air.run_for(1000), ["0: true"]);
}

#[test]
fn a_constant_keeps_its_kind() {
    let giver = |constant| {
        network(&format!(
            "late take(m); const K = {constant};\nnetwork {{ range = 2;
             [sleep 10; net.take[{{ open = (n) log[K] }}], {{}}] a at (0, 0) }}"
        ))
    };
    let mut air = pair(&giver("1"), &network(OLDER), &Options::default());
    assert_eq!(air.run_for(20)[1], "1: 1");
    air.start(&giver("1.0"), 0, &Options::default());
    assert_eq!(air.run_for(20)[1], "1: 1.0");
}

#[test]
fn a_fault_in_code_that_has_come_shows_its_line() {
    let giver = "late take(m); Bad = {\n  open = (n) log[1 / (n - 3)]\n}
        network { range = 2; [sleep 10; net.take[Bad], {}] a at (0, 0) }";
    let mut air = pair(&network(giver), &network(OLDER), &Options::default());
    air.run_for(20);
    let place = air.node(1).take_faults().remove(0).location.unwrap();
    assert_eq!((place.line, &*place.text), (2, "  open = (n) log[1 / (n - 3)]"));
}

#[test]
fn only_a_node_that_was_built_with_a_module_lets_it_call_an_extern() {
    let source = "extern probe() -> int; Taker = { take = (m) install m; this.open[] }
        network { range = 2; [sleep 10; net.take[{ open = () log[probe[]] }], {}] a at (0, 0)
        | [idle, Taker] z at (1, 0) }";
    let hosted = with_host(network(source), std::sync::Arc::new(|_, _| Value::from(9)));
    assert_eq!(pair(&hosted, &hosted, &Options::default()).run_for(20), ["1: 9"]);
    let mut air = pair(&hosted, &network(OLDER), &Options::default());
    assert!(air.run_for(20).is_empty());
    assert_eq!(air.node(1).traffic().malformed, 1);
}
