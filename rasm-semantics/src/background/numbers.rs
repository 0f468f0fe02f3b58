//! Arithmetic.

use rasm_syntax::{Set, Value};

use super::applied;
use crate::{Builtin, Cause, FaultKind, Outcome};

impl Builtin {
    #[inline]
    pub(super) fn on_ints(self, a: i64, b: i64) -> Outcome<Value> {
        let exact = match self {
            Self::Equal => return Ok(Value::Bool(a == b)),
            Self::NotEqual => return Ok(Value::Bool(a != b)),
            Self::Less => return Ok(Value::Bool(a < b)),
            Self::LessOrEqual => return Ok(Value::Bool(a <= b)),
            Self::Greater => return Ok(Value::Bool(a > b)),
            Self::GreaterOrEqual => return Ok(Value::Bool(a >= b)),
            Self::Range if a >= b => return Ok(Set::default().into()),
            Self::Range => return Ok(Set::from_range(a..=b - 1).into()),
            Self::RangeInclusive => return Ok(Set::from_range(a..=b).into()),

            Self::Div | Self::Mod if b == 0 => return Ok(Value::Undef),
            Self::Shl | Self::Shr if !(0..64).contains(&b) => return Ok(Value::Undef),
            Self::Pow if b < 0 => return Ok(Value::Undef),

            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Div => a.checked_div(b).map(|quotient| quotient - i64::from(rounds_up(a, b))),
            Self::Mod => Some(a.wrapping_rem(b) + if rounds_up(a, b) { b } else { 0 }),
            Self::Min => Some(a.min(b)),
            Self::Max => Some(a.max(b)),
            Self::Pow => power(a, b),
            Self::BitAnd => Some(a & b),
            Self::BitOr => Some(a | b),
            Self::BitXor => Some(a ^ b),
            Self::Shl => Some(a << b).filter(|shifted| shifted >> b == a),
            Self::Shr => Some(a >> b),
            _ => return Err(self.misapplied(&[Value::Int(a), Value::Int(b)])),
        };
        exact.map(Value::Int).ok_or_else(|| self.overflowed(&[Value::Int(a), Value::Int(b)]))
    }

    #[inline]
    pub(super) fn on_floats(self, a: f64, b: f64) -> Outcome<Value> {
        Ok(match self {
            Self::Equal => Value::Bool(a == b),
            Self::NotEqual => Value::Bool(a != b),
            Self::Less => Value::Bool(a < b),
            Self::LessOrEqual => Value::Bool(a <= b),
            Self::Greater => Value::Bool(a > b),
            Self::GreaterOrEqual => Value::Bool(a >= b),
            Self::Add => Value::float(a + b),
            Self::Subtract => Value::float(a - b),
            Self::Multiply => Value::float(a * b),
            Self::Divide if b == 0.0 => Value::Undef,
            Self::Divide => Value::float(a / b),
            Self::Min => Value::float(a.min(b)),
            Self::Max => Value::float(a.max(b)),
            Self::Pow => Value::float(libm::pow(a, b)),
            _ => return Err(self.misapplied(&[Value::Float(a), Value::Float(b)])),
        })
    }

    pub(super) fn on_number(self, number: &Value) -> Outcome<Value> {
        let operands = std::slice::from_ref(number);
        let int =
            |exact: Option<i64>| exact.map(Value::Int).ok_or_else(|| self.overflowed(operands));
        match (self, number) {
            (Self::Negate, Value::Int(a)) => int(a.checked_neg()),
            (Self::Abs, Value::Int(a)) => int(a.checked_abs()),
            (Self::Float, Value::Int(a)) => Ok(Value::float(*a as f64)),
            (Self::Floor, Value::Float(a)) => int(whole(a.floor())),
            (Self::Ceil, Value::Float(a)) => int(whole(a.ceil())),
            (Self::Round, Value::Float(a)) => int(whole(a.round())),
            (Self::Negate, Value::Float(a)) => Ok(Value::float(-a)),
            (Self::Abs, Value::Float(a)) => Ok(Value::float(a.abs())),
            (Self::Sqrt, Value::Float(a)) => Ok(Value::float(a.sqrt())),
            (Self::Exp, Value::Float(a)) => Ok(Value::float(libm::exp(*a))),
            (Self::Ln, Value::Float(a)) => Ok(Value::float(libm::log(*a))),
            (Self::Sin, Value::Float(a)) => Ok(Value::float(libm::sin(*a))),
            (Self::Cos, Value::Float(a)) => Ok(Value::float(libm::cos(*a))),
            _ => Err(self.misapplied(operands)),
        }
    }

    #[cold]
    pub(super) fn overflowed(self, operands: &[Value]) -> Box<Cause> {
        let term = match (self, operands) {
            (Self::Add | Self::Subtract | Self::Multiply | Self::Div, [a, b]) => {
                format!("{a} {} {b}", self.name())
            }
            _ => applied(self.name(), operands),
        };
        let mut cause = overflow(&format!("`{term}`"));
        cause.values = operands.to_vec();
        cause
    }
}

/// The fault for a `result` past 64 bits.
#[cold]
pub(crate) fn overflow(result: &str) -> Box<Cause> {
    Cause::new(FaultKind::Overflow, format!("{result} does not fit in the 64 bits of an Int"))
}

/// Whether Rust's `a / b`, which rounds towards zero, is above the exact quotient.
#[inline]
fn rounds_up(a: i64, b: i64) -> bool {
    let remainder = a.wrapping_rem(b);
    remainder != 0 && (remainder < 0) != (b < 0)
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    // Past 63 only 0, 1 and -1 have a power that fits, and for them the parity decides.
    base.checked_pow(exponent.min(64 + exponent % 2) as u32)
}

fn whole(rounded: f64) -> Option<i64> {
    const BOUND: f64 = -(i64::MIN as f64);
    (-BOUND..BOUND).contains(&rounded).then_some(rounded as i64)
}
