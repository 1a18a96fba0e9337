//! One live node, from its options to its summary.

use std::io::{self, PipeReader, Write};
use std::time::{Duration, Instant};

use super::inputs::{read_key, read_measure};
use super::options::NodeOptions;
use super::udp::Udp;
use crate::Network;
use crate::api::network::set_text;
use crate::cli::failure::{Failure, Status};
use crate::cli::faults::{FaultLog, describe_cause};
use crate::cli::files::OutputFiles;
use crate::cli::format::words::{Grouped, counted};
use crate::cli::names::SensorNames;
use crate::cli::provenance::Provenance;
use crate::cli::run::Records;
use crate::cli::setup::{Handover, Setup};
use crate::cli::terminal::{Printable, say};
use crate::cli::{signals, summary};
use crate::live::{self, Node};

/// No UDP datagram is longer.
const LONGEST_DATAGRAM: usize = 1 << 16;

pub fn node(
    network: Network,
    options: &NodeOptions,
    handover: Handover,
) -> Result<Status, Failure> {
    signals::listen();
    let (setup, mut node) = set_up(network, options, handover)?;
    let file = options.summary.as_deref().map(|path| outputs(&setup, &node).create(path));
    let (file, alarm) = (file.transpose()?, alarm_for(&node)?);
    let mut host = Host {
        udp: Udp::open(options)?,
        start: Instant::now(),
        records: Records::at_once(options.format, setup.outputs(), &node),
        faults: FaultLog::default(),
        declared_units: 1,
    };
    if !options.quiet {
        let (name, address) = (node.sensor_name(node.id()), host.udp.address()?);
        say(Printable(format!("{name} is live on {address}")));
    }
    let served = host.serve(&mut node, &alarm);
    let (ending, datagrams) = (node.summary(), datagrams(&node, host.udp.unsent));
    let is_unread = host.records.is_closed();
    host.faults.finish();
    let written = file.map_or(Ok(()), |file| {
        let seed = setup.network.description.seed();
        let run = Provenance::new(&setup, &options.set, &options.setup, &node.plan().paths_read);
        file.finish_with(&summary::with_datagrams(&ending, seed, &run, &datagrams))
    });
    describe_cause(&ending, &node).into_iter().for_each(say);
    let failures = [served, written].into_iter().filter_map(Result::err);
    let failed = failures.map(|failure| failure.show()).max();
    if !options.quiet && !is_unread && failed.is_none() {
        say(format!("{}\n  {}", summary::for_people(&ending), for_people(&datagrams)));
    }
    Ok(failed.unwrap_or(if is_unread { Status::Success } else { summary::status(&ending) }))
}

/// Refuses what [`node`] would refuse before it opens its socket.
pub fn check_node(
    network: Network,
    options: &NodeOptions,
    handover: Handover,
) -> Result<(), Failure> {
    let (setup, node) = set_up(network, options, handover)?;
    options.summary.iter().try_for_each(|path| outputs(&setup, &node).try_out(path))
}

fn set_up(
    mut network: Network,
    options: &NodeOptions,
    handover: Handover,
) -> Result<(Setup, Node), Failure> {
    for assignment in &options.set {
        network = set_text(network, &assignment.name, &assignment.value)?;
    }
    if let Some(seed) = options.seed {
        network = network.seed(seed.cast_unsigned());
    }
    let mut setup = Setup::new(network, &options.setup, handover)?;
    setup.inputs.extend(options.sense.iter().chain([&options.key_file]).cloned());
    let mut choices = live::Options::default().in_range(options.in_range);
    if let Some(timeout) = options.timeout {
        choices = choices.timeout(Duration::from_millis(timeout));
    }
    if let Some(path) = options.sense.clone() {
        choices = choices.sense(move || read_measure(&path));
    }
    let key = read_key(&options.key_file)?;
    let mut node = Node::new(&setup.network, &options.sensor, &key, &choices)?;
    setup.inject_live(&mut node)?;
    Ok((setup, node))
}

fn outputs(setup: &Setup, node: &Node) -> OutputFiles {
    OutputFiles::beside([&setup.inputs[..], &node.plan().paths_read].concat())
}

/// Has Ctrl-C interrupt the node. The pipe can then be read, which ends a wait for datagrams.
fn alarm_for(node: &Node) -> Result<PipeReader, Failure> {
    let ((reader, mut writer), node) = (io::pipe().map_err(Failure::refused)?, node.interrupter());
    signals::on_interrupt(move || {
        node.interrupt();
        let _ = writer.write_all(&[0]);
    });
    Ok(reader)
}

/// The clock, the socket and the streams around a node.
struct Host {
    udp: Udp,
    start: Instant,
    records: Records,
    faults: FaultLog,
    /// How many units of code have declared their outputs.
    declared_units: usize,
}

impl Host {
    fn serve(&mut self, node: &mut Node, alarm: &PipeReader) -> Result<(), Failure> {
        let (mut buffer, mut written) = (vec![0; LONGEST_DATAGRAM], Ok(()));
        loop {
            let received = self.udp.receive(&mut buffer);
            match received {
                Some((datagram, _)) => node.receive(self.start.elapsed(), datagram),
                None => node.advance(self.start.elapsed()),
            }
            self.udp.send(&node.take_datagrams(), received.map(|(_, source)| source));
            written = written.and(self.write(node));
            if written.is_err() || self.records.is_closed() {
                node.interrupter().interrupt();
            }
            if node.has_ended() {
                return written;
            }
            if received.is_none() {
                let timeout = node.deadline().map(|due| due.saturating_sub(self.start.elapsed()));
                self.udp.wait(timeout, alarm);
            }
        }
    }

    fn write(&mut self, node: &mut Node) -> Result<(), Failure> {
        let units = &node.library().units;
        let new = units[self.declared_units..].iter().flat_map(|linked| &linked.unit.code.outputs);
        new.for_each(|output| self.records.declare(output));
        self.declared_units = units.len();
        let written = self.records.write(node.take_records(), node);
        node.take_faults().iter().for_each(|fault| self.faults.add(fault, node));
        written
    }
}

fn datagrams(node: &Node, unsent: u64) -> [(&'static str, u64); 9] {
    let traffic = node.traffic();
    [
        ("sent", traffic.sent),
        ("received", traffic.received),
        ("unsent", unsent),
        ("foreign", traffic.foreign),
        ("replayed", traffic.replayed),
        ("out_of_range", traffic.out_of_range),
        ("malformed", traffic.malformed),
        ("incomplete", traffic.incomplete),
        ("overflowed", traffic.overflowed),
    ]
}

fn for_people([(_, sent), (_, received), others @ ..]: &[(&str, u64); 9]) -> String {
    let others = others.iter().filter(|(_, count)| *count > 0);
    let others =
        others.map(|(key, count)| format!(", {} {}", Grouped(*count), key.replace('_', " ")));
    let others: String = others.collect();
    format!("{} sent, {} received{others}", counted(*sent, "datagram"), Grouped(*received))
}
