//! Local rewrites: constants, identities, and cheaper operations where ranges allow.

use super::{Appetite, Builder, Interval};
use crate::Pass;
use crate::ir::Binary::{self, *};
use crate::ir::{Expr, Operand, Ty, Unary};

impl Builder {
    pub(super) fn fold_unary(&mut self, operation: Unary, a: Operand) -> Option<Operand> {
        match (operation, a) {
            (Unary::Not, Operand::Bool(truth)) => return Some(Operand::Bool(!truth)),
            (Unary::Count, Operand::Bool(truth)) => return Some(Operand::Int(truth.into())),
            (Unary::ToFloat, Operand::Int(number)) => return Some(Operand::float(number as f64)),
            (Unary::FromBits, Operand::Int(bits)) => return Some(Operand::Float(bits as u64)),
            (Unary::ToBits, Operand::Float(bits)) => return Some(Operand::Int(bits as i64)),
            (Unary::CountOnes, Operand::Int(bits)) => {
                return Some(Operand::Int(bits.count_ones().into()));
            }
            (Unary::Negate, Operand::Float(bits)) => {
                return Some(Operand::float(-f64::from_bits(bits)));
            }
            _ => {}
        }
        Some(match (operation, self.definition(a)?.clone()) {
            (Unary::Not, Expr::Unary(Unary::Not, b))
            | (Unary::ToBits, Expr::Unary(Unary::FromBits, b))
            | (Unary::FromBits, Expr::Unary(Unary::ToBits, b)) => b,
            (Unary::Not, Expr::Binary(Equal, b, c)) => self.binary(NotEqual, b, c),
            (Unary::Not, Expr::Binary(NotEqual, b, c)) => self.binary(Equal, b, c),
            (Unary::Not, Expr::Binary(Less, b, c)) if self.ty(b) == Ty::Int => {
                self.binary(LessOrEqual, c, b)
            }
            (Unary::Not, Expr::Binary(LessOrEqual, b, c)) if self.ty(b) == Ty::Int => {
                self.binary(Less, c, b)
            }
            (Unary::Count, Expr::Binary(NotEqual, b, Operand::ZERO))
                if self.range(b).is_within(Interval::BOOL) =>
            {
                b
            }
            // Truth values are stored as numbers, and one that is accumulated stays a number.
            (Unary::Count, Expr::Binary(operation @ (And | Or), b, c))
                if self.appetite == Appetite::Everything && self.is_stored_truth(b) =>
            {
                let [b, c] = [b, c].map(|truth| self.unary(Unary::Count, truth));
                self.binary(operation, b, c)
            }
            _ => return None,
        })
    }

    /// Whether `truth` only tells if a variable that is 0 or 1 is 1.
    fn is_stored_truth(&self, truth: Operand) -> bool {
        matches!(self.definition(truth), Some(&Expr::Binary(NotEqual, number, Operand::ZERO))
            if self.range(number) == Interval::BOOL && matches!(self.definition(number), Some(Expr::Get(_))))
    }

    pub(super) fn fold_binary(
        &mut self,
        operation: Binary,
        a: Operand,
        b: Operand,
    ) -> Option<Operand> {
        match (a, b) {
            (Operand::Float(a), Operand::Float(b)) => {
                on_floats(operation, f64::from_bits(a), f64::from_bits(b))
            }
            (Operand::Int(a), Operand::Int(b)) => on_integers(operation, a, b).map(|n| {
                if operation.is_comparison() { Operand::Bool(n != 0) } else { Operand::Int(n) }
            }),
            _ => match self.ty(a) {
                Ty::Float => self
                    .fold_floor_at_zero(operation, a, b)
                    .or_else(|| self.fold_definedness(operation, a, b)),
                Ty::Bool => self.fold_logic(operation, a, b),
                Ty::Int => self.fold_identity(operation, a, b).or_else(|| {
                    self.does(Pass::Ranges).then(|| self.fold_by_range(operation, a, b)).flatten()
                }),
            },
        }
    }

    /// `if 0.0 < x then x else 0.0` is neither a NaN nor `-0.0`. So it equals itself, and adding
    /// `0.0` leaves it as it is.
    fn fold_floor_at_zero(&self, operation: Binary, a: Operand, b: Operand) -> Option<Operand> {
        let zero = Operand::float(0.0);
        let &Expr::Select(condition, number, otherwise) = self.definition(a)? else { return None };
        let is_positive = Expr::Binary(Binary::Less, zero, number);
        match operation {
            _ if otherwise != zero || self.definition(condition) != Some(&is_positive) => None,
            Binary::Equal if a == b => Some(Operand::TRUE),
            Binary::Add if b == zero => Some(a),
            _ => None,
        }
    }

    /// Whether a choice between a double and a NaN is a number. Once that is checked, the choice
    /// is decided, and no longer stands between the double and its uses.
    fn fold_definedness(&mut self, operation: Binary, a: Operand, b: Operand) -> Option<Operand> {
        let &Expr::Select(condition, number, Operand::Float(other)) = self.definition(a)? else {
            return None;
        };
        (operation == Equal && a == b && f64::from_bits(other).is_nan()).then(|| {
            let is_number = rasm_syntax::deeper(|| self.equal(number, number));
            self.and(condition, is_number)
        })
    }

