//! Tells fresh datagrams from replays, with no stored state and no agreed clock.
//!
//! A node that has just started cannot know what its last life received. So it holds the pieces of
//! a session that it does not know, and challenges the sender. A dead session never answers. A live
//! one answers with the time on its own clock, which dates the pieces: those that were sent since
//! this node started are new to it. From then on, a window of counters finds each repeat.

use super::frame::{Micros, Piece, Session, Stamp};
use super::window::Window;
use crate::live::traffic::Traffic;
use std::collections::btree_map::{BTreeMap, Entry};

const MOST_PEERS: usize = 4096;
const MOST_STRANGERS: usize = 1024;
const MOST_HELD_BYTES: usize = 1 << 20;

pub struct Sessions {
    /// By the sensor's id.
    peers: BTreeMap<u32, Peer>,
    strangers: BTreeMap<Session, Stranger>,
    held_bytes: usize,
    /// When a peer was last forgotten to make room. What was sent before may have been received.
    evicted: Micros,
    first_retry: Micros,
    longest_hold: Micros,
}

/// A session that has proved itself.
struct Peer {
    session: Session,
    /// On its own clock. What it sent before may have been received in an earlier life.
    earliest: Micros,
    window: Window,
    last_heard: Micros,
    /// When it took the place of another session of its sensor, whose window is lost.
    displaced: Micros,
}

/// A session that has yet to answer.
struct Stranger {
    met: Micros,
    challenged: Micros,
    /// The wait before the next challenge, which doubles.
    retry: Micros,
    /// By their counters, with the times of their sending.
    held: BTreeMap<u64, (Micros, Piece)>,
}

pub enum Verdict {
    Fresh(Piece),
    /// The piece is held, and its session must be challenged now.
    Challenge,
    /// It is held or dropped.
    Nothing,
}

impl Sessions {
    pub fn new(timeout: Micros) -> Self {
        Self {
            peers: BTreeMap::new(),
            strangers: BTreeMap::new(),
            held_bytes: 0,
            evicted: 0,
            first_retry: timeout.div_ceil(8),
            longest_hold: timeout * 10,
        }
    }

    pub fn judge(
        &mut self,
        now: Micros,
        (from, stamp, sent): (u32, Stamp, Micros),
        piece: Piece,
        traffic: &mut Traffic,
    ) -> Verdict {
        if let Some(peer) = self.peers.get_mut(&from).filter(|it| it.session == stamp.session) {
            let is_fresh = peer.admit(now, stamp.counter, sent, traffic);
            return if is_fresh { Verdict::Fresh(piece) } else { Verdict::Nothing };
        }
        let is_new = !self.strangers.contains_key(&stamp.session);
        if is_new && self.strangers.len() >= MOST_STRANGERS {
            let oldest = self.strangers.iter().min_by_key(|(_, it)| it.met).map(|(it, _)| *it);
            traffic.overflowed += oldest.map_or(0, |it| self.release(&it).len() as u64);
        }
        let retry = self.first_retry;
        let new = || Stranger { met: now, challenged: now, retry, held: BTreeMap::new() };
        let stranger = self.strangers.entry(stamp.session).or_insert_with(new);
        let held_bytes = self.held_bytes + weight(&piece);
        match stranger.held.entry(stamp.counter) {
            Entry::Occupied(_) => traffic.replayed += 1,
            Entry::Vacant(_) if held_bytes > MOST_HELD_BYTES => traffic.overflowed += 1,
            Entry::Vacant(place) => {
                place.insert((sent, piece));
                self.held_bytes = held_bytes;
            }
        }
        if !is_new && now < stranger.challenged + retry {
            return Verdict::Nothing;
        }
        stranger.challenged = now;
        Verdict::Challenge
    }

    /// Takes the answer, sent at `answered` on its sender's clock, to a challenge that was sent at
    /// `asked` on this node's. Returns the held pieces that it shows to be fresh, in order.
    pub fn prove(
        &mut self,
        now: Micros,
        (from, stamp, answered): (u32, Stamp, Micros),
        asked: Micros,
        traffic: &mut Traffic,
    ) -> Vec<Piece> {
        let former = self.peers.get(&from);
        let amnesia = former.map_or(0, |peer| peer.displaced).max(self.evicted);
        let displaced = if former.is_some() { now } else { 0 };
        let is_awaited = |stranger: &Stranger| asked >= stranger.met.max(amnesia);
        if !self.strangers.get(&stamp.session).is_some_and(is_awaited) {
            return Vec::new();
        }
        // The answer came after the challenge, so all that is this much older than the answer was
        // sent since the amnesia. A thousandth is left for the drift of the two clocks.
        let age = (asked - amnesia).min(self.longest_hold);
        let mut peer = Peer {
            session: stamp.session,
            earliest: answered.saturating_sub(age - age / 1000),
            window: Window::default(),
            last_heard: now,
            displaced,
        };
        let held = self.release(&stamp.session).into_iter();
        let fresh = held.filter(|(counter, (sent, _))| peer.admit(now, *counter, *sent, traffic));
        let fresh = fresh.map(|(_, (_, piece))| piece).collect();
        self.peers.insert(from, peer);
        if self.peers.len() > MOST_PEERS {
            let quietest = self.peers.iter().min_by_key(|(_, it)| it.last_heard).map(|(id, _)| *id);
            self.peers.retain(|id, _| Some(*id) != quietest);
            self.evicted = now;
        }
        fresh
    }

    /// Gives up on the strangers that have had their time. Returns those to challenge again.
    pub fn retries(&mut self, now: Micros, traffic: &mut Traffic) -> Vec<Session> {
        let (mut silent, mut due) = (Vec::new(), Vec::new());
        for (session, stranger) in &mut self.strangers {
            if now >= stranger.met + self.longest_hold {
                silent.push(*session);
            } else if now >= stranger.challenged + stranger.retry {
                (stranger.challenged, stranger.retry) = (now, stranger.retry * 2);
                due.push(*session);
            }
        }
        traffic.replayed += silent.iter().map(|it| self.release(it).len() as u64).sum::<u64>();
        due
    }

    pub fn deadline(&self) -> Option<Micros> {
        let next = |it: &Stranger| (it.challenged + it.retry).min(it.met + self.longest_hold);
        self.strangers.values().map(next).min()
    }

    /// How many pieces wait for a proof.
    pub fn held(&self) -> u64 {
        self.strangers.values().map(|stranger| stranger.held.len() as u64).sum()
    }

    fn release(&mut self, session: &Session) -> BTreeMap<u64, (Micros, Piece)> {
        let held = self.strangers.remove(session).map(|stranger| stranger.held).unwrap_or_default();
        self.held_bytes -= held.values().map(|(_, piece)| weight(piece)).sum::<usize>();
        held
    }
}

impl Peer {
    fn admit(&mut self, now: Micros, counter: u64, sent: Micros, traffic: &mut Traffic) -> bool {
        let is_fresh = sent >= self.earliest && self.window.admit(counter);
        if is_fresh {
            self.last_heard = now;
        } else {
            traffic.replayed += 1;
        }
        is_fresh
    }
}

fn weight(piece: &Piece) -> usize {
    size_of::<Piece>() + piece.bytes.len()
}
