//! `metric`, `stop when` and `--metrics`.

use serde_json::{Value, json};

use crate::folder::{Folder, Outcome};

/// Packets hop toward sensor 0. After 3 s, those of the two furthest sensors are lost.
pub const DELIVERY: &str = "
output sent();
output arrived(origin, delay);
M = {
  make = () for _i in upto[5] do sent[]; this.data[id, now]; sleep 1s
  data = (origin, born)
    if id == 0 then arrived[origin, now - born] else net.data[origin, born] to id - 1
}
network {
  range = 15;  latency = 4ms;  loss = if t >= 3s && from.0 == 30 then 1 else 0;
  metric pdr     = (count arrived) / (count sent);
  metric latency = (mean arrived: delay);
  metric middle  = (median arrived: delay);
  metric tail    = (p95 arrived: delay);
  metric far     = (count arrived: origin >= 3 && now < 2s);
  metric hottest = (max mote: spent);
  metric cost    = energy / (count arrived);
  metric percent = 100 * pdr;
  [if id > 0 then this.make[], M] mote at line[5, 10]
}";

/// Sensor `n` spends `n + 1` every 700 ms.
const HALF: &str = "
M = { work = () spend[id + 1]; sleep 700ms; this.work[] }
network {
  range = 1;  battery = 24;  c_in = 0;  c_out = 0;  sample = 2s;
  metric alive = (count mote: live);
  metric left  = (sum: b);
  stop when alive <= sensors / 2;
  [this.work[], M] mote at line[6, 5]
}";

fn run(source: &str, options: &str) -> (Outcome, Value, Folder) {
    let folder = Folder::new();
    let outcome = folder.write("a.csn", source).interpret(&format!("a.csn --summary s {options}"));
    (outcome, folder.json("s"), folder)
}

/// Three sensors that run `program`.
fn three(settings: &str, program: &str) -> String {
    format!("output o(v); network {{ range = 1; {settings} [{program}, {{}}] s at line[3, 5] }}")
}

#[test]
fn metrics_come_in_the_order_written() {
    let (outcome, summary, folder) = run(DELIVERY, "");
    outcome.exits(0).says("\n  pdr     = 0.8\n  latency = 9\n");
    let expected = json!({"pdr": 0.8, "latency": 9.0, "middle": 8.0, "tail": 16.0, "far": 4.0,
        "hottest": 177.0, "cost": 30.125, "percent": 80.0});
    assert_eq!(summary["metrics"], expected);
    assert!(folder.read("s").contains("\"pdr\": 0.8,\n    \"latency\": 9.0,"));
}

#[test]
fn no_value_spreads_and_is_no_fault() {
    let metrics = "metric none = (count o); metric total = (sum o: v); metric usual = (mean o: v);
        metric twice = 2 * usual; metric ratio = 1 / none; metric life = first_off;
        metric inside = (sum: 1 / id); stop when !(usual > 0);";
    let (outcome, summary, _) = run(&three(metrics, "sleep 3s; log[1]"), "");
    outcome.exits(0).says("twice  has no value");
    let expected = json!({"none": 0.0, "total": 0.0, "usual": null, "twice": null, "ratio": null,
        "life": null, "inside": null});
    assert_eq!((&summary["metrics"], &summary["stop"]), (&expected, &json!("quiet")));
}

#[test]
fn a_condition_stops_the_run_at_a_sample() {
    let (outcome, summary, folder) = run(HALF, "--metrics m");
    outcome.exits(0).says("A `stop when` held at 6s");
    assert_eq!((&summary["stop"], &summary["time"]), (&json!("condition"), &json!(6000)));
    assert_eq!(folder.read("m"), "t,alive,left\n2000,6.0,81.0\n4000,4.0,36.0\n6000,2.0,21.0\n");
    assert_eq!(run(HALF, "--set sample=100ms").1["time"], 4200);
    assert_eq!(run(HALF, "--until 5s").1["stop"], "until");
}