    fn fold_logic(&mut self, operation: Binary, a: Operand, b: Operand) -> Option<Operand> {
        match (operation, b) {
            (And, Operand::TRUE) | (Or | Xor, Operand::FALSE) => Some(a),
            (And, Operand::FALSE) | (Or, Operand::TRUE) => Some(b),
            (Xor, Operand::TRUE) => Some(self.not(a)),
            (And | Or, _) if a == b => Some(a),
            (And | Or, _) if self.are_opposite(a, b) || self.are_opposite(b, a) => {
                Some(Operand::Bool(operation == Or))
            }
            (And | Or, _) if self.has_operand(b, operation, a) => Some(b),
            (And | Or, _) if self.has_operand(a, operation, b) => Some(a),
            _ => None,
        }
    }

    /// Whether `truth` is written as the test that a number lies between two constants.
    pub(crate) fn is_range_test(&self, truth: Operand) -> bool {
        let Some(&Expr::Binary(And, lower, upper)) = self.definition(truth) else { return false };
        matches!(
            (self.definition(lower), self.definition(upper)),
            (Some(&Expr::Binary(LessOrEqual, Operand::Int(_), a)), Some(&Expr::Binary(LessOrEqual, b, Operand::Int(_)))) if a == b
        )
    }

    /// Whether `negation` is written as that of `truth`.
    fn are_opposite(&self, truth: Operand, negation: Operand) -> bool {
        match (self.definition(truth), self.definition(negation)) {
            (_, Some(&Expr::Unary(Unary::Not, own))) => own == truth,
            (Some(&Expr::Binary(Equal, a, b)), Some(&Expr::Binary(NotEqual, c, d))) => {
                (a, b) == (c, d)
            }
            (Some(&Expr::Binary(Less, a, b)), Some(&Expr::Binary(LessOrEqual, c, d))) => {
                (a, b) == (d, c) && self.ty(a) == Ty::Int
            }
            _ => false,
        }
    }

    /// Whether `whole` is `operation` of `part` and something else.
    fn has_operand(&self, whole: Operand, operation: Binary, part: Operand) -> bool {
        matches!(self.definition(whole), Some(&Expr::Binary(own, a, b)) if own == operation && (a == part || b == part))
    }

    fn fold_identity(&mut self, operation: Binary, a: Operand, b: Operand) -> Option<Operand> {
        let constant = if let Operand::Int(number) = b { Some(number) } else { None };
        Some(match (operation, constant) {
            (Add | Subtract | Or | Xor | ShiftLeft | ShiftRight, Some(0))
            | (Multiply | Divide, Some(1)) => a,
            (Min | Max | And | Or, _) if a == b => a,
            (Equal | LessOrEqual, _) if a == b => Operand::TRUE,
            (NotEqual | Less, _) if a == b => Operand::FALSE,
            (Subtract, Some(number)) => self.binary(Add, a, number.wrapping_neg()),
            (NotEqual, Some(0)) => match self.definition(a)? {
                &Expr::Unary(Unary::Count, truth) => truth,
                _ => return None,
            },
            _ => return None,
        })
    }

    fn fold_by_range(&mut self, operation: Binary, a: Operand, b: Operand) -> Option<Operand> {
        let (of_a, of_b) = (self.range(a), self.range(b));
        if let Some(wrapping) = operation.unchecked() {
            return Interval::exact(operation, of_a, of_b).map(|_| self.binary(wrapping, a, b));
        }
        let ((a_base, a_offset), (b_base, b_offset)) = (self.split(a), self.split(b));
        Some(match (operation, b) {
            (Equal | NotEqual | Less | LessOrEqual, _) if a_base == b_base => {
                Operand::Bool(on_integers(operation, a_offset, b_offset)? != 0)
            }
            // Constants move outwards, where they meet, and end in the offset of an address.
            (Add, Operand::Int(offset)) if a_offset != 0 => {
                self.binary(Add, a_base, a_offset.checked_add(offset)?)
            }
            (Add, Operand::Reg(_)) if a_offset != 0 || b_offset != 0 => {
                let offset = a_offset.checked_add(b_offset)?;
                Interval::exact(Add, self.range(a_base), self.range(b_base))?;
                let sum = self.binary(Add, a_base, b_base);
                self.binary(Add, sum, offset)
            }
            (Multiply, Operand::Int(factor)) if a_offset != 0 => {
                let offset = a_offset.checked_mul(factor)?;
                Interval::exact(Multiply, self.range(a_base), of_b)?;
                let product = self.binary(Multiply, a_base, factor);
                self.binary(Add, product, offset)
            }
            (Remainder, Operand::Int(divisor @ 1..))
                if of_a.low / divisor == of_a.high / divisor && of_a.low >= 0 =>
            {
                self.binary(Subtract, a, of_a.low / divisor * divisor)
            }
            (FloorDivide, _) if of_a.low >= 0 => self.binary(Divide, a, b),
            (FloorRemainder, _) if of_a.low >= 0 => self.binary(Remainder, a, b),
            (Min, _) if of_a.high <= of_b.low => a,
            (Min, _) if of_b.high <= of_a.low => b,
            (Max, _) if of_a.low >= of_b.high => a,
            (Max, _) if of_b.low >= of_a.high => b,
            (And, Operand::Int(mask)) if is_mask(mask) && of_a.low & !mask == of_a.high & !mask => {
                self.binary(Subtract, a, of_a.low & !mask)
            }
            _ => return None,
        })
    }

