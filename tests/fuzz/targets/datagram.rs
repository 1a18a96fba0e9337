#![no_main]

#[path = "../datagrams.rs"]
mod datagrams;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    datagrams::receive(bytes);
});
