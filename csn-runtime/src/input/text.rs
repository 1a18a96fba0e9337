//! Turns the bytes of a user's file into text, whatever saved it.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, without its byte-order mark. Line ends are left as they are.
///
/// A byte-order mark decides the encoding. Without one the file is UTF-16 if its zero bytes say
/// so, else UTF-8 if it is valid as that, else Windows-1252: see [`is_guessed`].
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let (encoding, mark_length) = encoding_of(bytes);
    encoding.decode_without_bom_handling(&bytes[mark_length..]).0
}

/// Whether the file is in some legacy code page, so that [`decode`] may have got the characters
/// outside ASCII wrong. Where those matter, the caller should say so.
pub fn is_guessed(bytes: &[u8]) -> bool {
    encoding_of(bytes).0 == WINDOWS_1252
}

fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    Encoding::for_bom(bytes).unwrap_or_else(|| {
        let eight_bit = || if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
        (unmarked_utf16(bytes).unwrap_or_else(eight_bit), 0)
    })
}

/// Programs and tables are mostly ASCII, which in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let mostly = |test: fn(&&[u8; 2]) -> bool| units.iter().filter(test).count() * 3 > units.len();
    if mostly(|[low, high]| *low != 0 && *high == 0) {
        Some(UTF_16LE)
    } else if mostly(|[high, low]| *low != 0 && *high == 0) {
        Some(UTF_16BE)
    } else {
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "café = 1 €\r\n";

    #[test]
    fn unicode_is_read_with_and_without_a_mark() {
        for text in [TEXT.to_owned(), format!("\u{feff}{TEXT}")] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(decode(bytes), TEXT);
                assert!(!is_guessed(bytes));
            }
        }
    }

    #[test]
    fn other_bytes_are_windows_1252() {
        let bytes = b"caf\xe9 = 1 \x80\r\n";
        assert_eq!(decode(bytes), TEXT);
        assert!(is_guessed(bytes));
    }
}
