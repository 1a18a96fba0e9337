//! Writes a network inside Rust, and calls back into Rust from its sensors.

use std::sync::mpsc::{Sender, channel};

csn_macros::csn! {
    extern found(sensor: int, hops: int);

    // Each sensor learns how many hops away sensor 0 is.
    Node = {
        hop = (hops) if hops < get["hops", inf] then
                       put["hops", hops]; found[id, hops]; net.hop[hops + 1]
    }

    network {
        range = 1.5;
        [if id == 0 then this.hop[0], Node] node at line[5, 1]
    }
}

struct Mailbox(Sender<(i64, i64)>);

impl Host for Mailbox {
    fn found(&self, sensor: i64, hops: i64) {
        self.0.send((sensor, hops)).expect("the receiver outlives the run");
    }
}

fn distances() -> Result<Vec<(i64, i64)>, csn_runtime::Error> {
    let (sender, receiver) = channel();
    network(Mailbox(sender)).start()?.run()?;
    Ok(receiver.try_iter().collect())
}

fn main() -> Result<(), csn_runtime::Error> {
    for (sensor, hops) in distances()? {
        println!("sensor {sensor}: {hops} hops");
    }
    Ok(())
}

#[test]
fn on_a_line_each_sensor_is_one_hop_further() {
    assert_eq!(distances(), Ok(vec![(0, 0), (1, 1), (2, 2), (3, 3), (4, 4)]));
}
