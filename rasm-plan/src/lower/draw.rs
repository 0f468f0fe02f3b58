//! Random numbers.
//!
//! Within a `forall`, SplitMix64 is computed in line, on the state that the runtime keeps. An output
//! that may have to be discarded is left to the runtime, with that state as it was.

use super::Lower;
use crate::build::Branching;
use crate::ir::{Address, Area, Binary, Operand, Ty, helper};

/// What each draw adds to the state.
const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;
/// The shifts and the factors that mix the state into an output.
const MIXES: [(i64, u64); 3] = [(30, 0xbf58_476d_1ce4_e5b9), (27, 0x94d0_49bb_1331_11eb), (31, 1)];

impl Lower<'_> {
    /// A random number below `count`, which is positive.
    pub(super) fn draw(&mut self, count: Operand) -> Operand {
        let Some(hoisted) = &mut self.here.hoisted else { return self.call(helper::draw(count)) };
        hoisted.draws = true;
        let address = Address::word(Area::Random, 0);
        let before = self.b.load(address);
        let state = self.b.binary(Binary::Add, before, GAMMA as i64);
        let output = MIXES.into_iter().fold(state, |bits, (places, factor)| {
            let shifted = self.b.binary(Binary::ShiftRightUnsigned, bits, places);
            let mixed = self.b.binary(Binary::Xor, bits, shifted);
            self.b.binary(Binary::Multiply, mixed, factor as i64)
        });
        // Taken as unsigned, the low half of the product is below `count`.
        let low = self.b.binary(Binary::Multiply, output, count);
        let [low, bound] = [low, count].map(|word| self.b.binary(Binary::Xor, word, i64::MIN));
        let is_doubtful = self.b.binary(Binary::Less, low, bound);
        let drawn = self.b.var(Ty::Int);
        self.branch(is_doubtful, |this, is_doubtful| {
            let number = if is_doubtful {
                this.call(helper::draw_carefully(count))
            } else {
                this.b.store(address, state);
                this.b.binary(Binary::MultiplyHigh, output, count)
            };
            this.b.set(drawn, number);
        });
        self.b.get(drawn)
    }
}
