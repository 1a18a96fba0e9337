//! The secret that the nodes of a network share.

use crate::error::Error;
use base64::Engine;
use base64::engine::general_purpose::{
    STANDARD, STANDARD_PAD_INDIFFERENT, URL_SAFE_PAD_INDIFFERENT,
};
use std::fmt;
use std::str::FromStr;

const LEAST_BYTES: usize = 32;

/// The secret that seals every datagram. Whoever has it can run any code on every node.
///
/// It is parsed from a line of text with at least 32 random bytes, in base64 or hex.
#[derive(Clone)]
pub struct Key(pub(super) [u8; 32]);

impl Key {
    /// The text of a new key, from the system's random numbers.
    ///
    /// # Errors
    /// If the system gives none.
    pub fn generate_text() -> Result<String, Error> {
        Ok(STANDARD.encode(random_bytes::<LEAST_BYTES>()?))
    }
}

impl FromStr for Key {
    type Err = Error;

    /// No error quotes the text, which may be most of a secret.
    fn from_str(text: &str) -> Result<Self, Error> {
        // Tools that write base64 or hex break their long lines.
        let text: String = text.trim_start_matches('\u{feff}').split_whitespace().collect();
        let bytes = decode(&text).ok_or_else(|| Error::input("the key is not base64 or hex"))?;
        if bytes.len() < LEAST_BYTES {
            let has = bytes.len();
            return Err(Error::input(format!(
                "a key needs {LEAST_BYTES} bytes, and this has {has}"
            )));
        }
        Ok(Self(blake3::derive_key("CSN live 1", &bytes)))
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Key").finish_non_exhaustive()
    }
}

/// Hex is also base64, as which a key that is too short would seem long enough.
fn decode(text: &str) -> Option<Vec<u8>> {
    if !text.bytes().all(|byte| byte.is_ascii_hexdigit()) {
        let alphabets = [STANDARD_PAD_INDIFFERENT, URL_SAFE_PAD_INDIFFERENT];
        return alphabets.iter().find_map(|alphabet| alphabet.decode(text).ok());
    }
    let byte = |at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok();
    (0..text.len()).step_by(2).map(byte).collect()
}

pub(super) fn random_bytes<const N: usize>() -> Result<[u8; N], Error> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::input(format!("the system gives no random numbers: {error}")))?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Result<[u8; 32], String> {
        text.parse().map(|key: Key| key.0).map_err(|error| error.to_string())
    }

    #[test]
    fn the_same_bytes_are_the_same_key_however_they_are_written() {
        let key = parse(&"fb".repeat(32)).unwrap();
        let base64 = STANDARD.encode([0xfb; 32]);
        let for_urls = base64.replace('+', "-").replace('/', "_").replace('=', "");
        for text in ["FB".repeat(32) + "\r\n", format!("\u{feff}{base64}\n"), for_urls] {
            assert_eq!(parse(&text), Ok(key));
        }
        assert_ne!(parse(&"fb".repeat(33)), Ok(key));
    }

    #[test]
    fn a_short_or_garbled_key_is_refused() {
        assert_eq!(parse("").unwrap_err(), "a key needs 32 bytes, and this has 0");
        assert_eq!(parse(&"ab".repeat(24)).unwrap_err(), "a key needs 32 bytes, and this has 24");
        for text in ["a".repeat(65), "é".repeat(64), "not a key!".repeat(9)] {
            assert_eq!(parse(&text).unwrap_err(), "the key is not base64 or hex");
        }
    }

    #[test]
    fn each_new_key_is_another() {
        let [one, other] = [(); 2].map(|()| parse(&Key::generate_text().unwrap()).unwrap());
        assert_ne!(one, other);
    }
}
