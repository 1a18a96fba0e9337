//! The options of a run, and what it tells a person.

use serde_json::{Value, json};

use crate::folder::{Folder, SURVEY_RECORDS, lone_sensor};

#[test]
fn params_and_settings_are_replaced() {
    let folder = Folder::new();
    let one = "2ms sink reading position=(0.0, 0.0) value=20.0 unit=\"deg=F\"\n";
    folder.interpret("survey.csn --set motes=1 --set unit=deg=F").exits(0).prints(one);
    folder.interpret("survey.csn --set range=5").exits(0).prints("");
    folder.interpret("clock.csn --until 1ms").exits(0).prints("0ms clock log 0\n1ms clock log 1\n");
}

#[test]
fn a_seed_decides_the_run() {
    let folder = Folder::new();
    folder.write("dice.csn", lone_sensor("", "log[random[]]"));
    let throw = |options| folder.interpret(&format!("dice.csn {options}")).exits(0).stdout;
    assert_eq!(throw("--seed 7"), throw("--set seed=7"));
    assert_ne!(throw("--seed 7"), throw("--seed 8"));
}

#[test]
fn a_wrong_option_is_wrong_usage() {
    let folder = Folder::new();
    for (options, words) in [
        ("--set mote=1", "did you mean `motes`"),
        ("--set motes=many", "`motes`"),
        ("--set motes", "NAME=VALUE"),
        ("--until soon", "500ms"),
        ("--threads 0", "or `each`"),
        ("--format xml", "jsonl"),
        ("--max-sensors 0", "from 1"),
        ("--inject patch.csn", "TIME:SENSOR:FILE"),
        ("--inject 0.5ms:sink:patch.csn", "whole number of milliseconds"),
        ("--inject 0:snik:patch.csn", "snik"),
    ] {
        folder.interpret(&format!("survey.csn {options}")).refuses(2, words);
    }
}

/// `a` spends 10 of 15 on a broadcast and is off. `b` hears it, and lacks the method.
const UNANSWERED: &str = "late hello(n);
network { range = 2; [net.hello[7], {}] a at (0, 0) battery 15 | [idle, {}] b at (1, 0) }";

#[test]
fn the_summary_has_every_figure() {
    let folder = Folder::new();
    let outcome = folder.write("main.csn", UNANSWERED).interpret("main.csn --summary out").exits(0);
    let summary = json!({
        "stop": "quiet", "time": 1, "sensors": 2, "off": 1, "first_off": 0, "energy": 10.0,
        "calls": 0, "installs": 0, "senses": 0, "broadcasts": 1, "delivered": 1, "duplicates": 0,
        "refused": 0, "lost": 0, "screened": 0, "faults": 0, "unheard": 0, "restarts": 0,
        "frames": 0, "acks": 0, "busy": 0, "overflowed": 0, "unacknowledged": 0, "corrupted": 0,
        "waiting": 1, "waiting_for": { "hello": 1 }, "cause": null, "seed": 0,
        "metrics": {}, "version": env!("CARGO_PKG_VERSION"), "set": {}, "until": null, "inject": [],
        "digest": "74f51b16f44e09c60e11b4f49fcbb962429607336da64af4f7ff2d6a66016ff7",
    });
    assert_eq!(folder.json("out"), summary);
    outcome.says(
        "Nothing was left to happen after 1ms: 2 sensors, 1 off (the first at 0ms).
  energy 10
  1 broadcast, 1 message delivered
  1 call still waiting for `hello` (1)
",
    );
}

#[test]
fn each_sensor_has_a_row() {
    let folder = Folder::new();
    folder.write("main.csn", UNANSWERED).interpret("main.csn --sensors out").exits(0);
    assert_eq!(
        folder.read("out"),
        "id,name,x,y,z,range,battery,energy,off_at,\
         calls,installs,senses,broadcasts,delivered,duplicates,refused,lost,screened,faults,\
         unheard,restarts,frames,acks,busy,overflowed,unacknowledged,corrupted,\
         sending,listening,asleep\n\
         0,a,0.0,0.0,0.0,2.0,5.0,10.0,0,0,0,0,1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0,0\n\
         1,b,1.0,0.0,0.0,2.0,inf,0.0,,0,0,0,0,1,0,0,0,0,0,0,0,0,0,0,0,0,0,0,1,0\n"
    );
}

