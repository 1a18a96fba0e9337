//! The options and files of one node by itself.

use std::fs;
use std::net::UdpSocket;
use std::os::unix::fs::PermissionsExt;

use crate::folder::{Folder, Outcome, lone_sensor};
use crate::process::{Process, folder};

const ALONE: &str = "node --interpret --key-file fleet.key --listen 127.0.0.1:0";

fn alone(folder: &Folder, options: &str) -> Outcome {
    folder.csn(&format!("{ALONE} {options}"))
}

#[test]
fn a_key_is_private_and_never_replaced() {
    let folder = folder();
    let key = folder.read("fleet.key");
    assert_eq!(fs::metadata(folder.path("fleet.key")).unwrap().permissions().mode() & 0o77, 0);
    folder.csn("key -o fleet.key").refuses(1, "`fleet.key` exists already");
    alone(&folder, "live.csn --as base --summary fleet.key").exits(2);
    assert_eq!(folder.read("fleet.key"), key);
    let other = folder.csn("key").exits(0).stdout;
    assert!(other.len() == 45 && other != key);
    fs::set_permissions(folder.path("fleet.key"), fs::Permissions::from_mode(0o644)).unwrap();
    alone(&folder, "live.csn --as base --until 0").exits(0).says("every user can read");
}

#[test]
fn a_node_does_not_start_without_a_key_a_sensor_and_an_address() {
    let folder = folder();
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    let own = taken.local_addr().unwrap();
    let node = |options: &str| folder.csn(&format!("node --interpret live.csn {options}"));
    let keyed = |key| node(&format!("--as base --listen {own} --key-file {key}"));
    folder.write("short.key", "abcd\n");
    node(&format!("--as base --listen {own}")).refuses(2, "--key-file");
    keyed("none.key").refuses(1, "cannot read `none.key`").says("csn key");
    keyed("short.key").refuses(1, "a key needs 32 bytes, and this has 2");
    keyed("/dev/zero").refuses(1, "more than 4096 bytes");
    keyed("fleet.key").refuses(1, &format!("cannot listen on {own}"));
    node("--as base --key-file fleet.key").refuses(2, "--listen");
    alone(&folder, "live.csn --as mote[2]").refuses(2, "there is no sensor `mote[2]`");
    alone(&folder, "live.csn --as base --timeout 0").refuses(2, "from 1ms to 1h");
    alone(&folder, "live.csn --as base --peer 127.0.0.1").refuses(2, "write ADDRESS:PORT");
    alone(&folder, &format!("live.csn --as base --group {own}")).refuses(2, "a multicast address");
}

#[test]
fn a_node_ends_at_until_with_the_records_and_summary_of_a_run() {
    let folder = folder();
    let options = "clock.csn --until 30ms --format jsonl --inject 5ms:clock:patch.csn --summary";
    let simulated = folder.interpret(&format!("{options} run.json")).exits(0).stdout;
    alone(&folder, &format!("--as clock {options} node.json")).exits(0).prints(&simulated);
    let mut summary = folder.json("node.json");
    assert_eq!(summary.as_object_mut().unwrap().remove("datagrams").unwrap()["sent"], 0);
    assert_eq!(summary, folder.json("run.json"));
}

#[test]
fn a_reading_is_the_numbers_in_a_file() {
    let folder = folder();
    folder.write("sense.csn", lone_sensor("", "(sense v in log[v]) | log[\"on\"]"));
    let sense = |text: &str| {
        folder.write("reading", text);
        alone(&folder, "sense.csn --as node --until 0 --sense reading")
    };
    let on = "0ms node log \"on\"\n";
    sense("21500\n").exits(0).prints(&format!("0ms node log 21500.0\n{on}"));
    sense("-1.5 2e3,7\n").exits(0).prints(&format!("0ms node log (-1.5, 2000.0, 7.0)\n{on}"));
    sense("").exits(3).prints(on).says("cannot sense `reading`: it is empty");
    sense("12 nan").exits(3).prints(on).says("`nan` is not a number").says("sense.csn:2:");
    alone(&folder, "sense.csn --as node --until 0 --sense none").exits(3).prints(on).says("`none`");
}

#[test]
fn the_file_is_read_each_time() {
    let folder = folder();
    let module = "M = { watch = () (sense v in log[v]) | (sleep 10; this.watch[]) }";
    folder.write("sense.csn", lone_sensor(module, "install M; this.watch[]"));
    let options = format!("{ALONE} sense.csn --as node --sense reading");
    let node = Process::start(&mut folder.csn_command(&options));
    for reading in ["1.0", "2.0"] {
        folder.write("reading", reading);
        node.await_records(&[reading]);
    }
}

#[test]
fn ctrl_c_wakes_a_node_that_has_nothing_to_do() {
    let folder = folder();
    let options = format!("{ALONE} live.csn --as mote[0] --until inf");
    let (said, _) = Process::start(&mut folder.csn_command(&options)).interrupt();
    assert!(said.contains("Interrupted at") && said.contains("0 datagrams sent"), "{said}");
}
