//! The methods that read one function of the state.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rasm_semantics::Type;

use super::accessors::{Accessor, Number};
use super::names::Namespace;
use super::types::{holds_set, result};

const ORDER: &str = "in ascending order, so that the last argument varies fastest";

pub(super) fn methods(accessor: &Accessor, names: &mut Namespace) -> TokenStream {
    let Accessor { id, function, types, stem, .. } = accessor;
    let (value, has_set) = (types.owned(&function.result), holds_set(&function.result));
    let mut methods = location(accessor, &value);
    let mut whole = |suffix: &str, docs: &str, returned, read, may_fail| {
        let name = names.claim(&format!("{stem}_{suffix}"));
        methods.extend(reading(&name, &accessor.docs(docs), returned, read, may_fail));
    };
    if let Some(element) = accessor.element() {
        let docs = format!("All of {{}} without a copy, {ORDER}.");
        whole("slice", &docs, quote!(&'a [#element]), quote!(slice(#id)), false);
    }
    if accessor.is_dense() {
        let docs = format!("All of {{}}, {ORDER}.");
        whole("vec", &docs, quote!(::std::vec::Vec<#value>), quote!(to_vec(#id)), has_set);
    }
    let key = match accessor.domains().collect::<Vec<_>>()[..] {
        [] => return methods,
        [only] => only.clone(),
        _ => Type::Tuple(accessor.domains().cloned().collect()),
    };
    let docs = "The locations of {} that do not have its one initial value, in ascending order.";
    let (may_fail, key) = (has_set || holds_set(&key), types.owned(&key));
    let entries = quote!(::std::vec::IntoIter<(#key, #value)>);
    whole("entries", docs, entries, quote!(entries(#id)), may_fail);
    methods
}

/// The method that reads one location.
fn location(accessor: &Accessor, value: &TokenStream) -> TokenStream {
    let Accessor { id, name, function, .. } = accessor;
    let docs = accessor.docs("Reads {}.");
    let unboxed = match accessor.scalar() {
        Some(Number::Ordinal(_)) => quote!(ordinal),
        Some(Number::OptionalOrdinal(_)) => quote!(optional_ordinal),
        Some(Number::Float) => quote!(float),
        Some(Number::OptionalFloat) => quote!(optional_float),
        None if accessor.is_nullary() => {
            let may_fail = holds_set(&function.result);
            return reading(name, &docs, value.clone(), quote!(read(#id, &[])), may_fail);
        }
        None => {
            let ((parameters, arguments), result) = (accessor.parameters(), result(value));
            return quote! {
                #docs
                #[doc = "\n# Errors\n\nIf an argument is outside its type."]
                pub fn #name(self #parameters) -> #result {
                    self.reader.read(#id, #arguments)
                }
            };
        }
    };
    quote! {
        #docs
        #[inline]
        #[must_use]
        pub fn #name(self) -> #value {
            self.reader.#unboxed(#id)
        }
    }
}

/// A method without parameters that gives what the reader's `read` does.
fn reading(
    name: &Ident,
    docs: &TokenStream,
    returned: TokenStream,
    read: TokenStream,
    may_fail: bool,
) -> TokenStream {
    if may_fail {
        let result = result(&returned);
        return quote! {
            #docs
            #[doc = "\n# Errors\n\nIf a set is a range that is too large to list."]
            pub fn #name(self) -> #result {
                self.reader.#read
            }
        };
    }
    quote! {
        #docs
        #[must_use]
        pub fn #name(self) -> #returned {
            __rasm::__private::Reader::certain(self.reader.#read)
        }
    }
}
