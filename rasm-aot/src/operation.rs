//! Operations, on scalars and on lanes alike.

use proc_macro2::TokenStream;
use quote::quote;
use rasm_plan::ir::{Binary, Ty, Unary};

/// `integer` is the Rust type of an `Int`.
pub(crate) fn unary(operation: Unary, a: &TokenStream, integer: &TokenStream) -> TokenStream {
    match operation {
        Unary::Not => quote!(!#a),
        Unary::Count | Unary::ToInt => quote!(#a as #integer),
        Unary::Negate => quote!(-#a),
        Unary::Abs => quote!(#a.abs()),
        Unary::Sqrt => quote!(#a.sqrt()),
        Unary::Floor => quote!(#a.floor()),
        Unary::Ceil => quote!(#a.ceil()),
        Unary::ToFloat => quote!(#a as f64),
        Unary::CountOnes => quote!(#a.count_ones() as i64),
        Unary::TrailingZeros => quote!(#a.trailing_zeros() as i64),
        Unary::LeadingZeros => quote!(#a.leading_zeros() as i64),
        Unary::ToBits => quote!(#a.to_bits() as i64),
        Unary::FromBits => quote!(f64::from_bits(#a as u64)),
    }
}

/// `ty` is that of the operands.
pub(crate) fn binary(operation: Binary, ty: Ty, a: &TokenStream, b: &TokenStream) -> TokenStream {
    let checked =
        |method| quote!(match #a.#method(#b) { Some(exact) => exact, None => return stop() });
    match (operation, ty) {
        (Binary::Add, Ty::Float) => quote!(#a + #b),
        (Binary::Subtract, Ty::Float) => quote!(#a - #b),
        (Binary::Multiply, Ty::Float) => quote!(#a * #b),
        (Binary::Divide, Ty::Float) => quote!(#a / #b),
        (Binary::Min, Ty::Float) => quote!(math::min(#a, #b)),
        (Binary::Max, Ty::Float) => quote!(math::max(#a, #b)),
        (Binary::Add, _) => quote!(#a.wrapping_add(#b)),
        (Binary::Subtract, _) => quote!(#a.wrapping_sub(#b)),
        (Binary::Multiply, _) => quote!(#a.wrapping_mul(#b)),
        (Binary::CheckedAdd, _) => checked(quote!(checked_add)),
        (Binary::CheckedSubtract, _) => checked(quote!(checked_sub)),
        (Binary::CheckedMultiply, _) => checked(quote!(checked_mul)),
        (Binary::Divide, _) => quote!((#a as u64 / #b as u64) as i64),
        (Binary::Remainder, _) => quote!((#a as u64 % #b as u64) as i64),
        (Binary::FloorDivide, _) => quote!(math::floor_divide(#a, #b)),
        (Binary::FloorRemainder, _) => quote!(math::floor_remainder(#a, #b)),
        (Binary::SignedDivide, _) => checked(quote!(checked_div)),
        (Binary::Min, _) => quote!(#a.min(#b)),
        (Binary::Max, _) => quote!(#a.max(#b)),
        (Binary::And, _) => quote!(#a & #b),
        (Binary::Or, _) => quote!(#a | #b),
        (Binary::Xor, _) => quote!(#a ^ #b),
        (Binary::ShiftLeft, _) => quote!(#a.wrapping_shl(#b as u32)),
        (Binary::ShiftRight, _) => quote!(#a.wrapping_shr(#b as u32)),
        (Binary::ShiftRightUnsigned, _) => quote!((#a as u64).wrapping_shr(#b as u32) as i64),
        (Binary::MultiplyHigh, _) => quote!(((#a as u64 as u128 * #b as u64 as u128) >> 64) as i64),
        (Binary::Equal, _) => quote!(#a == #b),
        (Binary::NotEqual, _) => quote!(#a != #b),
        (Binary::Less, _) => quote!(#a < #b),
        (Binary::LessOrEqual, _) => quote!(#a <= #b),
    }
}
