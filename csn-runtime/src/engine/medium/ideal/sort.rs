//! Puts a tick's messages in the order of their senders, each sender's as it sent them.
//!
//! A radix sort, as the standard one is several times slower here: `docs/performance.md` has figures.

use crate::engine::message::Message;

/// For so many ticks after insertion has given up, it is tried only on a few messages.
const PAUSE: u8 = 8;
const FEW: usize = 24;

#[derive(Default)]
pub struct Sorter {
    scratch: Vec<Message>,
    pause: u8,
}

impl Sorter {
    /// `senders` is above every id.
    pub fn sort(&mut self, messages: &mut Vec<Message>, senders: u32) {
        if self.pause == 0 || messages.len() <= FEW {
            if by_insertion(messages) {
                return;
            }
            self.pause = PAUSE;
        }
        self.pause -= 1;
        // For a few hundred, clearing and summing many counters would take most of the time.
        if messages.len() < 512 {
            by_digits::<256>(messages, senders as usize, &mut self.scratch);
        } else {
            by_digits::<2048>(messages, senders as usize, &mut self.scratch);
        }
    }
}

/// Sensors mostly answer in about the order in which they heard. Gives up if these did not.
fn by_insertion(messages: &mut [Message]) -> bool {
    let (mut moves, mut index) = (0, 0);
    while let Some(sorted) = messages[index..].windows(2).position(|it| it[0].from > it[1].from) {
        index += sorted + 1;
        let message = messages[index];
        let mut hole = index;
        while hole > 0 && messages[hole - 1].from > message.from {
            messages[hole] = messages[hole - 1];
            hole -= 1;
        }
        messages[hole] = message;
        moves += index - hole;
        if moves > 256 + 2 * messages.len() {
            return false;
        }
    }
    true
}

fn by_digits<const DIGITS: usize>(
    messages: &mut Vec<Message>,
    senders: usize,
    scratch: &mut Vec<Message>,
) {
    let bits = senders.next_power_of_two().ilog2().max(1);
    let digit_bits = bits.div_ceil(bits.div_ceil(DIGITS.ilog2()));
    let mask = (1 << digit_bits) - 1;
    scratch.resize(messages.len(), messages[0]);
    for shift in (0..bits).step_by(digit_bits as usize) {
        let digit = |message: &Message| (message.from as usize >> shift & mask) % DIGITS;
        let mut places = [0_u32; DIGITS];
        messages.iter().for_each(|message| places[digit(message)] += 1);
        let mut start = 0;
        for place in &mut places[..=mask] {
            start += std::mem::replace(place, start);
        }
        for message in messages.iter() {
            let place = &mut places[digit(message)];
            scratch[*place as usize] = *message;
            *place += 1;
        }
        std::mem::swap(messages, scratch);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_order_is_that_of_a_stable_sort() {
        let (mut random, mut sorter) = (fastrand::Rng::with_seed(2), Sorter::default());
        for (count, senders) in
            [(0, 1), (9, 4), (3000, 2), (9, 300), (400, 70_000), (3000, 2049), (3000, 5_000_000)]
        {
            let message = |start| Message::numbered(random.u32(..senders), start);
            let mut messages: Vec<Message> = (0..count).map(message).collect();
            let pairs = |all: &[Message]| all.iter().map(|m| (m.from, m.start)).collect::<Vec<_>>();
            let mut expected = pairs(&messages);
            expected.sort_unstable();
            sorter.sort(&mut messages, senders);
            assert_eq!(pairs(&messages), expected);
        }
    }
}
