#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    csn_fuzz::patch(bytes);
});
