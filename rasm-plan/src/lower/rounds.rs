//! Loops without a known end.
//!
//! Their rounds are granted in batches, so that one countdown serves both the limit on them and the
//! fuel: each batch but the first is paid for as it is granted, and what is left over at the end.

use super::Lower;
use super::loops::LoopStyle;
use crate::build::Branching;
use crate::ir::{Binary, Operand, Var, helper};

/// The rounds of a batch. It is a power of two.
const BATCH: i64 = 1 << 10;

/// The count of a loop's rounds.
#[derive(Clone, Copy)]
pub(super) struct Rounds {
    most: Operand,
    granted: Var,
    left: Var,
}

impl<'a> Lower<'a> {
    /// A loop that runs until `round` breaks it. That has to [count](Self::count_round) itself,
    /// and the code stops at one more than the `most`.
    pub(super) fn endless(
        &mut self,
        most: Operand,
        changes_state: bool,
        mut round: impl FnMut(&mut Self, Rounds),
    ) {
        let first_batch = self.b.binary(Binary::Min, most, BATCH);
        let rounds = Rounds {
            most,
            granted: self.b.var_with(first_batch),
            left: self.b.var_with(first_batch),
        };
        let style = LoopStyle { changes_state, ..LoopStyle::default() };
        self.nested(u64::MAX, |this| {
            this.bare_loop(Operand::ZERO, Operand::Int(i64::MAX), style, &mut |this, _| {
                round(this, rounds)
            });
        });
        let taken = self.rounds_taken(rounds);
        // A last batch that was used up has not been paid for either.
        let earlier = self.b.binary(Binary::Subtract, taken, 1);
        let unpaid = self.b.binary(Binary::And, earlier, BATCH - 1);
        let unpaid = self.b.binary(Binary::Min, unpaid, taken);
        self.charge(unpaid);
    }

    pub(super) fn count_round(&mut self, Rounds { most, granted, left }: Rounds) {
        let rounds = self.b.get(left);
        let is_due = self.b.equal(rounds, 0);
        self.when(is_due, |this| {
            let taken = this.b.get(granted);
            let rest = this.b.binary(Binary::Subtract, most, taken);
            let has_more = this.b.binary(Binary::Less, Operand::ZERO, rest);
            this.b.check(has_more);
            if !this.plan.options.counts_no_work {
                this.call(helper::pay(BATCH.into()));
            }
            let batch = this.b.binary(Binary::Min, rest, BATCH);
            this.b.update(granted, Binary::Add, batch);
            this.b.set(left, batch);
        });
        self.b.update(left, Binary::Subtract, 1);
    }

    pub(super) fn rounds_taken(&mut self, rounds: Rounds) -> Operand {
        let [granted, left] = [rounds.granted, rounds.left].map(|var| self.b.get(var));
        self.b.binary(Binary::Subtract, granted, left)
    }
}
