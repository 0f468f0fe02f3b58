//! The machine's source and its native step, as a static of the user's program.

use proc_macro2::TokenStream;
use quote::quote;

use crate::source::Source;

/// A module `__rasm_embedded` with the static `EMBEDDED`. In it, no name of the user's is in scope.
pub(super) fn module(source: &Source, library: &TokenStream) -> TokenStream {
    let Source { text, document, program, name: machine } = source;
    let text_of = |id| text.sources.text(id).unwrap_or_default();
    let (name, own) = (text.sources.name(text.root).unwrap_or_default(), text_of(text.root));
    let (path, first_line) = (text.file.as_deref().unwrap_or_default(), text.first_line);
    let (paths, texts): (Vec<_>, Vec<_>) =
        document.files.iter().map(|(path, id)| (path, text_of(*id))).unzip();
    // Only a file that rustc itself reads makes cargo build again when it changes.
    let read = text.file.iter().chain(paths.iter().copied());
    let read = read.map(|path| text.folder.join(path).to_string_lossy().into_owned());
    let (spellings, names): (Vec<_>, Vec<_>) = text.resolved.iter().cloned().unzip();
    let native = rasm_aot::native_code(program, library);
    quote! {
        mod __rasm_embedded {
            use #library::__private::{Embedded, EmbeddedText};

            #(const _: &[u8] = ::core::include_bytes!(#read);)*

            pub(super) static EMBEDDED: Embedded = Embedded::new(
                EmbeddedText {
                    machine: #machine,
                    name: #name,
                    first_line: #first_line,
                    text: #own,
                    path: #path,
                    resolved: &[#((#spellings, #names)),*],
                    files: &[#((#paths, #texts)),*],
                },
                &native::CODE,
            );

            // Code that range analysis has shown to be dead may look wrong to rustc.
            #[allow(unused, arithmetic_overflow, unconditional_panic, clippy::all, clippy::pedantic, clippy::nursery)]
            mod native {
                #native
            }
        }
    }
}
