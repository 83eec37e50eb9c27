//! tuning
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
/// k
pub static K: [AtomicU32; 96] = [const { AtomicU32::new(u32::MAX) }; 96];
pub(crate) fn k(i: usize, d: f32) -> f32 { let v = K[i].load(Relaxed); if v == u32::MAX { d } else { f32::from_bits(v) } }
