//! The `rasm!` macro. Use it through the `rasm` library.
//!
//! `listing` lays the macro's tokens out as text, `source` parses and checks that text or a file,
//! `generate` writes the machine's type with its accessors. Its native step comes from `rasm-aot`.

#![forbid(unsafe_code)]

mod generate;
mod listing;
mod refusal;
mod source;

use proc_macro::TokenStream;

use crate::refusal::Refusal;
use crate::source::Source;

/// Compiles a machine to a Rust type of the same name.
///
/// It takes the machine's text, as in `rasm! { machine Heater … }`, or the path of its file from the
/// folder of `Cargo.toml`, as in `rasm!("specs/heater.rasm")`.
#[proc_macro]
pub fn rasm(input: TokenStream) -> TokenStream {
    match Source::load(input) {
        Ok(source) => generate::machine(&source).into(),
        Err(refusals) => refusals.iter().map(Refusal::to_compile_error).collect(),
    }
}
