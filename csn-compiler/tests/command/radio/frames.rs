//! The rules of IEEE 802.15.4, each to the microsecond.

use super::{ALOHA, Run, assert_near, on_a_line};

const SEND: &str = "net.hi[] bytes 20";
const ASK: &str = "if net.hi[] to 1 bytes 20 then log[100] else log[-100]";

fn pair(settings: &str, sender: &str, receiver: &str) -> Run {
    Run::of(&on_a_line(&format!("{ALOHA} {settings}"), &[(0.0, sender), (10.0, receiver)]), "")
}

#[test]
fn a_frame_takes_its_time_and_a_pause_follows() {
    let run = pair("", "net.hi[] bytes 20; net.hi[] bytes 7; net.hi[] bytes 116", "idle");
    assert_eq!(run.times("frame"), [192, 1376 + 640 + 192, 2976 + 192 + 192]);
    assert_eq!(run.times("deliver"), [1376, 2976, 3360 + 4256]);
}

#[test]
fn contention_takes_a_whole_number_of_slots_and_a_look() {
    let program = "for _i in upto[100] do net.hi[]; sleep 10ms";
    let run = Run::of(&on_a_line("radio = ieee802154;", &[(0.0, program)]), "");
    let mut waits: Vec<u64> = run.times("frame").iter().map(|time| time % 10_000).collect();
    waits.sort_unstable();
    waits.dedup();
    assert_eq!(waits, Vec::from_iter((0..8).map(|slots| 320 * slots + 128 + 192)));
}

#[test]
fn a_thread_goes_on_when_its_acknowledgement_has_arrived() {
    let run = pair("", ASK, "idle");
    assert_eq!((run.times("ack"), run.times("answer")), (vec![1568], vec![1568 + 352]));
    assert_eq!(run.numbers(), [0.0, 100.0]);
    assert_eq!(pair("", "net.hi[] to 1", "idle").counts(["delivered", "acks"]), [1, 0]);
}

#[test]
fn a_message_is_tried_four_times() {
    let run = pair("", ASK, "listen[false]");
    assert_eq!(run.times("frame"), [0, 1, 2, 3].map(|tried| 192 + tried * (1376 + 864)));
    assert_eq!(run.counts(["unacknowledged", "unheard"]), [1, 4]);
    assert_eq!(run.numbers(), [-100.0]);
}

#[test]
fn a_full_queue_drops_a_message_and_tells_its_thread() {
    let run = pair("queue = 2;", &format!("{SEND}; {SEND}; {SEND}; {ASK}"), "idle");
    assert_eq!(run.counts(["broadcasts", "frames", "overflowed"]), [4, 2, 2]);
    assert_eq!(run.numbers(), [-100.0, 0.0, 0.0]);
}

#[test]
fn a_busy_channel_drops_messages() {
    let sensors = [(0.0, "for _i in upto[40] do net.hi[] bytes 116"); 8];
    let run = Run::of(&on_a_line("radio = ieee802154;", &sensors), "");
    let [frames, busy] = run.counts(["frames", "busy"]);
    assert!(busy > 20 && frames + busy == 320, "{frames} frames, {busy} busy");
}

#[test]
fn a_receiver_locks_on_the_strongest_of_one_tick_and_never_switches() {
    let trio = |near| Run::of(&on_a_line(ALOHA, &[(0.0, "idle"), (80.0, SEND), (-5.0, near)]), "");
    let together = trio(SEND);
    assert_eq!(together.numbers(), [2.0]);
    assert_eq!(together.drops(), [(0, "masked"), (1, "sending"), (2, "sending")]);
    let later = trio("sleep 1us; net.hi[] bytes 20");
    assert_eq!(later.counts(["delivered", "corrupted"]), [0, 1]);
    assert!(later.drops().contains(&(0, "collision")));
}

#[test]
fn a_frame_needs_both_ends_to_its_last_microsecond() {
    for (sender, receiver, drops) in [
        ("sleep 1375us; off", "idle", &[(0, "off"), (1, "cut")][..]),
        ("sleep 500us; restart[1min]", "idle", &[(0, "off"), (1, "cut")]),
        ("sleep 100us; off", "idle", &[(0, "off")]),
        ("sleep 1376us; off", "idle", &[]),
        ("sleep 500us; listen[false]", "idle", &[]),
        ("idle", "sleep 500us; listen[false]; sleep 1us; listen[true]", &[(1, "unheard")]),
        ("idle", "listen[false]; sleep 193us; listen[true]", &[(1, "unheard")]),
        ("idle", "listen[false]; sleep 192us; listen[true]", &[]),
        ("idle", "sleep 500us; restart[1us]", &[(1, "off")]),
    ] {
        let run = pair("until = 1s;", &format!("{SEND}; {sender}"), receiver);
        assert_eq!(run.drops(), drops, "{sender} | {receiver}");
        assert_eq!(run.records.len(), usize::from(drops.is_empty()), "{sender} | {receiver}");
    }
}

#[test]
fn a_large_message_arrives_if_all_its_frames_do() {
    let whole = pair("", "if net.hi[] to 1 bytes 233 then idle", "idle");
    assert_eq!(whole.counts(["frames", "acks", "delivered"]), [3, 3, 1]);
    let gap = "sleep 6ms; listen[false]; sleep 1ms; listen[true]";
    assert_eq!(pair("", "net.hi[] bytes 233", gap).drops(), [(1, "incomplete")]);
}

#[test]
fn energy_is_the_time_in_each_state_times_its_cost() {
    let costs = "c_in = 0; c_out = 0; c_send = 700; c_listen = 30; c_sleep = 2; until = 1s;";
    let run = pair(costs, &format!("listen[false]; {ASK}"), "idle");
    let times = |sensor| ["sending", "listening", "asleep"].map(|state| run.cell(sensor, state));
    assert_eq!(times(0), [1.184, 0.736, 998.08]);
    assert_eq!(times(1), [0.352, 999.648, 0.0]);
    for sensor in 0..2 {
        let [sending, listening, asleep] = times(sensor);
        let expected = (700.0 * sending + 30.0 * listening + 2.0 * asleep) / 1e3;
        assert_near(run.cell(sensor, "energy"), expected, 1e-9);
    }
}

#[test]
fn a_battery_can_run_out_in_the_middle_of_a_frame() {
    let run = pair("c_in = 0; c_out = 0; c_send = 1000; battery = 0.5;", SEND, "idle");
    assert_eq!((run.times("off"), run.counts(["delivered"])), (vec![692], [0]));
}
