//! The native step of a machine's first program, as safe Rust.
//!
//! Each routine becomes a function of the store `s`, the pending writes `w` and the frame `f`, which
//! gives `None` where it stops.

mod kernel;
mod memory;
mod operation;
mod routine;

use proc_macro2::TokenStream;
use quote::quote;
use rasm_plan::ir::Linkage;
use rasm_plan::{Method, Needs, Openings, Options, Plan, Unit};
use rasm_semantics::Program;

use routine::{name_of, routine};

/// An expression of the type `Option<&'static rasm::__private::Precompiled>`.
///
/// It is placed in a module of its own, where only the prelude is in scope.
pub(crate) fn native_code(program: &Program) -> TokenStream {
    let openings = Openings::default();
    let plan = Plan::new(program, Options::default(), &openings);
    let units = plan.units();
    let routines = units
        .iter()
        .flat_map(|unit| (0..unit.routines.len()).map(move |number| routine(unit, number)));
    let (needs, steps, exported) =
        (needs(&plan.needs(&units)), name_of(Plan::STEPS, 0), exported(&units));
    quote!({
        // Code that range analysis has shown to be dead may look wrong to rustc.
        #[allow(unused, arithmetic_overflow, unconditional_panic, clippy::all, clippy::pedantic, clippy::nursery)]
        mod native {
            use ::rasm::__private::*;
            use ::std::borrow::Cow;

            pub(super) static CODE: Precompiled = Precompiled { needs: #needs, steps: |s, w, f| Exit::of(#steps(s, w, f)), exported };
            #exported
            #(#routines)*
        }
        Some(&native::CODE)
    })
}

fn needs(Needs { written, indexes, has_calls }: &Needs) -> TokenStream {
    let written = written.iter().map(|&(function, method)| {
        let method = match method {
            Method::Slot => quote!(Slot),
            Method::Buffer { is_steady } => quote!(Buffer { is_steady: #is_steady }),
            Method::Log => quote!(Log),
            Method::Multiset => quote!(Multiset),
        };
        let function = function.0;
        quote!((FunctionId(#function), Method::#method))
    });
    let indexes = indexes.iter().map(|&(function, words)| {
        let function = function.0;
        quote!((FunctionId(#function), #words))
    });
    quote!(Needs { written: Cow::Borrowed(&[#(#written),*]), indexes: Cow::Borrowed(&[#(#indexes),*]), has_calls: #has_calls })
}

fn exported(units: &[Unit]) -> TokenStream {
    let arms = units.iter().flat_map(|unit| {
        let exported = unit
            .routines
            .iter()
            .enumerate()
            .filter(|(_, routine)| routine.linkage == Linkage::Exported);
        exported.map(|(number, _)| {
            let (function, name) = (unit.function.0, name_of(unit.function, number));
            quote!((#function, #number) => #name(s, arguments, f),)
        })
    });
    quote! {
        fn exported(unit: FunctionId, routine: usize, arguments: &[i64], s: &Store, f: &mut Frame) -> Option<Words> {
            match (unit.0, routine) { #(#arms)* _ => None }
        }
    }
}