#[test]
fn a_sample_follows_its_tick_and_keeps_no_run_going() {
    let source = three("metric t = (count o);", "sleep id * 1s + 1s; o[1]; sleep 500ms; log[0]");
    let table = |options: &str| run(&source, &format!("--metrics m {options}")).2.read("m");
    assert_eq!(table(""), "t,metric_t\n1000,1.0\n2000,2.0\n3000,3.0\n3500,3.0\n");
    assert_eq!(table("--until 2s"), "t,metric_t\n1000,1.0\n2000,2.0\n");
    assert_eq!(table("--until 0"), "t,metric_t\n0,0.0\n");
    let last_tick = three("stop when (count o) == 3;", "sleep 1s; o[1]");
    assert_eq!(run(&last_tick, "").1["stop"], "condition");
}

#[test]
fn a_sample_sees_drain_and_the_heap_while_sensors_sleep() {
    let settings = "c_listen = 2; until = 2500ms; metric used = (max: spent); metric all = energy;
        metric kept = (sum s: get[\"n\"] + get[(\"k\", 1)]); metric clocks = (min: now);";
    let (outcome, _, folder) =
        run(&three(settings, "put[\"n\", id]; put[(\"k\", 1), 0.5]"), "--metrics m");
    outcome.exits(0);
    let rows = "1000,2.0,6.0,4.5,1000.0\n2000,4.0,12.0,4.5,2000.0\n2500,5.0,15.0,4.5,2500.0\n";
    assert_eq!(folder.read("m"), format!("t,used,all,kept,clocks\n{rows}"));
}

#[test]
fn a_fault_in_a_metric_is_reported_once_and_spares_the_others() {
    let metrics = "metric text = (sum o: v); metric key = (min: get[id]); metric fine = (count o);";
    let source = three(metrics, "put[0, 1]; o[if id > 0 then \"x\" else 1]; sleep 5s; log[0]");
    for options in ["", "--metrics m", "--threads each"] {
        let (outcome, summary, _) = run(&source, options);
        outcome.exits(3).says("`sum` needs numbers").says("on s[1] (id 1) at 0ms");
        assert_eq!(summary["metrics"], json!({"text": null, "key": null, "fine": 3.0}));
        assert_eq!(summary["faults"], 2);
    }
}

#[test]
fn metrics_have_the_same_bits_on_any_number_of_threads() {
    let source = "output o(v);
        M = { go = () put[\"x\", exp[normal[] * 9]]; o[get[\"x\"]]; sleep random[900] + 1; this.go[] }
        network { range = 1; until = 3s;
          metric a = (sum: get[\"x\"]); metric b = (mean o: v); metric c = (p99 s: get[\"x\"]);
          metric d = (median o: v + time);
          [this.go[], M] s at scatter[200, 50, 50] }";
    let results = |threads| {
        let (outcome, _, folder) = run(source, &format!("--metrics m --threads {threads}"));
        (outcome.exits(0), folder.read("m"), folder.read("s"))
    };
    assert_eq!(results(1), results(7));
}

#[test]
fn a_summary_says_how_to_repeat_its_run() {
    let (_, summary, _) = run(HALF, "--set battery=30 --seed 4 --until 1s");
    let repeat = ["version", "seed", "set", "until"].map(|key| summary[key].clone());
    let version = env!("CARGO_PKG_VERSION");
    assert_eq!(json!(repeat), json!([version, 4, {"battery": "30"}, "1000"]));
    assert_eq!(summary["digest"], run(HALF, "").1["digest"]);
    assert_ne!(summary["digest"], run(&HALF.replace("700", "701"), "").1["digest"]);
}

#[test]
fn a_network_that_cannot_be_measured_says_so() {
    Folder::new().interpret("survey.csn --metrics m").refuses(2, "has no `metric`");
    Folder::new().interpret("survey.csn --set sample=0").refuses(2, "`sample` must be");
    let (outcome, summary, _) = run(HALF, "--max-sensors 2 --metrics m");
    outcome.exits(3);
    assert_eq!(summary["metrics"], json!({"alive": null, "left": null}));
}
