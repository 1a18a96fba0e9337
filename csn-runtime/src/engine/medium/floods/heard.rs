//! The sensors that have heard one flood.

use crate::engine::message::Message;
use foldhash::HashSet;
use smallvec::SmallVec;

/// A receiver to which a message is new, and the message's index in its chunk.
pub type Fresh = [u32; 2];

/// A set of sensors, in the form that is smallest for its size.
pub enum Heard {
    Few(SmallVec<[u32; FEW]>),
    Many(HashSet<u32>),
    Bits(Box<[u64]>),
}

const FEW: usize = 10;

impl Heard {
    /// Adds a message's receivers. Puts the new ones at the start of `fresh`, and counts them.
    #[inline(never)]
    pub fn sift(
        &mut self,
        message: &Message,
        index: u32,
        offsets: &[u32],
        fresh: &mut [Fresh],
        sensors: usize,
    ) -> usize {
        self.make_room(offsets.len(), sensors);
        let receivers = offsets.iter().map(|offset| message.receiver(*offset) as u32);
        let entry = |receiver| [receiver, index];
        match self {
            // Most floods are one broadcast, which is new to all who hear it.
            Self::Few(few) if few.iter().all(|sensor| *sensor == message.base) => {
                few.extend(receivers.clone());
                fill(fresh, receivers.map(entry))
            }
            _ => fill(fresh, receivers.filter(|receiver| self.insert(*receiver)).map(entry)),
        }
    }

    pub fn make_room(&mut self, more: usize, sensors: usize) {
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
    pub fn insert(&mut self, sensor: u32) -> bool {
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

    pub fn remove(&mut self, sensor: u32) {
        match self {
            Self::Few(few) => few.retain(|member| *member != sensor),
            Self::Many(many) => _ = many.remove(&sensor),
            Self::Bits(words) => words[sensor as usize / 64] &= !(1 << (sensor % 64)),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Few(_) => 0,
            Self::Many(many) => 5 * many.capacity(),
            Self::Bits(words) => 8 * words.len(),
        }
    }
}

#[inline(always)]
fn fill(room: &mut [Fresh], entries: impl Iterator<Item = Fresh>) -> usize {
    let mut count = 0;
    for entry in entries {
        room[count] = entry;
        count += 1;
    }
    count
}

/// [`Heard::sift`] for [`Heard::Bits`]. Most bits are set already, so all are read before any is written.
#[inline(always)]
pub fn sift_bits(
    message: &Message,
    index: u32,
    offsets: &[u32],
    fresh: &mut [Fresh],
    words: &mut [u64],
) -> usize {
    let mut count = 0;
    for offsets in offsets.chunks(u64::BITS as usize) {
        let receivers = offsets.iter().map(|offset| message.receiver(*offset));
        let heard =
            receivers.rfold(u64::MAX, |bits, at| bits << 1 | words[at / 64] >> (at % 64) & 1);
        let mut new = !heard;
        while new != 0 {
            let receiver = message.receiver(offsets[new.trailing_zeros() as usize]) as u32;
            set_bit(words, receiver);
            fresh[count] = [receiver, index];
            (count, new) = (count + 1, new & (new - 1));
        }
    }
    count
}

/// Says whether the bit was clear.
#[inline(always)]
fn set_bit(words: &mut [u64], index: u32) -> bool {
    let (word, bit) = (&mut words[index as usize / 64], 1 << (index % 64));
    std::mem::replace(word, *word | bit) & bit == 0
}
