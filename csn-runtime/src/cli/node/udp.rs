//! The socket of a live node.

use std::collections::HashSet;
use std::io::{self, ErrorKind, PipeReader};
use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};
use std::thread;
use std::time::Duration;

use socket2::{Domain, SockRef, Socket, Type};

use super::options::{Addresses, NodeOptions};
use crate::cli::failure::Failure;
use crate::cli::terminal::say;
use crate::error::system_words;
use crate::live::Datagram;

/// Room for the longest message. The system may give less.
const BUFFER_BYTES: usize = 1 << 20;

/// After so many datagrams at once the sender pauses, so that a receiver's buffer can empty.
const BURST: usize = 32;
const PAUSE: Duration = Duration::from_millis(1);

pub struct Udp {
    /// How often the system would not take a datagram, as when a network is down.
    pub unsent: u64,
    socket: UdpSocket,
    /// The peers, or the group.
    targets: Vec<SocketAddr>,
    is_multicast: bool,
    warned_of: HashSet<SocketAddr>,
}

impl Udp {
    pub fn open(options: &NodeOptions) -> Result<Self, Failure> {
        let own = options.listen.as_ref();
        let (socket, targets) = match (options.group, own) {
            (Some(group), _) => {
                let interface = own.map(|own| choose(own, group)).transpose()?;
                let socket = join(group, interface.map(|it| it.ip()));
                let help = "choose an interface: with --listen for IPv4, or as in `[ff02::4000%2]`";
                (socket.map_err(|error| refuse("join", group, &error).help(help))?, vec![group])
            }
            (None, own) => {
                let own = own.expect("clap has asked for an address").0[0];
                let peers = options.peer.iter().map(|peer| peer_of(own, peer));
                let mut peers = peers.collect::<Result<Vec<_>, _>>()?;
                peers.sort();
                peers.dedup();
                (UdpSocket::bind(own).map_err(|error| refuse("listen on", own, &error))?, peers)
            }
        };
        let _ = SockRef::from(&socket).set_recv_buffer_size(BUFFER_BYTES);
        let _ = SockRef::from(&socket).set_send_buffer_size(BUFFER_BYTES);
        socket.set_nonblocking(true).map_err(Failure::refused)?;
        let is_multicast = options.group.is_some();
        Ok(Self { unsent: 0, socket, targets, is_multicast, warned_of: HashSet::new() })
    }

    pub fn address(&self) -> Result<SocketAddr, Failure> {
        self.socket.local_addr().map_err(Failure::refused)
    }

    /// Sleeps until a datagram comes, the pipe can be read or the time is up.
    #[cfg(unix)]
    pub fn wait(&self, timeout: Option<Duration>, alarm: &PipeReader) {
        use rustix::event::{PollFd, PollFlags, Timespec, poll};

        let timeout = timeout.and_then(|timeout| Timespec::try_from(timeout).ok());
        let mut both =
            [PollFd::new(&self.socket, PollFlags::IN), PollFd::new(alarm, PollFlags::IN)];
        // A signal may cut the wait short, which does no harm.
        let _ = poll(&mut both, timeout.as_ref());
    }

    /// Other systems cannot wait for a socket and a pipe at once, so the node looks again soon.
    #[cfg(not(unix))]
    pub fn wait(&self, timeout: Option<Duration>, _: &PipeReader) {
        thread::sleep(timeout.unwrap_or(PAUSE).min(PAUSE));
    }

    /// A datagram and its source, if one is there.
    pub fn receive<'a>(&self, buffer: &'a mut [u8]) -> Option<(&'a [u8], SocketAddr)> {
        let (length, source) = self.socket.recv_from(buffer).ok()?;
        Some((&buffer[..length], source))
    }

    /// A reply goes back to `source`. If that is no peer it may be a relay that works one way, or
    /// a peer's other address, so the peers get the reply too.
    pub fn send(&mut self, datagrams: &[Datagram], source: Option<SocketAddr>) {
        for (count, Datagram { bytes, is_reply }) in (1..).zip(datagrams) {
            let asker = source.filter(|_| *is_reply && !self.is_multicast);
            if let Some(asker) = asker {
                self.unsent += u64::from(self.socket.send_to(bytes, asker).is_err());
            }
            if asker.is_none_or(|asker| !self.targets.contains(&asker)) {
                self.send_to_all(bytes);
            }
            if count % BURST == 0 {
                thread::sleep(PAUSE);
            }
        }
    }

    fn send_to_all(&mut self, bytes: &[u8]) {
        for &target in &self.targets {
            let Err(error) = self.socket.send_to(bytes, target) else { continue };
            self.unsent += 1;
            if error.kind() != ErrorKind::WouldBlock && self.warned_of.insert(target) {
                say(format!("warning: cannot send to {target}: {}", system_words(&error)));
            }
        }
    }
}

/// Several nodes on one machine may join one group. No router passes their datagrams on.
fn join(group: SocketAddr, interface: Option<IpAddr>) -> io::Result<UdpSocket> {
    let socket = Socket::new(Domain::for_address(group), Type::DGRAM, None)?;
    socket.set_reuse_address(true)?;
    socket.bind(&group.into())?;
    match group {
        SocketAddr::V4(group) => {
            let Some(IpAddr::V4(interface)) = interface else {
                socket.join_multicast_v4(group.ip(), &Ipv4Addr::UNSPECIFIED)?;
                return Ok(socket.into());
            };
            socket.join_multicast_v4(group.ip(), &interface)?;
            socket.set_multicast_if_v4(&interface)?;
        }
        SocketAddr::V6(group) => {
            socket.join_multicast_v6(group.ip(), group.scope_id())?;
            socket.set_multicast_if_v6(group.scope_id())?;
        }
    }
    Ok(socket.into())
}

fn peer_of(own: SocketAddr, peer: &Addresses) -> Result<SocketAddr, Failure> {
    match choose(peer, own)? {
        peer if peer.ip().is_multicast() => {
            Err(Failure::usage(format!("{peer} is a multicast group")).help("give it with --group"))
        }
        peer if peer.port() == 0 || peer.ip().is_unspecified() => {
            Err(Failure::usage(format!("{peer} is no address that a peer can have")))
        }
        peer => Ok(peer),
    }
}

/// The address that has the same version of IP as another.
fn choose(Addresses(addresses): &Addresses, other: SocketAddr) -> Result<SocketAddr, Failure> {
    addresses.iter().copied().find(|it| it.is_ipv4() == other.is_ipv4()).ok_or_else(|| {
        Failure::usage(format!("{} and {other} have different versions of IP", addresses[0]))
    })
}

fn refuse(verb: &str, address: SocketAddr, error: &io::Error) -> Failure {
    Failure::refused(format!("cannot {verb} {address}: {}", system_words(error)))
}
