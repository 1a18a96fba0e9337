//! Many runs, a row each.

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
