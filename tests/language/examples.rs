//! Each example against a result that is worked out here, by other means.

use crate::case::Case;
use crate::run::{Native, Outcome, Trial, packed};
use csn_compiler::internal::{Compilation, FileLoader, Options, compile_file};
use csn_runtime::{Record, View};
use std::path::Path;

pub mod native {
    include!(concat!(env!("OUT_DIR"), "/examples.rs"));
}

macro_rules! example {
    ($name:ident) => {
        crate::examples::trial(stringify!($name), crate::examples::native::$name::network)
    };
}
pub(crate) use example;

#[test]
fn sampling_reads_the_field_at_every_mote() {
    let expected = [(0.0, 0.0), (10.0, 0.0), (0.0, 10.0), (10.0, 10.0)]
        .map(|(x, y)| vec![x, y, 18.0 + x / 5.0 + y / 10.0]);
    assert_eq!(rows(&run(example!(sampling))), expected);
}

#[test]
fn ping_times_twice_the_hops() {
    // The answers of the nearer motes travel ahead of the ping, and each costs 11 to pass on.
    let charge = |hops: f64| 999.0 - 11.0 * (hops - 1.0);
    let expected = [1.0, 2.0, 3.0, 4.0].map(|hops| vec![hops, 2.0 * hops * 4.0, charge(hops)]);
    assert_eq!(rows(&run(example!(ping))), expected);
}

#[test]
fn querying_finds_the_dry_beds_of_each_hour() {
    let all = (0..4).flat_map(|hour| (0..4).map(move |bed| [hour, bed, 35 + 5 * bed - 5 * hour]));
    let dry = all.filter(|[.., moisture]| *moisture < 30).map(|row| row.map(f64::from).to_vec());
    assert_eq!(rows(&run(example!(querying))), Vec::from_iter(dry));
}

#[test]
fn delivery_measures_what_its_records_show() {
    let outcome = run(example!(delivery));
    let delays: Vec<f64> = rows(&outcome).into_iter().flatten().collect();
    let (arrived, summary) = (delays.len() as f64, &outcome.summary);
    assert!((60.0..120.0).contains(&arrived));
    assert_eq!(summary.metric("delivery"), Some(arrived / 120.0));
    assert_eq!(summary.metric("latency_ms"), Some(delays.iter().sum::<f64>() / arrived));
    assert_eq!(summary.metric("cost"), Some(summary.energy / arrived));
}

#[test]
fn polling_reports_each_period_after_one_flood() {
    let outcome = run(example!(polling));
    let level = |period: u8, gauge| vec![gauge, 2.0 + gauge + f64::from(period) / 4.0];
    let expected = (0..6).flat_map(|period| [0.0, 1.0, 2.0].map(|gauge| level(period, gauge)));
    assert_eq!(rows(&outcome), Vec::from_iter(expected));
    assert_eq!(outcome.summary.counts.broadcasts, 4 + 18 * 3);
}

#[test]
fn deployment_starts_each_mote_when_its_code_arrives() {
    let outcome = run(example!(deployment));
    assert_eq!(outcome.records.len(), 9);
    for record in &outcome.records {
        let [x, y, _] = outcome.sensors[record.sensor].position;
        assert_eq!(numbers(record), [x, y, 2.0 * (x + y)]);
        assert_eq!(record.time as f64, 1001.0 + (x + y) / 10.0);
    }
}

#[test]
fn sealing_keeps_the_second_version_out() {
    let versions = rows(&run(example!(sealing))).concat();
    assert_eq!(versions, [[1.0; 3], [1.0; 3], [3.0; 3]].concat());
}

#[test]
fn flooding_has_each_sensor_send_each_message_once() {
    let outcome = run(example!(flooding));
    let mut heard: Vec<_> = outcome.records.iter().map(|it| (it.sensor, numbers(it))).collect();
    heard.sort_by(|a, b| a.partial_cmp(b).unwrap());
    let messages = [[0.0, 1.0], [0.0, 2.0], [16.0, 1.0]];
    let expected = (0..17).flat_map(|sensor| messages.map(|message| (sensor, message.to_vec())));
    assert_eq!(heard, Vec::from_iter(expected));
    assert_eq!(outcome.summary.counts.broadcasts, 17 * 3);
}

#[test]
fn alarms_come_at_the_first_look_after_the_fire() {
    let outcome = run(example!(alarms));
    let found = outcome.records.iter().map(|record| (record.time, numbers(record)[0] as u64));
    let expected = [5, 30, 55].map(|x| ((x / 10 + 1) * 10_000 + (105 - x) / 25, x));
    assert_eq!(Vec::from_iter(found), expected);
}

