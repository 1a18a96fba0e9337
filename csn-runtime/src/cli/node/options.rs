//! The options of a live node.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use clap::{ArgGroup, Args};

use crate::cli::options::{Assignment, Format, SetupOptions};
use crate::language::value::parse_literal;
use crate::plan::bounds::COUNT;

#[derive(Args)]
#[command(group(ArgGroup::new("address").args(["listen", "group"]).required(true).multiple(true)))]
pub struct NodeOptions {
    /// The sensor to be, by its name or id
    #[arg(long = "as", value_name = "SENSOR")]
    pub sensor: String,
    /// The network's secret, which `csn key` makes
    #[arg(long, value_name = "FILE")]
    pub key_file: PathBuf,
    /// Receive on this UDP address; with --group, use the interface that has it
    #[arg(long, value_name = "ADDRESS:PORT", value_parser = parse_address)]
    pub listen: Option<Addresses>,
    /// Send every message to this node
    #[arg(long, value_name = "ADDRESS:PORT", value_parser = parse_address)]
    pub peer: Vec<Addresses>,
    /// Send and receive in this multicast group, in place of peers
    #[arg(long, value_name = "ADDRESS:PORT", value_parser = parse_group, conflicts_with = "peer")]
    pub group: Option<SocketAddr>,
    /// Ignore the senders that the layout puts out of range
    #[arg(long)]
    pub in_range: bool,
    /// Sense the numbers in this file, in place of the field
    #[arg(long, value_name = "FILE")]
    pub sense: Option<PathBuf>,
    /// How long a neighbour may take to answer [default: 200ms]
    #[arg(long, value_name = "DURATION", value_parser = parse_millis)]
    pub timeout: Option<u64>,
    /// Replace a param or a setting, with no new build
    #[arg(long, value_name = "NAME=VALUE")]
    pub set: Vec<Assignment>,
    /// Seed random[] and scatter
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub seed: Option<i64>,
    #[command(flatten)]
    pub setup: SetupOptions,
    /// The form of the records on standard output
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// Write the summary as JSON
    #[arg(long, value_name = "FILE")]
    pub summary: Option<PathBuf>,
    /// Leave out the first line and the summary for people
    #[arg(long, short)]
    pub quiet: bool,
}

/// All that one host name stands for. There is at least one.
#[derive(Clone)]
pub struct Addresses(pub Vec<SocketAddr>);

fn parse_address(text: &str) -> Result<Addresses, String> {
    let addresses: Vec<_> = (text.to_socket_addrs())
        .map_err(|error| format!("{error}; write ADDRESS:PORT, as in `192.0.2.7:4000`"))?
        .collect();
    if addresses.is_empty() { Err("it has no address".into()) } else { Ok(Addresses(addresses)) }
}

fn parse_group(text: &str) -> Result<SocketAddr, &'static str> {
    let is_group = |group: &SocketAddr| group.ip().is_multicast() && group.port() != 0;
    let group = text.parse().ok().filter(is_group);
    group.ok_or("give a multicast address and a port, as in `239.255.0.1:4000`")
}

fn parse_millis(text: &str) -> Result<u64, &'static str> {
    let millis = parse_literal(text).and_then(|value| (COUNT.read)(&value));
    millis.ok_or("give a whole number of milliseconds, written like 500ms or 2s")
}
