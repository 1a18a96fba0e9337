//! Nodes that all hear each other, on a clock that the test moves.

use std::collections::VecDeque;
use std::time::Duration;

use csn_compiler::internal::{self as compiler, MemoryLoader, Unit};
use csn_runtime::live::{Key, Node, Options};
use csn_runtime::{Network, Patch, Record, internal};

const HOP: Duration = Duration::from_micros(100);

pub fn key() -> Key {
    "5a".repeat(32).parse().unwrap()
}

pub fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

fn compile(source: &str) -> Unit {
    let (mut loader, options) = (MemoryLoader::default(), compiler::Options::default());
    let compilation = compiler::compile("test.csn", source, &mut loader, &options);
    let diagnostics = compilation.render(false);
    compilation.unit.unwrap_or_else(|| panic!("{diagnostics}"))
}

pub fn network(source: &str) -> Network {
    let Unit::Program(program) = compile(source) else { panic!("this is a patch") };
    internal::interpreted(program)
}

pub fn patch(source: &str) -> Patch {
    let Unit::Patch(patch) = compile(source) else { panic!("this is no patch") };
    internal::patch(patch).unwrap()
}

/// A record with no time: `1: 2.5 "a"`.
pub fn line(record: &Record) -> String {
    let values: String = record.values.iter().map(|value| format!(" {value}")).collect();
    format!("{}:{values}", record.sensor)
}

/// Says whether a datagram is lost.
type Loss = Box<dyn FnMut(&[u8]) -> bool>;

#[derive(Default)]
pub struct Air {
    pub now: Duration,
    /// Each with the time at which it started.
    pub nodes: Vec<(Node, Duration)>,
    /// Every datagram so far.
    pub tape: Vec<Vec<u8>>,
    pub loses: Option<Loss>,
    records: Vec<Record>,
    /// When each arrives, at all nodes.
    in_flight: VecDeque<(Duration, Vec<u8>)>,
}

impl Air {
    /// A node for each sensor of a network.
    pub fn of(source: &str, options: &Options) -> Self {
        let (network, mut air) = (network(source), Self::default());
        for id in 0..network.start().unwrap().sensor_count() {
            air.start(&network, id, options);
        }
        air
    }

    /// In place of any node that has this id.
    pub fn start(&mut self, network: &Network, id: usize, options: &Options) {
        self.kill(id);
        self.nodes.push((Node::new(network, &id.to_string(), &key(), options).unwrap(), self.now));
    }

    pub fn kill(&mut self, id: usize) {
        self.nodes.retain(|(node, _)| node.id() != id);
    }

    pub fn node(&mut self, id: usize) -> &mut Node {
        &mut self.nodes.iter_mut().find(|(node, _)| node.id() == id).unwrap().0
    }

    pub fn transmit(&mut self, datagram: Vec<u8>) {
        self.in_flight.push_back((self.now + HOP, datagram));
    }

    /// Returns the records of that time. A node is called only at its deadlines and for datagrams.
    pub fn run_for(&mut self, millis: u64) -> Vec<String> {
        let end = self.now + ms(millis);
        while let Some(next) = self.next_work().filter(|next| *next <= end) {
            self.now = self.now.max(next);
            let arrival = self.in_flight.pop_front_if(|(due, _)| *due <= self.now);
            let mut sent = Vec::new();
            for (node, start) in self.nodes.iter_mut().filter(|(node, _)| !node.has_ended()) {
                let now = self.now - *start;
                match &arrival {
                    Some((_, datagram)) => node.receive(now, datagram),
                    None if node.deadline().is_some_and(|due| due <= now) => node.advance(now),
                    None => {}
                }
                sent.extend(node.take_datagrams());
                self.records.extend(node.take_records());
            }
            for datagram in sent {
                self.tape.push(datagram.bytes.clone());
                if !self.loses.as_mut().is_some_and(|loses| loses(&datagram.bytes)) {
                    self.transmit(datagram.bytes);
                }
            }
        }
        self.now = end;
        self.records.drain(..).map(|record| line(&record)).collect()
    }

    fn next_work(&self) -> Option<Duration> {
        let nodes = self.nodes.iter().filter(|(node, _)| !node.has_ended());
        let deadlines = nodes.filter_map(|(node, start)| Some(*start + node.deadline()?));
        deadlines.chain(self.in_flight.front().map(|(due, _)| *due)).min()
    }
}

/// Runs a network both ways for a second, and returns the values that both gave, sorted.
#[track_caller]
pub fn as_simulated(source: &str) -> Vec<String> {
    let mut simulation = network(source).start().unwrap();
    simulation.run_until(1000).unwrap();
    let mut simulated: Vec<_> = simulation.take_records().iter().map(line).collect();
    let mut air = Air::of(source, &Options::default().in_range(true));
    let mut live = air.run_for(1000);
    simulated.sort();
    live.sort();
    assert_eq!(live, simulated);
    let all = simulation.summary().counts;
    let sum = |count: fn(&csn_runtime::Counts) -> u64| {
        (air.nodes.iter().map(|(node, _)| count(&node.summary().counts)).sum(), count(&all))
    };
    let counts: [(u64, u64); 6] = [
        sum(|it| it.calls),
        sum(|it| it.broadcasts),
        sum(|it| it.delivered),
        sum(|it| it.duplicates),
        sum(|it| it.refused),
        sum(|it| it.faults),
    ];
    assert_eq!(counts.map(|it| it.0), counts.map(|it| it.1));
    live
}
