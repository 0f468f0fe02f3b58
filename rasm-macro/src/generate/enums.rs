//! A Rust enum for each `enum`.

use proc_macro2::TokenStream;
use quote::quote;
use rasm_plan::layout::Numbering;
use rasm_syntax::{Enumeration, Symbol, Variant};

use super::docs;
use super::names::Namespace;
use super::types::{Types, result};
use crate::source::Source;

pub(super) fn items(source: &Source, types: &Types) -> TokenStream {
    let statics = &source.program.statics;
    let numbering = Numbering::of(statics);
    statics.enums.iter().map(|own| item(own, source, types, &numbering)).collect()
}

fn item(
    enumeration: &Enumeration,
    source: &Source,
    types: &Types,
    numbering: &Numbering,
) -> TokenStream {
    let (name, written) = (types.name_of(enumeration), enumeration.name());
    let names: Vec<&str> = enumeration.variants().iter().map(Variant::name).collect();
    let mut members = Namespace::without(&[]);
    let (variants, all) = (members.claim_all(&names), members.claim("ALL"));
    let documented = |name: &str| docs(source, Some(&Symbol::new(name)), &format!("`{name}`"));
    let (enum_docs, variant_docs) =
        (documented(written), names.iter().map(|name| documented(name)));
    let first_word = numbering.enumeration(enumeration).map_or(0, |of| of.low);
    let (count, converted) = (variants.len(), result(&quote!(Self)));
    let trait_ = quote!(__rasm::__private::Enum);
    quote! {
        #enum_docs
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug, ::core::hash::Hash)]
        #[derive(::core::cmp::PartialEq, ::core::cmp::Eq, ::core::cmp::PartialOrd, ::core::cmp::Ord)]
        pub enum #name {
            #(#variant_docs #variants,)*
        }

        impl #name {
            /// Every variant, in ascending order.
            pub const #all: [Self; #count] = [#(Self::#variants),*];
        }

        impl #trait_ for #name {
            const VARIANTS: &'static [Self] = &Self::#all;
            const FIRST_WORD: ::core::primitive::i64 = #first_word;

            fn variants() -> &'static __rasm::__private::Variants {
                static VARIANTS: __rasm::__private::Variants =
                    __rasm::__private::Variants::new(#written, &[#(#names),*]);
                &VARIANTS
            }

            #[inline]
            fn position(self) -> ::core::primitive::usize {
                self as ::core::primitive::usize
            }
        }

        impl ::core::convert::From<#name> for __rasm::Value {
            fn from(variant: #name) -> Self {
                Self::Variant(::core::clone::Clone::clone(#trait_::to_variant(variant)))
            }
        }

        impl __rasm::FromValue for #name {
            fn from_value(value: &__rasm::Value) -> #converted {
                #trait_::from_variant(value)
            }
        }

        impl __rasm::IntoArguments for #name {
            fn into_arguments(self) -> __rasm::__private::Arguments {
                __rasm::IntoArguments::into_arguments((self,))
            }
        }

        impl ::core::fmt::Display for #name {
            fn fmt(&self, f: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                f.pad(#trait_::to_variant(*self).name())
            }
        }
    }
}
