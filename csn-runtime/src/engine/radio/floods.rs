//! Scoped flooding: which sensors have heard which flood.
//!
//! A flood is over when no message or stopped thread at any worker belongs to it. Rather than count
//! those at each step, the workers take a census whenever their floods have doubled.

use super::delivery::Fresh;
use crate::engine::turn::{FloodId, Mail, Message, Payload};
use crate::link::Label;
use crate::value::Value;
use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;
use std::sync::Arc;

/// A flood's name at every worker.
pub type FloodKey = u64;

pub struct Floods {
    floods: Vec<Flood>,
    vacant: Vec<FloodId>,
    /// Those that another worker knows too.
    shared: HashMap<FloodKey, FloodId>,
    next_key: FloodKey,
    sensors: usize,
    /// Roughly the bytes taken since the last census, and how many call for the next.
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

/// A set of sensors, in the form that is smallest for its size.
enum Heard {
    Few(SmallVec<[u32; FEW]>),
    Many(HashSet<u32>),
    Bits(Box<[u64]>),
}

const FEW: usize = 10;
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
        payloads: &mut Arc<Vec<Payload>>,
    ) -> FloodId {
        self.shared.get(&key).copied().unwrap_or_else(|| {
            let (heard, payloads) = (Heard::Few(SmallVec::new()), Arc::make_mut(payloads));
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
            count += match &mut self.floods[message.flood.index()].heard {
                Heard::Bits(words) => sift(message, index, offsets, fresh, |at| set_bit(words, at)),
                _ => self.sift_few(message, index, offsets, fresh),
            };
        }
        (&room[..count], heard - count)
    }

    #[inline(never)]
    fn sift_few(
        &mut self,
        message: &Message,
        index: u32,
        offsets: &[u32],
        fresh: &mut [Fresh],
    ) -> usize {
        let heard = &mut self.floods[message.flood.index()].heard;
        let before = heard.bytes();
        heard.make_room(offsets.len(), self.sensors);
        let count = match heard {
            // Most floods are one broadcast, which is new to all who hear it.
            Heard::Few(few) if few.iter().all(|sensor| *sensor == message.sender) => {
                few.extend(offsets.iter().map(|offset| message.receiver(*offset) as u32));
                sift(message, index, offsets, fresh, |_| true)
            }
            _ => sift(message, index, offsets, fresh, |receiver| heard.insert(receiver)),
        };
        self.growth += heard.bytes().saturating_sub(before);
        count
    }

    #[inline]
    pub fn wants_census(&self) -> bool {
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
        // The next census is put off until it costs little beside the work that led to it.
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

/// Puts a message's receivers that pass a test at the start of `fresh`, and says how many they are.
#[inline(always)]
fn sift(
    message: &Message,
    index: u32,
    offsets: &[u32],
    fresh: &mut [Fresh],
    mut is_new: impl FnMut(u32) -> bool,
) -> usize {
    let (sender, mut count) = (message.sender, 0);
    for receiver in offsets.iter().map(|offset| sender.wrapping_add(*offset)) {
        fresh[count] = [receiver, index];
        count += usize::from(is_new(receiver));
    }
    count
}

/// Says whether the bit was clear.
#[inline(always)]
fn set_bit(words: &mut [u64], index: u32) -> bool {
    let (word, bit) = (&mut words[index as usize / 64], 1 << (index % 64));
    std::mem::replace(word, *word | bit) & bit == 0
}

impl Heard {
    fn make_room(&mut self, more: usize, sensors: usize) {
        // A bit for every sensor is the fastest form, so it may be somewhat the larger.
        let wants_bits = |members: usize| (members + more) * 512 >= sensors;
        let to_bits = |members: &mut dyn Iterator<Item = &u32>| {
            let mut bits = Self::Bits(vec![0; sensors.div_ceil(64)].into());
            members.for_each(|member| _ = bits.insert(*member));
            bits
        };
        *self = match self {
            Self::Few(few) if few.len() + more <= FEW => return,
            Self::Few(few) if wants_bits(few.len()) => to_bits(&mut few.iter()),
            Self::Few(few) => Self::Many(few.iter().copied().collect()),
            Self::Many(many) if wants_bits(many.len()) => to_bits(&mut many.iter()),
            Self::Many(_) | Self::Bits(_) => return,
        };
    }

    #[inline]
    fn insert(&mut self, sensor: u32) -> bool {
        match self {
            Self::Few(few) if few.contains(&sensor) => false,
            Self::Few(few) => {
                few.push(sensor);
                true
            }
            Self::Many(many) => many.insert(sensor),
            Self::Bits(words) => set_bit(words, sensor),
        }
    }

    fn bytes(&self) -> usize {
        match self {
            Self::Few(_) => 0,
            Self::Many(many) => 5 * many.capacity(),
            Self::Bits(words) => 8 * words.len(),
        }
    }
}
