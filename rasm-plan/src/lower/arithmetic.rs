//! Operators and background functions on numbers.

use rasm_semantics::Builtin;

use super::{Lower, Val};
use crate::build::{Interval, is_mask};
use crate::ir::{Binary, Operand, Ty, Unary};
use crate::layout::{Encoding, Tag};

/// The largest constant exponent that becomes multiplications.
const LARGEST_EXPONENT: i64 = 8;

impl<'a> Lower<'a> {
    /// `builtin` on operands that have been evaluated.
    pub(super) fn apply(&mut self, builtin: Builtin, operands: &[Val<'a>]) -> Val<'a> {
        use Builtin::*;
        let native = match (builtin, operands) {
            (And | Or | Implies, &[left, right]) => Some(self.connective(builtin, left, |_| right)),
            (Not, &[a]) => Some(self.negation(a)),
            (Xor, &[a, b]) => Some(self.exclusive_or(a, b)),
            (Equal, &[a, b]) => Some(Val::bool(self.are_equal(a, b))),
            (NotEqual, &[a, b]) => {
                let are_equal = self.are_equal(a, b);
                Some(Val::bool(self.b.not(are_equal)))
            }
            (Div | Mod | BitAnd | BitOr | BitXor | Shl | Shr | Float, _) => {
                self.on_integers(builtin, operands)
            }
            (Divide | Floor | Ceil | Round | Sqrt | Exp | Ln | Sin | Cos, _) => {
                self.on_floats(builtin, operands)
            }
            (Add | Subtract | Multiply | Negate | Abs | Pow, _)
            | (Min | Max | Less | LessOrEqual | Greater | GreaterOrEqual, _) => {
                self.on_numbers(builtin, operands)
            }
            (In, &[element, collection]) => self.is_in(element, collection),
            (Range | RangeInclusive, &[first, end]) => Some(self.range(builtin, first, end)),
            (_, [first, ..]) if first.tag() == Some(Tag::String) || builtin == String => {
                self.on_text(builtin, operands)
            }
            (_, [first, rest @ ..]) => self.on_collections(builtin, *first, rest),
            _ => None,
        };
        native.unwrap_or_else(|| self.apply_in_runtime(builtin, operands))
    }

    /// An operator whose operands are all of one kind, whichever that is.
    fn on_numbers(&mut self, builtin: Builtin, operands: &[Val<'a>]) -> Option<Val<'a>> {
        use Builtin::*;
        let orders = matches!(builtin, Min | Max | Less | LessOrEqual | Greater | GreaterOrEqual);
        match (operands.iter().find_map(|operand| operand.tag()), operands) {
            _ if operands.contains(&Val::Undef) => Some(Val::Undef),
            (Some(Tag::Int), _) => self.on_integers(builtin, operands),
            (Some(Tag::Float), _) => self.on_floats(builtin, operands),
            (Some(_), &[a, b]) if orders => self.on_ordered(builtin, a, b),
            (Some(_), _) => None,
            (None, _) => Some(self.by_tags(builtin, operands, &[Tag::Int, Tag::Float])),
        }
    }

    /// Tries whether all operands have one of `tags`, and otherwise asks the runtime.
    fn by_tags(&mut self, builtin: Builtin, operands: &[Val<'a>], tags: &[Tag]) -> Val<'a> {
        let [tag, others @ ..] = tags else { return self.apply_in_runtime(builtin, operands) };
        let all_have_it = operands.iter().fold(Operand::TRUE, |all, &operand| {
            let [own, _] = self.tagged(operand);
            let has_it = self.b.equal(own, *tag);
            self.b.and(all, has_it)
        });
        self.either(all_have_it, &Encoding::TAGGED, |this, all_have_it| {
            if !all_have_it {
                return this.by_tags(builtin, operands, others);
            }
            let numbers = operands.iter().map(|&operand| {
                let [_, payload] = this.tagged(operand);
                this.view(Val::Tagged { tag: (*tag).into(), payload }, *tag)
            });
            let numbers: Vec<Val> = numbers.collect();
            this.apply(builtin, &numbers)
        })
    }

    fn on_integers(&mut self, builtin: Builtin, operands: &[Val<'a>]) -> Option<Val<'a>> {
        use Builtin::*;
        let [a, a_defined] = self.integer(*operands.first()?);
        let [b, b_defined] =
            operands.get(1).map_or([Operand::ZERO, Operand::TRUE], |&b| self.integer(b));
        let defined = self.b.and(a_defined, b_defined);
        let number = match builtin {
            Less | LessOrEqual | Greater | GreaterOrEqual => {
                return Some(self.comparison(builtin, [a, b], defined));
            }
            Div | Mod => return Some(self.division(builtin, a, b, defined)),
            Shl | Shr => return Some(self.shift(builtin, a, b, defined)),
            Float => {
                let number = self.b.unary(Unary::ToFloat, a);
                return Some(self.only_if(Val::Float { number, is_defined: true }, defined));
            }
            Add => self.b.binary(Binary::CheckedAdd, a, b),
            Subtract => self.b.binary(Binary::CheckedSubtract, a, b),
            Multiply => self.b.binary(Binary::CheckedMultiply, a, b),
            Negate => self.b.binary(Binary::CheckedSubtract, Operand::ZERO, a),
            Abs => {
                let negated = self.b.binary(Binary::CheckedSubtract, Operand::ZERO, a);
                let larger = self.b.binary(Binary::Max, a, negated);
                self.b.binary(Binary::Max, larger, 0)
            }
            Pow => {
                let Operand::Int(exponent @ 0..=LARGEST_EXPONENT) = b else { return None };
                (0..exponent).fold(Operand::Int(1), |power, _| {
                    self.b.binary(Binary::CheckedMultiply, power, a)
                })
            }
            Min => self.b.binary(Binary::Min, a, b),
            Max => self.b.binary(Binary::Max, a, b),
            BitAnd => self.b.binary(Binary::And, a, b),
            BitOr => self.b.binary(Binary::Or, a, b),
            BitXor => self.b.binary(Binary::Xor, a, b),
            _ => return None,
        };
        Some(Val::int(number, defined))
    }

    /// `div` or `mod`, which round down.
    fn division(&mut self, builtin: Builtin, a: Operand, b: Operand, defined: Operand) -> Val<'a> {
        let is_possible = self.b.is_set(b);
        let defined = self.b.and(defined, is_possible);
        let b = self.b.select(is_possible, b, 1);
        let (of_a, of_b, is_mod) = (self.b.range(a), self.b.range(b), builtin == Builtin::Mod);
        let number = match of_b.single() {
            Some(divisor @ 1..) if is_mask(divisor - 1) && is_mod => {
                self.b.binary(Binary::And, a, divisor - 1)
            }
            Some(divisor @ 1..) if is_mask(divisor - 1) => {
                self.b.binary(Binary::ShiftRight, a, i64::from(divisor.trailing_zeros()))
            }
            Some(divisor @ 1..) if is_mod && let Some(remainder) = self.wrapped(a, divisor) => {
                remainder
            }
            _ if of_a.low >= 0 && of_b.low > 0 => {
                self.b.binary(if is_mod { Binary::Remainder } else { Binary::Divide }, a, b)
            }
            _ if of_b.low > 0 => self.b.binary(
                if is_mod { Binary::FloorRemainder } else { Binary::FloorDivide },
                a,
                b,
            ),
            _ => self.by_any(is_mod, a, b),
        };
        Val::int(number, defined)
    }

    /// `a mod divisor`, if `a` keeps to three periods, as `(x + N - 1) mod N` does. Peeling removes
    /// both tests.
    fn wrapped(&mut self, a: Operand, divisor: i64) -> Option<Operand> {
        let Interval { low, high } = self.b.range(a);
        let start = low.midpoint(high).div_euclid(divisor).checked_mul(divisor)?;
        let periods = Interval::new(
            start.checked_sub(divisor)?,
            start.checked_add(divisor)?.checked_add(divisor - 1)?,
        );
        self.b.range(a).is_within(periods).then_some(())?;
        let a = self.b.binary(Binary::Subtract, a, start);
        let (up, down) =
            (self.b.binary(Binary::Add, a, divisor), self.b.binary(Binary::Add, a, -divisor));
        let (is_under, is_within) =
            (self.b.binary(Binary::Less, a, 0), self.b.binary(Binary::Less, a, divisor));
        let upper = self.b.select(is_within, a, down);
        let result = self.b.select(is_under, up, upper);
        Some(self.clamped(result, Interval::new(0, divisor - 1)))
    }

    /// `number`, which lies in `range`, in a form from which range analysis can tell so.
    fn clamped(&mut self, number: Operand, range: Interval) -> Operand {
        let above = self.b.binary(Binary::Max, number, range.low);
        self.b.binary(Binary::Min, above, range.high)
    }

    fn by_any(&mut self, is_mod: bool, a: Operand, b: Operand) -> Operand {
        use crate::build::Branching;
        let (result, is_minus_one) = (self.b.var(Ty::Int), self.b.equal(b, -1));
        self.b.branch(is_minus_one, |builder, is_minus_one| {
            if is_minus_one {
                let negated = if is_mod {
                    Operand::ZERO
                } else {
                    builder.binary(Binary::CheckedSubtract, Operand::ZERO, a)
                };
                return builder.set(result, negated);
            }
            let quotient = builder.binary(Binary::SignedDivide, a, b);
            let product = builder.binary(Binary::Multiply, quotient, b);
            let remainder = builder.binary(Binary::Subtract, a, product);
            let signs = builder.binary(Binary::Xor, remainder, b);
            let (is_inexact, signs_differ) =
                (builder.is_set(remainder), builder.binary(Binary::Less, signs, 0));
            let rounded_up = builder.and(is_inexact, signs_differ);
            let (truncated, correction) =
                if is_mod { (remainder, b) } else { (quotient, Operand::Int(-1)) };
            let correction = builder.select(rounded_up, correction, 0);
            let floored = builder.binary(Binary::Add, truncated, correction);
            builder.set(result, floored);
        });
        self.b.get(result)
    }

    fn shift(
        &mut self,
        builtin: Builtin,
        a: Operand,
        places: Operand,
        defined: Operand,
    ) -> Val<'a> {
        let is_possible = self.b.is_within(places, Interval::new(0, 63));
        let (defined, places) =
            (self.b.and(defined, is_possible), self.b.select(is_possible, places, 0));
        let number = match (builtin, places) {
            (Builtin::Shr, _) => self.b.binary(Binary::ShiftRight, a, places),
            (_, Operand::Int(places @ 0..63)) => {
                self.b.binary(Binary::CheckedMultiply, a, 1 << places)
            }
            _ => {
                let shifted = self.b.binary(Binary::ShiftLeft, a, places);
                let restored = self.b.binary(Binary::ShiftRight, shifted, places);
                let is_exact = self.b.equal(restored, a);
                self.b.check(is_exact);
                shifted
            }
        };
        Val::int(number, defined)
    }
}
