//! The methods that set one monitored function.

use proc_macro2::TokenStream;
use quote::quote;
use rasm_plan::layout::Ordinal;
use rasm_semantics::Type;

use super::accessors::{Accessor, Number};
use super::names::Namespace;
use super::types::result;

const CERTAIN: &str = "Sets {}.";
const FLOAT: &str = "Sets {}.\n\nA NaN is not stored: the next step reports it as a `type` fault.";
const CHECKED: &str =
    "Sets {}.\n\n# Errors\n\nIf a value is outside its type. Then nothing is set.";
const SLICE: &str = "Sets all of {}, in ascending order, so that the last argument varies fastest.\
    \n\n# Errors\n\nIf the length is wrong, or a value is outside its type. Then nothing is set.";

pub(super) fn methods(accessor: &Accessor, names: &mut Namespace) -> TokenStream {
    let mut methods = location(accessor);
    if let Some(element) = accessor.element() {
        let (id, name) = (accessor.id, names.claim(&format!("{}_slice", accessor.stem)));
        let (docs, result) = (accessor.docs(SLICE), result(&quote!(())));
        methods.extend(quote! {
            #docs
            pub fn #name(&mut self, values: &[#element]) -> #result {
                self.writer.slice(#id, values)
            }
        });
    }
    methods
}

/// The method that sets one location.
fn location(accessor: &Accessor) -> TokenStream {
    let Accessor { id, name, function, .. } = accessor;
    let (parameters, arguments) = accessor.parameters();
    let (given, value) = given(accessor);
    let is_range = matches!(function.result.required(), Type::Range(..));
    let (docs, write) = match accessor.scalar() {
        Some(Number::Ordinal(Ordinal { low, high, .. })) if is_range => {
            (CHECKED, quote!(ranged(#id, #value, #low..=#high)))
        }
        Some(Number::OptionalOrdinal(Ordinal { low, high, .. })) if is_range => {
            (CHECKED, quote!(optional_ranged(#id, #value, #low..=#high)))
        }
        Some(Number::Ordinal(_)) => (CERTAIN, quote!(ordinal(#id, #value))),
        Some(Number::OptionalOrdinal(Ordinal { low, .. })) => {
            (CERTAIN, quote!(optional_ordinal(#id, #value, #low)))
        }
        Some(Number::Float) => (FLOAT, quote!(float(#id, #value))),
        Some(Number::OptionalFloat) => (CERTAIN, quote!(optional_float(#id, #value))),
        None => (CHECKED, quote!(write(#id, #arguments, ::core::convert::Into::into(#value)))),
    };
    let returned = if docs == CHECKED { result(&quote!(())) } else { quote!(()) };
    let lifetime = (function.result == Type::String.optional()).then(|| quote!(<'text>));
    let docs = accessor.docs(docs);
    quote! {
        #docs
        #[inline]
        pub fn #name #lifetime(&mut self #parameters, value: #given) -> #returned {
            self.writer.#write
        }
    }
}

/// The type of the parameter `value`, and an expression for it. `Some` may be left out.
fn given(Accessor { function, types, .. }: &Accessor) -> (TokenStream, TokenStream) {
    let required = match &function.result {
        Type::Optional(required) if **required == Type::String => {
            quote!(&'text ::core::primitive::str)
        }
        Type::Optional(required) => types.owned(required),
        other => return (types.given(other), quote!(value)),
    };
    let option = quote!(::core::option::Option<#required>);
    (
        quote!(impl ::core::convert::Into<#option>),
        quote!(::core::convert::Into::<#option>::into(value)),
    )
}
