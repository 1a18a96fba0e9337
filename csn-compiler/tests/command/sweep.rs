//! Many runs, a row each.

use std::io::{BufRead, BufReader};
use std::time::Duration;

use crate::folder::{Folder, Outcome};

/// Each call costs 1, and a sensor is off below 10, so it dies `charge - 10` ticks from the start.
const DRAIN: &str = "
param charge = 12; param period = 1; param off = false;
M = { tick = () assert !off; sleep period; this.tick[] }
network { range = 1; battery = charge; [this.tick[], M] a at (0, 0) }
";

fn sweep(folder: &Folder, options: &str) -> Outcome {
    folder.write("drain.csn", DRAIN).csn(&format!("sweep --interpret drain.csn {options}"))
}

/// The named columns of each row, joined by spaces.
fn columns(table: &str, names: &[&str]) -> Vec<String> {
    let mut rows = table.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let header = rows.next().unwrap();
    let index = |name| header.iter().position(|column| column == name).unwrap();
    let pick =
        |row: Vec<_>| names.iter().map(|name| row[index(name)]).collect::<Vec<_>>().join(" ");
    rows.map(pick).collect()
}

#[test]
fn every_combination_has_a_row_in_order() {
    let folder = Folder::new();
    let options = "--set charge=11..13:2 --set period=1s,5 --seeds 2";
    let table = sweep(&folder, &format!("{options} --jobs 3")).exits(0).stdout;
    let rows = ["11 1000 0 1000", "11 1000 1 1000", "11 5 0 5", "11 5 1 5"];
    let more = ["13 1000 0 3000", "13 1000 1 3000", "13 5 0 15", "13 5 1 15"];
    assert_eq!(columns(&table, &["charge", "period", "seed", "first_off"]), [rows, more].concat());
    sweep(&folder, &format!("{options} --jobs 1 -o out")).exits(0).prints("");
    assert_eq!(folder.read("out"), table);
}

#[test]
fn a_run_in_which_nobody_dies_has_no_time_of_death() {
    let table = sweep(&Folder::new(), "--set charge=100 --until 3ms --seed 5,9").exits(0).stdout;
    let rows = columns(&table, &["seed", "stop", "calls", "first_off"]);
    assert_eq!(rows, ["5 until 4 ", "9 until 4 "]);
}

#[test]
fn a_run_in_trouble_costs_no_other() {
    let folder = Folder::new();
    let outcome = sweep(&folder, "--set off=true,false").exits(3).says("In run 1: off=true\nfault");
    assert_eq!(columns(&outcome.stdout, &["param_off", "faults"]), ["true 1", "false 0"]);
    let outcome = sweep(&folder, "--set charge=-1,12").says("In run 1: charge=-1\nerror");
    assert_eq!(columns(&outcome.stdout, &["charge", "stop"]), ["-1 refused", "12 quiet"]);
    sweep(&folder, "--set off=true --seeds 10").exits(3).says("and 7 more runs in trouble");
}

#[test]
fn a_wrong_list_is_refused_before_any_run() {
    let folder = Folder::new();
    sweep(&folder, "--set charge=12,x").refuses(2, "`charge`");
    sweep(&folder, "--set charge=5..1").refuses(2, "from the smaller end");
    sweep(&folder, "--set seed=1 --seeds 2").refuses(2, "given twice");
}

#[test]
fn a_swept_string_stays_a_string_in_its_cell() {
    let outcome = Folder::new().csn("sweep --interpret survey.csn --set unit=007,1s,K").exits(0);
    assert_eq!(columns(&outcome.stdout, &["unit"]), ["007", "1s", "K"]);
}

/// `n` is the seed's draw from 0 to 9, and `rare` has a value only when that is above 4.
const DRAW: &str = "
param scale = 1; param runs = 0; output o(v); output high(v);
network {
  range = 1;
  metric n = scale * (sum o: v);  metric rare = (mean high: v);  metric scale = 1;  metric lost = 2;
  [let v = random[10] in o[v]; if v > 4 then high[v], {}] a at (0, 0)
}";

#[test]
fn metrics_have_the_last_columns_and_never_take_a_name() {
    let folder = Folder::new();
    let table = folder.write("a.csn", DRAW).csn("sweep --interpret a.csn --set scale=1").stdout;
    let header = table.lines().next().unwrap();
    assert!(header.starts_with("scale,stop,time,"), "{header}");
    assert!(header.ends_with(",n,rare,metric_scale,metric_lost"), "{header}");
}

#[test]
fn stats_are_those_of_the_rows_that_have_a_value() {
    let folder = Folder::new();
    let options = "--set seed=0..19 --set scale=1,3 --set runs=7 --stats stats";
    let table = folder.write("a.csn", DRAW).csn(&format!("sweep --interpret a.csn {options}"));
    let (table, stats) = (table.exits(0).stdout, folder.read("stats"));
    assert_eq!(columns(&stats, &["scale", "param_runs", "runs"]), ["1 7 20", "3 7 20"]);
    let numbers = |cells: Vec<String>| cells.into_iter().filter_map(|it| it.parse::<f64>().ok());
    let draws: Vec<f64> = numbers(columns(&table, &["n"])).skip(1).step_by(2).collect();
    let mean = draws.iter().sum::<f64>() / 20.0;
    let deviation = (draws.iter().map(|it| (it - mean).powi(2)).sum::<f64>() / 19.0).sqrt();
    let margin = 2.093_024_054 * deviation / 20_f64.sqrt();
    for (name, expected) in [("n_mean", mean), ("n_sd", deviation), ("n_ci95", margin)] {
        let found = numbers(columns(&stats, &[name])).nth(1).unwrap();
        assert!(expected > 0.0 && (found - expected).abs() < 1e-8, "{name}: {found}");
    }
    let rare = draws.iter().filter(|it| **it > 12.0).count();
    let row = columns(&stats, &["rare_n", "first_off_n", "first_off_mean", "metric_lost_sd"]);
    assert_eq!(row[0], format!("{rare} 0  0.0"));

    folder.csn("sweep --interpret a.csn --stats stats").exits(0);
    assert_eq!(
        columns(&folder.read("stats"), &["scale_mean", "scale_sd", "scale_ci95"]),
        ["1.0  "]
    );
}

