//! Calls of the Rust functions that `extern`s name.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use rasm_semantics::{Function, Role, Type};

use super::names::identifier;
use super::types::Types;
use crate::source::Source;

/// An expression of the type `&[ExternFunction]`.
pub(super) fn table(source: &Source, types: &Types) -> TokenStream {
    let externs = source.program.iter().filter(|(_, f)| matches!(f.role, Role::Extern));
    let entries = externs.map(|(_, function)| entry(function, source, types));
    quote!(&[#(#entries),*])
}

fn entry(function: &Function, source: &Source, types: &Types) -> TokenStream {
    // A missing function, or one of other types, is reported at the name in the declaration.
    let declared = source.span_of(&function.declaration.children()[0]);
    let span = Span::call_site().located_at(declared);
    let name = function.name.name();
    let mut callee = identifier(&name);
    callee.set_span(declared);
    let local = |name: &str| Ident::new(name, Span::mixed_site().located_at(declared));
    let values = local("__rasm_values");
    let (mut conversions, mut arguments) = (TokenStream::new(), Vec::new());
    for (position, of) in function.parameters.iter().enumerate() {
        let (owned, value) = (types.owned(of), local(&format!("__rasm_value_{position}")));
        conversions
            .extend(quote!(let #value: #owned = __rasm::__private::argument(#values, #position)?;));
        arguments.push(match of {
            Type::Bool | Type::Int | Type::Range(..) | Type::Float | Type::Enum(_) => {
                quote!(#value)
            }
            _ => quote_spanned!(span=> __rasm::__private::Argument::pass(&#value)),
        });
    }
    let result = types.owned(&function.result);
    quote_spanned! {span=>
        (#name, |#values| {
            #conversions
            __rasm::__private::Returned::<#result>::into_value(#callee(#(#arguments),*))
        })
    }
}
