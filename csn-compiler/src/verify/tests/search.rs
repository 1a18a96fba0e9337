//! What a search says of itself: its counts, its limits and its endless runs.

use super::*;
use crate::verify::Cut;

const FLAG: &str = r#"finally all: lookup["done"];"#;

fn flood(side: u32, claim: &str) -> Network {
    network(&format!(
        r#"network {{ range = 15; flooding = scoped; {claim}
             [net.f[], {{}}] sink at (-10, 0)
           | [idle, {{ f = () put["f", _]; net.f[] }}] node at grid[{side}, {side}, 10] }}"#
    ))
}

#[test]
fn congruent_states_count_once() {
    // With both calls to `f` made, 0 to 4 calls to `g` are left, at two places: 3 x 3 states.
    // With one made there are 2 x 2 for either, and before that there is one.
    let module = "{ f = () this.g[] | (idle; this.g[] | idle)  g = () idle }";
    let report = holds(&alone("", "this.f[] | this.f[]", module), reliable());
    assert!(report.contains("explored 18 states"), "{report}");

    let keys = holds(&alone("", "put[(1, 2.0), _] | put[(1.0, 2), _]", "{}"), reliable());
    assert!(keys.contains("1 state with no step left"), "{keys}");

    // `x` is spent once it is put, so the two orders of the puts meet again.
    let program = r#"(put["n", 1] | put["n", 2]); let x = get["n"] in put["n", x * 0]; this.f[]"#;
    let report = holds(&alone("", program, "{ f = () idle }"), reliable());
    assert!(report.contains("explored 9 states"), "{report}");
}

#[test]
fn reductions_make_a_flood_cheap() {
    let network = flood(4, r#"finally all node: lookup["f"];"#);
    let report = report(&network, &Options { plain_states: 0, ..reliable() });
    assert_eq!(report.status(), Status::Success);
    assert_eq!(report.explored.states, 2 + 3 * 16);
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads() {
    let network = flood(3, r#"always any node: id == 9 && !lookup["f"];"#);
    let [one, four] = [1, 4].map(|threads| {
        report(&network, &Options { threads: Some(threads), reduces: false, ..lossy() }).to_string()
    });
    assert!(one.contains("shortest counterexample, in 9 steps"), "{one}");
    assert_eq!(one, four);
}

#[test]
fn a_failure_that_reductions_find_is_shortened() {
    let source = r#"network { range = 1; always all: !lookup["bad"];
        [this.f[9] | this.g[], { f = (n) if n > 0 then this.f[n - 1]  g = () put["bad", _] }]
          one at (0, 0) }"#;
    let report = report(&network(source), &Options { plain_states: 0, ..reliable() }).to_string();
    assert!(report.contains("A shortest counterexample, in 2 steps"), "{report}");
}

#[test]
fn a_loop_of_independent_steps_puts_off_no_other() {
    let source = alone(
        r#"always all: !lookup["bad"];"#,
        r#"this.f[] | put["bad", _]"#,
        "{ f = () this.f[] }",
    );
    fails(&source, reliable(), "in 1 step");
    let counting =
        source.replace("this.f[] |", "this.f[0] |").replace("() this.f[]", "(n) this.f[n + 1]");
    assert_eq!(report(&network(&counting), &reliable()).status(), Status::Refused);
}

#[test]
fn a_finally_says_when_runs_never_end() {
    let never = alone(FLAG, "this.f[]", "{ f = () sleep 1s; this.f[]; idle }");
    vacuous(&never, reliable(), "no run ever ends");

    let polling = r#"{ f = () if !lookup["done"] then this.f[] }"#;
    let network = network(&alone(FLAG, r#"this.f[] | put["done", _]"#, polling));
    for plain_states in [0, 100] {
        let some = report(&network, &Options { plain_states, ..reliable() }).to_string();
        assert!(some.contains("some runs never end"), "{some}");
    }

    // Two paths of different lengths meet, which is no cycle.
    let program = r#"put["done", _] | if !lookup["done"] then this.f[]; this.f[]"#;
    assert!(!holds(&alone(FLAG, program, "{ f = () idle }"), reliable()).contains("never"));
}

#[test]
fn a_possibly_fails_only_when_no_state_bears_it_out() {
    let claims =
        r#"possibly all: lookup["a"] && !lookup["b"]; possibly all: lookup["b"] && !lookup["a"];"#;
    holds(&alone(claims, r#"put["a", _] | put["b", _]"#, "{}"), reliable());
    let ordered = alone(claims, r#"put["a", _]; put["b", _]"#, "{}");
    fails(&ordered, reliable(), r#"fails: possibly all: lookup["b"]"#);
}

#[test]
fn a_search_that_is_cut_short_never_says_holds() {
    let cut = |body: &str, options: &Options, monitor: &Monitor| {
        let claims = "always all: true; possibly all: true; finally all: true;";
        let network = network(&alone(claims, "this.f[0]", &format!("{{ f = (n) {body} }}")));
        let mut limits = csn_runtime::Limits::default();
        limits.set("value-size", 1000).unwrap();
        let report = verify(&network.limits(limits), options, monitor).unwrap();
        assert!(!report.to_string().contains("holds"), "{report}");
        assert_eq!(report.status(), Status::Faulted);
        report.cut.unwrap()
    };
    let (few, monitor) = (Options { max_states: 600, ..reliable() }, Monitor::default());
    assert_eq!(cut("this.f[n + 1]", &few, &monitor), Cut::States);
    assert!(cut("this.f[(n, n)]", &few, &monitor).to_string().contains("--max-value-size"));
    let nesting = alone("", "this.f[]", "{ f = () (this.f[] | this.never[]); log[] }");
    let source = format!("late never(); {nesting}");
    assert!(report(&network(&source), &few).to_string().contains("joins lie inside each other"));
    monitor.stop(Cut::Memory);
    assert_eq!(cut("idle", &few, &monitor), Cut::Memory);
}

#[test]
fn a_property_of_no_sensors_is_vacuous() {
    for claim in ["always all: false;", "always any: true;", "possibly (count) == 0;"] {
        vacuous(&format!("network {{ {claim} off }}"), reliable(), "the network has no sensors");
    }
    let source = |claims: &str| {
        let sensors = "[idle, {}] base at (0, 0) | [idle, {}] mote at line[0, 1]";
        format!("network {{ range = 1; eventually (min mote: id) > 0; {claims} {sensors} }}")
    };
    vacuous(&source("always all base: true;"), reliable(), "the group `mote` has no sensors");
    fails(&source("always all base: false;"), reliable(), "vacuous: eventually");
}

#[test]
fn a_property_is_quoted_whole_on_one_line() {
    let claim = "always all: \"\\\";\" != \"\" && // why; not\n  { f = () idle; idle } != _;";
    let report = holds(&alone(claim, "idle", "{}"), reliable());
    let quoted = r#"holds: always all: "\";" != "" && { f = () idle; idle } != _  (t.csn:1)"#;
    assert!(report.starts_with(quoted), "{report}");
}