#[test]
fn a_killed_sweep_keeps_every_run_that_had_ended() {
    let folder = Folder::new();
    folder.write(
        "a.csn",
        "param end = 0.0; M = { tick = () sleep 1; if now < end then this.tick[] }
        network { range = 1; metric t = time; [this.tick[], M] a at (0, 0) }",
    );
    // The first run never ends, so the others have no row yet.
    let arguments = "sweep --interpret a.csn --set end=inf,1,2,3 --jobs 2 -o out --resume";
    for kept in ["Kept 0 of 4 runs", "Kept 3 of 4 runs"] {
        let mut child = folder.csn_command(arguments).spawn().unwrap();
        let mut first_line = String::new();
        BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut first_line).unwrap();
        while first_line.starts_with(kept) && folder.read(".out.sweep").lines().count() < 4 {
            std::thread::sleep(Duration::from_millis(10));
        }
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(first_line.starts_with(kept), "{first_line}");
    }
}

#[test]
fn a_resumed_sweep_gives_what_an_unbroken_one_does() {
    let folder = Folder::new();
    let options = "--set off=true,false --set charge=11..13 -o out --stats stats --report page";
    let results = || ["out", "stats", "page"].map(|name| folder.read(name));
    sweep(&folder, &format!("{options} --seeds 2")).exits(3);
    let (unbroken, journal) = (results(), folder.read(".out.sweep"));
    let whole: String = journal.split_inclusive('\n').take(6).collect();
    folder.write(".out.sweep", &journal[..whole.len() + 20]).write("out", "old");
    for kept in ["Kept 5 of 12 runs", "Kept 12 of 12 runs"] {
        sweep(&folder, &format!("{options} --seeds 2 --resume"))
            .exits(3)
            .says(kept)
            .says("In run 1");
        assert_eq!(results(), unbroken);
    }
}

#[test]
fn only_the_same_sweep_can_be_resumed() {
    let folder = Folder::new();
    let options = "--set charge=12,13 -o out";
    sweep(&folder, options).exits(0);
    let before = ["out", ".out.sweep"].map(|name| folder.read(name));
    for (more, words) in [
        ("--seeds 2", "other seeds"),
        ("--set period=2", "other values"),
        ("--until 1s", "another `--until`"),
        ("--inject 0:a:patch.csn", "another `--inject`"),
        ("--max-sensors 9", "other limits"),
    ] {
        sweep(&folder, &format!("{options} {more} --resume")).refuses(2, words);
    }
    folder.write("other.csn", DRAIN.replace("period = 1", "period = 2"));
    folder
        .csn(&format!("sweep --interpret other.csn {options} --resume"))
        .refuses(2, "another program");
    assert_eq!(["out", ".out.sweep"].map(|name| folder.read(name)), before);
    sweep(&folder, "--set charge=12..13 -o out --resume --jobs 1").exits(0).says("Kept 2 of 2");
    sweep(folder.write("foreign", "a,b\n"), "-o foreign --resume").refuses(2, "is missing");
    sweep(&folder, "--resume").refuses(2, "--output");
}

#[test]
fn a_journal_of_format_1_resumes_whichever_version_wrote_it() {
    let source =
        "param n = 1;\nnetwork { range = 1; metric twice = 2 * n; [idle, {}] s at (0, 0) }\n";
    let (folder, journal) = (Folder::new(), include_str!("journals/format-1.jsonl"));
    let arguments = "sweep --interpret a.csn --set n=1..3 -o out --resume";
    folder.write("a.csn", source).write(".out.sweep", journal.replace("0.1.0", "0.0.9"));
    folder.csn(arguments).exits(0).says("Kept 3 of 3 runs");
    assert_eq!(columns(&folder.read("out"), &["n", "twice"]), ["1 2.0", "2 4.0", "3 6.0"]);
    folder.write(".out.sweep", journal.replace(r#""format":1"#, r#""format":99"#));
    folder.csn(arguments).refuses(2, "a later version");
}

#[test]
fn data_that_has_changed_is_not_resumed() {
    let folder = Folder::new();
    let source = r#"param file = "a.csv"; network { range = 1; [idle, {}] s at csv[file] }"#;
    folder.write("a.csn", source).write("a.csv", "x,y\n0,0\n").write("b.csv", "x,y\n1,1\n");
    let arguments = "sweep --interpret a.csn --set file=b.csv -o out --resume";
    folder.csn(arguments).exits(0);
    folder.csn(arguments).exits(0).says("Kept 1 of 1 run");
    folder.write("b.csv", "x,y\n2,2\n").csn(arguments).refuses(2, "`b.csv` has changed");
}
