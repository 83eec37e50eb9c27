//! The device's lines.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| greenhaul_fuzz::device::line(bytes));
