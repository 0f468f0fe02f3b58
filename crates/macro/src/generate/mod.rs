//! The machine's Rust type.

mod embedded;
mod names;

use proc_macro2::TokenStream;
use quote::quote;

use crate::source::Source;

pub(crate) fn machine(source: &Source) -> TokenStream {
    let name = names::identifier(&source.name);
    let embedded = embedded::module(source);
    quote! {
        /// A machine.
        #[derive(::core::clone::Clone, ::core::fmt::Debug)]
        pub struct #name {
            machine: ::rasm::Machine,
        }

        const _: () = {
            #embedded

            impl #name {
                /// Makes the machine, in its initial state.
                pub fn new() -> ::core::result::Result<Self, ::rasm::Error> {
                    __rasm::EMBEDDED.start(::rasm::Machine::builder()).map(|machine| Self { machine })
                }
            }

            impl ::core::ops::Deref for #name {
                type Target = ::rasm::Machine;

                #[inline]
                fn deref(&self) -> &::rasm::Machine {
                    &self.machine
                }
            }

            impl ::core::ops::DerefMut for #name {
                #[inline]
                fn deref_mut(&mut self) -> &mut ::rasm::Machine {
                    &mut self.machine
                }
            }
        };
    }
}
