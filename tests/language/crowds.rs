//! Networks that are large enough for the engine's bulk paths: many messages at a time, threads at
//! work together, collection of floods. Counting by sensor forces every step down the plain path.

use crate::case::Case;
use crate::run::interpreted;
use csn_runtime::internal::set_text;
use csn_runtime::{Network, Record, Summary, Threads, Value};

const FLOODS: &str = "
param side = 1; param floods = 1;
Node = {
  news = (n) put[\"n\", get[\"n\", 0] + n]; (if (id + n) % 7 == 0 then sleep 3ms); net.news[n]
  tell = (n) if n < floods then net.news[n]; sleep 1ms; this.tell[n + 1]
}
network {
  range = 1.5; flooding = scoped;
  [(if id % 997 == 0 then this.tell[0]); sleep 1min; log[get[\"n\", 0]], Node] node at grid[side, side, 1]
}";

fn results(network: Network) -> (Summary, Vec<Record>) {
    let mut simulation = network.start().unwrap();
    let summary = simulation.run().unwrap();
    (summary, simulation.take_records())
}

fn agreed(settings: &[(&str, &str)]) -> Summary {
    agreed_on(FLOODS, settings).0
}

fn agreed_on(source: &str, settings: &[(&str, &str)]) -> (Summary, Vec<Record>) {
    let network = interpreted(Case(source).compile(source));
    let network =
        settings.iter().fold(network, |it, (name, value)| set_text(it, name, value).unwrap());
    let plain = results(network.clone().threads(Threads::Count(1)).count_by_sensor(true));
    // As text, since `1 == 1.0` among values.
    let is_same = |other: (Summary, Vec<Record>)| {
        other.0 == plain.0 && format!("{:?}", other.1) == format!("{:?}", plain.1)
    };
    assert!(is_same(results(network.clone().threads(Threads::Count(1)))));
    // Two threads go in lockstep for part of the time, if the machine has two cores.
    assert!(is_same(results(network.clone().threads(Threads::Count(2)))));
    assert!(is_same(results(network.clone().threads(Threads::Count(3)))));
    assert!(is_same(crate::ranks::across(2, &network, results)));
    plain
}

#[test]
fn duplicates_are_counted_rightly_as_the_first_sensors_go_off() {
    let summary = agreed(&[("side", "40"), ("floods", "12"), ("battery", "150")]);
    assert!(summary.off > 1000 && summary.counts.duplicates > 50_000, "{summary:?}");
}

#[test]
fn no_flood_is_forgotten_while_a_thread_may_echo_it() {
    let summary = agreed(&[("side", "3"), ("floods", "9000")]);
    // Each sensor sends each flood once, and a grid of nine has forty links.
    assert_eq!((summary.counts.broadcasts, summary.counts.delivered), (9 * 9000, 40 * 9000));
}

#[test]
fn a_lossy_flood_through_many_sensors_is_the_same_for_all() {
    let summary = agreed(&[("side", "31"), ("floods", "20"), ("loss", "0.25")]);
    let (lost, delivered) = (summary.counts.lost as f64, summary.counts.delivered as f64);
    assert!((lost / (lost + delivered) - 0.25).abs() < 0.005, "{summary:?}");
}

/// Neighbours' ids are far apart, so workers store these sensors by place.
#[test]
fn scattered_sensors_hear_exactly_those_in_range_in_the_order_of_their_ids() {
    let source = "
        Node = { hello = (from) put[\"heard\", push[get[\"heard\"], from]] }
        network {
          [put[\"heard\", (id,)]; sleep 1 + id % 2; net.hello[id]; sleep 5 - id % 2; log[p, r, get[\"heard\"]], Node]
          node at scatter[2500, 50, 50] range 1 + id % 3
        }";
    let (summary, records) = agreed_on(source, &[]);
    let number = |value: &Value| value.as_float().unwrap();
    let place = |record: &Record| {
        let point = record.values[0].as_tuple().unwrap();
        (number(&point[0]), number(&point[1]), number(&record.values[1]))
    };
    let places: Vec<_> = records.iter().map(place).collect();
    for (id, record) in records.iter().enumerate() {
        let reaches = |from: &usize| {
            let ((x, y, range), (to_x, to_y, _)) = (places[*from], places[id]);
            *from != id && (x - to_x).powi(2) + (y - to_y).powi(2) < range * range
        };
        let senders = (0..2500).step_by(2).chain((1..2500).step_by(2)).filter(reaches);
        let expected = [id].into_iter().chain(senders).map(|id| Value::from(id as i64));
        assert_eq!(record.values[2].as_tuple().unwrap(), Vec::from_iter(expected));
    }
    assert!(records.len() == 2500 && summary.counts.delivered > 30_000, "{summary:?}");
}

#[test]
fn frames_cross_borders_as_sensors_move_sleep_and_die() {
    let (summary, _) = agreed_on(include_str!("../../benches/radio/churn.csn"), &[]);
    assert!(summary.counts.corrupted > 0 && summary.off > 0, "{summary:?}");
}

/// With a long latency, workers run apart for many ticks while all of this crosses their borders.
#[test]
fn windows_change_nothing_for_acknowledgements_timers_and_restarts() {
    let source = "
        Node = {
          beat = () this.beat[] after 1 + random[40]; net.hello[] range 1.2;
                    if net.data[now] to id + 20 * (random[3] - 1) then put[\"sent\", get[\"sent\", 0] + 1]
                    else if random[50] == 0 then log[get[\"sent\", 0], keys[\"heard\"]]; restart[random[30]]
          hello = () put[(\"heard\", sender), now]; this.alone[] after 45ms as \"watchdog\"
          data = (sent) assert now == sent + 7
          alone = () log[\"alone\"]
        }
        network { range = 1.5; latency = 7ms; until = 600ms; [this.beat[], Node] node at grid[20, 20, 1] }";
    for loss in ["0", "0.2"] {
        let (summary, records) = agreed_on(source, &[("loss", loss)]);
        assert!(summary.counts.restarts > 20 && records.len() > 20, "{summary:?}");
        assert_eq!(summary.counts.faults, 0);
    }
}
