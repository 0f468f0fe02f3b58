//! Operators and background functions on doubles.

use rasm_semantics::Builtin;

use super::{Lower, Val};
use crate::ir::{Binary, Math, Operand, Unary};
use crate::layout::Tag;

impl<'a> Lower<'a> {
    pub(super) fn on_floats(&mut self, builtin: Builtin, operands: &[Val<'a>]) -> Option<Val<'a>> {
        use Builtin::*;
        let (first, last) = (
            self.expect(*operands.first()?, Tag::Float),
            self.expect(*operands.last()?, Tag::Float),
        );
        let (a, b) = (self.double(first), self.double(last));
        let (a_defined, b_defined) = (self.is_defined(first), self.is_defined(last));
        let defined = self.b.and(a_defined, b_defined);
        let zero = Operand::float(0.0);
        let is_floor_at_zero = builtin == Max && defined == Operand::TRUE && [a, b].contains(&zero);
        let number = match builtin {
            Less | LessOrEqual | Greater | GreaterOrEqual => {
                return Some(self.comparison(builtin, [a, b], defined));
            }
            Floor | Ceil | Round => return Some(self.rounded(builtin, a, defined)),
            Add => self.b.binary(Binary::Add, a, b),
            Subtract => self.b.binary(Binary::Subtract, a, b),
            Multiply => self.b.binary(Binary::Multiply, a, b),
            Divide => {
                let (quotient, is_possible) =
                    (self.b.binary(Binary::Divide, a, b), self.b.binary(Binary::NotEqual, b, zero));
                return Some(self.only_if(Val::float(quotient), is_possible));
            }
            Pow => {
                // `pow` tells `-0.0` from `0.0`, and makes 1 of some NaNs.
                let base = self.canonical(a);
                let power = self.b.math(Math::Pow, base, b);
                return Some(self.only_if(Val::float(power), defined));
            }
            // A tie goes to the second, so that `-0.0` cannot come out.
            Max if is_floor_at_zero => self.extreme(Max, if a == zero { b } else { a }, zero),
            Min | Max if a_defined == Operand::TRUE => self.extreme(builtin, a, b),
            Min | Max if b_defined == Operand::TRUE => self.extreme(builtin, b, a),
            Min => self.b.binary(Binary::Min, a, b),
            Max => self.b.binary(Binary::Max, a, b),
            Negate => self.b.unary(Unary::Negate, a),
            Abs => self.b.unary(Unary::Abs, a),
            Sqrt => self.b.unary(Unary::Sqrt, a),
            Exp => self.b.math(Math::Exp, a, a),
            Ln => self.b.math(Math::Ln, a, a),
            Sin => self.b.math(Math::Sin, a, a),
            Cos => self.b.math(Math::Cos, a, a),
            _ => return None,
        };
        let is_canonical = match builtin {
            Add => self.is_canonical(a) || self.is_canonical(b),
            Subtract => self.is_canonical(a),
            Min | Max => is_floor_at_zero || self.is_canonical(a) && self.is_canonical(b),
            other => other == Abs,
        };
        self.here.canonical.extend(is_canonical.then_some(number));
        Some(Val::Float {
            number,
            is_defined: defined == Operand::TRUE && matches!(builtin, Min | Max | Negate | Abs),
        })
    }

    /// `min` or `max`, if only `other` can be a NaN. In this form it is one instruction.
    fn extreme(&mut self, builtin: Builtin, number: Operand, other: Operand) -> Operand {
        let (less, greater) =
            if builtin == Builtin::Min { (number, other) } else { (other, number) };
        let wins = self.b.binary(Binary::Less, less, greater);
        self.b.select(wins, number, other)
    }

    fn rounded(&mut self, builtin: Builtin, a: Operand, defined: Operand) -> Val<'a> {
        const BOUND: f64 = -(i64::MIN as f64);
        let whole = match builtin {
            Builtin::Floor => self.b.unary(Unary::Floor, a),
            Builtin::Ceil => self.b.unary(Unary::Ceil, a),
            _ => self.b.math(Math::Round, a, a),
        };
        let is_under = self.b.binary(Binary::Less, whole, Operand::float(-BOUND));
        let is_over = self.b.binary(Binary::LessOrEqual, Operand::float(BOUND), whole);
        let overflows = self.b.or(is_under, is_over);
        let fits = self.b.not(overflows);
        self.b.check(fits);
        Val::int(self.b.unary(Unary::ToInt, whole), defined)
    }
}
