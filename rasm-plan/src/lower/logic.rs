//! Kleene's connectives.

use rasm_semantics::Builtin;

use super::{Lower, Val};
use crate::ir::{Binary, Operand};
use crate::layout::Encoding;

impl<'a> Lower<'a> {
    /// Kleene's `and`, `or` or `implies`. `right` runs only if `left` does not decide.
    pub(super) fn connective(
        &mut self,
        builtin: Builtin,
        left: Val<'a>,
        mut right: impl FnMut(&mut Self) -> Val<'a>,
    ) -> Val<'a> {
        let [truth, defined] = self.truth(left);
        let deciding = if builtin == Builtin::Or { truth } else { self.b.not(truth) };
        let decides = self.b.and(defined, deciding);
        self.either(decides, &Encoding::BOOL, |this, decides| {
            if decides {
                return Val::bool(Operand::Bool(builtin != Builtin::And));
            }
            let right = right(this);
            let [right_truth, right_defined] = this.truth(right);
            // If the left side is `undef`, only a right side that decides makes a result.
            let deciding =
                if builtin == Builtin::And { this.b.not(right_truth) } else { right_truth };
            let is_enough = this.b.or(defined, deciding);
            let truth = if builtin == Builtin::And {
                this.b.and(defined, right_truth)
            } else {
                right_truth
            };
            Val::Bool { truth, defined: this.b.and(right_defined, is_enough) }
        })
    }

    pub(super) fn negation(&mut self, value: Val<'a>) -> Val<'a> {
        let [truth, defined] = self.truth(value);
        let opposite = self.b.not(truth);
        Val::Bool { truth: self.b.and(defined, opposite), defined }
    }

    pub(super) fn exclusive_or(&mut self, a: Val<'a>, b: Val<'a>) -> Val<'a> {
        let ([a, a_defined], [b, b_defined]) = (self.truth(a), self.truth(b));
        let (differ, defined) =
            (self.b.binary(Binary::Xor, a, b), self.b.and(a_defined, b_defined));
        self.only_if(Val::bool(differ), defined)
    }
}
