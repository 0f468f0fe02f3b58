//! The operations of the IR that Rust has no operator for.

use rasm_plan::ir::Math;

/// The function with this discriminant.
#[inline]
pub extern "C" fn apply(function: usize, a: f64, b: f64) -> f64 {
    match Math::ALL.get(function) {
        Some(Math::Exp) => libm::exp(a),
        Some(Math::Ln) => libm::log(a),
        Some(Math::Sin) => libm::sin(a),
        Some(Math::Cos) => libm::cos(a),
        Some(Math::Pow) => libm::pow(a, b),
        Some(Math::Round) | None => a.round(),
    }
}

/// The lesser, or a NaN if either is one.
#[inline(always)]
pub fn min(a: f64, b: f64) -> f64 {
    if a < b || a.is_nan() { a } else { b }
}

/// The greater, or a NaN if either is one.
#[inline(always)]
pub fn max(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// An address near the top of the stack.
#[inline(always)]
pub fn stack_address() -> i64 {
    let local = 0u8;
    std::hint::black_box(&raw const local).addr() as i64
}

/// `a div b` for a positive `b`. For a negative `a` it is `!(!a div b)`, so one unsigned division
/// serves both signs without a branch.
#[inline(always)]
pub fn floor_divide(a: i64, b: i64) -> i64 {
    let sign = a >> 63;
    ((a ^ sign) as u64 / b as u64) as i64 ^ sign
}

/// `a mod b` for a positive `b`.
#[inline(always)]
pub fn floor_remainder(a: i64, b: i64) -> i64 {
    a.wrapping_sub(floor_divide(a, b).wrapping_mul(b))
}
