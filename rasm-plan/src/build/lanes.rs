//! Operations that vectors lack, in terms of those that they have.

use super::{Builder, Interval};
use crate::ir::{Binary, Operand, Ty};

impl Builder {
    /// `a operation b`, if vectors cannot compute it as it stands and it can be put another way.
    pub(super) fn for_lanes(
        &mut self,
        operation: Binary,
        a: Operand,
        b: Operand,
    ) -> Option<Operand> {
        let (of_a, of_b) = (self.range(a), self.range(b));
        let result = match (operation, of_b.single()) {
            _ if self.ty(a) != Ty::Int => return None,
            (Binary::CheckedAdd | Binary::CheckedSubtract, _) => {
                return Some(self.checked_by_signs(operation, a, b));
            }
            (Binary::CheckedMultiply, Some(factor @ 1..)) => {
                let fits = self.is_within(a, Interval::new(i64::MIN / factor, i64::MAX / factor));
                self.check(fits);
                return Some(self.binary(Binary::Multiply, a, b));
            }
            (Binary::Divide | Binary::FloorDivide, Some(divisor)) => {
                self.floor_quotient(a, divisor)?
            }
            (Binary::Remainder | Binary::FloorRemainder, Some(divisor)) => {
                let quotient = self.floor_quotient(a, divisor)?;
                let whole = self.binary(Binary::Multiply, quotient, divisor);
                self.binary(Binary::Subtract, a, whole)
            }
            (Binary::ShiftLeft | Binary::ShiftRight, None)
                if of_b.is_within(Interval::new(0, 63)) =>
            {
                self.shifted_bit_by_bit(operation, a, b)
            }
            _ => return None,
        };
        Some(self.narrowed(result, Interval::of(operation, of_a, of_b)))
    }

    /// A checked sum or difference without the processor's flags.
    fn checked_by_signs(&mut self, operation: Binary, a: Operand, b: Operand) -> Operand {
        let wrapping = operation.unchecked().unwrap_or(operation);
        let (of_a, of_b) = (self.range(a), self.range(b));
        let result = self.binary(wrapping, a, b);
        if Interval::exact(operation, of_a, of_b).is_none() {
            let first = self.binary(Binary::Xor, a, result);
            let second =
                self.binary(Binary::Xor, b, if wrapping == Binary::Add { result } else { a });
            let both = self.and(first, second);
            let fits = self.binary(Binary::LessOrEqual, Operand::ZERO, both);
            self.check(fits);
        }
        result
    }

    /// The quotient of a small dividend, which is first raised by a multiple of the divisor if it
    /// may be negative.
    fn floor_quotient(&mut self, dividend: Operand, divisor: i64) -> Option<Operand> {
        let low = self.range(dividend).low;
        let multiples =
            low.min(0).checked_div_euclid(divisor).filter(|_| divisor > 0)?.checked_neg()?;
        let raise = Interval::point(multiples.checked_mul(divisor)?);
        Interval::exact(Binary::Add, self.range(dividend), raise)?;
        let raised = self.binary(Binary::Add, dividend, raise.low);
        let quotient = self.quotient(raised, divisor)?;
        Some(self.binary(Binary::Subtract, quotient, multiples))
    }

    /// A small dividend times a reciprocal, which is rounded up by too little to show.
    fn quotient(&mut self, dividend: Operand, divisor: i64) -> Option<Operand> {
        let Interval { low: 0.., high: high @ ..0x8000_0000 } = self.range(dividend) else {
            return None;
        };
        let reciprocal = |places: i64| {
            let factor = ((1 << places) - 1i64).checked_div(divisor).filter(|_| divisor > 0)? + 1;
            let excess = factor.checked_mul(divisor)? - (1 << places);
            (excess.checked_mul(high)? < 1 << places && factor.checked_mul(high).is_some())
                .then_some((factor, places))
        };
        let (factor, places) = (0..63).find_map(reciprocal)?;
        let product = self.binary(Binary::Multiply, dividend, factor);
        Some(self.binary(Binary::ShiftRight, product, places))
    }

    /// Lanes all shift by the same number, so each bit of `places` selects a shift of its own.
    fn shifted_bit_by_bit(&mut self, operation: Binary, a: Operand, places: Operand) -> Operand {
        let most = self.range(places).high;
        (0..6).map(|bit| 1 << bit).take_while(|&weight| weight <= most).fold(
            a,
            |so_far, weight: i64| {
                let bit = self.binary(Binary::And, places, weight);
                let (is_set, shifted) = (self.is_set(bit), self.binary(operation, so_far, weight));
                self.select(is_set, shifted, so_far)
            },
        )
    }
}
