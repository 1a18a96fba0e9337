//! Real processes, each with a network stack of its own, on a switch that the test makes.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::folder::{Folder, Outcome};
use crate::process::{Process, folder};

/// A process that holds a network namespace, until its standard input closes.
struct Namespace(Child);

impl Namespace {
    fn hold(mut unshare: Command) -> Option<Self> {
        unshare.args(["--net", "sh", "-c", "ip link set lo up && echo ready && cat"]);
        let mut holder = Self(unshare.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?);
        BufReader::new(holder.0.stdout.as_mut()?).lines().next().map(|_| holder)
    }

    fn enter(&self, folder: &Folder) -> Command {
        let options = format!("--target {} --user --net --preserve-credentials", self.0.id());
        folder.command("nsenter", &options)
    }

    fn run(&self, folder: &Folder, script: &str) -> Outcome {
        Outcome::of(self.enter(folder).args(["sh", "-ec", script]))
    }
}

impl Drop for Namespace {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        let _ = self.0.wait();
    }
}

/// Host N has the address 192.0.2.N+1, and the port `portN` of the switch. Nothing leads outside.
struct Lan {
    folder: Folder,
    switch: Namespace,
    hosts: Vec<Namespace>,
}

impl Lan {
    fn new(hosts: usize) -> Option<Self> {
        let lan = Self::build(hosts);
        if lan.is_none() {
            eprintln!("skipped: this system lacks iproute2, or refuses to make network namespaces");
        }
        lan
    }

    fn build(hosts: usize) -> Option<Self> {
        let folder = folder();
        let switch = Namespace::hold(folder.command("unshare", "--user --map-root-user"))?;
        let script = "ip link add br0 type bridge mcast_snooping 0; ip link set br0 up
            ip link add name trial type veth peer name error";
        (switch.run(&folder, script).status == Some(0)).then_some(())?;
        let host = |index| {
            let mut unshare = switch.enter(&folder);
            unshare.arg("unshare");
            let host = Namespace::hold(unshare).unwrap();
            let (pid, address) = (host.0.id(), index + 1);
            let cable = format!(
                "ip link add name port{index} type veth peer name eth0 netns {pid}
                 ip link set port{index} master br0 up"
            );
            switch.run(&folder, &cable).exits(0);
            let up = format!("ip address add 192.0.2.{address}/24 dev eth0; ip link set eth0 up");
            host.run(&folder, &up).exits(0);
            host
        };
        let hosts = (0..hosts).map(host).collect();
        Some(Self { folder, switch, hosts })
    }

    /// Host N plays sensor N.
    fn node(&self, index: usize, options: &str) -> Process {
        let mut command = self.hosts[index].enter(&self.folder);
        let own = format!("--as {index} --listen 192.0.2.{}:4000 --key-file fleet.key", index + 1);
        command.arg(env!("CARGO_BIN_EXE_csn"));
        Process::start(command.args(format!("node --interpret {own} {options}").split_whitespace()))
    }

    /// The switch drops all frames of a port that is cut, and neither host can tell.
    fn connect(&self, index: usize, is_connected: bool) {
        let master = if is_connected { "master br0" } else { "nomaster" };
        self.switch.run(&self.folder, &format!("ip link set port{index} {master}")).exits(0);
    }
}

#[test]
fn an_update_crosses_a_multicast_group_hop_by_hop_once_a_partition_heals() {
    let Some(lan) = Lan::new(3) else { return };
    let fix = "{ report = (reading) net.answer[id, reading - 0.5] }";
    let nag = format!("Nag = {{ nag = () net.deploy[{fix}]; sleep 50; this.nag[] }}");
    lan.folder.write("nag.csn", format!("{nag} patch {{ install Nag; this.nag[] }}"));
    let options = "live.csn --group 239.255.0.1:4000 --in-range --set period=30ms --until inf";
    lan.connect(2, false);
    let _near = lan.node(1, options);
    let far = lan.node(2, &format!("{options} --summary far.json"));
    let base = lan.node(0, &format!("{options} --inject 0:base:nag.csn"));
    for _ in 0..3 {
        let records = base.await_records(&["mote=1 celsius=19.5"]);
        assert!(records.iter().all(|record| record.contains("mote=1")), "{records:?}");
    }
    lan.connect(2, true);
    base.await_records(&["mote=2 celsius=20.5"]);
    far.interrupt();
    assert_ne!(lan.folder.json("far.json")["datagrams"]["out_of_range"], 0);
}

#[test]
fn acknowledged_messages_cross_two_hops_whose_middle_keeps_losing_its_link() {
    let Some(lan) = Lan::new(3) else { return };
    lan.folder.write("relay.csn", "
        Source = { push = (n) if n < 40 then sleep 10;
          if net.take[n] to 1 then this.push[n + 1] else (log[\"lost\"]; this.push[n]) }
        Relay = { take = (n) if net.take[n] to 2 then idle else this.take[n] }
        Sink = { take = (n) if !lookup[n] then put[n, true]; log[n, sender] }
        network { range = 1.5;
          [this.push[0], Source] a at (0, 0) | [idle, Relay] m at (1, 0) | [idle, Sink] z at (2, 0) }");
    let node = |index, peers: &[u8]| {
        let peers: String = peers.iter().map(|it| format!(" --peer 192.0.2.{it}:4000")).collect();
        lan.node(index, &format!("relay.csn --timeout 50ms{peers}"))
    };
    let (sink, _relay, source) = (node(2, &[2]), node(1, &[1, 3]), node(0, &[2]));
    let mut records = vec![sink.record()];
    for _ in 0..4 {
        lan.connect(1, false);
        thread::sleep(Duration::from_millis(60));
        lan.connect(1, true);
    }
    records.extend((1..40).map(|_| sink.record()));
    records.sort_by_key(|record| (record.len(), record.clone()));
    assert_eq!(records, Vec::from_iter((0..40).map(|n| format!("z log {n} 1"))));
    assert_eq!(source.record(), "a log \"lost\"");
}
