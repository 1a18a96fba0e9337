//! The examples that reproduce known results, each against that result or the rule behind it.
//! `docs/results.md` has the figures at full size.

use crate::examples::{example, rows, without_mishap};
use crate::run::{Outcome, Trial};

#[test]
fn direct_transmission_lasts_as_the_first_order_model_says() {
    let outcome = run(example!(leach).set("leach", "false").set("battery", "0.05"));
    for mote in &outcome.sensors[1..] {
        let [x, y, _] = mote.position;
        let cost = 2000.0 * (50e-9 + 100e-12 * ((x - 25.0).powi(2) + (y + 100.0).powi(2)));
        assert_eq!(mote.off_at, Some((0.05 / cost) as u64 * 1000 + 100), "{mote:?}");
    }
}

#[test]
fn leach_outlives_direct_transmission_severalfold() {
    let deaths = |leach| {
        let outcome = run(example!(leach).set("leach", leach).set("battery", "0.02"));
        let rounds = outcome.sensors[1..].iter().map(|mote| mote.off_at.unwrap() / 1000 + 1);
        rounds.sum::<u64>()
    };
    let (direct, leach) = (deaths("false"), deaths("true"));
    assert!((4 * direct..9 * direct).contains(&leach), "{direct} and {leach} rounds in all");
}

#[test]
fn trickle_reaches_all_soon() {
    let outcome = run(example!(trickle).set("until", "2min"));
    let mut adopters: Vec<_> = outcome.records.iter().map(|record| record.sensor).collect();
    adopters.sort_unstable();
    assert_eq!(adopters, Vec::from_iter(0..36));
    assert!(outcome.records.iter().all(|record| (60_000..90_000).contains(&record.time)));
}

#[test]
fn trickle_sends_once_an_interval_in_step_and_under_twice_out_of_step() {
    const INTERVALS: u64 = 20;
    let messages = |side, in_step| {
        let cell = example!(trickle).set("news", "false").set("range", "inf").set("loss", "0");
        let cell = cell.set("side", side).set("in_step", in_step);
        run(cell.set("until", &(INTERVALS * 25_600).to_string())).summary.counts.broadcasts
    };
    for side in ["2", "6"] {
        assert_eq!(messages(side, "true"), INTERVALS);
        assert!((INTERVALS..2 * INTERVALS).contains(&messages(side, "false")));
    }
}

#[test]
fn gossip_reaches_nearly_none_or_nearly_all() {
    let reach = |chance| {
        let outcome = run(example!(gossip).set("side", "61").set("chance", chance));
        outcome.sensors.iter().filter(|mote| mote.energy > 0.0).count() as f64 / (61.0 * 61.0)
    };
    assert!(reach("0.45") < 0.1);
    assert!(reach("0.75") > 0.95);
}

#[test]
fn the_collection_tree_mends_itself() {
    let outcome = run(example!(collection_tree));
    let arrived: Vec<f64> = rows(&outcome).iter().map(|minute| minute[1]).collect();
    assert_eq!(outcome.summary.counts.restarts, 1);
    // Of 25 motes with 6 readings a minute, 10 are cut off in the fifth and sixth.
    let made = [150.0, 150.0, 150.0, 150.0, 90.0, 90.0, 150.0, 150.0];
    assert_eq!(arrived.len(), made.len());
    let shares = arrived.iter().zip(made).map(|(arrived, made)| arrived / made);
    assert!(shares.into_iter().all(|share| (0.9..1.03).contains(&share)), "{arrived:?}");
}

#[test]
fn disco_meets_within_the_product_and_lives_by_its_duty_cycle() {
    let outcome = run(example!(disco).set("pairs", "10").set("battery", "0.1"));
    let slots = rows(&outcome).concat();
    assert_eq!(slots.len(), 20);
    // The count starts within the first slot, and wakes in none before the second.
    assert!(slots.iter().all(|&slots| slots <= 37.0 * 23.0 + 2.0), "{slots:?}");
    for (motes, (first, second)) in outcome.sensors.chunks(10).zip([(37.0, 43.0), (23.0, 157.0)]) {
        let duty: f64 = 1.0 / first + 1.0 / second - 1.0 / (first * second);
        let lifetime = 0.1 / (0.06 * duty + 0.00006 * (1.0 - duty)) * 1000.0;
        let is_near = |off_at: u64| (off_at as f64 / lifetime - 1.0).abs() < 0.02;
        assert!(motes.iter().all(|mote| is_near(mote.off_at.unwrap())), "{motes:?}");
    }
}

#[test]
fn regression_takes_the_error_from_milliseconds_to_microseconds() {
    let errors = |outcome: Outcome| Vec::from_iter(rows(&outcome).iter().map(|row| row[1]));
    let (offset_alone, fitted) =
        (errors(run(example!(time_sync).set("pairs", "1"))), errors(run(example!(time_sync))));
    // 40 ppm of half a period of 30 s, at the first hop.
    assert!((offset_alone[0] - 600.0).abs() < 30.0, "{offset_alone:?}");
    assert!(offset_alone.is_sorted() && offset_alone[5] > 2000.0, "{offset_alone:?}");
    assert_eq!(fitted.len(), 6);
    assert!(
        fitted.iter().zip(1..).all(|(error, hops)| *error < 2.0 * f64::from(hops)),
        "{fitted:?}"
    );
}

fn run(trial: Trial) -> Outcome {
    without_mishap(trial.agreed_briefly())
}