#[test]
fn the_trace_names_each_step_by_its_rule() {
    let folder = Folder::new();
    let trace = |options: &str| -> Vec<Value> {
        folder.write("main.csn", UNANSWERED).interpret(&format!("main.csn --trace out {options}"));
        folder.read("out").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let steps = trace("");
    let rules: Vec<_> = steps.iter().map(|step| step["rule"].as_str().unwrap()).collect();
    assert_eq!(rules, ["R-broadcast", "R-release", "off", "deliver", "R-no-method"]);
    let arrival = json!({
        "t": 1, "id": 1, "sensor": "b", "rule": "deliver", "label": "hello", "arguments": [7],
        "battery": "inf", "cost": 0.0, "from": 0,
    });
    assert_eq!(steps[3], arrival);
    assert!(trace("--set loss=1").iter().any(|it| it["rule"] == "drop" && it["reason"] == "lost"));
}

#[test]
fn a_fault_shows_its_line_sensor_and_time_but_not_a_thousand_times() {
    let folder = Folder::new();
    folder.write(
        "main.csn",
        "M = { f = () sleep 1.5s; log[get[\"k\"]] }
network { range = 1; [this.f[], M] mote at line[1000, 5] }",
    );
    let outcome = folder.interpret("main.csn").exits(3).prints("");
    assert_eq!(outcome.stderr.matches("fault: ").count(), 3);
    outcome.says("... and 997 more faults at main.csn:1:30\n").says("1,000 faults").says(
        " --> main.csn:1:30
  |
1 | M = { f = () sleep 1.5s; log[get[\"k\"]] }
  |                              ^ in `f` on mote[2] (id 2) at 1.5s
",
    );
}

#[test]
fn a_limit_is_named_with_its_method_and_costs_no_output() {
    let folder = Folder::new();
    folder.write(
        "main.csn",
        "M = { grow = (t, n) if n > 0 then this.grow[(t, t), n - 1] }
         network { range = 1; [log[1]; this.grow[0, 10], M] a at (0, 0) }",
    );
    folder.interpret("main.csn").exits(0);
    let outcome = folder.interpret("main.csn --max-value-size 100 --summary out").exits(3);
    outcome.prints("0ms a log 1\n").says("limit: ").says("--max-value-size").says("in `grow`");
    assert_eq!(folder.json("out")["stop"], "limit");
}

#[test]
fn a_network_that_is_too_large_meets_a_limit_too() {
    let folder = Folder::new();
    let outcome = folder.interpret("survey.csn --set motes=1_000_000_000_000 --summary out");
    outcome.exits(3).says("--max-sensors");
    assert_eq!(folder.json("out")["stop"], "limit");
}

#[test]
fn options_take_numbers_as_settings_do() {
    let folder = Folder::new();
    folder.interpret("clock.csn --until 1e1 --max-sensors 1e6").exits(0).says("Ran until 10ms");
    folder.interpret("survey.csn --set until=0 --until inf").exits(0).prints(SURVEY_RECORDS);
}

#[test]
fn the_summary_has_the_seed_however_it_was_given() {
    let folder = Folder::new();
    folder.write("main.csn", "param n = 2; network { seed = 10 % n - 7; off }");
    let seed = |options| {
        folder.interpret(&format!("main.csn --summary out {options}"));
        folder.json("out")["seed"].as_i64()
    };
    let options = ["", "--set n=4", "--set seed=8", "--set seed=8 --seed 9", "--set n=0"];
    assert_eq!(options.map(seed), [Some(-7), Some(-5), Some(8), Some(9), None]);
}

#[test]
fn a_replaced_default_cannot_fault_but_lends_its_kind() {
    let folder = Folder::new();
    folder.write("main.csn", lone_sensor("param n = 5; param k = 10 / n;", "log[k]"));
    for options in ["--set n=0 --set k=3", "--set k=3 --set n=0"] {
        folder.interpret(&format!("main.csn {options}")).exits(0).prints("0ms node log 3.0\n");
    }
    folder.interpret("main.csn --set n=0 --set k=true").refuses(2, "the param `k` is a float");
    folder.interpret("main.csn --set n=0").exits(3).says("division by zero");
    folder.write("main.csn", lone_sensor("param n = 0; param k = 10 % n;", "log[k]"));
    folder.interpret("main.csn --set k=3").exits(0).prints("0ms node log 3\n");
}
