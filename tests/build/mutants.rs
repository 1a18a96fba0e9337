//! Damages the written cases, to get programs of shapes that the generator would never make.

use crate::case::Case;
use fastrand::Rng;

const WORDS: [&str; 30] = [
    "0", "1", "-1", "0.5", "inf", "true", "\"\"", "_", "{}", "p", "b", "id", "self", "Self",
    "turn", "idle", "net", "this", ";", "|", "+", "==", "/", "private ", "sender", "off", " to ",
    " after ", " as ", "for ",
];

/// Whatever a mutant does, it is soon over.
const BOUNDS: &str = "\n//-- set until=40 quantum=40\n//-- limit sensors 30\n\
    //-- limit messages 500\n//-- limit threads 500\n//-- limit value-size 500\n\
    //-- limit rounds 500\n";

/// A program that differs from its original, and most often does not compile.
pub fn case(originals: &[Case], random: &mut Rng) -> String {
    let original = originals[random.usize(..originals.len())].source();
    let code =
        original.lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n");
    let mut words = words(&code);
    for _ in 0..random.usize(2..5) {
        let (at, from) = (random.usize(..words.len()), random.usize(..words.len()));
        let (old, new) = (words[at], WORDS[random.usize(..WORDS.len())]);
        match random.u8(..4) {
            0 => words[at] = new,
            1 => words.iter_mut().filter(|word| **word == old).for_each(|word| *word = new),
            2 => words[at] = words[from],
            _ => {
                let piece: Vec<_> =
                    words[from..].iter().take(random.usize(1..12)).copied().collect();
                words.splice(at..at, piece);
            }
        }
    }
    words.concat() + BOUNDS
}

/// Each name, number or sign with the space after it.
fn words(text: &str) -> Vec<&str> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let mut words = Vec::new();
    let (mut start, mut previous) = (0, ' ');
    for (index, letter) in text.char_indices() {
        if index > 0 && !letter.is_whitespace() && !(is_in_word(letter) && is_in_word(previous)) {
            words.push(&text[start..index]);
            start = index;
        }
        previous = letter;
    }
    words.push(&text[start..]);
    words
}
