//! Carries messages of bytes between nodes: secret, authentic, whole, and at most once.

pub mod frame;
mod reassembly;
mod sessions;
mod window;

pub use frame::{Micros, Session};
pub use reassembly::MOST_BYTES;

use super::key::Key;
use super::traffic::{Datagram, Traffic, decode};
use crate::language::code::encode;
use frame::{Body, Cipher, Frame, OVERHEAD, Piece, Stamp};
use reassembly::Reassembly;
use sessions::{Sessions, Verdict};
use std::collections::VecDeque;

/// So many challenges are remembered, so that a replay of one draws no second answer.
const MOST_ANSWERED: usize = 256;

pub struct Channel {
    pub traffic: Traffic,
    pub outgoing: Vec<Datagram>,
    id: u32,
    cipher: Cipher,
    /// That of the next datagram.
    stamp: Stamp,
    next_serial: u64,
    piece_size: usize,
    sessions: Sessions,
    reassembly: Reassembly,
    answered: VecDeque<Stamp>,
}

/// What a datagram brings.
pub enum Event {
    Message(Envelope, Vec<u8>),
    /// With the serial number that [`Channel::send`] gave.
    Acknowledged(u64),
}

/// Where a message comes from.
#[derive(Clone, Copy)]
pub struct Envelope {
    pub from: u32,
    session: Session,
    serial: u64,
}

impl Channel {
    /// No other channel with this key may ever have the same session.
    pub fn new(
        id: u32,
        key: &Key,
        session: Session,
        datagram_size: usize,
        timeout: Micros,
    ) -> Self {
        Self {
            traffic: Traffic::default(),
            outgoing: Vec::new(),
            id,
            cipher: Cipher::new(key),
            stamp: Stamp { session, counter: 0 },
            next_serial: 0,
            piece_size: datagram_size - OVERHEAD,
            sessions: Sessions::new(timeout),
            reassembly: Reassembly::new(timeout),
            answered: VecDeque::new(),
        }
    }

    /// Sends a message of at most [`MOST_BYTES`]. Returns its serial number, which is all that an
    /// empty one takes.
    pub fn send(&mut self, now: Micros, to: Option<u32>, message: &[u8]) -> u64 {
        let (serial, pieces) = (self.next_serial, message.chunks(self.piece_size));
        let count = pieces.len() as u16;
        self.next_serial += 1;
        for (index, bytes) in (0..).zip(pieces) {
            let piece = Piece { to, serial, index, count, bytes: bytes.to_vec() };
            self.transmit(now, Body::Piece(piece), false);
        }
        serial
    }

    pub fn acknowledge(&mut self, now: Micros, Envelope { session, serial, .. }: Envelope) {
        self.transmit(now, Body::Acknowledgement(session, serial), true);
    }

    /// `reaches` says whether messages from a sensor are to be heard at all.
    pub fn receive(
        &mut self,
        now: Micros,
        datagram: &[u8],
        reaches: impl FnOnce(u32) -> bool,
    ) -> Vec<Event> {
        let Some((stamp, Frame { from, sent, body })) = self.open(datagram) else {
            return Vec::new();
        };
        let (own, origin, mut fresh) = (self.stamp.session, (from, stamp, sent), Vec::new());
        match body {
            // Another life of this sensor has nothing to say to this one.
            _ if from == self.id => self.traffic.replayed += 1,
            Body::Piece(piece) if piece.to.is_some_and(|to| to != self.id) => {}
            Body::Piece(_) if !reaches(from) => self.traffic.out_of_range += 1,
            Body::Piece(piece) => {
                match self.sessions.judge(now, origin, piece, &mut self.traffic) {
                    Verdict::Fresh(piece) => fresh.push(piece),
                    Verdict::Challenge => self.transmit(now, Body::Challenge(stamp.session), true),
                    Verdict::Nothing => {}
                }
            }
            Body::Challenge(session) if session == own => self.answer(now, stamp, sent),
            Body::Proof(session, asked) if session == own => {
                fresh = self.sessions.prove(now, origin, asked, &mut self.traffic);
            }
            Body::Acknowledgement(session, serial) if session == own => {
                return vec![Event::Acknowledged(serial)];
            }
            Body::Challenge(_) | Body::Proof(..) | Body::Acknowledgement(..) => {}
        }
        let whole = |piece: Piece| {
            let envelope = Envelope { from, session: stamp.session, serial: piece.serial };
            let message = self.reassembly.add(now, stamp.session, piece, &mut self.traffic)?;
            Some(Event::Message(envelope, message))
        };
        fresh.into_iter().filter_map(whole).collect()
    }

    /// Does what was to be done by the [deadline](Self::deadline).
    pub fn advance(&mut self, now: Micros) {
        self.reassembly.expire(now, &mut self.traffic);
        for session in self.sessions.retries(now, &mut self.traffic) {
            self.transmit(now, Body::Challenge(session), false);
        }
    }

    pub fn deadline(&self) -> Option<Micros> {
        self.sessions.deadline().into_iter().chain(self.reassembly.deadline()).min()
    }

    /// The traffic, if all that is held were given up now.
    pub fn final_traffic(&self) -> Traffic {
        let mut traffic = self.traffic;
        traffic.replayed += self.sessions.held();
        traffic.incomplete += self.reassembly.held();
        traffic
    }

    fn open(&mut self, datagram: &[u8]) -> Option<(Stamp, Frame)> {
        let opened = self.cipher.open(datagram);
        // A multicast group gives each sender its own datagrams back.
        if opened.as_ref().is_some_and(|(stamp, _)| stamp.session == self.stamp.session) {
            return None;
        }
        self.traffic.received += 1;
        self.traffic.foreign += u64::from(opened.is_none());
        let (stamp, plain) = opened?;
        Some((stamp, decode(&plain).map_err(|why| self.traffic.count(why)).ok()?))
    }

    fn answer(&mut self, now: Micros, challenge: Stamp, asked: Micros) {
        if self.answered.contains(&challenge) {
            self.traffic.replayed += 1;
            return;
        }
        self.answered.truncate(MOST_ANSWERED - 1);
        self.answered.push_front(challenge);
        self.transmit(now, Body::Proof(challenge.session, asked), true);
    }

    fn transmit(&mut self, now: Micros, body: Body, is_reply: bool) {
        let plain = encode(&Frame { from: self.id, sent: now, body });
        self.outgoing.push(Datagram { bytes: self.cipher.seal(self.stamp, &plain), is_reply });
        self.stamp.counter += 1;
        self.traffic.sent += 1;
    }
}
