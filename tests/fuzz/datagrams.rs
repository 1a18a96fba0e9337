//! What must hold for anything that a holder of the key sends: a live node drops it or runs it, and
//! nothing panics or hangs.
//!
//! Random bytes would never pass the cipher. So the input is a row of frames, each after its length
//! in two bytes, and they are sealed here as docs/live.md says.

use chacha20poly1305::aead::{Aead, KeyInit, Payload};
use chacha20poly1305::{XChaCha20Poly1305, XNonce};
use csn_compiler::internal::{MemoryLoader, Options, Unit, compile};
use csn_runtime::live::{self, Node};
use csn_runtime::{Limits, Network, Record, internal};
use std::sync::LazyLock;
use std::time::Duration;

pub const SENDER: [u8; 16] = [1; 16];
pub const RECEIVER: [u8; 16] = [2; 16];

const MAGIC: &[u8] = b"CSN\x01";
const PATCH_MAGIC: &[u8] = b"\x89CSNB\r\n\x1a";

const HOST: &str = "
    late open(n); Taker = { take = (m) log[hash[m]]; install m; this.open[3]; net.take[m] }
    network { range = 2; field = 7; flooding = scoped; quantum = 8;
      [idle, {}] giver at (0, 0) | [idle, Taker] taker at (1, 0) }";

/// Gives a node a frame each millisecond from its first second, and returns it with its records.
pub fn receive(mut input: &[u8]) -> (Node, Vec<Record>) {
    let (mut node, now) = (receiver(), Duration::from_secs(1));
    node.receive(now, input);
    for counter in 0..64 {
        let Some((length, rest)) = input.split_first_chunk() else { break };
        let frame;
        (frame, input) = rest.split_at(rest.len().min(u16::from_le_bytes(*length).into()));
        let datagram = seal(SENDER, counter, &with_checksums(frame));
        node.receive(now + Duration::from_millis(counter), &datagram);
    }
    for later in [70, 300, 3000] {
        node.advance(now + Duration::from_millis(later));
    }
    let (records, faults) = (node.take_records(), node.take_faults());
    std::hint::black_box(format!("{:?}{records:?}{faults:?}", node.summary()));
    (node, records)
}

pub fn receiver() -> Node {
    static NETWORK: LazyLock<Network> = LazyLock::new(|| {
        let compiled = compile("host.csn", HOST, &mut MemoryLoader::default(), &Options::default());
        let Some(Unit::Program(program)) = compiled.unit else { panic!("the host is valid") };
        let mut limits = Limits::default();
        for name in Limits::names().filter(|name| *name != "memory") {
            limits.set(name, 5000).unwrap();
        }
        internal::interpreted(program).limits(limits)
    });
    let (key, options) = ("5a".repeat(32).parse().unwrap(), live::Options::default());
    internal::in_session(&NETWORK, "taker", &key, &options.in_range(true), RECEIVER).unwrap()
}

pub fn seal(session: [u8; 16], counter: u64, frame: &[u8]) -> Vec<u8> {
    let nonce = XNonce::try_from(&[&session[..], &counter.to_le_bytes()].concat()[..]).unwrap();
    let cipher = XChaCha20Poly1305::new(&blake3::derive_key("CSN live 1", &[0x5a; 32]).into());
    let sealed = cipher.encrypt(&nonce, Payload { msg: frame, aad: MAGIC }).unwrap();
    [MAGIC, &nonce, &sealed].concat()
}

/// Makes the checksum of each `.csnb` file in a frame right, so that damage reaches the code.
fn with_checksums(frame: &[u8]) -> Vec<u8> {
    let mut frame = frame.to_vec();
    for at in (0..frame.len()).rev() {
        let Some((header, rest)) = frame[at..].split_at_mut_checked(52) else { continue };
        let length = u64::from_le_bytes(header[12..20].try_into().unwrap());
        if let Some(code) = rest.get(..length as usize).filter(|_| header.starts_with(PATCH_MAGIC))
        {
            header[20..].copy_from_slice(blake3::hash(code).as_bytes());
        }
    }
    frame
}
