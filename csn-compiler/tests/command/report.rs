//! The data in the page of `--report`. How the page draws it is tested in a browser: `.ci/report`.

use serde_json::{Value, json};

use crate::folder::{Folder, lone_sensor};

/// Some minutes of moving, talking and running down.
const BUSY: &str = "
    output level(charge);
    Mote = {
      beat = () net.hi[]; level[b]; sleep 300ms + 100ms * random[]; this.beat[]
      hi = () idle
    }
    network {
      range = 12;  battery = 6000;  c_rx = 0.1;  loss = 0.2;  until = 200s;
        [idle, {}] flat at (0, 50) battery 1
      | [this.beat[], Mote] mote at line[8, 10] moving (x, id * t / 100000) every 1s
    }";

fn report(folder: &Folder, arguments: &str) -> Value {
    folder.interpret(&format!("main.csn --report page.html {arguments}")).exits(0);
    data(folder)
}

fn data(folder: &Folder) -> Value {
    let page = folder.read("page.html");
    let (_, data) = page.split_once(r#"id="data">"#).unwrap();
    serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn sum<'a>(values: impl IntoIterator<Item = &'a Value>) -> f64 {
    let sum: f64 = values.into_iter().map(|value| value.as_f64().unwrap()).sum();
    (sum * 1e3).round() / 1e3
}

#[test]
fn a_report_changes_nothing_in_the_run() {
    let folder = Folder::new();
    folder.write("main.csn", BUSY);
    folder.interpret("main.csn --summary plain.json --sensors plain.csv").exits(0);
    let on_one = report(&folder, "--summary seen.json --sensors seen.csv --threads 1");
    assert_eq!(folder.read("seen.json"), folder.read("plain.json"));
    assert_eq!(folder.read("seen.csv"), folder.read("plain.csv"));
    assert!(on_one == report(&folder, "--threads 3"));
}

/// Waves that take fast paths, among sensors that run down, stop listening, screen and wait.
const WAVES: &str = r#"
    Mote = {
      wave = (n) if n > get["n", 0] then put["n", n]; net.wave[n]
      beat = (k) if k < 12 then net.wave[k]; net.late[]; sleep 7; this.beat[k + 1]
    }
    Late = { private late = () idle }
    network {
      range = 1.5;  battery = 100;  c_out = 10;
        [this.beat[1], Mote + { late = () idle }] source at (-1, 0) battery inf
      | [if id % 7 == 3 then sleep 20; listen[false], Mote] mote at grid[5, 5, 1]
      | [idle, Mote + { membrane = (_label, args) len[args] > 0 }] picky at (2, -1)
      | [sleep 30; install Late, Mote] slow at (-1, 1)
    }"#;

/// `--sensors` makes the run show each delivery by itself.
#[test]
fn deliveries_in_bulk_are_reported_as_single_ones_are() {
    let folder = Folder::new();
    folder.write("main.csn", WAVES);
    for settings in ["flooding=raw", "flooding=scoped", "c_rx=0.5", "loss=0.3"] {
        let expected = report(&folder, &format!("--set {settings} --sensors seen.csv"));
        assert!(expected["summary"]["off"].as_u64() > Some(0));
        for way in ["--threads 1", "--threads 3", "--interpret"] {
            folder.csn(&format!("run main.csn --report page.html --set {settings} {way}")).exits(0);
            let found = data(&folder);
            for part in ["replay", "totals", "methods"] {
                assert!(found[part] == expected[part], "{part} with {settings} {way}");
            }
        }
    }
}

#[test]
fn a_long_run_loses_detail_but_keeps_its_sums() {
    let folder = Folder::new();
    folder.write("main.csn", BUSY);
    let data = report(&folder, "--summary summary.json");
    let summary = folder.json("summary.json");
    let (bins, frames) = (list(&data["totals"]["bins"]), list(&data["replay"]["frames"]));
    let activities = || frames.iter().flat_map(|frame| list(&frame["activities"]));

    for (key, column) in [("broadcasts", 1), ("delivered", 2), ("energy", 4)] {
        let expected = sum([&summary[key]]);
        assert_eq!(sum(bins.iter().map(|bin| &bin[key])), expected, "{key}");
        assert_eq!(sum(activities().map(|row| &row[column])), expected, "{key}");
    }
    assert_eq!(sum(bins.iter().map(|bin| &bin["off"])), 9.0);
    let methods = list(&data["methods"]);
    assert_eq!(sum(methods.iter().map(|method| &method["energy"])), sum([&summary["energy"]]));

    assert!(bins.len() <= 150 && frames.len() <= 600);
    assert!(list(&data["map"]["snapshots"]).len() <= 240);
    let level = &data["outputs"][0];
    assert!(level["count"].as_u64() > Some(2500) && list(&level["rows"]).len() <= 2500);
    assert_eq!(level["columns"][0]["numbers"]["high"], 5989.0);
    assert_eq!(list(&data["notes"]).len(), 3, "{}", data["notes"]);
}

#[test]
fn a_column_accounts_for_every_value_under_its_own_declaration() {
    let folder = Folder::new();
    let program = r#"o[1]; o[inf]; o["none"]; o[-inf]; o[inf]; o[3]"#;
    folder.write("main.csn", lone_sensor("output o(ours);", program));
    folder.write("patch.csn", "output o(x, y); patch { o[5, (inf, 6)] }");
    let data = report(&folder, "--inject 1:node:patch.csn");
    let numbers = json!({ "low": 1.0, "high": 3.0, "mean": 2.0 });
    let column = json!({ "name": "ours", "numbers": numbers, "infinite": [1, 2], "others": 1 });
    assert_eq!(data["outputs"][0]["columns"], json!([column]));
    let names = list(&data["outputs"][1]["columns"]).iter().map(|column| &column["name"]);
    assert_eq!(names.collect::<Vec<_>>(), ["x", "y.0", "y.1"]);
}

#[test]
fn the_map_has_links_by_direction_and_the_message_that_was_taken() {
    let folder = Folder::new();
    folder.write(
        "main.csn",
        "Mote = { hi = () net.hi[] }
         network {
           range = 15;  flooding = scoped;  wall (25, -1) to (25, 1);
           [net.hi[], Mote] loud at (0, 0) range 50 | [idle, Mote] mote at line[3, 10, (10, 0)]
         }",
    );
    let data = report(&folder, "");
    assert_eq!(data["map"]["scenes"][0]["twoWay"], json!([0, 1, 1, 2]));
    assert_eq!(data["map"]["scenes"][0]["oneWay"], json!([0, 2]));
    let frames = &data["replay"]["frames"];
    assert_eq!(frames[1]["activities"][1], json!([2, 1, 1, 0, 11.0, 0, 0, 0]));
    assert_eq!(frames[2]["activities"][2], json!([2, 0, 1, 0, 0.0, null, null, 0]), "a duplicate");
}

#[test]
fn drain_restarts_and_unheard_messages_are_accounted_for() {
    let folder = Folder::new();
    folder.write(
        "main.csn",
        "M = { hi = () idle }
         network {
           range = 2;  tick = 1us;  battery = 100;  c_listen = 4;  until = 5s;
             [sleep 1s; net.hi[]; sleep 250us; log[1]; sleep 2s; recharge[5], M] a at (0, 0)
           | [listen[false]; if now == 0 then sleep 2s; restart[1s], M] b at (1, 0)
         }",
    );
    let data = report(&folder, "--summary summary.json");
    assert_eq!(folder.json("summary.json")["energy"], 30.0);
    let methods = list(&data["methods"]).iter().map(|it| json!([it["name"], it["energy"]]));
    assert_eq!(methods.collect::<Value>(), json!([["(drain)", 20.0], ["(start programs)", 10.0]]));
    let bins = list(&data["totals"]["bins"]);
    let totals = ["unheard", "restarts", "dropped"].map(|key| sum(bins.iter().map(|it| &it[key])));
    assert_eq!(totals, [1.0, 1.0, 0.0]);
    let levels = list(&data["batteries"]["levels"]);
    assert_eq!(levels.last().unwrap(), &json!([5000, [[30.0, 75.0], [0.0, 100.0]]]));
    assert_eq!(data["outputs"][0]["rows"][0]["time"], 1000.25);
}

#[test]
fn a_long_run_keeps_an_even_share_of_its_samples_and_its_end() {
    let folder = Folder::new();
    folder.write(
        "main.csn",
        "network { range = 1; sample = 10ms; metric at = time;
        [sleep 25005ms; log[1], {}] a at (0, 0) }",
    );
    let data = report(&folder, "");
    let times = (1..=625).map(|it| 40.0 * f64::from(it)).chain([25_005.0]);
    assert_eq!(data["metrics"]["samples"], times.map(|it| json!([it, [it]])).collect::<Value>());
    assert_eq!(data["notes"], json!(["The plots of metrics show one sample in 4."]));
}
