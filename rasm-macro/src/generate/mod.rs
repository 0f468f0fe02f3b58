//! The machine's Rust type, and the module beside it with its enums and accessors.

mod accessors;
mod embedded;
mod enums;
mod externs;
mod getters;
mod names;
mod setters;
mod types;

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use rasm_syntax::Symbol;

use crate::source::Source;
use accessors::Views;
use names::{Namespace, identifier, snake_case};
use types::Types;

/// All that `rasm!` expands to. `library` is the path of our crate, by whatever name the user has it.
///
/// Generated code names that crate `__rasm`, and nothing from the prelude, which may be turned off.
pub(crate) fn machine(source: &Source, library: &TokenStream) -> TokenStream {
    let name = identifier(&source.name);
    // The module must hide neither the type nor a crate that everyone uses.
    let taken = [&source.name, "std", "core", "alloc", "rasm"];
    let module = Namespace::without(&taken).claim(&snake_case(&source.name));

    let mut items = Namespace::without(&["__rasm"]);
    let types = Types::new(&source.program, &mut items);
    let views = Views::new(&mut items);
    let (enums, accessors) = (enums::items(source, &types), views.items(source, &types));
    let externs = externs::table(source, &types.seen_through(&module));
    let (embedded, methods) =
        (embedded::module(source, library), methods(&name, &module, &views, &externs));

    let docs = docs(source, source.document.name.as_ref(), "A machine. It derefs to `Machine`.");
    let module_docs = format!("The enums and accessors of the machine `{}`.", source.name);
    quote! {
        #docs
        #[derive(::core::clone::Clone, ::core::fmt::Debug)]
        #[allow(dead_code, non_camel_case_types, clippy::all, clippy::pedantic)]
        pub struct #name {
            machine: #library::Machine,
        }

        #[doc = #module_docs]
        #[allow(dead_code, non_camel_case_types, non_snake_case, clippy::all, clippy::pedantic)]
        pub mod #module {
            use #library as __rasm;

            #enums
            #accessors
        }

        #[allow(dead_code, clippy::all, clippy::pedantic)]
        const _: () = {
            use #library as __rasm;

            #embedded
            #methods
        };
    }
}

fn methods(name: &Ident, module: &Ident, views: &Views, externs: &TokenStream) -> TokenStream {
    let Views { state, inputs, derived } = views;
    let result = quote!(::core::result::Result<Self, __rasm::Error>);
    // Hygiene does not hide the user's constants, which would turn a parameter into a pattern.
    let [builder, machine] =
        ["__rasm_builder", "__rasm_machine"].map(|name| Ident::new(name, Span::mixed_site()));
    quote! {
        impl #name {
            /// Makes the machine, in its initial state.
            ///
            /// # Errors
            ///
            /// If an initialiser or `init` faults, or an invariant does not hold at the start.
            pub fn new() -> #result {
                Self::from_builder(__rasm::Machine::builder())
            }

            /// As `new`, with the builder's limits and seed. Its functions replace those in scope.
            ///
            /// # Errors
            ///
            /// Those of `new`.
            pub fn from_builder(#builder: __rasm::Builder) -> #result {
                __rasm_embedded::EMBEDDED.start(#builder, #externs).map(|#machine| Self { machine: #machine })
            }

            /// Reads controlled and monitored functions.
            #[inline]
            #[must_use]
            pub fn state(&self) -> #module::#state<'_> {
                #module::#state { reader: __rasm_embedded::EMBEDDED.reader(&self.machine) }
            }

            /// Sets monitored functions.
            #[inline]
            #[must_use]
            pub fn inputs(&mut self) -> #module::#inputs<'_> {
                #module::#inputs { writer: __rasm_embedded::EMBEDDED.writer(&mut self.machine) }
            }

            /// Evaluates derived functions, as they are now, and constants.
            #[inline]
            #[must_use]
            pub fn derived(&mut self) -> #module::#derived<'_> {
                #module::#derived { writer: __rasm_embedded::EMBEDDED.writer(&mut self.machine) }
            }
        }

        impl ::core::ops::Deref for #name {
            type Target = __rasm::Machine;

            #[inline]
            fn deref(&self) -> &__rasm::Machine {
                &self.machine
            }
        }

        impl ::core::ops::DerefMut for #name {
            #[inline]
            fn deref_mut(&mut self) -> &mut __rasm::Machine {
                &mut self.machine
            }
        }

        impl ::core::convert::From<#name> for __rasm::Machine {
            fn from(#machine: #name) -> Self {
                #machine.machine
            }
        }

        /// Takes a machine that began with the same name and declarations.
        impl ::core::convert::TryFrom<__rasm::Machine> for #name {
            type Error = __rasm::Error;

            fn try_from(#machine: __rasm::Machine) -> #result {
                __rasm_embedded::EMBEDDED.adopt(#machine).map(|#machine| Self { machine: #machine })
            }
        }
    }
}

/// The user's doc comment on `name`, if there is one, and then our own `text`.
fn docs(source: &Source, name: Option<&Symbol>, text: &str) -> TokenStream {
    let written = name.and_then(|name| source.document.docs.get(name));
    let docs = written.map_or(text.into(), |written| format!("{written}\n\n{text}"));
    quote!(#[doc = #docs])
}
