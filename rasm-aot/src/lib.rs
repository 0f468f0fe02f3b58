//! Translates the IR of a machine's first program to safe Rust, for the `rasm!` macro.
//!
//! Each routine becomes a function of the tables `t`, the pending writes `w`, the heap `h` and the
//! frame `f`, which gives `None` where it stops.

#![forbid(unsafe_code)]

mod kernel;
mod memory;
mod needs;
mod operation;
mod routine;

use proc_macro2::TokenStream;
use quote::quote;
use rasm_plan::ir::Linkage;
use rasm_plan::layout::Schema;
use rasm_plan::{Options, Plan, Unit};
use rasm_semantics::Program;

use routine::{name_of, routine};

/// The items of a module with the static `CODE`, a `rasm::__private::Precompiled` for `program`.
///
/// `library` is the path by which that module reaches the crate `rasm`.
pub fn native_code(program: &Program, library: &TokenStream) -> TokenStream {
    let schema = Schema::of(program);
    let plan = Plan::fresh(program, &schema, Options::default());
    let units = plan.units();
    let routines = units
        .iter()
        .flat_map(|unit| (0..unit.routines.len()).map(move |number| routine(unit, number)));
    let needs = needs::function(&plan.needs(&units), &plan.into_pool());
    let steps = name_of(Plan::STEPS, 0);
    let exported = exported(&units);
    quote! {
        use ::std::prelude::v1::*;
        use #library::__private::*;

        pub(super) static CODE: Precompiled =
            Precompiled { needs, steps: |t, w, h, f| Exit::of(#steps(t, w, h, f)), exported };

        #needs
        #exported
        #(#routines)*
    }
}

fn exported(units: &[Unit]) -> TokenStream {
    let arms = units.iter().flat_map(|unit| {
        let exported = unit
            .routines
            .iter()
            .enumerate()
            .filter(|(_, routine)| routine.linkage == Linkage::Exported);
        exported.map(|(number, _)| {
            let function = unit.function.0;
            let name = name_of(unit.function, number);
            quote!((#function, #number) => #name(t, arguments, h, f).map(drop),)
        })
    });
    quote! {
        fn exported(unit: FunctionId, routine: usize, arguments: &[i64], t: &Tables, h: &mut Heap, f: &mut Frame) -> Option<()> {
            match (unit.0, routine) { #(#arms)* _ => None }
        }
    }
}
