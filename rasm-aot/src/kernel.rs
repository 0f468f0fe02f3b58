//! Kernels, as loops over arrays of a fixed length, which LLVM turns into whole vectors.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rasm_plan::ir::{Address, Binary, Kernel, Lanes, Operand, Step, Ty};
use rasm_plan::layout::Element;

use crate::memory::{element_type, position};
use crate::operation::{binary, unary};
use crate::routine::{Emitter, operand, var};

/// The bytes of the widest vector.
const WIDEST: usize = 64;

fn lanes(lanes: Lanes) -> Ident {
    format_ident!("k{}", lanes.0)
}

/// The part of an array that a kernel moves through.
struct Window {
    address: Address,
    /// What has to come before the loop.
    binding: TokenStream,
    /// The slice.
    slice: TokenStream,
    /// The variable for the elements of one round.
    chunk: Ident,
}

impl Emitter<'_> {
    fn window(&self, kernel: &Kernel, address: Address, number: usize) -> Window {
        let is_written = is_written(kernel, address);
        let array = self.borrows.slice(address.array, is_written);
        let first = position(address);
        let get = if is_written { quote!(get_mut) } else { quote!(get) };
        let cut = quote!(#array.#get(#first.wrapping_add(from) as usize..)?.#get(..count)?);
        let area = address.array.area;
        // Two parts of one array cannot both stay borrowed if either is written.
        let is_shared = !area.is_constant()
            && kernel.addresses().any(|other| other != address && other.array.area == area);
        let name = format_ident!("window{number}");
        let (binding, slice) = if is_shared {
            (TokenStream::new(), cut)
        } else {
            (quote!(let #name = #cut;), quote!(#name))
        };
        Window { address, binding, slice, chunk: format_ident!("chunk{number}") }
    }
    pub(crate) fn kernel(&self, kernel: &Kernel) -> TokenStream {
        let mut windows: Vec<Window> = Vec::new();
        for address in kernel.addresses() {
            if !windows.iter().any(|window| window.address == address) {
                windows.push(self.window(kernel, address, windows.len()));
            }
        }
        let cuts = windows.iter().map(|window| &window.binding);
        let narrow = Kernel::SHORTEST as usize;
        let wide = WIDEST / kernel.lane.bytes();
        let known = if let (Operand::Int(from), Operand::Int(to)) = (kernel.from, kernel.to) {
            Some((to - from) as usize)
        } else {
            None
        };
        let rounds = |width| rounds(kernel, &windows, width);
        let rounds = match known {
            _ if wide <= narrow => rounds(narrow),
            Some(count) if count < wide => rounds(narrow),
            Some(_) if kernel.is_repeatable => rounds(wide),
            _ => {
                let (all_wide, all_narrow) = (rounds(wide), rounds(narrow));
                quote!(if count >= #wide { #all_wide } #all_narrow)
            }
        };
        let (from, to) = (operand(kernel.from), operand(kernel.to));
        quote!({
            let (from, count, mut done) = (#from, #to.wrapping_sub(#from) as usize, 0usize);
            #(#cuts)*
            #rounds
        })
    }
}

fn is_written(kernel: &Kernel, address: Address) -> bool {
    kernel.steps.iter().any(|(step, _)| matches!(step, Step::Store(own, _) if *own == address))
}

/// Runs the iterations from `done` on, `width` at a time, for as long as there are so many.
fn rounds(kernel: &Kernel, windows: &[Window], width: usize) -> TokenStream {
    let lane = element_type(kernel.lane);
    let [mut before, mut loads, mut stores, mut after] = [(); 4].map(|()| TokenStream::new());
    let chunk_of =
        |address| windows.iter().find(|own| own.address == address).map(|own| &own.chunk);
    for Window { address, slice: window, chunk, .. } in windows {
        loads.extend(quote!(let mut #chunk = *#window.get(at..)?.first_chunk::<#width>()?;));
        if is_written(kernel, *address) {
            stores.extend(quote!(*#window.get_mut(at..)?.first_chunk_mut::<#width>()? = #chunk;));
        }
    }
    let steps = kernel.steps.iter().enumerate().map(|(number, &(step, ty))| {
        let (own, all) = (lanes(Lanes::new(number)), format_ident!("all{number}"));
        let of = |other: Lanes| quote::ToTokens::into_token_stream(lanes(other));
        let value = match step {
            Step::Splat(value) if ty == Ty::Int => {
                let value = operand(value);
                quote!(#value as #lane)
            }
            Step::Splat(value) => operand(value),
            Step::Index(base) => {
                let base = operand(base);
                quote!((#base.wrapping_add(from).wrapping_add(at as i64) as #lane).wrapping_add(lane as #lane))
            }
            Step::Load(address) => {
                let chunk = chunk_of(address);
                if ty == Ty::Int { quote!(#chunk[lane] as #lane) } else { quote!(#chunk[lane]) }
            }
            Step::Store(address, value) => {
                let chunk = chunk_of(address);
                let value = of(value);
                let element = element_type(address.array.element);
                return quote!(#chunk[lane] = #value as #element;);
            }
            Step::Unary(operation, a) => unary(operation, &of(a), &quote!(#lane)),
            Step::Binary(operation, a, b) => binary(operation, kernel.steps[a.index()].1, &of(a), &of(b)),
            Step::Shift(operation, a, places) => binary(operation, Ty::Int, &of(a), &quote!(#places)),
            Step::Select(condition, a, b) => {
                let [condition, a, b] = [condition, a, b].map(of);
                quote!(if #condition { #a } else { #b })
            }
            Step::Check(condition) => {
                let condition = of(condition);
                before.extend(quote!(let mut #all = [0 as #lane; #width];));
                after.extend(quote!(if #all.iter().fold(0, |any, failed| any | failed) != 0 { return stop(); }));
                return quote!(#all[lane] |= (!#condition as #lane).wrapping_neg(););
            }
            Step::Reduce(total, operation, value) => {
                let (sum, neutral) = match operation {
                    Binary::Add => (Element::I64, 0),
                    Binary::Min => (kernel.lane, kernel.lane.bounds().1),
                    Binary::Max => (kernel.lane, kernel.lane.bounds().0),
                    Binary::And => (kernel.lane, -1),
                    _ => (kernel.lane, 0),
                };
                let (sum, neutral, total, value) = (element_type(sum), operand(neutral.into()), var(total), of(value));
                let part = if ty == Ty::Bool { quote!((part != 0)) } else { quote!((part as i64)) };
                let (whole, next) = (binary(operation, ty, &quote!(#total), &part), binary(operation, Ty::Int, &quote!(#all[lane]), &quote!((#value as #sum))));
                before.extend(quote!(let mut #all = [#neutral as #sum; #width];));
                after.extend(quote!(for part in #all { #total = #whole; }));
                return quote!(#all[lane] = #next;);
            }
        };
        quote!(let #own = #value;)
    });
    let steps: TokenStream = steps.collect();
    let (has_more, at) = if kernel.is_repeatable {
        (quote!(done < count), quote!(done.min(count.wrapping_sub(#width))))
    } else {
        (quote!(done + #width <= count), quote!(done))
    };
    quote!({
        #before
        while #has_more {
            let at = #at;
            #loads
            for lane in 0..#width { #steps }
            #stores
            done = at + #width;
        }
        #after
    })
}
