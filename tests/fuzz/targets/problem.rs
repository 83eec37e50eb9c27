//! Problem files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| greenhaul_fuzz::files::problem(bytes));
