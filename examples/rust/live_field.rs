//! Builds a network in Rust from modules alone, and feeds it a field that changes as it runs.

use csn_runtime::{Error, NewSensor};
use std::sync::{Arc, RwLock};

csn_macros::csn! {
    output flooding(position, depth);

    Gauge(limit) = {
        watch = () (sense depth in if depth > limit then net.warn[p, depth]); sleep 1s; this.watch[]
        warn  = (position, depth) net.warn[position, depth]
    }
    Office = { warn = (position, depth) flooding[position, depth] }
}

/// The time and the gauge's x of each warning, while the river takes one level a second.
fn warnings(levels: &[f64]) -> Result<Vec<(u64, f64)>, Error> {
    let level = Arc::new(RwLock::new(0.0));
    let river = Arc::clone(&level);
    // The ground rises away from the river, which runs along x = 0.
    let depth = move |[x, _, _]: [f64; 3], _time| *river.read().unwrap() - x / 100.0;

    let mut network = network().set("range", 120)?.set("flooding", "scoped")?.field(depth);
    for x in [0.0, 100.0, 200.0] {
        let gauge = NewSensor::new(format!("gauge at {x}"), (x, 0.0));
        network = network.add_sensor(gauge.module("Gauge", [0.5.into()]).start("watch", []))?;
    }
    network = network.add_sensor(NewSensor::new("office", (300.0, 0.0)).module("Office", []))?;

    let (mut simulation, mut warnings) = (network.start()?, Vec::new());
    for (second, &metres) in (1..).zip(levels) {
        *level.write().unwrap() = metres;
        for emitted in simulation.outputs_until(second * 1000 - 1) {
            let emitted = emitted?;
            let Output::Flooding { position: [x, _, _], .. } = emitted.output;
            warnings.push((emitted.time, x));
        }
    }
    Ok(warnings)
}

fn main() -> Result<(), Error> {
    for (time, x) in warnings(&[0.2, 0.8, 1.6, 0.4])? {
        println!("{time} ms: the gauge at {x} m is under water");
    }
    Ok(())
}

#[test]
fn a_warning_takes_a_millisecond_a_hop() {
    assert_eq!(warnings(&[0.2, 0.8, 1.6, 0.4]), Ok(vec![(1003, 0.0), (2002, 100.0), (2003, 0.0)]));
}
