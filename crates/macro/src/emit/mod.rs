//! The native step of a machine's first program, as Rust.

use proc_macro2::TokenStream;
use quote::quote;
use rasm_semantics::Program;

/// An expression of the type `Option<&'static rasm::__private::Precompiled>`.
///
/// It is placed in a module of its own, where only the prelude is in scope.
pub(crate) fn native_code(_program: &Program) -> TokenStream {
    quote!(None)
}
