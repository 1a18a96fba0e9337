//! Joins the pieces of long messages.

use super::frame::{Micros, Piece, Session};
use crate::live::traffic::Traffic;
use std::collections::BTreeMap;

/// The longest message.
pub const MOST_BYTES: usize = 256 << 10;

/// No sender needs more, even with the shortest datagrams.
const MOST_PIECES: u16 = 8192;
const MOST_PARTIALS: usize = 16;

pub struct Reassembly {
    /// The one that grew last comes last.
    partials: Vec<Partial>,
    longest_pause: Micros,
}

struct Partial {
    message: (Session, u64),
    count: u16,
    pieces: BTreeMap<u16, Vec<u8>>,
    bytes: usize,
    grown: Micros,
}

impl Reassembly {
    pub fn new(timeout: Micros) -> Self {
        Self { partials: Vec::new(), longest_pause: timeout * 10 }
    }

    /// Returns the message, if this piece makes it whole.
    pub fn add(
        &mut self,
        now: Micros,
        session: Session,
        Piece { serial, index, count, bytes, .. }: Piece,
        traffic: &mut Traffic,
    ) -> Option<Vec<u8>> {
        let message = (session, serial);
        let mut partial = match self.partials.iter().position(|it| it.message == message) {
            Some(at) => self.partials.remove(at),
            None => Partial { message, count, pieces: BTreeMap::new(), bytes: 0, grown: now },
        };
        (partial.bytes, partial.grown) = (partial.bytes + bytes.len(), now);
        let fits = index < count && count == partial.count && count <= MOST_PIECES;
        if !fits || partial.bytes > MOST_BYTES || partial.pieces.insert(index, bytes).is_some() {
            traffic.malformed += 1;
            return None;
        }
        if partial.pieces.len() == usize::from(count) {
            return Some(partial.pieces.into_values().collect::<Vec<_>>().concat());
        }
        if self.partials.len() == MOST_PARTIALS {
            traffic.incomplete += self.partials.remove(0).pieces.len() as u64;
        }
        self.partials.push(partial);
        None
    }

    pub fn expire(&mut self, now: Micros, traffic: &mut Traffic) {
        let stale = self.partials.partition_point(|it| now >= it.grown + self.longest_pause);
        traffic.incomplete += pieces_of(&self.partials[..stale]);
        self.partials.drain(..stale);
    }

    pub fn deadline(&self) -> Option<Micros> {
        self.partials.first().map(|partial| partial.grown + self.longest_pause)
    }

    /// How many pieces wait for the rest of their message.
    pub fn held(&self) -> u64 {
        pieces_of(&self.partials)
    }
}

fn pieces_of(partials: &[Partial]) -> u64 {
    partials.iter().map(|partial| partial.pieces.len() as u64).sum()
}
