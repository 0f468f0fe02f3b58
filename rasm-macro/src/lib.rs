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

/// What `rasm::rasm!` expands to: it passes on its own input, after `$crate`.
#[proc_macro]
pub fn rasm(input: TokenStream) -> TokenStream {
    let mut tokens = input.into_iter().peekable();
    let library = match tokens.next_if(|first| first.to_string() == "$crate") {
        Some(path) => TokenStream::from(path).into(),
        None => quote::quote!(::rasm),
    };
    match Source::load(tokens.collect()) {
        Ok(source) => generate::machine(&source, &library).into(),
        Err(refusals) => refusals.iter().map(Refusal::to_compile_error).collect(),
    }
}
