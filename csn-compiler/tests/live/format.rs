//! The format of datagrams: version 1 is read for ever, and no damage to it does harm.

#[path = "../../../tests/fuzz/datagrams.rs"]
mod datagrams;

use crate::air::{line, ms};
use datagrams::{RECEIVER, SENDER, seal};

/// What the giver of `every_form.csn` sent under scoped flooding, in datagrams of 4,000 bytes: its
/// module, the answer to a challenge, a message in two pieces, a challenge and an acknowledgement.
const VERSION_1: &[u8] = include_bytes!("../../../tests/fuzz/seeds/datagram/version-1");

#[test]
fn the_kept_datagrams_of_version_1_still_run() {
    let (node, records) = datagrams::receive(VERSION_1);
    let mut lines: Vec<_> = records.iter().map(line).collect();
    lines.sort();
    let expected = [
        "1: \"acknowledged\"",
        "1: \"helped\" 2",
        "1: \"helped\" 2",
        "1: 12 (3,)",
        "1: 4",
        "1: 4398147841707790987",
        "1: 7.0 \"kept\" -3 0 true false true 1",
    ];
    assert_eq!(lines, expected);
    let (traffic, waiting) = (node.traffic(), node.summary().waiting_for);
    assert_eq!((traffic.malformed, traffic.replayed, waiting), (0, 0, vec![("long".into(), 1)]));
}

#[test]
fn a_challenge_has_the_bytes_of_version_1() {
    let length = usize::from(u16::from_le_bytes([VERSION_1[0], VERSION_1[1]]));
    let mut node = datagrams::receiver();
    node.receive(ms(1000), &seal(SENDER, 0, &VERSION_1[2..][..length]));
    // From sensor 1, at 1,000,000 microseconds, a challenge to the sender's session.
    let frame = [&[1, 0xc0, 0x84, 0x3d, 1], &SENDER[..]].concat();
    assert_eq!(node.take_datagrams()[0].bytes, seal(RECEIVER, 0, &frame));
}

#[test]
fn damage_under_the_seal_is_dropped_or_runs() {
    let (mut random, mut malformed, mut ran) = (fastrand::Rng::with_seed(1), 0, 0);
    for _ in 0..150 {
        let mut bytes = VERSION_1.to_vec();
        for _ in 0..random.usize(1..3) {
            // The rest is mostly one long string.
            let at = random.usize(..2700);
            bytes[at] = [random.u8(..), random.u8(..4), bytes[at] ^ 1][random.usize(..3)];
        }
        let (node, records) = datagrams::receive(&bytes);
        malformed += node.traffic().malformed;
        ran += usize::from(!records.is_empty());
    }
    assert!(malformed > 10 && ran > 10, "{malformed} were dropped, and {ran} ran");
}