    pub(super) fn fold_select(
        &mut self,
        condition: Operand,
        a: Operand,
        b: Operand,
    ) -> Option<Operand> {
        if a == b {
            return Some(a);
        }
        match (a, b) {
            (Operand::TRUE, _) => return Some(self.or(condition, b)),
            (_, Operand::FALSE) => return Some(self.and(condition, a)),
            (Operand::FALSE, _) | (_, Operand::TRUE) => {
                let opposite = self.not(condition);
                return Some(if a == Operand::FALSE {
                    self.and(opposite, b)
                } else {
                    self.or(opposite, a)
                });
            }
            _ if self.ty(a) == Ty::Float => return None,
            _ => {}
        }
        // A conditional accumulation becomes a plain one, which a vector can reduce.
        let ((a_base, a_offset), (b_base, b_offset)) = (self.split(a), self.split(b));
        if a_base == b_base && a_offset.checked_sub(b_offset) == Some(1) {
            let count = self.unary(Unary::Count, condition);
            return Some(self.binary(Add, b, count));
        }
        let &Expr::Binary(operation, so_far, operand) = self.definition(a)? else { return None };
        let neutral = match (operation, self.ty(a)) {
            _ if so_far != b => return None,
            (Add, _) => Operand::ZERO,
            _ if self.appetite != Appetite::Everything => return None,
            (Or | Xor, Ty::Bool) => Operand::FALSE,
            (And, Ty::Bool) => Operand::TRUE,
            (Or | Xor, _) => Operand::ZERO,
            (And, _) => Operand::Int(-1),
            (Min, _) => self.range(b).high.into(),
            (Max, _) => self.range(b).low.into(),
            _ => return None,
        };
        let operand = self.select(condition, operand, neutral);
        Some(self.binary(operation, b, operand))
    }

    /// `operand` as the sum of a register, or zero, and a constant. The sum does not wrap.
    pub(super) fn split(&self, operand: Operand) -> (Operand, i64) {
        match (operand, self.definition(operand)) {
            (Operand::Int(number), _) => (Operand::ZERO, number),
            (_, Some(&Expr::Binary(Add, base, Operand::Int(offset))))
                if Interval::exact(Add, self.range(base), Interval::point(offset)).is_some() =>
            {
                (base, offset)
            }
            _ => (operand, 0),
        }
    }
}

/// Whether `number` is one less than a power of two.
pub(crate) fn is_mask(number: i64) -> bool {
    number >= 0 && (number as u64 + 1).is_power_of_two()
}

/// The result of an operation, with 0 and 1 for truth values, unless it stops or is never reached.
pub(super) fn on_integers(operation: Binary, a: i64, b: i64) -> Option<i64> {
    Some(match operation {
        Add => a.wrapping_add(b),
        Subtract => a.wrapping_sub(b),
        Multiply => a.wrapping_mul(b),
        CheckedAdd => a.checked_add(b)?,
        CheckedSubtract => a.checked_sub(b)?,
        CheckedMultiply => a.checked_mul(b)?,
        Divide | Remainder if a < 0 || b <= 0 => return None,
        FloorDivide | FloorRemainder if b <= 0 => return None,
        FloorDivide => a.div_euclid(b),
        FloorRemainder => a.rem_euclid(b),
        Divide | SignedDivide => a.checked_div(b)?,
        Remainder => a % b,
        Min => a.min(b),
        Max => a.max(b),
        And => a & b,
        Or => a | b,
        Xor => a ^ b,
        ShiftLeft => a << (b & 63),
        ShiftRight => a >> (b & 63),
        ShiftRightUnsigned => (a as u64 >> (b & 63)) as i64,
        MultiplyHigh => ((u128::from(a as u64) * u128::from(b as u64)) >> 64) as i64,
        Equal => (a == b).into(),
        NotEqual => (a != b).into(),
        Less => (a < b).into(),
        LessOrEqual => (a <= b).into(),
    })
}

fn on_floats(operation: Binary, a: f64, b: f64) -> Option<Operand> {
    Some(match operation {
        Add => Operand::float(a + b),
        Subtract => Operand::float(a - b),
        Multiply => Operand::float(a * b),
        Divide => Operand::float(a / b),
        Equal => Operand::Bool(a == b),
        NotEqual => Operand::Bool(a != b),
        Less => Operand::Bool(a < b),
        LessOrEqual => Operand::Bool(a <= b),
        _ => return None,
    })
}
