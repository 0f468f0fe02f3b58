//! The Rust type for each type of a machine.

use std::collections::HashMap;

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use rasm_plan::layout::Element;
use rasm_semantics::{Program, Type};
use rasm_syntax::Enumeration;

use super::names::{Namespace, identifier};

/// The tuples that convert to and from values.
const TUPLE_LENGTHS: std::ops::RangeInclusive<usize> = 2..=8;
/// Below this depth a type is `Value`, since rustc gives up on very deep ones.
const DEEPEST: usize = 16;

/// Maps types. Every path is in full, since an enum may be called `Option` or `i64`.
#[derive(Clone)]
pub(super) struct Types {
    enums: HashMap<String, Ident>,
    /// The way to the machine's module.
    path: TokenStream,
}

impl Types {
    /// The types as the machine's module sees them. Each enum gets a name among its `items`.
    pub fn new(program: &Program, items: &mut Namespace) -> Self {
        let names: Vec<String> = program.statics.enums.iter().map(|e| e.name().into()).collect();
        let idents = items.claim_all(&names);
        Self { enums: names.into_iter().zip(idents).collect(), path: TokenStream::new() }
    }

    /// The types as seen from outside that `module`.
    pub fn seen_through(&self, module: &Ident) -> Self {
        Self { path: quote!(#module::), ..self.clone() }
    }

    pub fn name_of(&self, enumeration: &Enumeration) -> &Ident {
        &self.enums[enumeration.name()]
    }

    /// The type that the host is given.
    pub fn owned(&self, of: &Type) -> TokenStream {
        self.nested(of, 0)
    }

    /// The type that the host gives.
    pub fn given(&self, of: &Type) -> TokenStream {
        match of {
            Type::Any => quote!(impl ::core::convert::Into<__rasm::Value>),
            Type::String => quote!(&::core::primitive::str),
            _ => self.owned(of),
        }
    }

    fn nested(&self, of: &Type, depth: usize) -> TokenStream {
        let inner = |of| self.nested(of, depth + 1);
        match of {
            _ if depth == DEEPEST => quote!(__rasm::Value),
            Type::Bool => quote!(::core::primitive::bool),
            Type::Int | Type::Range(..) => quote!(::core::primitive::i64),
            Type::Float => quote!(::core::primitive::f64),
            Type::String => quote!(::std::string::String),
            Type::Symbol => quote!(__rasm::Symbol),
            Type::Tree => quote!(__rasm::Tree),
            Type::Node => quote!(__rasm::Node),
            Type::Enum(enumeration) => {
                let (path, name) = (&self.path, self.name_of(enumeration));
                quote!(#path #name)
            }
            Type::Tuple(parts) if TUPLE_LENGTHS.contains(&parts.len()) => {
                let parts = parts.iter().map(inner);
                quote!((#(#parts),*))
            }
            Type::Tuple(_) | Type::Any => quote!(__rasm::Value),
            Type::List(element) => generic(quote!(::std::vec::Vec), inner(element)),
            // An `f64` has no total order.
            Type::Set(element) if mentions(element, |of| *of == Type::Float) => quote!(__rasm::Set),
            Type::Set(element) => generic(quote!(::std::collections::BTreeSet), inner(element)),
            Type::Multiset(_) => quote!(__rasm::Multiset),
            Type::Optional(required) => generic(quote!(::core::option::Option), inner(required)),
        }
    }
}

/// `Result<ok, rasm::Error>`
pub(super) fn result(ok: &TokenStream) -> TokenStream {
    quote!(::core::result::Result<#ok, __rasm::Error>)
}

/// The number type that an array is stored as.
pub(super) fn number(element: Element) -> TokenStream {
    let name = identifier(&format!("{element:?}").to_lowercase());
    quote!(::core::primitive::#name)
}

/// Whether a value of this type can be too large for Rust: a range is a set that takes no room.
pub(super) fn holds_set(of: &Type) -> bool {
    mentions(of, |of| matches!(of, Type::Set(_)))
}

fn mentions(of: &Type, is_sought: fn(&Type) -> bool) -> bool {
    is_sought(of)
        || match of {
            Type::Tuple(parts) => parts.iter().any(|part| mentions(part, is_sought)),
            Type::List(inner) | Type::Set(inner) | Type::Optional(inner) => {
                mentions(inner, is_sought)
            }
            _ => false,
        }
}

fn generic(name: TokenStream, parameter: TokenStream) -> TokenStream {
    quote!(#name<#parameter>)
}
