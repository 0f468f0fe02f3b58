//! The two sources of random numbers that the machines have.

use std::mem;

/// The linear congruential generator that the machines keep in `noise`.
pub struct Noise(i64);

impl Noise {
    pub fn new() -> Self {
        Self(1)
    }

    pub fn get(&self) -> i64 {
        self.0
    }

    /// Returns the old value, which is the one that the rules of the same step read.
    pub fn advance(&mut self) -> i64 {
        let next = (self.0 * 1103515245 + 12345).rem_euclid(2147483648);
        mem::replace(&mut self.0, next)
    }
}

/// The generator of `choose`, as `docs/language.md` defines it, with the default seed.
pub struct SplitMix64(u64);

impl SplitMix64 {
    pub fn new() -> Self {
        Self(0)
    }

    /// Draws a position among `count` bindings, of which there must be at least one.
    pub fn below(&mut self, count: usize) -> usize {
        let count = count as u64;
        loop {
            self.0 = self.0.wrapping_add(0x9e3779b97f4a7c15);
            let z = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58476d1ce4e5b9);
            let z = (z ^ (z >> 27)).wrapping_mul(0x94d049bb133111eb);
            let product = u128::from(z ^ (z >> 31)) * u128::from(count);
            let low = product as u64;
            // The first test nearly always passes, and saves the division in the second.
            if low >= count || low >= count.wrapping_neg() % count {
                return (product >> 64) as usize;
            }
        }
    }

    /// Picks one of the candidates. With none, nothing is drawn.
    pub fn choose<T: Copy>(&mut self, candidates: &[T]) -> Option<T> {
        (!candidates.is_empty()).then(|| candidates[self.below(candidates.len())])
    }
}
