//! Routers' replies and saved tables.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| greenhaul_fuzz::router::replies(bytes));
