//! How values and figures are written: for spreadsheets, for programs and for people.

pub mod csv;
pub mod json;
pub mod words;

/// Milliseconds, with a fraction only if there is one.
pub fn write_time(out: &mut Vec<u8>, time: crate::Time) {
    match time.micros() {
        0 => out.extend_from_slice(itoa::Buffer::new().format(time.millis()).as_bytes()),
        _ => out.extend_from_slice(time.to_string().as_bytes()),
    }
}
