//! The device's stored day.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| greenhaul_fuzz::device::flash(bytes));
