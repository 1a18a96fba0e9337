//! Ctrl-C, closed pipes, and a cap on memory.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStdout};

use rustix::process::{Pid, Signal, kill_process};

use crate::folder::{Folder, Outcome};

/// Starts a command, and waits for its first line.
fn under_way(folder: &Folder, arguments: &str) -> (Child, BufReader<ChildStdout>) {
    let mut child = folder.csn_command(arguments).spawn().unwrap();
    let mut stdout = BufReader::new(child.stdout.take().unwrap());
    assert!(!stdout.fill_buf().unwrap().is_empty());
    (child, stdout)
}

fn stopped_by(signal: Signal, folder: &Folder, arguments: &str) -> Outcome {
    let (child, mut pipe) = under_way(folder, arguments);
    kill_process(Pid::from_child(&child), signal).unwrap();
    let mut stdout = String::new();
    pipe.read_to_string(&mut stdout).unwrap();
    Outcome { stdout, ..Outcome::after(child) }
}

#[test]
fn a_signal_keeps_every_record_and_writes_the_files() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP, Signal::XCPU] {
        let folder = Folder::new();
        let arguments = "run --interpret clock.csn --summary out.json --sensors out.csv";
        let outcome = stopped_by(signal, &folder, arguments).exits(130).says("Interrupted");
        let summary = folder.json("out.json");
        assert_eq!(summary["stop"], "interrupted");
        assert_eq!(summary["calls"], outcome.stdout.lines().count());
        assert_eq!(folder.read("out.csv").lines().count(), 2);
    }
}

#[test]
fn under_nohup_a_run_outlives_its_terminal() {
    let folder = Folder::new();
    let mut command = folder.command("nohup", "");
    command.arg(env!("CARGO_BIN_EXE_csn"));
    let mut child =
        command.args("run --interpret clock.csn --until 100s".split(' ')).spawn().unwrap();
    let mut pipe = BufReader::new(child.stdout.take().unwrap());
    pipe.fill_buf().unwrap();
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    assert_eq!(pipe.lines().count(), 100_001);
    Outcome::after(child).exits(0);
}

#[test]
fn a_killed_run_leaves_the_old_file() {
    let folder = Folder::new();
    folder.write("out", "old");
    stopped_by(Signal::KILL, &folder, "run --interpret clock.csn --trace out");
    assert_eq!(folder.read("out"), "old");
}

#[test]
fn an_interrupted_sweep_keeps_its_rows() {
    let arguments = "sweep --interpret clock.csn --set until=5ms,1000h,6ms --jobs 1";
    let folder = Folder::new();
    let (child, mut pipe) = under_way(&folder, arguments);
    let mut table = String::new();
    while !table.contains("\n5,") {
        assert_ne!(pipe.read_line(&mut table).unwrap(), 0);
    }
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    pipe.read_to_string(&mut table).unwrap();
    Outcome::after(child).exits(130);
    assert!(!table.contains("\n6,"), "{table}");
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    for format in ["text", "jsonl", "csv"] {
        let folder = Folder::new();
        let arguments = format!("run --interpret clock.csn --format {format} --summary out");
        let (child, pipe) = under_way(&folder, &arguments);
        drop(pipe);
        assert_eq!(Outcome::after(child).exits(0).stderr, "");
        assert_eq!(folder.json("out")["stop"], "interrupted");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn under_a_cap_on_memory_a_thread_for_each_sensor_runs_or_meets_a_limit() {
    let folder = Folder::new();
    folder.write(
        "main.csn",
        "param n = 1; network { range = 2; [net.handle[0], {}] s at line[n, 1] }",
    );
    folder.write("capped", "ulimit -v 1048576; exec \"$@\"");
    let run = |sensors: usize| {
        let mut command = folder.command("sh", "capped");
        command.arg(env!("CARGO_BIN_EXE_csn"));
        command.args("run --interpret main.csn --threads each --summary out --set".split(' '));
        Outcome::of(command.arg(format!("n={sensors}")))
    };
    run(400).exits(0);
    assert_eq!(folder.json("out")["delivered"], 798);
    run(1500).exits(3).says("will not give 1500 threads");
    assert_eq!(folder.json("out")["stop"], "limit");
}

#[test]
#[cfg(target_os = "linux")]
fn threads_that_fill_the_memory_meet_its_limit() {
    let folder = Folder::new();
    folder.write(
        "main.csn",
        "M = { go = () sleep 1; (this.go[] | this.go[]); log[] }
        network { range = 1; [this.go[], M] one at (0, 0) }",
    );
    folder.interpret("main.csn --max-memory 1").exits(3).says("--max-memory");
}
