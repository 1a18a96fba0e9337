//! A datagram, sealed and open. Any change to these types is a new version of the format.

use crate::live::key::Key;
use chacha20poly1305::aead::{Aead, KeyInit, Payload};
use chacha20poly1305::{XChaCha20Poly1305, XNonce};
use serde::{Deserialize, Serialize};

/// The last byte is the format's version.
const MAGIC: [u8; 4] = *b"CSN\x01";

/// The most bytes that a datagram takes beside those of its piece: the magic, the nonce, the tag,
/// and each field of a frame at its longest.
pub const OVERHEAD: usize = 4 + 24 + 16 + (5 + 10) + (1 + 6 + 10 + 3 + 3 + 3);

/// Microseconds since a node started, on that node's clock.
pub type Micros = u64;

/// Names one life of one node. It is drawn at random, so no two are alike.
pub type Session = [u8; 16];

/// Names one datagram, and is its nonce.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    pub session: Session,
    pub counter: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Frame {
    /// The sender's id.
    pub from: u32,
    pub sent: Micros,
    pub body: Body,
}

/// All but a piece name the session that they are for.
#[derive(Serialize, Deserialize)]
pub enum Body {
    Piece(Piece),
    /// Asks a session to show that it is alive.
    Challenge(Session),
    /// Answers the challenge that was sent at this time.
    Proof(Session, Micros),
    /// Acknowledges the message with this serial number.
    Acknowledgement(Session, u64),
}

/// A message, or a part of a long one.
#[derive(Serialize, Deserialize)]
pub struct Piece {
    pub to: Option<u32>,
    /// The message's number among those of its session.
    pub serial: u64,
    pub index: u16,
    pub count: u16,
    pub bytes: Vec<u8>,
}

pub struct Cipher(XChaCha20Poly1305);

impl Cipher {
    pub fn new(key: &Key) -> Self {
        Self(XChaCha20Poly1305::new(&key.0.into()))
    }

    pub fn seal(&self, stamp: Stamp, plain: &[u8]) -> Vec<u8> {
        let mut nonce = XNonce::default();
        nonce[..16].copy_from_slice(&stamp.session);
        nonce[16..].copy_from_slice(&stamp.counter.to_le_bytes());
        let sealed = self.0.encrypt(&nonce, Payload { msg: plain, aad: &MAGIC });
        [&MAGIC[..], &nonce, &sealed.expect("a datagram is far below the cipher's limit")].concat()
    }

    /// `None` unless a holder of the key sealed these very bytes.
    pub fn open(&self, datagram: &[u8]) -> Option<(Stamp, Vec<u8>)> {
        let (nonce, sealed) = datagram.strip_prefix(&MAGIC)?.split_first_chunk::<24>()?;
        let plain = self.0.decrypt(&(*nonce).into(), Payload { msg: sealed, aad: &MAGIC }).ok()?;
        let (session, counter) = (*nonce.first_chunk()?, *nonce.last_chunk()?);
        Some((Stamp { session, counter: u64::from_le_bytes(counter) }, plain))
    }
}
