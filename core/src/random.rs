//! Random draws that are the same on every machine: always from a `u32`, never a `usize`.

use rand_core::Rng;
use rand_pcg::Pcg32;

pub(crate) struct Random(Pcg32);

impl Random {
    pub fn new(seed: u64, stream: u64) -> Self {
        Self(Pcg32::new(seed, stream))
    }

    /// Uniform in `0..bound`; 0 if `bound` is 0.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.0.next_u32()) * bound as u64) >> 32) as usize
    }

    /// Uniform in `[0, 1)`.
    #[inline]
    pub fn unit(&mut self) -> f32 {
        (self.0.next_u32() >> 8) as f32 / (1 << 24) as f32
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.unit()
    }

    #[inline]
    pub fn chance(&mut self, probability: f32) -> bool {
        self.unit() < probability
    }

    /// An index, drawn in proportion to its weight.
    #[inline]
    pub fn weighted(&mut self, weights: &[f32]) -> usize {
        roulette(weights, self.unit())
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }

    /// Every index of `0..len` once, going round from a random one.
    pub fn rotation(&mut self, len: usize) -> impl Iterator<Item = usize> + use<> {
        let first = self.below(len);
        (first..len).chain(0..first)
    }
}

/// The index on which a draw from `[0, 1)` lands, if each has a share in proportion to its weight.
#[inline]
pub(crate) fn roulette(weights: &[f32], draw: f32) -> usize {
    let mut left = draw * weights.iter().sum::<f32>();
    let landed = weights.iter().position(|&weight| {
        left -= weight;
        left < 0.0
    });
    landed
        .or_else(|| weights.iter().rposition(|&weight| weight > 0.0))
        .unwrap_or(0)
}
