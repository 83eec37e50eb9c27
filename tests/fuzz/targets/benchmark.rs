//! Prodhon, Schneider, Solomon, Li and Lim, VRPLIB and Barreto's pairs.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| greenhaul_fuzz::files::benchmark(bytes));
