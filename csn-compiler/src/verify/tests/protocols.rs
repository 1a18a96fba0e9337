//! Atomic turns, chance, timers, addressed messages and failure.

use super::*;

const NOTE: &str = r#"{ f = () put["f", _] }"#;
const ASK: &str = r#"if net.f[] to 1 then put["acked", true] else put["acked", false]"#;

/// Requires that a program can end with the key `n` at each of these values, and at no other.
#[track_caller]
fn ends_with(program: &str, module: &str, options: Options, values: &[&str]) {
    let is = |value| format!(r#"get["n", _] == {value}"#);
    let each: String = values.iter().map(|it| format!(r#"possibly all: {};"#, is(it))).collect();
    let only: Vec<_> = values.iter().map(is).collect();
    holds(&alone(&format!("{each} finally all: {};", only.join(" || ")), program, module), options);
}

#[test]
fn an_atomic_turn_runs_its_branches_in_order_until_each_stops() {
    let add = r#"put["n", get["n", 0] * 10 + 1] | put["n", get["n", 0] * 10 + 2]"#;
    ends_with(add, "{}", atomic(reliable()), &["12"]);
    ends_with(&add.replace("put", "sleep 1; put"), "{}", atomic(reliable()), &["12", "21"]);
    let torn = alone(r#"always all: !lookup["a"];"#, r#"put["a", _]; remove["a"]"#, "{}");
    holds(&torn, atomic(reliable()));
    fails(&torn, reliable(), "with --atomic, where handlers run to completion, it cannot happen");
    let report =
        decide(&network(&torn.replace("remove", "sleep 1; remove")), &reliable(), Status::Refused);
    assert!(!report.contains("--atomic"), "{report}");
}

#[test]
fn a_turn_ends_with_its_quantum() {
    let source = |quantum| {
        let entries = format!(r#"quantum = {quantum}; always all: get["n", 0] != 2;"#);
        alone(&entries, "this.f[1]", r#"{ f = (n) put["n", n]; if n < 3 then this.f[n + 1] }"#)
    };
    holds(&source(3), atomic(reliable()));
    fails(&source(2), atomic(reliable()), "in 1 step");
}

#[test]
fn each_message_of_a_turn_may_be_lost_alone() {
    let claims = "possibly all to: !lookup[0] && lookup[1] && !lookup[2]; finally all: true;";
    let source = pair(claims, "for n in upto[3] do net.f[n]", "{ f = (n) put[n, _] }");
    assert!(holds(&source, atomic(lossy())).contains("8 states with no step left"));
}

#[test]
fn an_event_does_not_fire_again_before_its_call_has_had_its_turn() {
    let entries = r#"event f() when !lookup["n"] every 1s; always all: get["n", 0] < 2;"#;
    holds(&alone(entries, "idle", r#"{ f = () put["n", get["n", 0] + 1] }"#), atomic(reliable()));
}

#[test]
fn chance_goes_every_way_that_it_can() {
    for (expression, values) in [
        ("random[] < 0.001", &["true", "false"][..]),
        ("0.999 <= random[]", &["true", "false"]),
        ("random[] < 1", &["true"]),
        ("random[] < id", &["false"]),
        ("random[] * 10 - 3 > random[] + 6.5", &["true", "false"]),
        ("normal[] < -4", &["true", "false"]),
        ("random[3]", &["0", "1", "2"]),
        ("floor[random[] * 3]", &["0", "1", "2"]),
        ("let u = random[] in if u < 0.2 then 1 else if u <= 0.3 then 2 else 3", &["1", "2", "3"]),
    ] {
        for options in [reliable(), atomic(reliable())] {
            ends_with(&format!(r#"put["n", {expression}]"#), "{}", options, values);
        }
    }
    fails(&alone("", "log[1 / random[2]]", "{}"), reliable(), "random[2] is 0");
}

#[test]
fn a_draw_that_only_feeds_a_delay_plays_no_part() {
    let source = r#"Backoff(n) = pow[2, n] * random[];
        network { range = 1; [let d = random[1000000] in sleep d + normal[]; put["wait", Backoff(3)];
          this.f[random[]] after get["wait"] % 7, { f = (d) sleep d * d }] one at (0, 0) }"#;
    assert!(holds(source, reliable()).contains("explored 5 states and 4 steps"));
}

#[test]
fn a_draw_whose_every_value_may_matter_is_refused() {
    for program in [
        "net.f[random[]]",
        "if random[] == 0.5 then idle",
        "if sin[random[] * 6] < -0.5 then idle",
        "let u = random[] in if u > id && u < id + 0.5 then idle",
        "let u = random[] in for n in upto[3] do if u * 3 < n then put[n, _]",
        r#"put["u", random[]]; if get["u"] < 0.5 then idle"#,
    ] {
        let network = network(&alone("", program, "{ f = (_x) idle }"));
        let errors = verify(&network, &reliable(), &Monitor::default()).unwrap_err();
        assert!(errors[0].message().contains("`random`: it has too many outcomes"), "{program}");
    }
    let many = report(&network(&alone("", "assert random[70000] >= 0", "{}")), &reliable());
    assert!(many.to_string().contains("a step too many outcomes"), "{many}");
}

#[test]
fn a_timer_may_fire_at_any_moment_unless_it_is_replaced_or_cancelled() {
    let module = r#"{ f = (n) put["n", get["n", 0] + n] }"#;
    let twice = "this.f[1] after 1s as 7; this.f[2] after 1s as 7.0";
    ends_with(twice, module, atomic(reliable()), &["2"]);
    ends_with(&twice.replace("; ", "; sleep 1; "), module, atomic(reliable()), &["2", "3"]);
    ends_with("this.f[1] after 1h as 7; cancel[7]", module, reliable(), &["1", "_"]);
    ends_with("this.f[1] after 1s; this.f[1] after 1s", module, atomic(reliable()), &["2"]);
    let asking = r#"this.f[] after 1s as 7; put["n", pending[7]]"#;
    ends_with(asking, NOTE, reliable(), &["true", "false"]);
    fails(&alone("", "this.f[] after id - 1", NOTE), reliable(), "not negative");
}

#[test]
fn a_message_goes_to_its_addressee_and_names_its_sender() {
    let source = |send: &str, claim: &str| {
        let module = r#"{ f = () this.g[] after 1; sleep 1; put["from", sender]  g = () assert sender == id }"#;
        format!(
            "network {{ range = 9; finally all: {claim}; [if id == 1 then {send}, {module}] s at line[4, 1] }}"
        )
    };
    holds(&source("net.f[] to 3", r#"get["from", _] == if id == 3 then 1 else _"#), reliable());
    holds(&source("net.f[] range 1.5", r#"lookup["from"] == (id % 2 == 0)"#), reliable());
    holds(
        &source("net.f[] to 1; net.f[] to -1; net.f[] to 3 range 1", r#"!lookup["from"]"#),
        reliable(),
    );
}

#[test]
fn an_acknowledged_send_has_three_outcomes() {
    let outcome = |acked: bool, arrived: u8| {
        format!(
            r#"possibly (count: get["acked", _] == {acked}) == 1 && (count: lookup["f"]) == {arrived};"#
        )
    };
    for (claim, is_reliably_so) in
        [(outcome(true, 1), true), (outcome(false, 0), false), (outcome(false, 1), false)]
    {
        let network = network(&pair(&claim, ASK, NOTE));
        decide(&network, &atomic(lossy()), Status::Success);
        decide(
            &network,
            &atomic(reliable()),
            if is_reliably_so { Status::Success } else { Status::Refused },
        );
    }
    fails(&pair(&outcome(true, 0), ASK, NOTE), atomic(lossy()), "no reachable state");
}

#[test]
fn an_acknowledgement_needs_a_live_addressee_whatever_its_membrane_says() {
    let source = |acked: bool, to: &str| {
        format!(
            r#"network {{ range = 2; c_rx = 1; finally all from: get["acked"] == {acked};
               [sleep 1; ({ASK} | put["other", _]); log[], {NOTE}] from at (0, 0) | {to} }}"#
        )
    };
    holds(&source(true, "[idle, { membrane = (_l, _a) false }] to at (1, 0)"), reliable());
    holds(&source(false, "[idle, {}] to at (1, 0) battery 10"), reliable());
    holds(&source(false, "[idle, {}] to at (1, 0) battery 0"), reliable());
    holds(&source(false, "[idle, {}] to at (5, 0)"), reliable());
    for (program, words) in [("listen[false]", "is not heard"), ("off", "goes off")] {
        fails(&source(true, &format!("[{program}, {{}}] to at (1, 0)")), reliable(), words);
    }
}

#[test]
fn a_loop_takes_its_items_in_order_and_each_to_its_end() {
    let program = r#"for (a, b) in ((1, 2), (3, 4)) do for n in (a, b) do (this.f[n] | sleep 1)"#;
    ends_with(program, r#"{ f = (n) put["n", get["n", 0] * 10 + n] }"#, reliable(), &["1234"]);
    let table = r#"put[("t", 2), _] | put[("t", 1), _] | put["n", keys["t"]]"#;
    ends_with(table, "{}", reliable(), &["_", "(1,)", "(2,)", "(1, 2)"]);
    let endless = report(&network(&alone("", "for _n in upto[1e15] do log[]", "{}")), &reliable());
    assert!(endless.to_string().contains("steps with no pause"), "{endless}");
}

#[test]
fn a_restart_loses_all_but_the_battery() {
    let program = r#"assert !lookup["a"] && !has["g"] && !pending[0]; put["a", _];
        this.f[] after 1s as 0; install { g = () idle }; if b > 15 then restart[1s]"#;
    let entries = "battery = 20; c_in = 3; c_out = 3; finally all: live && b == 11 && spent == 9;
        possibly all: !live;";
    holds(&alone(entries, program, NOTE), atomic(reliable()));
}

#[test]
fn a_restart_forgets_floods_and_the_answers_that_it_waited_for() {
    let source = r#"network { range = 2; flooding = scoped; battery = 40;
        possibly all from: lookup["f"];
        [if b == 40 then net.f[]; restart[1], { f = () put["f", _] }] from at (0, 0)
      | [idle, { f = () net.f[] }] to at (1, 0) }"#;
    holds(source, reliable());
    let asking =
        r#"let n = b in (if net.f[n] to 1 then put[n, _] | if n == 40 then sleep 1; restart[1])"#;
    let claim = "battery = 40; always (count from: lookup[30]) <= (count to: lookup[30]);";
    holds(&pair(claim, asking, "{ f = (n) put[n, _] }"), atomic(reliable()));
}

#[test]
fn spending_more_than_there_is_takes_the_rest() {
    let source = |program: &str, end: &str| {
        alone(&format!("battery = 20; finally all: {end};"), program, "{}")
    };
    holds(&source("spend[5]; recharge[9]; spend[1]", "b == 19 && spent == 6"), reliable());
    holds(&source("spend[15]; assert false", "b == 5 && !live"), reliable());
    holds(&source("spend[25]; assert false", "b == 0 && spent == 20"), reliable());
    holds(&source("off; assert false", "b == 20 && !live"), reliable());
    fails(&source("spend[3] | recharge[3]", "b == 17"), reliable(), "battery 20");
    fails(&source("spend[id - 1]", "true"), reliable(), "`spend` needs");
}

#[test]
fn a_computed_cost_follows_the_message_and_must_be_afforded() {
    let source = |sends: &str, from: &str, to: &str| {
        let claims = format!("finally all from: {from}; finally all to: {to};");
        pair(
            &format!("battery = 30; c_in = 0; c_out = bytes * d; c_rx = 2 * bytes; {claims}"),
            sends,
            NOTE,
        )
    };
    holds(
        &source("net.f[]; net.f[] to 1 bytes 5; net.f[] range 0.5", "b == 22.5", "b == 18"),
        reliable(),
    );
    holds(&source("net.f[] bytes 16", "b == 0 && !live", "b == 30"), reliable());
    holds(&source("net.f[] to 1 bytes 16", "b == 14", r#"b == 0 && !lookup["f"]"#), reliable());
}

#[test]
fn a_drain_and_a_physical_radio_are_refused_at_their_lines() {
    for (entries, program, words) in [
        ("battery = 99;\nc_listen = 1;", "idle", "the drain of `c_listen`"),
        ("\nradio = lora;", "idle", "the radio `lora`"),
        ("\n", "sleep clock", "`clock`"),
    ] {
        let errors =
            verify(&network(&alone(entries, program, "{}")), &lossy(), &Monitor::default());
        let error = &errors.unwrap_err()[0];
        assert!(error.message().contains(words) && error.location().unwrap().line == 2, "{error}");
    }
    holds(&alone("c_listen = 1; drift = 40; metric late = (max: now);", "idle", "{}"), lossy());
}

#[test]
fn the_report_says_what_never_ran() {
    let module = "{ f = () if id > 0 then this.g[]  g = () install { h = () idle } }";
    let report =
        holds(&format!("Unused = {{ u = () idle }} {}", alone("", "this.f[]", module)), reliable());
    assert!(report.contains("never ran: g (t.csn:1), h (t.csn:1)\n"), "{report}");
    assert!(holds(&alone("battery = 1;", "idle", "{}"), reliable()).contains("off from the start"));
}
