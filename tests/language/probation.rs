//! By default, fewer workers may run the start of a network again and take over. Nothing shows it.

use crate::case::Case;
use crate::run::{interpreted, packed};
use csn_runtime::internal::set_text;
use csn_runtime::{Network, Simulation, Threads};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// Has enough links for two workers. With a long `gap`, a tick has a turn or none.
const BEACONS: &str = "
param gap = 4s;
Node = {
  beacon = (x) put[\"heard\", get[\"heard\", 0] + x]
  beat = (k) if k < 45 then sense m in net.beacon[m + random[3]]; sleep gap; this.beat[k + 1]
             else log[get[\"heard\", 0], p]
  mark = (x) log[x, get[\"heard\", 0], 1 / (id % 400)]
  handle = (m) log[m]
}
network {
  range = 2.3; loss = 0.1; field = 1; event handle(m) when id == 7 every 3s;
  [sleep 1 + random[gap]; this.beat[0], Node] node at grid[30, 30, 1]
    moving (x + t / 100_000, y) every 9s
}";

fn beacons() -> Network {
    interpreted(Case(BEACONS).compile(BEACONS))
}

fn has_one_worker(simulation: &Simulation) -> bool {
    format!("{simulation:?}").contains("workers: 1,")
}

/// Gives work from outside before the start and soon after it. Returns all that the run shows.
fn drive(simulation: &mut Simulation) -> String {
    let patch =
        "patch { install { beacon = (x) put[\"heard\", get[\"heard\", 0] - x] }; net.mark[1] }";
    let patch = packed(Case(patch).compile(patch));
    for (time, sensor) in [(50, 31), (60_000, 464)] {
        simulation.inject(time, sensor, &patch).unwrap();
    }
    simulation.run_until(20).unwrap();
    let early = simulation.take_records();
    simulation.call(400, "mark", [2.into()]).unwrap();
    let summary = simulation.run_until(250_000).map(|()| simulation.summary()).unwrap();
    let (records, faults) = (simulation.take_records(), simulation.take_faults());
    assert!(records.len() > 900 && summary.counts.delivered > 150_000, "{summary:?}");
    format!("{early:?}\n{records:#?}\n{faults:?}\n{summary:?}")
}

#[test]
fn a_sparse_network_goes_on_with_one_worker_and_the_same_results() {
    let mut simulation = beacons().start().unwrap();
    let cores = std::thread::available_parallelism().unwrap().get();
    assert_eq!(has_one_worker(&simulation), cores == 1);
    let shown = drive(&mut simulation);
    assert!(has_one_worker(&simulation));
    assert!(shown == drive(&mut beacons().threads(Threads::Count(1)).start().unwrap()));
}

#[test]
fn a_small_busy_network_gives_the_same_results_whoever_wins_the_race() {
    let network = set_text(beacons(), "gap", "3ms").unwrap();
    let network = set_text(network, "range", "1.5").unwrap();
    let [default, one] = [Threads::Auto, Threads::Count(1)]
        .map(|threads| drive(&mut network.clone().threads(threads).start().unwrap()));
    assert!(default == one);
}

#[test]
fn a_module_from_a_patch_can_be_given_back_afterwards() {
    let (mut simulation, patch) = (beacons().start().unwrap(), "patch { log[{ f = () idle }] }");
    simulation.inject(0, 1, &packed(Case(patch).compile(patch))).unwrap();
    simulation.run_until(0).unwrap();
    let module = simulation.take_records().remove(0).values;
    simulation.run_until(60_000).unwrap();
    assert!(has_one_worker(&simulation));
    simulation.call(1, "mark", module).unwrap();
}

#[test]
fn a_chosen_number_of_threads_stays() {
    let mut simulation = beacons().threads(Threads::Count(2)).start().unwrap();
    drive(&mut simulation);
    assert!(!has_one_worker(&simulation));
}

#[test]
fn a_host_is_asked_for_no_measure_twice() {
    let [default, one] = [Threads::Auto, Threads::Count(1)].map(|threads| {
        let asked = Arc::new(AtomicU64::new(0));
        let counter = asked.clone();
        let field = move |_, _| {
            counter.fetch_add(1, Ordering::Relaxed);
            1.0
        };
        let network = beacons().field(field).threads(threads);
        network.start().unwrap().run_until(20_000).unwrap();
        asked.load(Ordering::Relaxed)
    });
    assert_eq!(default, one);
}
