//! One sensor of a network on a real machine. It needs the feature `live`.
//!
//! A [`Node`] has no sockets and no clock. Its host gives it bytes and the time, and takes bytes and
//! a deadline, so it can sit on anything that carries packets and may lose them, such as a serial
//! radio. The command `node` of a built binary is such a host, for UDP.
//!
//! ```
//! use csn_runtime::live::{Key, Node, Options};
//! use csn_runtime::{Error, Network};
//! use std::time::{Duration, Instant};
//!
//! trait Radio {
//!     fn transmit(&mut self, packet: &[u8]);
//!     /// Waits for a packet, for so long or for ever.
//!     fn receive(&mut self, timeout: Option<Duration>) -> Option<Vec<u8>>;
//! }
//!
//! fn serve(network: &Network, key: &Key, radio: &mut impl Radio) -> Result<(), Error> {
//!     let options = Options::default().datagram_size(240).timeout(Duration::from_secs(2));
//!     let mut node = Node::new(network, "mote[3]", key, &options)?;
//!     let start = Instant::now();
//!     while !node.has_ended() {
//!         match radio.receive(node.deadline().map(|at| at.saturating_sub(start.elapsed()))) {
//!             Some(packet) => node.receive(start.elapsed(), &packet),
//!             None => node.advance(start.elapsed()),
//!         }
//!         node.take_datagrams().iter().for_each(|datagram| radio.transmit(&datagram.bytes));
//!         node.take_records().iter().for_each(|record| println!("{:?}", record.values));
//!         node.take_faults().iter().for_each(|fault| eprintln!("{fault}"));
//!     }
//!     Ok(())
//! }
//! ```

mod channel;
mod floods;
mod key;
pub(crate) mod node;
mod options;
mod portable;
mod station;
mod traffic;

pub use key::Key;
pub use node::Node;
pub use options::Options;
pub use traffic::{Datagram, Traffic};
