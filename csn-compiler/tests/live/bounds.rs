//! A node holds only so much of what others send, and goes on when it is full.

use csn_runtime::live::Options;

use crate::air::{Air, network, patch};

/// A sender that runs `program`, and a receiver that logs the size of what `show` is given.
fn pair(program: &str) -> Air {
    let source = format!(
        "late absent(n); Text(n) = if n == 0 then \"12345678\" else let half = Text(n - 1) in half + half;
         network {{ range = 2; flooding = scoped; [sleep 10; {program}, {{}}] a at (0, 0)
         | [idle, {{ show = (t) log[len[t]] }}] z at (1, 0) }}"
    );
    Air::of(&source, &Options::default())
}

#[test]
fn a_message_that_is_too_long_is_a_fault_and_is_not_acknowledged() {
    let mut air =
        pair("net.show[(Text(14),)]; if net.show[(Text(15),)] to 1 then idle else log[0]");
    assert_eq!(air.run_for(1000), ["1: 1", "0: 0"]);
    let fault = air.node(0).take_faults().remove(0);
    assert!(fault.message.ends_with("a live node sends at most 262144"), "{fault}");
}

#[test]
fn messages_that_lack_a_piece_are_given_up() {
    let mut air = pair("for n in upto[40] do (net.show[(Text(8),)]; sleep 1); net.show[(1, 2)]");
    air.loses = Some(Box::new(|datagram| (300..1100).contains(&datagram.len())));
    assert_eq!(air.run_for(100).len(), 40);
    assert_eq!(air.node(1).traffic().incomplete, 40 - 16);
    air.run_for(3000);
    assert_eq!((air.node(1).traffic().incomplete, air.node(1).deadline()), (40, None));
}

#[test]
fn a_sender_that_never_answers_fills_only_so_much() {
    let mut air = pair("for n in upto[10] do net.show[(Text(14),)]");
    air.loses = Some(Box::new(|datagram| datagram.len() < 100));
    air.run_for(3000);
    let traffic = air.node(1).traffic();
    assert!(traffic.overflowed > 0 && traffic.overflowed + traffic.replayed == traffic.received);
}

#[test]
fn calls_for_a_method_that_never_comes_do_not_pile_up() {
    let mut air = pair("(for n in upto[1100] do net.absent[n]); net.show[(1, 2)]");
    assert_eq!(air.run_for(100), ["1: 2"]);
    assert_eq!((air.node(1).summary().waiting, air.node(1).traffic().overflowed), (1024, 76));
}

#[test]
fn a_node_links_only_so_many_modules() {
    let modules: String =
        (0..1030).map(|n| format!("net.show[({{ f = () log[{n}] }},)];\n")).collect();
    let mut air = pair("idle");
    air.node(0).inject(10, &patch(&format!("patch {{ {modules} net.show[(1, 2)] }}"))).unwrap();
    assert_eq!(air.run_for(100).len(), 1024 + 1);
    assert_eq!(air.node(1).traffic().overflowed, 6);
}

#[test]
fn a_value_past_the_receivers_limits_is_dropped() {
    let mut air = pair("net.show[(Text(10),)]; net.show[(1, 2)]");
    let mut limits = csn_runtime::Limits::default();
    limits.set("value-size", 100).unwrap();
    let small = "network { range = 2; [idle, { show = (t) log[len[t]] }] n at line[2, 1] }";
    air.start(&network(small).limits(limits), 1, &Options::default());
    assert_eq!(air.run_for(100), ["1: 2"]);
    assert_eq!(air.node(1).traffic().overflowed, 1);
}
