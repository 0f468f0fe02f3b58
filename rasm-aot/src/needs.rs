//! What the code needs of the runtime, as a function that says so.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use rasm_plan::layout::{Encoding, Form, Ordinal};
use rasm_plan::{Constant, Needs, Origin, Pool, Root};
use rasm_semantics::{FunctionId, TermId};

/// The function `needs`. It takes the values of the constants from the program, where they are anyway.
pub(crate) fn function(needs: &Needs, pool: &Pool) -> TokenStream {
    let Needs { buffered, marked, indexes, has_calls, largest_unchecked, .. } = needs;
    let functions = |all: &[FunctionId]| {
        let numbers = all.iter().map(|function| function.0);
        quote!(::std::vec![#(FunctionId(#numbers)),*])
    };
    let buffered = functions(buffered);
    let marked = functions(marked);
    let indexes = indexes
        .iter()
        .map(|&(FunctionId(function), bound)| quote!((FunctionId(#function), #bound)));
    let constants = pool.iter().map(|(constant, origin)| self::constant(constant, origin));
    quote! {
        fn needs(program: &Program) -> Needs {
            Needs {
                buffered: #buffered,
                marked: #marked,
                indexes: ::std::vec![#(#indexes),*],
                constants: ::std::vec![#(#constants),*],
                has_calls: #has_calls,
                largest_unchecked: #largest_unchecked,
            }
        }
    }
}

fn constant(constant: &Constant, origin: Option<&Origin>) -> TokenStream {
    let (Constant::Format(of) | Constant::Value(_, of)) = constant;
    let of = encoding(of);
    let Some(Origin { root, path }) = origin else { return quote!(Constant::Format(#of)) };
    let root = match *root {
        Root::Term(FunctionId(function), TermId(term)) => {
            quote!(Root::Term(FunctionId(#function), TermId(#term)))
        }
        Root::Constant(FunctionId(function)) => quote!(Root::Constant(FunctionId(#function))),
    };
    quote!(Constant::Value(Origin { root: #root, path: ::std::vec![#(#path),*] }.value(program), #of))
}

fn encoding(Encoding { form, is_optional }: &Encoding) -> TokenStream {
    let form = match form {
        Form::Nothing => quote!(Nothing),
        Form::Float => quote!(Float),
        Form::Tagged => quote!(Tagged),
        Form::Ordinal(Ordinal { tag, low, high }) => {
            let tag = format_ident!("{}", format!("{tag:?}"));
            quote!(Ordinal(Numbers { tag: Tag::#tag, low: #low, high: #high }))
        }
        Form::Tuple(parts) => {
            let parts = parts.iter().map(encoding);
            quote!(Tuple([#(#parts),*].into()))
        }
        Form::Collection(sort, element) => {
            let sort = format_ident!("{}", format!("{sort:?}"));
            let element = encoding(element);
            quote!(Collection(Collection::#sort, #element.into()))
        }
    };
    quote!(Encoding { form: Form::#form, is_optional: #is_optional })
}
