//! Puts a millisecond's broadcasts in the order of their senders, each sender's as it sent them.

use crate::engine::turn::{Message, Sensors};

const MOST_DIGIT_BITS: u32 = 11;

pub fn by_sender(messages: &mut Vec<Message>, sensors: &Sensors, scratch: &mut Vec<Message>) {
    let renumber = |messages: &mut [Message], numbers: &[u32]| {
        messages.iter_mut().for_each(|message| message.sender = numbers[message.sender as usize]);
    };
    match &sensors.shuffle {
        None => by_number(messages, sensors.len(), scratch),
        Some(shuffle) => {
            renumber(messages, &shuffle.ranks);
            by_number(messages, sensors.len(), scratch);
            renumber(messages, &shuffle.indices);
        }
    }
}

/// `senders` is above every sender.
fn by_number(messages: &mut Vec<Message>, senders: usize, scratch: &mut Vec<Message>) {
    if !by_insertion(messages) {
        by_digits(messages, senders, scratch);
    }
}

/// Sensors mostly answer in about the order in which they heard. Gives up if these did not.
fn by_insertion(messages: &mut [Message]) -> bool {
    let (mut moves, mut index) = (0, 0);
    while let Some(sorted) = messages[index..].windows(2).position(|it| it[0].sender > it[1].sender)
    {
        index += sorted + 1;
        let message = messages[index];
        let mut hole = index;
        while hole > 0 && messages[hole - 1].sender > message.sender {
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

fn by_digits(messages: &mut Vec<Message>, senders: usize, scratch: &mut Vec<Message>) {
    let bits = senders.next_power_of_two().ilog2().max(1);
    let digit_bits = bits.div_ceil(bits.div_ceil(MOST_DIGIT_BITS));
    let mask = (1 << digit_bits) - 1;
    scratch.resize(messages.len(), messages[0]);
    for shift in (0..bits).step_by(digit_bits as usize) {
        let digit =
            |message: &Message| (message.sender as usize >> shift & mask) % (1 << MOST_DIGIT_BITS);
        let mut places = [0_u32; 1 << MOST_DIGIT_BITS];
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
    use crate::engine::turn::{FloodId, RowId};
    use crate::language::link::Label;

    #[test]
    fn the_order_is_that_of_a_stable_sort() {
        let mut random = fastrand::Rng::with_seed(2);
        for (count, senders) in [(0, 1), (9, 4), (3000, 2), (3000, 2049), (3000, 5_000_000)] {
            let message = |start| {
                let sender = random.u32(..senders);
                Message {
                    sender,
                    label: Label(0),
                    count: 0,
                    start,
                    flood: FloodId::NONE,
                    row: RowId::UNKNOWN,
                }
            };
            let mut messages: Vec<Message> = (0..count).map(message).collect();
            let pairs =
                |all: &[Message]| all.iter().map(|m| (m.sender, m.start)).collect::<Vec<_>>();
            let mut expected = pairs(&messages);
            expected.sort_unstable();
            by_number(&mut messages, senders as usize, &mut Vec::new());
            assert_eq!(pairs(&messages), expected);
        }
    }
}
