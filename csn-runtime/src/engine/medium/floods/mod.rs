//! Scoped flooding: which sensors have heard which flood.
//!
//! A flood is over when no message or stopped thread at any worker belongs to it. Rather than count
//! those at each step, the workers mark and sweep their floods whenever those have doubled.

mod heard;

pub use heard::Fresh;

use crate::engine::message::{FloodId, Mail, Payload};
use crate::engine::node::Executor;
use crate::language::link::Label;
use crate::language::value::Value;
use foldhash::{HashMap, HashSet};
use heard::{Heard, sift_bits};
use smallvec::SmallVec;

/// A flood's name at every worker.
pub type FloodKey = u64;

pub struct Floods {
    floods: Vec<Flood>,
    vacant: Vec<FloodId>,
    /// Those that another worker knows too.
    shared: HashMap<FloodKey, FloodId>,
    next_key: FloodKey,
    sensors: usize,
    /// Roughly the bytes taken since the last collection, and how many call for the next.
    growth: usize,
    allowance: usize,
}

struct Flood {
    key: FloodKey,
    state: State,
    heard: Heard,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Vacant,
    Unmarked,
    Marked,
}

const LEAST_ALLOWANCE: usize = 1 << 20;

impl Floods {
    pub fn new(worker: usize, sensors: usize) -> Self {
        let (floods, vacant, shared) = Default::default();
        let next_key = (worker as u64) << 44;
        Self { floods, vacant, shared, next_key, sensors, growth: 0, allowance: LEAST_ALLOWANCE }
    }

    #[inline(always)]
    fn get(&self, id: FloodId) -> &Flood {
        &self.floods[id.index()]
    }

    /// The flood that a sensor's new message starts.
    pub fn start(
        &mut self,
        sender: u32,
        label: Label,
        arguments: &[Value],
        payloads: &mut Vec<Payload>,
    ) -> FloodId {
        self.next_key += 1;
        let heard = Heard::Few(SmallVec::from_slice(&[sender]));
        self.add(self.next_key, heard, label, arguments, payloads)
    }

    /// The flood of a message from another worker.
    pub fn join(
        &mut self,
        key: FloodKey,
        label: Label,
        arguments: &[Value],
        node: &mut Executor,
    ) -> FloodId {
        self.shared.get(&key).copied().unwrap_or_else(|| {
            let (heard, payloads) = (Heard::Few(SmallVec::new()), node.payloads_mut());
            let id = self.add(key, heard, label, arguments, payloads);
            self.shared.insert(key, id);
            id
        })
    }

    fn add(
        &mut self,
        key: FloodKey,
        heard: Heard,
        label: Label,
        arguments: &[Value],
        payloads: &mut Vec<Payload>,
    ) -> FloodId {
        let flood = Flood { key, state: State::Unmarked, heard };
        let payload = Payload { label, arguments: arguments.iter().cloned().collect() };
        self.growth += size_of::<Flood>() + size_of::<Payload>();
        if let Some(id) = self.vacant.pop() {
            (self.floods[id.index()], payloads[id.index()]) = (flood, payload);
            return id;
        }
        self.floods.push(flood);
        payloads.push(payload);
        FloodId(self.floods.len() as u32 - 1)
    }

    /// The key under which a flood goes to another worker.
    pub fn share(&mut self, id: FloodId) -> FloodKey {
        let key = self.get(id).key;
        self.shared.insert(key, id);
        key
    }

    /// Marks a sensor as having heard a flood. Returns whether the flood is new to it.
    #[inline]
    pub fn hear(&mut self, id: FloodId, sensor: usize) -> bool {
        let heard = &mut self.floods[id.index()].heard;
        let before = heard.bytes();
        heard.make_room(1, self.sensors);
        let is_new = heard.insert(sensor as u32);
        self.growth += heard.bytes().saturating_sub(before);
        is_new
    }

    /// Makes every flood new to a sensor again.
    pub fn forget(&mut self, sensor: u32) {
        self.floods.iter_mut().for_each(|flood| flood.heard.remove(sensor));
    }

    /// Marks the receivers of some mail as having heard its floods. Gives those to which a message
    /// is new, in order, and the count of the others.
    #[inline(always)]
    pub fn sift<'a>(&mut self, mail: Mail<'_>, room: &'a mut Vec<Fresh>) -> (&'a [Fresh], usize) {
        let (mut heard, mut count) = (0, 0);
        for (index, message) in (0..).zip(mail.messages) {
            let offsets = mail.offsets(message);
            heard += offsets.len();
            if room.len() < heard {
                room.resize(2 * heard, [0; 2]);
            }
            let fresh = &mut room[count..];
            let set = &mut self.floods[message.flood.index()].heard;
            count += match set {
                Heard::Bits(words) => sift_bits(message, index, offsets, fresh, words),
                _ => {
                    let before = set.bytes();
                    let count = set.sift(message, index, offsets, fresh, self.sensors);
                    self.growth += set.bytes().saturating_sub(before);
                    count
                }
            };
        }
        (&room[..count], heard - count)
    }

    #[inline]
    pub fn want_collection(&self) -> bool {
        self.growth > self.allowance
    }

    /// Marks the floods that are in use here, and adds the shared ones among them to `alive`.
    pub fn mark(&mut self, in_use: impl Iterator<Item = FloodId>, alive: &mut HashSet<FloodKey>) {
        let mut roots = 0;
        for id in in_use {
            roots += 1;
            if let Some(flood) = self.floods.get_mut(id.index()) {
                flood.state = State::Marked;
            }
        }
        let shared = self.shared.iter().filter(|(_, id)| self.get(**id).state == State::Marked);
        alive.extend(shared.map(|(key, _)| key));
        // The next collection is put off until it costs little beside the work that led to it.
        self.allowance = LEAST_ALLOWANCE + 16 * (roots + self.floods.len());
    }

    /// Frees the floods that no worker marked.
    pub fn sweep(&mut self, alive: &HashSet<FloodKey>, payloads: &mut [Payload]) {
        self.shared.retain(|key, _| alive.contains(key));
        self.shared.values().for_each(|id| self.floods[id.index()].state = State::Marked);
        self.growth = 0;
        for ((id, flood), payload) in (0..).map(FloodId).zip(&mut self.floods).zip(payloads) {
            if flood.state == State::Marked {
                flood.state = State::Unmarked;
                self.allowance += size_of::<Flood>() + flood.heard.bytes();
            } else if flood.state == State::Unmarked {
                (flood.state, flood.heard) = (State::Vacant, Heard::Few(SmallVec::new()));
                payload.arguments.clear();
                self.vacant.push(id);
            }
        }
    }
}
