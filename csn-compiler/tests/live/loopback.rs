//! Real processes on one machine. The system chooses each port, so no test meets another's.

use std::collections::BTreeSet;
use std::net::{SocketAddr, UdpSocket};
use std::process::Command;
use std::sync::{Arc, Mutex};
use std::thread;

use crate::folder::Folder;
use crate::process::{Process, folder};

/// The one peer of every node. It passes each datagram on to all the others, and keeps a copy.
struct Hub {
    socket: UdpSocket,
    members: Mutex<Vec<SocketAddr>>,
    tape: Mutex<Vec<Vec<u8>>>,
}

impl Hub {
    fn new() -> Arc<Self> {
        let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
        let hub = Arc::new(Self { socket, members: Mutex::default(), tape: Mutex::default() });
        let (own, mut buffer) = (hub.clone(), [0; 2000]);
        thread::spawn(move || {
            while let Ok((length, source)) = own.socket.recv_from(&mut buffer) {
                own.tape.lock().unwrap().push(buffer[..length].to_vec());
                own.send(&buffer[..length], Some(source));
            }
        });
        hub
    }

    fn send(&self, datagram: &[u8], source: Option<SocketAddr>) {
        for member in self.members.lock().unwrap().iter().filter(|it| Some(**it) != source) {
            self.socket.send_to(datagram, member).unwrap();
        }
    }

    fn join(&self, mut command: Command) -> Process {
        let peer = self.socket.local_addr().unwrap().to_string();
        let node = Process::start(command.args(["--listen", "127.0.0.1:0", "--peer", &peer]));
        self.members.lock().unwrap().push(node.address);
        node
    }

    fn leave(&self, node: Process) -> Process {
        self.members.lock().unwrap().retain(|member| *member != node.address);
        node
    }
}

fn node(folder: &Folder, options: &str) -> Command {
    folder.csn_command(&format!("node --interpret --key-file fleet.key --in-range {options}"))
}

fn example(folder: &Folder, options: &str) -> Command {
    node(folder, &format!("live.csn --set period=30ms --until inf --as {options}"))
}

#[test]
fn the_example_gives_the_values_of_its_simulation_and_a_killed_node_rejoins() {
    let (folder, hub) = (folder(), Hub::new());
    let simulated = folder.interpret("live.csn").exits(0).stdout;
    let simulated: Vec<_> = simulated.lines().map(|it| it.split_once(' ').unwrap().1).collect();
    let [near, _far, base] =
        ["mote[0]", "mote[1]", "base"].map(|it| hub.join(example(&folder, it)));
    let live = base.await_records(&simulated);
    assert_eq!(BTreeSet::from_iter(live.iter().map(|it| &**it)), BTreeSet::from_iter(simulated));

    drop(hub.leave(near));
    let _near = hub.join(example(&folder, "mote[0] --set field=7"));
    base.await_records(&["mote=1 celsius=7.0"]);
    base.await_records(&["mote=2 celsius=21.0"]);
}

#[test]
fn an_update_spreads_over_two_hops_to_native_nodes() {
    let (folder, hub) = (folder(), Hub::new());
    folder.csn("build live.csn -o fleet").exits(0);
    let options = "--key-file fleet.key --in-range --until inf --as";
    let _near = hub.join(folder.command(folder.path("fleet"), &format!("node {options} mote[0]")));
    let _far = hub.join(folder.csn_command(&format!("node live.csn {options} mote[1]")));
    // This base has a newer source, which deploys the fix in each round.
    let fix = "net.deploy[{ report = (reading) net.answer[id, reading - 0.5] }];";
    folder
        .write("live.csn", folder.read("live.csn").replace("period; ", &format!("period; {fix}")));
    let base = hub.join(example(&folder, "base"));
    base.await_records(&["mote=1 celsius=19.5", "mote=2 celsius=20.5"]);
}

#[test]
fn a_stranger_and_a_replay_change_nothing() {
    let (folder, hub) = (folder(), Hub::new());
    folder.write("count.csn", "
        param step = 1;
        Counter = { count = (n) sleep 20; net.show[n]; this.count[n + step] }
        network { range = 2; [this.count[0], Counter] a at (0, 0) | [idle, { show = (n) log[n] }] z at (1, 0) }");
    folder.csn("key -o other.key").exits(0);
    let receiver = || hub.join(node(&folder, "count.csn --as z --summary z.json"));
    let (first, _sender) = (receiver(), hub.join(node(&folder, "count.csn --as a")));
    let stranger = "node --interpret count.csn --as a --set step=-1 --key-file other.key";
    let _stranger = hub.join(folder.csn_command(stranger));
    let mut counts = Vec::new();
    let mut follow = |receiver: Process| {
        for _ in 0..8 {
            counts.push(receiver.record()["z log ".len()..].parse::<i64>().unwrap());
            let tape = hub.tape.lock().unwrap().clone();
            tape.iter().rev().take(40).for_each(|datagram| hub.send(datagram, None));
            hub.send(b"", None);
        }
        let (_, rest) = hub.leave(receiver).interrupt();
        counts.extend(rest.iter().map(|it| it.rsplit(' ').next().unwrap().parse::<i64>().unwrap()));
        let summary = folder.json("z.json");
        let count = |key| summary["datagrams"][key].as_u64().unwrap();
        assert!(count("foreign") > 0 && count("replayed") > 0, "{summary}");
        assert_eq!(summary["stop"], "interrupted");
    };
    follow(first);
    follow(receiver());
    let distinct = BTreeSet::from_iter(&counts);
    assert!(distinct.len() == counts.len() && **distinct.first().unwrap() >= 0, "{counts:?}");
}

#[test]
fn a_node_with_no_peers_hears_one_that_names_it() {
    let folder = folder();
    folder.write("pair.csn", "
        late f(n);
        Caller = { call = () sleep 20; if net.f[5] to 1 then idle else this.call[] }
        network { range = 2; [this.call[], Caller] a at (0, 0) | [idle, { f = (n) log[n] }] z at (1, 0) }");
    let listen = "pair.csn --listen 127.0.0.1:0 --format csv";
    let receiver = Process::start(&mut node(&folder, &format!("{listen} --as z")));
    let options = format!("{listen} --as a --peer {}", receiver.address);
    let _sender = Process::start(&mut node(&folder, &options));
    assert!(receiver.line().starts_with("t,id,sensor,output,log_1"));
    assert!(receiver.line().contains(",1,z,log,5"));
}

#[test]
fn an_output_that_comes_with_code_has_its_names() {
    let (folder, hub) = (folder(), Hub::new());
    folder.write(
        "new.csn",
        "output fresh(who);
        Nag = { nag = () net.deploy[{ ask = () fresh[id] }]; sleep 30; this.nag[] }
        patch { install Nag; this.nag[] }",
    );
    let mote = hub.join(example(&folder, "mote[0]"));
    let _base = hub.join(example(&folder, "base --inject 10ms:base:new.csn"));
    assert_eq!(mote.record(), "mote[0] fresh who=1");
}
