//! Fresh symbols and random choices.

use rasm_syntax::Symbol;

use crate::Statics;

/// The sources of `import` and `choose`. A step that faults leaves them as they were.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Supply {
    /// The number of the last symbol that was imported.
    pub reserve: u64,
    /// The state of the SplitMix64 generator. It starts as the seed.
    pub random: u64,
}

impl Supply {
    /// The next element of the reserve that the source does not name.
    #[inline]
    pub fn fresh(&mut self, statics: &Statics) -> Symbol {
        loop {
            self.reserve = self.reserve.wrapping_add(1);
            if statics.named_reserve.binary_search(&self.reserve).is_err() {
                return Symbol::reserve(self.reserve);
            }
        }
    }

    /// A number of `0..n`, each as likely as the others, or 0 if `n` is.
    ///
    /// It is the high half of the 128-bit product of `n` and the generator's next output. While the
    /// low half is below `2^64 mod n`, which would favour some results, another output is taken.
    #[inline]
    pub fn below(&mut self, n: u64) -> u64 {
        loop {
            let product = u128::from(self.next_random()) * u128::from(n);
            // The remainder is below `n`, so it seldom has to be computed.
            if product as u64 >= n || product as u64 >= n.wrapping_neg() % n {
                return (product >> 64) as u64;
            }
        }
    }

    #[inline]
    fn next_random(&mut self) -> u64 {
        self.random = self.random.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.random ^ (self.random >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ (mixed >> 31)
    }
}
