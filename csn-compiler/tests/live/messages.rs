//! A live network does what its simulation does.

use std::sync::Mutex;

use csn_runtime::Stop;
use csn_runtime::live::{Node, Options};

use crate::air::{Air, as_simulated, key, ms, network};

#[test]
fn a_scoped_flood_reaches_each_sensor_once() {
    let source = "M = { f = (x) log[x]; sleep 3; net.f[x] }
        network { range = 1.5; flooding = scoped;
          [sleep 10; for n in upto[40] do net.f[n], M] a at (-1, 0) | [idle, M] n at grid[3, 3, 1] }";
    assert_eq!(as_simulated(source).len(), 9 * 40);
}

#[test]
fn range_walls_movement_and_addresses_decide_who_hears() {
    let source = "M = { f = (x) log[x, sender] }
        network { range = 10; wall (-1, -1) to (-1, 1);
          [sleep 10; net.f[1]; net.f[2] range 5; net.f[3] to 2; net.f[4] to 9; sleep 200; net.f[5], M]
            a at (0, 0)
          | [idle, M] n at line[3, 4, (2, 0)] | [idle, M] walled at (-2, 0)
          | [idle, M] rover at (0, 20) moving (0, 20 - t / 10) every 100 }";
    let heard = ["1: 1 0", "1: 2 0", "1: 5 0", "2: 1 0", "2: 3 0", "2: 5 0", "5: 5 0"];
    assert_eq!(as_simulated(source), heard);
}

#[test]
fn rounding_decides_no_tie_of_range() {
    let source = "M = { f = (x) log[x] } network { range = 0.1 + 0.2;
        [sleep 10; net.f[1]; net.f[2] to 1, M] a at (0, 0) | [idle, M] z at (0.3, 0) }";
    assert!(as_simulated(source).is_empty());
}

#[test]
fn only_a_sensor_that_hears_acknowledges() {
    let source = "Asker = { ask = (n) if net.f[] to n then log[n, true] else log[n, false] }
        network { range = 10;
          [sleep 10; (this.ask[1] | this.ask[2] | this.ask[3] | this.ask[4] | this.ask[0]), Asker] a at (0, 0)
          | [idle, { f = () log[0]  membrane = (label, args) false }] guarded at (1, 0)
          | [listen[false], { f = () log[0] }] deaf at (2, 0)
          | [off, { f = () log[0] }] dead at (3, 0)
          | [idle, { f = () log[0] }] far at (30, 0) }";
    let answers = ["0: 0 false", "0: 1 true", "0: 2 false", "0: 3 false", "0: 4 false"];
    assert_eq!(as_simulated(source), answers);
}

#[test]
fn timers_events_energy_and_restarts_keep_their_times() {
    let source = "M = { hot = (v) log[now, v, b]  late = () log[now, random[], b]; restart[100] }
        network { range = 1; battery = 100; c_listen = 10; field = t; until = 900;
          event hot(v) when v > 500 every 200;
          [this.late[] after 330.5, M] a at (0, 0) }";
    assert_eq!(as_simulated(source).len(), 3);
}

#[test]
fn retries_get_every_value_through_heavy_loss() {
    let source = "M = { push = (n) if n < 30 then (if net.f[n] to 1 then this.push[n + 1] else this.push[n]) }
        network { range = 2; [sleep 10; this.push[0], M] a at (0, 0)
          | [idle, { f = (n) if n == get[\"next\", 0] then put[\"next\", n + 1]; log[n] }] z at (1, 0) }";
    let (mut air, mut random) = (Air::of(source, &Options::default()), fastrand::Rng::with_seed(3));
    air.loses = Some(Box::new(move |_| random.bool()));
    assert_eq!(air.run_for(60_000), Vec::from_iter((0..30).map(|n| format!("1: {n}"))));
}

#[test]
fn an_idle_node_has_no_deadline_and_one_past_its_end_stays_to_be_challenged() {
    let source = "network { range = 2; [sleep 10; net.f[], {}] a at (0, 0) | [idle, { f = () log[] }] z at (1, 0) }";
    let mut air = Air::default();
    air.start(&network(source).until(10), 0, &Options::default());
    air.start(&network(source), 1, &Options::default());
    // The message gets through, but not the first challenge.
    let mut numbers = 0..;
    air.loses = Some(Box::new(move |_| numbers.next() == Some(1)));
    assert_eq!(air.run_for(209), ["1:"]);
    assert!(!air.node(0).has_ended());
    air.run_for(1);
    assert!(air.node(0).has_ended());
    let summary = air.node(0).summary();
    assert_eq!((summary.stop, summary.time, summary.sensors), (Stop::Until, 10, 1));
    assert_eq!((air.node(1).deadline(), air.node(1).has_ended()), (None, false));
}

#[test]
fn a_node_that_was_held_up_runs_each_tick_that_it_missed() {
    let source = "M = { tick = () log[now]; sleep 1; this.tick[] }
        network { range = 1; until = 499; [this.tick[], M] a at (0, 0) }";
    let mut node = Node::new(&network(source), "a", &key(), &Options::default()).unwrap();
    while !node.has_ended() {
        assert!(node.deadline().unwrap() <= ms(9000));
        node.advance(ms(9000));
    }
    let times = node.take_records().into_iter().map(|record| record.values[0].as_int().unwrap());
    assert!(times.eq(0..500));
}

#[test]
fn a_failed_reading_is_a_fault_of_its_thread_alone() {
    let source = "M = { hot = (v) log[v] }\nnetwork { range = 1; event hot(v) when true every 10;
        [(sense v in log[v]) | (sense v in log[v]), M] a at (0, 0) }";
    let readings = Mutex::new([Err("no chip"), Ok(1.5), Ok(f64::NAN), Ok(2.5)].into_iter());
    let options = Options::default().sense(move || readings.lock().unwrap().next().unwrap());
    let mut air = Air::of(source, &options);
    assert_eq!(air.run_for(25), ["0: 1.5", "0: 2.5"]);
    let faults = air.node(0).take_faults().into_iter();
    let faults: Vec<_> = faults.map(|it| (it.location.unwrap().line, it.message)).collect();
    let garbled = "the sensor gave a float that is not a number";
    assert_eq!(faults, [(3, "no chip".to_owned()), (2, garbled.to_owned())]);
}
