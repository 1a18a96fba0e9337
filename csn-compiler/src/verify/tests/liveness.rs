//! `eventually`, under both kinds of fairness.

use super::*;

const DONE: &str = r#"eventually all: lookup["done"];"#;
const SPIN: &str = "{ spin = () sleep 1; this.spin[] }";

#[test]
fn it_must_come_to_hold_and_then_stay_true() {
    for options in [reliable(), weak(reliable()), atomic(reliable())] {
        let module =
            r#"{ blink = () put["done", _]; sleep 1; remove["done"]; sleep 1; this.blink[] }"#;
        fails(
            &alone(DONE, "this.blink[]", module),
            options.clone(),
            "Each time that the cycle begins",
        );
        holds(&alone(DONE, r#"this.spin[] | sleep 1; put["done", _]"#, SPIN), options.clone());
        fails(
            &alone(DONE, r#"put["done", _]; remove["done"]"#, "{}"),
            options,
            "with no step left",
        );
    }
}

#[test]
fn a_fault_in_the_condition_counts_only_where_a_run_can_stay() {
    let claim = r#"eventually all: get["n"] == 1;"#;
    holds(&alone(claim, r#"put["n", 1]; this.spin[]"#, SPIN), reliable());
    let undone = alone(claim, r#"put["n", 1]; remove["n"]; this.spin[]"#, SPIN);
    fails(&undone, reliable(), "a fault at one: the heap has no key");
}

#[test]
fn only_chance_makes_a_coin_fall_both_ways() {
    let module = r#"{ toss = () if random[] < 0.5 then put["done", _] else this.toss[] }"#;
    holds(&alone(DONE, "this.toss[]", module), reliable());
    fails(&alone(DONE, "this.toss[]", module), weak(reliable()), "random[] is near 1");
}

#[test]
fn weak_fairness_owes_nothing_to_a_step_that_comes_and_goes() {
    let source = |between: &str| {
        let module = format!(
            r#"{{ work = () this.bark[] after 1s as "dog"; sleep 1; {between}; sleep 1; this.work[]  bark = () put["done", _]; off }}"#
        );
        alone(DONE, "this.work[]", &module)
    };
    holds(&source("idle"), weak(atomic(reliable())));
    fails(&source(r#"cancel["dog"]"#), weak(atomic(reliable())), "cancel");
    holds(&source(r#"cancel["dog"]"#), atomic(reliable()));
}

#[test]
fn each_thread_is_owed_its_turn_even_in_a_method_that_another_keeps_running() {
    let module = r#"{ spin = () this.f[]; this.spin[]  f = () put["f", _] }"#;
    let program = r#"this.spin[] | (this.f[] | this.f[]); put["done", _]"#;
    holds(&alone(DONE, program, module), weak(reliable()));
}

#[test]
fn a_cycle_shows_every_step_that_fairness_demands() {
    let source = format!(
        "network {{ range = 1; eventually all: false; [this.spin[], {SPIN}] s at line[3, 5] }}"
    );
    fails(&source, weak(reliable()), "a cycle of 3");
}

#[test]
fn a_cycle_among_the_first_states_is_a_failure_though_the_states_are_endless() {
    let module = "{ f = (n) if random[] < 0.5 then this.f[n + 1] else this.f[n] }";
    let (source, few) = (
        alone("eventually all: false;", "this.f[0]", module),
        Options { max_states: 50, ..reliable() },
    );
    fails(&source, weak(few.clone()), "for ever");
    // Each cycle has a way out, and what lies beyond is unknown.
    let report = report(&network(&source), &few);
    assert_eq!((report.checks[0].verdict.word(), report.status()), ("unknown", Status::Faulted));
}

#[test]
fn resending_is_proved_though_copies_pile_up() {
    let source = |claims: &str, heard: &str| {
        format!(
            r#"network {{ range = 2; {claims}
                 [this.send[], {{ send = () if !lookup["done"] then net.data[]; sleep 1s; this.send[]
                                  ack = () put["done", _] }}] from at (0, 0)
               | [idle, {{ data = () {heard}; net.ack[] }}] to at (1, 0) }}"#
        )
    };
    let early = |options| Options { plain_states: 300, max_states: 5000, ..options };
    let claims = format!(r#"{DONE} finally all: lookup["done"]; possibly all: lookup["done"];"#);
    let resend = network(&source(&claims, r#"put["done", _]"#));
    for options in [lossy(), atomic(lossy()), weak(atomic(reliable()))] {
        let report = report(&resend, &early(options));
        assert_eq!(
            (report.status(), report.explored.pile_bound),
            (Status::Success, Some(2)),
            "{report}"
        );
    }
    // It takes a pile far above the bound to break these, after the last copy is sent.
    let counting = r#"put["n", min[get["n", 0] + 1, 12]]"#;
    for claim in ["always", "eventually"] {
        let source = source(&format!(r#"{claim} all: get["n", 0] < 12;"#), counting);
        assert_ne!(report(&network(&source), &early(atomic(lossy()))).status(), Status::Success);
    }
    // No real state has been seen to bear this out.
    let hopeful = source(r#"possibly any: get["n", 0] == 12;"#, counting);
    let report = report(&network(&hopeful), &Options { max_states: 300, ..early(atomic(lossy())) });
    assert!(report.to_string().contains("equal threads pile up"), "{report}");
}

#[test]
fn a_proof_with_piles_counts_on_no_size() {
    // Any number of calls pile up before `count` exists, and it is done only if that number is even.
    let module = r#"{ fill = () if random[] < 0.5 then (this.count[] | sleep 1; this.fill[])
                      else install { count = () put["odd", !get["odd", false]] } }"#;
    let claim = r#"eventually all: !get["odd", false] || !lookup["odd"];"#;
    let source = format!("late count(); {}", alone(claim, "this.fill[]", module));
    let options = Options { plain_states: 300, ..atomic(reliable()) };
    assert_eq!(report(&network(&source), &options).status(), Status::Refused);
}

#[test]
fn aggregates_fold_over_a_group_in_every_state() {
    let source = |claims: &str| {
        format!(
            r#"network {{ range = 1; {claims} [idle, {{}}] base at (0, 9) | [put["n", id * id], {{}}] mote at line[4, 5] }}"#
        )
    };
    let figures = [
        ("count", 4),
        ("sum", 30),
        ("min", 1),
        ("max", 16),
        ("median", 4),
        ("p95", 16),
        ("p99", 16),
    ];
    let claim = |(name, value): (&str, i32)| match name {
        "count" => format!("finally (count mote) == {value};"),
        _ => format!(r#"eventually ({name} mote: get["n"]) == {value};"#),
    };
    holds(&source(&figures.map(claim).concat()), reliable());
    holds(
        &source(r#"finally (mean: get["n", 0]) == 6; possibly (count: lookup["n"]) == 2;"#),
        reliable(),
    );
    fails(&source(r#"always (count: lookup["n"]) != 3;"#), reliable(), "in 3 steps");
    fails(
        &source(r#"finally all mote: get["n"] > (min mote: get["n"]);"#),
        reliable(),
        "point:\n  mote[0]",
    );
    fails(&source(r#"always (sum: get["n", "none"]) >= 0;"#), reliable(), "`sum` needs numbers");
    fails(
        &source(r#"always 1 / (count: lookup["n"]) > 0;"#),
        reliable(),
        "a fault: division by zero",
    );
}

#[test]
fn all_gives_each_verdict_and_goes_on_past_a_fault() {
    let claims = r#"always all: !lookup["a"]; finally all: lookup["b"] && !lookup["c"]; possibly all: lookup["c"];"#;
    let program = r#"(put["a", _]; assert false | put["b", _]); put["c", _]"#;
    let report = report(
        &network(&alone(claims, program, "{}")),
        &Options { checks_all: true, ..reliable() },
    );
    let verdicts: Vec<_> = report.checks.iter().map(|check| check.verdict.word()).collect();
    assert_eq!(verdicts, ["fails", "holds", "fails", "fails"], "{report}");
}
