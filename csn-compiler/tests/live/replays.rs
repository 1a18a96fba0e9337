//! What an outsider can do with the datagrams that it has seen: nothing.

use csn_runtime::live::{Node, Options};

use crate::air::{Air, ms, network};

const COUNTER: &str = "
    Counter = { count = (n) sleep 100; (if net.show[n, \"a secret\"] to 1 then idle); this.count[n + 1] }
    network { range = 2; [this.count[1], Counter] a at (0, 0) | [idle, { show = (n, s) log[n] }] z at (1, 0) }";

/// Three messages have come, and the fourth is 50 ms away.
fn counting() -> Air {
    let mut air = Air::of(COUNTER, &Options::default());
    assert_eq!(air.run_for(350), ["1: 1", "1: 2", "1: 3"]);
    air
}

fn replay(air: &mut Air) {
    air.tape.clone().into_iter().for_each(|datagram| air.transmit(datagram));
}

fn restart(air: &mut Air, id: usize) {
    air.start(&network(COUNTER), id, &Options::default());
    assert!(air.run_for(10).is_empty());
}

#[test]
fn a_replay_is_dropped() {
    let mut air = counting();
    replay(&mut air);
    assert_eq!(air.run_for(100), ["1: 4"]);
    assert_eq!(air.node(1).traffic().replayed, 3);
}

#[test]
fn a_replay_is_dropped_after_the_receiver_restarts() {
    let mut air = counting();
    restart(&mut air, 1);
    for next in ["1: 4", "1: 5"] {
        replay(&mut air);
        assert_eq!(air.run_for(100), [next]);
    }
}

#[test]
fn a_replay_is_dropped_after_the_sender_restarts() {
    let mut air = counting();
    restart(&mut air, 0);
    for next in ["1: 1", "1: 2"] {
        replay(&mut air);
        assert_eq!(air.run_for(100), [next]);
    }
}

#[test]
fn a_replay_is_dropped_when_its_sender_is_gone_and_the_receiver_is_new() {
    let mut air = counting();
    air.kill(0);
    restart(&mut air, 1);
    replay(&mut air);
    assert!(air.run_for(5000).is_empty());
    // Three messages, and the challenge and acknowledgements of the receiver's last life.
    assert_eq!(air.node(1).traffic().replayed, 3 + 4);
    assert_eq!(air.node(1).deadline(), None);
}

/// Restarts, loss and replays come at random, and two processes may even play one sensor.
#[test]
fn no_message_is_ever_taken_twice() {
    let source = "param life = 0;
        M = { count = (n) sleep 7; net.show[life, n]; this.count[n + 1] }
        network { range = 2; [this.count[0], M] a at (0, 0) | [idle, { show = (l, n) log[l, n] }] z at (1, 0) }";
    let (network, options) = (network(source), Options::default());
    for seed in 0..4 {
        let (mut air, mut random) = (Air::of(source, &options), fastrand::Rng::with_seed(seed));
        let (mut losses, mut taken) = (random.fork(), Vec::new());
        air.loses = Some(Box::new(move |_| losses.u8(..5) == 0));
        for life in 1..150 {
            let network = network.clone().set("life", life).unwrap();
            match random.u8(..20) {
                id @ (0 | 1) => air.start(&network, id.into(), &options),
                2 if air.nodes.len() == 2 => {
                    let twin = Node::new(&network, "a", &crate::air::key(), &options).unwrap();
                    air.nodes.push((twin, air.now));
                }
                _ => {}
            }
            for _ in 0..air.tape.len().min(4) {
                let back = random.usize(..air.tape.len().min(30));
                air.transmit(air.tape[air.tape.len() - 1 - back].clone());
            }
            taken.extend(air.run_for(random.u64(1..20)));
        }
        let count = taken.len();
        taken.sort();
        taken.dedup();
        assert!(count > 50 && taken.len() == count, "{count} taken, {} differ", taken.len());
    }
}

#[test]
fn a_datagram_hides_its_values_and_no_change_to_it_passes() {
    let mut air = counting();
    assert!(!air.tape.concat().windows(6).any(|bytes| bytes == b"secret"));
    air.loses = Some(Box::new(|_| true));
    air.run_for(60);
    let (datagram, now) = (air.tape.last().unwrap().clone(), air.now);
    let node = air.node(1);
    for at in 0..datagram.len() {
        let mut damaged = datagram.clone();
        damaged[at] ^= 1 << (at % 8);
        node.receive(now, &damaged);
        node.receive(now, &datagram[..at]);
    }
    assert_eq!(node.traffic().foreign, 2 * datagram.len() as u64);
    assert!(node.take_datagrams().is_empty() && node.take_records().is_empty());
    node.receive(now, &datagram);
    assert_eq!(node.take_records().len(), 1);
}

#[test]
fn a_node_with_another_key_is_not_heard() {
    let (mut air, key) = (Air::of(COUNTER, &Options::default()), "a5".repeat(32).parse().unwrap());
    air.kill(0);
    air.nodes.push((Node::new(&network(COUNTER), "a", &key, &Options::default()).unwrap(), ms(0)));
    assert!(air.run_for(500).is_empty());
    let traffic = air.node(1).traffic();
    assert_eq!((traffic.received, traffic.foreign, traffic.sent), (2, 2, 0));
}