#[test]
fn collection_gives_the_mean_with_two_broadcasts_a_mote() {
    for side in [1_u32, 8, 11] {
        let outcome = run(example!(collection).set("side", &side.to_string()));
        let (motes, rise) = (side * side, f64::from(3 * (side - 1)));
        assert_eq!(rows(&outcome), [[f64::from(motes), 15.0 + rise / 2.0, 15.0 + rise]]);
        assert_eq!(outcome.summary.counts.broadcasts, u64::from(2 * motes - 1));
    }
}

#[test]
fn cluster_heads_live_longer_by_taking_turns() {
    for rotate in [false, true] {
        // The first row is the farthest from the base, so its motes are the first to spend their 100.
        let cost = |column: u64, round: u64| {
            let (x, head) = (10.0 * column as f64, if rotate { round % 5 } else { 0 });
            let (to_x, to_y) =
                if head == column { (20.0, 150.0) } else { (10.0 * head as f64, 0.0) };
            1.0 + ((x - to_x).powi(2) + f64::powi(to_y, 2)) / 2500.0
        };
        let is_spent =
            |column, last| (0..=last).map(|round| cost(column, round)).sum::<f64>() > 100.0;
        let last_round = (0..).find(|&last| (0..5).any(|column| is_spent(column, last)));
        assert_eq!(last_round > Some(20), rotate);

        let outcome = run(example!(cluster_heads).set("rotate", &rotate.to_string()));
        assert_eq!(outcome.summary.first_off.map(|time| time / 60_000), last_round);
        let means = [0.0, 1.0, 2.0].map(|row| vec![0.0, 5.0 * row, 5.0, 20.0 + 10.0 * row]);
        assert_eq!(rows(&outcome)[..3], means);
    }
}

#[test]
fn over_the_air_takes_a_signed_fix_once_and_nothing_else() {
    let fix = || packed(compile("over_the_air_fix"));
    let patched = || example!(over_the_air).inject(90_000, "base", fix());
    let readings = |trial| rows(&run(trial)).concat();
    assert_eq!(readings(example!(over_the_air)), [52.0; 6]);
    assert_eq!(readings(patched()), [52.0, 52.0, 52.0, 52.0, 68.0, 68.0]);
    assert_eq!(readings(patched().set("key", "another")), [52.0; 6]);

    let unsigned = Case("patch { net.deploy[{ report = (_celsius) idle }] }");
    let unsigned = packed(unsigned.compile(unsigned.source()));
    let counts = run(patched().inject(95_000, "base", fix()).inject(99_000, "base", unsigned))
        .summary
        .counts;
    assert_eq!((counts.installs, counts.refused), (2, 2));
}

#[test]
fn no_example_draws_a_warning_or_lacks_a_test() {
    for entry in std::fs::read_dir(folder()).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        let Some(name) = file.strip_suffix(".csn") else { continue };
        assert_eq!(compile(name).render(false), "");
        let uses = [format!("example!({name})"), format!("compile({name:?})")];
        let tests = concat!(include_str!("examples.rs"), include_str!("known_results.rs"));
        assert!(uses.iter().any(|text| tests.contains(text)), "{name}");
    }
}

fn folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../examples"))
}

fn compile(name: &str) -> Compilation {
    let path = folder().join(name).with_extension("csn");
    compile_file(path, &mut FileLoader::default(), &Options::default()).unwrap()
}

pub fn trial(name: &str, native: Native) -> Trial {
    Trial::new(compile(name), native)
}

fn run(trial: Trial) -> Outcome {
    without_mishap(trial.agreed().unwrap())
}

pub fn without_mishap(outcome: Outcome) -> Outcome {
    assert_eq!((&outcome.faults, &outcome.summary.cause), (&Vec::new(), &None));
    assert_eq!(outcome.summary.waiting, 0);
    outcome
}

pub fn rows(outcome: &Outcome) -> Vec<Vec<f64>> {
    outcome.records.iter().map(numbers).collect()
}

/// The numbers of a record, with those of its positions.
fn numbers(record: &Record) -> Vec<f64> {
    let parts = record.values.iter().flat_map(|value| match value.view() {
        View::Tuple(parts) => parts,
        _ => std::slice::from_ref(value),
    });
    let number = |value: &csn_runtime::Value| match value.view() {
        View::Int(int) => Some(int as f64),
        View::Float(float) => Some(float),
        _ => None,
    };
    parts.filter_map(number).collect()
}
