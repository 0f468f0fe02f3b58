//! Numbers and truth values, and the usual operations on them.
//!
//! A [`Value`] may own memory, so the compiler keeps one in memory and copies it whole. Reading it
//! whole just after its tag and its payload were written stalls the processor for longer than an
//! operation takes. So results travel as an [`Immediate`], and are written straight to their place.

use std::hint::cold_path;
use std::mem;

use rasm_semantics::Builtin;
use rasm_syntax::Value;

/// A defined value that owns no memory.
#[derive(Clone, Copy)]
pub(super) enum Immediate {
    Bool(bool),
    Int(i64),
    /// Never a NaN, and never `-0.0`.
    Float(f64),
}

impl Immediate {
    #[inline(always)]
    pub(super) fn of(value: &Value) -> Option<Self> {
        if let Value::Int(number) = *value {
            return Some(Self::Int(number));
        }
        cold_path();
        match *value {
            Value::Float(number) => Some(Self::Float(number)),
            Value::Bool(truth) => Some(Self::Bool(truth)),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn float(number: f64) -> Option<Self> {
        (!number.is_nan()).then_some(Self::Float(number + 0.0))
    }

    #[inline(always)]
    pub(super) fn store(self, place: &mut Value) {
        release(place);
        // What is replaced owns nothing now, and dropping it would still be a call.
        match self {
            Self::Int(number) => mem::forget(mem::replace(place, Value::Int(number))),
            Self::Float(number) => mem::forget(mem::replace(place, Value::Float(number))),
            Self::Bool(truth) => mem::forget(mem::replace(place, Value::Bool(truth))),
        }
    }
}

/// Frees what `place` owns.
#[inline(always)]
pub(super) fn release(place: &mut Value) {
    #[inline(never)]
    fn clear(place: &mut Value) {
        *place = Value::Undef;
    }

    if !place.is_immediate() {
        clear(place);
    }
}

/// `builtin(a, b)` in the usual cases. Any other, and any fault, is left to the background.
#[inline(always)]
pub(super) fn binary(builtin: Builtin, a: &Value, b: &Value) -> Option<Immediate> {
    if let (&Value::Int(a), &Value::Int(b)) = (a, b) {
        return on_ints(builtin, a, b);
    }
    // Otherwise all kinds are told apart by a second indirect jump.
    cold_path();
    match (a, b) {
        (&Value::Float(a), &Value::Float(b)) => on_floats(builtin, a, b),
        (&Value::Bool(a), &Value::Bool(b)) => on_truths(builtin, a, b).map(Immediate::Bool),
        (Value::Variant(a), Value::Variant(b)) if builtin == Builtin::Equal => {
            Some(Immediate::Bool(a == b))
        }
        _ => None,
    }
}

/// `builtin(a)`, likewise.
#[inline(always)]
pub(super) fn unary(builtin: Builtin, a: &Value) -> Option<Immediate> {
    match (builtin, a) {
        (Builtin::Not, Value::Bool(a)) => Some(Immediate::Bool(!a)),
        (Builtin::Abs, Value::Int(a)) => a.checked_abs().map(Immediate::Int),
        (Builtin::Negate, Value::Int(a)) => a.checked_neg().map(Immediate::Int),
        (Builtin::Float, &Value::Int(a)) => Immediate::float(a as f64),
        (Builtin::Abs, Value::Float(a)) => Immediate::float(a.abs()),
        (Builtin::Negate, Value::Float(a)) => Immediate::float(-a),
        _ => None,
    }
}

#[inline(always)]
pub(super) fn on_ints(builtin: Builtin, a: i64, b: i64) -> Option<Immediate> {
    Some(Immediate::Int(match builtin {
        Builtin::Add => a.checked_add(b)?,
        Builtin::Subtract => a.checked_sub(b)?,
        Builtin::Multiply => a.checked_mul(b)?,
        // With a positive divisor, Euclid's division rounds down.
        Builtin::Div if b > 0 => a.div_euclid(b),
        Builtin::Mod if b > 0 => a.rem_euclid(b),
        Builtin::Min => a.min(b),
        Builtin::Max => a.max(b),
        Builtin::BitAnd => a & b,
        Builtin::BitOr => a | b,
        Builtin::BitXor => a ^ b,
        _ => return compare(builtin, a, b),
    }))
}

#[inline(always)]
pub(super) fn on_floats(builtin: Builtin, a: f64, b: f64) -> Option<Immediate> {
    Immediate::float(match builtin {
        Builtin::Add => a + b,
        Builtin::Subtract => a - b,
        Builtin::Multiply => a * b,
        Builtin::Divide if b != 0.0 => a / b,
        Builtin::Min => a.min(b),
        Builtin::Max => a.max(b),
        _ => return compare(builtin, a, b),
    })
}

#[inline(always)]
fn on_truths(builtin: Builtin, a: bool, b: bool) -> Option<bool> {
    match builtin {
        Builtin::And => Some(a && b),
        Builtin::Or => Some(a || b),
        Builtin::Equal => Some(a == b),
        _ => None,
    }
}

#[inline(always)]
fn compare<T: PartialOrd>(builtin: Builtin, a: T, b: T) -> Option<Immediate> {
    Some(Immediate::Bool(match builtin {
        Builtin::Equal => a == b,
        Builtin::NotEqual => a != b,
        Builtin::Less => a < b,
        Builtin::LessOrEqual => a <= b,
        Builtin::Greater => a > b,
        Builtin::GreaterOrEqual => a >= b,
        _ => return None,
    }))
}
