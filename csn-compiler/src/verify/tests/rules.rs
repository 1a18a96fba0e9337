//! Each rule of the calculus, and each extension.

use super::*;

const COUNT: &str = r#"{ f = () if lookup["once"] then put["twice", _] else put["once", _] }"#;
const NOTE: &str = r#"{ f = () put["f", _] }"#;

#[test]
fn reading_and_writing_are_two_steps() {
    let add = r#"put["n", get["n", 0] + 1]"#;
    let ends = r#"finally all: get["n"] == 1 || get["n"] == 2; possibly all: get["n", 0] == 2;"#;
    holds(&alone(ends, &format!("{add} | {add}"), "{}"), reliable());
    let twice = alone(r#"finally all: get["n"] == 2;"#, &format!("{add} | {add}"), "{}");
    fails(&twice, reliable(), "in 4 steps");
}

#[test]
fn one_evaluation_is_one_step() {
    let program = r#"put["n", 1] | assert get["n", 0] == get["n", 0]"#;
    holds(&alone("", program, "{}"), reliable());
    let program = r#"put["n", 1] | let n = get["n", 0] in assert n == get["n", 0]"#;
    fails(&alone("", program, "{}"), reliable(), "the assertion is false");
}

#[test]
fn what_follows_a_join_waits_for_every_branch() {
    let program = r#"(put["a", 1] | (this.f[] | sleep 1s); put["b", 1]); put["done", 1]"#;
    let all = r#"lookup["a"] && lookup["f"] && lookup["b"]"#;
    let claims = format!(r#"always all: !lookup["done"] || {all}; finally all: lookup["done"];"#);
    holds(&alone(&claims, program, NOTE), reliable());
}

#[test]
fn a_waiting_call_is_no_step_and_holds_up_its_join() {
    let program = r#"(this.g[] | put["a", 1]); put["done", 1]"#;
    let claim = r#"finally all: lookup["done"];"#;
    fails(&format!("late g(); {}", alone(claim, program, "{}")), reliable(), "g[] waits");
    holds(&alone(claim, &format!("{program} | install {{ g = () idle }}"), "{}"), reliable());
}

#[test]
fn a_running_method_keeps_its_code() {
    let module = r#"{ f = () install { f = () put["new", _] }; put["old", _] }"#;
    let claim = r#"finally all: lookup["old"] && !lookup["new"];"#;
    holds(&alone(claim, "this.f[]", module), reliable());
}

#[test]
fn has_races_with_install() {
    let claims = r#"possibly all: get["had", _] == true; possibly all: get["had", _] == false;"#;
    holds(&alone(claims, r#"install { g = () idle } | put["had", has["g"]]"#, "{}"), reliable());
}

#[test]
fn sleep_orders_nothing_but_can_fault() {
    let program = r#"sleep 1h; put["n", 1] | put["n", 2]"#;
    fails(&alone(r#"finally all: get["n"] == 1;"#, program, "{}"), reliable(), "finally");
    fails(&alone("", "sleep id - 1", "{}"), reliable(), "not negative");
}

#[test]
fn a_broadcast_reaches_any_subset_whatever_the_loss() {
    let source = |claims: &str| {
        format!(
            "network {{ range = 5; loss = 1; {claims}
               [net.f[], {{}}] from at (0, 1) | [idle, {NOTE}] to at line[3, 1] }}"
        )
    };
    let report = holds(&source(r#"possibly all to: lookup["f"] == (id == 2);"#), lossy());
    assert!(report.contains("8 states with no step left"), "{report}");
    holds(&source(r#"finally all to: lookup["f"];"#), reliable());
}

#[test]
fn range_is_the_senders_and_walls_block() {
    let source = |entries: &str, options: &str| {
        let sensors =
            format!("[net.f[], {NOTE}] from at (0, 0) {options} | [idle, {NOTE}] to at (2, 0)");
        format!(r#"network {{ range = 3; always all: !lookup["f"]; {entries} {sensors} }}"#)
    };
    fails(&source("", ""), lossy(), "reaches to");
    holds(&source("", "range 2"), lossy());
    holds(&source("wall (1, 0) to (1, 5);", ""), lossy());
}

#[test]
fn measured_links_go_one_way_unless_their_chance_is_nil() {
    let source = format!(
        r#"network {{ links = csv["l.csv"]; finally all: lookup["f"] == (id == 1);
             [if id == 0 then net.f[], {NOTE}] node at line[4, 1] }}"#
    );
    let links = "from,to,chance\n0,1,0.1\n0,2,0\n3,0,1\n";
    let network = network_with(&source, MemoryLoader::default().with("l.csv", links));
    decide(&network, &reliable(), Status::Success);
    decide(&network, &lossy(), Status::Refused);
}

#[test]
fn each_step_costs_what_it_does_in_a_run() {
    let module = "{ membrane = (_l, _a) true  f = () sense _x in install {} }";
    let entries = "battery = 100; c_in = 0.1; c_out = 7; c_rx = 2;
        finally all from: b == 93; finally all to: b == 97.6;";
    holds(&pair(entries, "net.f[]", module), reliable());
}

#[test]
fn the_step_that_takes_a_sensor_off_stands_and_is_its_last() {
    let entries = r#"battery = 10; finally all: has["g"] && !lookup["after"] && b == 9;"#;
    holds(&alone(entries, r#"install { g = () idle }; put["after", _]"#, "{}"), reliable());
    holds(&alone("battery = 10;", "this.f[]", "{ f = () assert false }"), reliable());
    holds(&alone("battery = 9;", "assert false", "{}"), reliable());
    let source = format!(
        r#"network {{ range = 2; finally all to: lookup["f"];
           [net.f[]; assert false, {{}}] from at (0, 0) battery 10 | [idle, {NOTE}] to at (1, 0) }}"#
    );
    holds(&source, reliable());
}

#[test]
fn a_duplicate_is_paid_for_and_dropped() {
    let source = r#"network { range = 5; flooding = scoped; battery = 100; c_rx = 3;
        finally all from: b == 100 - 10 - 2 * 3; finally all to: b == 100 - 2 * 3 - 1 - 10;
        [net.f[], {}] from at (0, 1) | [idle, { f = () net.f[] }] to at line[2, 1] }"#;
    holds(source, reliable());
}

#[test]
fn only_an_echo_stays_in_its_flood() {
    let claim = r#"flooding = scoped; always all: !lookup["twice"];"#;
    fails(&pair(claim, "net.f[]; net.f[]", COUNT), reliable(), "twice");
    let relayed = |body: &str| {
        let relay = format!("{{ f = (x) {body}  g = (x) net.f[x] }}");
        let end = COUNT.replace("()", "(_x)");
        format!(
            "network {{ range = 1.5; {claim} [net.f[1], {{}}] from at (0, 0)
               | [idle, {relay}] relay at (1, 0) | [idle, {end}] end at (2, 0) }}"
        )
    };
    holds(&relayed("net.f[x]; (idle | this.g[x * 1.0])"), reliable());
    fails(&relayed("net.f[x]; this.g[x + 1]"), reliable(), "twice");
}

#[test]
fn floods_that_are_over_are_forgotten() {
    let source = r#"network { range = 2; flooding = scoped;
        [net.ask[], { answer = () net.ask[] }] from at (0, 0)
        | [idle, { ask = () net.answer[] }] to at (1, 0) }"#;
    assert!(holds(source, reliable()).contains("explored 5 states"));
}

#[test]
fn states_keep_an_int_apart_from_its_float() {
    // 2^53 + 1 is an int, but no float.
    let is_int = r#"get["n"] + 9007199254740992 != 9007199254740992"#;
    for claim in [format!("finally all: {is_int};"), format!("finally all: !({is_int});")] {
        fails(&alone(&claim, r#"put["n", 1] | put["n", 1.0]"#, "{}"), reliable(), "finally");
        let kept = alone(&claim, "(install M(1) | install M(1.0)); this.f[]", "{}");
        fails(&format!(r#"M(n) = {{ f = () put["n", n] }} {kept}"#), reliable(), "finally");
    }
    holds(&alone("finally all: !lookup[1];", "put[1, _]; remove[1.0]", "{}"), reliable());
}

#[test]
fn either_wording_of_a_flood_may_be_heard_first() {
    let source = r#"network { range = 5; flooding = scoped;
        finally all end: get["n"] + 9007199254740992 != 9007199254740992;
        [net.f[1], {}] from at (0, 0) | [idle, { f = (n) put["n", n] }] end at (1, 0)
        | [idle, { f = (n) net.f[n * 1.0] }] relay at (2, 0) }"#;
    fails(source, reliable(), "message f[1.0]");
}

#[test]
fn a_membrane_reads_the_sensor_as_the_message_is_heard() {
    let module = r#"{ membrane = (l, _a) l == "open" || lookup["open"]
        open = () put["open", _]  f = () put["f", _] }"#;
    let guarded = r#"always all: !lookup["f"] || lookup["open"]; possibly any: lookup["f"];"#;
    holds(&pair(guarded, "net.f[]; net.open[]", module), reliable());
    let claim = r#"finally any: lookup["f"];"#;
    fails(&pair(claim, "net.open[]; net.f[]", module), reliable(), "message f[] is refused");
    let faulty = "{ membrane = (_l, a) a.0 > 0  f = () idle }";
    fails(&pair("", "net.f[]", faulty), lossy(), "a fault at to");
}

#[test]
fn a_private_method_refuses_a_message_even_after_it_has_waited() {
    let source = r#"network { range = 2; always all: !lookup["f"];
        [net.f[], {}] from at (0, 0)
        | [install { private f = () put["f", _] }, {}] to at (1, 0) }"#;
    holds(source, reliable());
    let own = r#"{ private f = () put["f", _] }"#;
    holds(&alone(r#"finally all: lookup["f"];"#, "this.f[]", own), reliable());
}

#[test]
fn a_message_that_waits_is_not_screened_again() {
    let source = r#"network { range = 2; possibly any: lookup["f"];
        [net.f[], {}] from at (0, 0)
        | [install { membrane = (_l, _a) false  f = () put["f", _] }, {}] to at (1, 0) }"#;
    holds(source, reliable());
}

#[test]
fn a_wrong_count_of_arguments_is_a_fault_unless_the_body_is_idle() {
    let source = |body: &str| {
        format!(
            "Other = {{ f = (_x) idle }} {}",
            pair("", "net.f[1]", &format!("{{ f = () {body} }}"))
        )
    };
    holds(&source("idle"), lossy());
    fails(&source("log[]"), lossy(), "`f` takes 0 arguments, but got 1");
}

#[test]
fn an_event_fires_while_its_condition_holds_up_to_the_bound() {
    let source = |when: &str, claim: &str| {
        let entries = format!("field = 7 + x; event f() when {when} every 1s; {claim}");
        alone(&entries, "idle", COUNT)
    };
    let never_twice = source("true", r#"always all: !lookup["twice"];"#);
    holds(&never_twice, Options { events: 1, ..reliable() });
    fails(&never_twice, reliable(), "`f` fires");
    holds(&source("true", r#"finally all: lookup["once"];"#), reliable());
    holds(&source("id > 0", r#"always all: !lookup["once"];"#), reliable());

    let entries = r#"field = (x + 1, 2); event g(u, v) when u < v && !lookup["off"] every 1s;
        possibly all: get["sum", 0] == 3; finally all: lookup["sum"];"#;
    let racing = alone(entries, r#"put["off", _]"#, r#"{ g = (u, v) put["sum", u + v] }"#);
    fails(&racing, reliable(), "in 1 step");
}

#[test]
fn a_fault_anywhere_fails_the_check() {
    fails(&alone("", "log[1 / id]", "{}"), reliable(), "before any step");
    fails(&alone("field = 1 / x;", "sense _x in idle", "{}"), reliable(), "division by zero");
    fails(&alone(r#"always all: get["n"] == 1;"#, "idle", "{}"), reliable(), "no key");
    holds(&alone(r#"finally all: get["n"] == 1;"#, r#"put["n", 1]"#, "{}"), reliable());
}

#[test]
fn what_cannot_be_explored_is_refused_by_name_at_its_line() {
    let source = r#"extern beep(times: int);
        extern unused() -> int;
        M(p) = { f = () put[p, random[]];
          sleep now;
          beep[1] }
        network { range = 1;
          field = x + t;
          [this.f[], M] one at (0, 0)
            moving (x + 1, y) every 1s }"#;
    let refusals = |network: &Network| -> Vec<String> {
        let errors = verify(network, &lossy(), &Monitor::default()).unwrap_err();
        let what = |message: &str| message.split([':']).next().unwrap()[28..].to_owned();
        errors
            .iter()
            .map(|it| format!("{} {}", it.location().unwrap().line, what(it.message())))
            .collect()
    };
    let mut expected = vec![
        "2 the extern `unused`",
        "3 `random`",
        "4 `now`",
        "5 the extern `beep`",
        "7 the time `t`",
        "9 movement (`moving`)",
    ];
    assert_eq!(refusals(&network(source)), expected);
    expected.remove(4);
    assert_eq!(refusals(&network(source).set("field", 1).unwrap()), expected);

    let measured = |table: &'static str| {
        let source = alone("\nfield = csv[\"f.csv\"];", "sense v in assert v == 5", "{}");
        network_with(&source, MemoryLoader::default().with("f.csv", table))
    };
    decide(&measured("x,y,value\n0,0,5\n9,9,6\n"), &lossy(), Status::Success);
    let changing = measured("time,x,y,value\n0,0,0,5\n1,0,0,6\n");
    assert_eq!(refusals(&changing), ["2 a `field` that changes with time"]);
}

#[test]
fn a_module_that_no_sensor_can_get_is_not_refused() {
    let library = "Timed = { f = () install Timed; log[now] }
        Lucky = { membrane = (_l, _a) random[] == 0.5 }
        Both = { g = () if id > 0 then install Timed + Lucky }
        Quiet = { f = () idle }";
    holds(&format!("{library} {}", alone("", "this.f[]", "Quiet")), reliable());
    for (program, module) in [("install Both", "{}"), ("idle", "Quiet + Both")] {
        let network = network(&format!("{library} {}", alone("", program, module)));
        assert_eq!(verify(&network, &lossy(), &Monitor::default()).unwrap_err().len(), 2);
    }
}
