//! A program and a seed give the run that version 0.1.0 gave, which `release/` keeps.
//!
//! The summary and the trace may gain keys, and the sensors' table may gain columns at its end.
//! Nothing else may change.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::folder::{Folder, Outcome};

const KEPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/release");

#[test]
fn random_numbers_are_those_of_the_release() {
    repeats("chance");
}

#[test]
fn floods_are_those_of_the_release() {
    repeats("floods");
}

#[test]
fn digests_and_a_packed_patch_are_those_of_the_release() {
    repeats("modules");
}

#[test]
fn movement_is_that_of_the_release() {
    repeats("movement");
}

/// Past 16,384 sensors a worker prefetches: on a grid each message's last receiver, and among
/// scattered sensors all of them.
#[test]
fn a_network_that_is_prefetched_is_that_of_the_release() {
    repeats("crowd");
}

/// Native code has its own way to the digest of a module, and its own fast paths.
#[test]
fn native_code_gives_the_runs_of_the_release() {
    for program in ["modules", "floods", "crowd"] {
        compare(program, "--threads 2");
    }
}

#[test]
fn only_additions_pass_for_the_same_output() {
    assert!(extends_table("a,b\n1,2\n", "a,b,c\n1,2,3\n"));
    for changed in ["a,b\n1,23\n", "a,c,b\n1,3,2\n", "a,b\n", "a,b\n1,2\n1,2\n"] {
        assert!(!extends_table("a,b\n1,2\n", changed), "{changed}");
    }
    assert!(extends_objects(r#"{"a":1.0}"#, r#"{"a":1.0,"b":2}"#));
    for changed in [r#"{"a":1}"#, r#"{"b":1.0}"#, "", r#"{"a":1.0} {"a":1.0}"#] {
        assert!(!extends_objects(r#"{"a":1.0}"#, changed), "{changed}");
    }
}

fn repeats(program: &str) {
    compare(program, "--interpret --threads 1");
    compare(program, "--interpret --threads 2");
}

/// Makes each kept run of a program again, with more options.
fn compare(program: &str, more: &str) {
    let runs = include_str!("release/runs.txt").lines().filter_map(|line| line.split_once(' '));
    let runs: Vec<_> = runs.filter(|(run, _)| Path::new(run).starts_with(program)).collect();
    assert!(!runs.is_empty());
    for (run, options) in runs {
        let folder = Folder::new();
        for (name, contents) in files(&Path::new(KEPT).join(program)) {
            folder.write(&name, contents);
        }
        fs::create_dir(folder.path("run")).unwrap();
        let arguments = format!("run ../main.csn --summary summary.json {options} {more}");
        let outcome = Outcome::of(folder.csn_command(&arguments).current_dir(folder.path("run")));
        folder.write("run/records.txt", outcome.exits(0).stdout);

        for (name, old) in files(&Path::new(KEPT).join(run)) {
            let (old, new) = (String::from_utf8(old).unwrap(), folder.read(&format!("run/{name}")));
            let is_kept = match name.as_str() {
                "summary.json" | "trace.jsonl" => extends_objects(&old, &new),
                "sensors.csv" => extends_table(&old, &new),
                _ => old == new,
            };
            assert!(is_kept, "with {more}, {run}/{name} has become:\n{new}");
        }
    }
}

/// The files of a folder, each with its name.
fn files(folder: &Path) -> impl Iterator<Item = (String, Vec<u8>)> + use<> {
    let files = fs::read_dir(folder).unwrap().map(Result::unwrap).filter(|it| it.path().is_file());
    files.map(|file| (file.file_name().into_string().unwrap(), fs::read(file.path()).unwrap()))
}

fn extends_objects(old: &str, new: &str) -> bool {
    let [old, new] = [old, new].map(|text| {
        let objects = serde_json::Deserializer::from_str(text).into_iter();
        objects.collect::<Result<Vec<serde_json::Map<String, Value>>, _>>().unwrap()
    });
    let mut pairs = old.iter().zip(&new);
    old.len() == new.len()
        && pairs.all(|(old, new)| old.iter().all(|(key, value)| new.get(key) == Some(value)))
}

fn extends_table(old: &str, new: &str) -> bool {
    let mut rows = old.lines().zip(new.lines());
    old.lines().count() == new.lines().count()
        && rows.all(|(old, new)| format!("{new},").starts_with(&format!("{old},")))
}
