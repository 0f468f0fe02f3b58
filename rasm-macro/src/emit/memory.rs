//! Arrays. Before a loop they are borrowed once and cut to their known lengths, which lets the
//! optimiser drop most bounds checks.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rasm_plan::ir::{Address, Area, Array, Expr, Operand, Routine, Stmt, arrays_of};
use rasm_plan::layout::Element;
use rasm_semantics::FunctionId;

use super::routine::operand;

/// Whether the arrays have been borrowed for the loop around this point.
#[derive(Default)]
pub(super) struct Borrows {
    is_active: bool,
}

pub(super) fn element_type(element: Element) -> Ident {
    format_ident!("{}", format!("{element:?}").to_lowercase())
}

/// `index + offset`, as an `i64`.
pub(super) fn position(Address { index, offset, .. }: Address) -> TokenStream {
    let (start, rest) = (operand(index), operand(offset.into()));
    match (index, offset) {
        (Operand::ZERO, _) => rest,
        (_, 0) => start,
        _ => quote!(#start.wrapping_add(#rest)),
    }
}

/// Whether `area` is reached afresh each time, since it is not one function's own.
fn is_shared(area: Area) -> bool {
    area.function().is_none()
}

impl Borrows {
    /// One check of the store's words, for all that `routine` uses.
    pub(super) fn words_of(routine: &Routine) -> Option<TokenStream> {
        let len =
            arrays_of(routine.body.walk()).into_iter().find(|array| array.area == Area::Words)?.len;
        Some(quote!(if s.words.len() < #len { return stop(); }))
    }

    /// Borrows what the loop `stmt` uses, unless that has been done, or the loop needs all of the
    /// store or of the pending writes for something else.
    pub(super) fn begin(&mut self, stmt: &Stmt) -> Option<TokenStream> {
        let stmts = || {
            [stmt].into_iter().chain(
                if let Stmt::For(each) = stmt { Some(each.body.walk()) } else { None }
                    .into_iter()
                    .flatten(),
            )
        };
        let commits = |stmt: &Stmt| matches!(stmt, Stmt::Store(address, _) if address.array.area == Area::Words);
        if self.is_active || stmts().any(|stmt| stmt.calls_rule() || commits(stmt)) {
            return None;
        }
        let (pending, constant): (Vec<Array>, Vec<Array>) = arrays_of(stmts())
            .into_iter()
            .filter(|array| !is_shared(array.area))
            .partition(|array| array.area.is_pending());
        let mut bindings = TokenStream::new();
        for &array in &constant {
            let (name, whole, range) = (name(array.area), self.slice(array), known_range(array));
            bindings.extend(quote!(let #name = #whole.get(#range)?;));
        }
        let (names, slots) = (
            pending.iter().map(|array| name(array.area)),
            pending.iter().map(|array| array.area.slot()),
        );
        bindings.extend(
            (!pending.is_empty()).then(
                || quote!(let [#(#names),*] = w.arrays.get_disjoint_mut([#(#slots),*]).ok()?;),
            ),
        );
        for &array in &pending {
            let (name, element, range) =
                (name(array.area), element_type(array.element), known_range(array));
            bindings
                .extend(quote!(let #name = <#element as Item>::of_mut(#name).get_mut(#range)?;));
        }
        let mut searched: Vec<FunctionId> = stmts()
            .filter_map(
                |stmt| if let Stmt::Let(_, Expr::Find(f, _)) = stmt { Some(*f) } else { None },
            )
            .collect();
        searched.sort_unstable();
        searched.dedup();
        for function in searched {
            let (name, rows) = (rows_name(function), self.rows(function));
            bindings.extend(quote!(let #name = #rows;));
        }
        self.is_active = true;
        Some(bindings)
    }

    pub(super) fn end(&mut self) {
        self.is_active = false;
    }

    /// The elements of `array`.
    pub(super) fn slice(&self, Array { area, element, .. }: Array) -> TokenStream {
        let (element, slot, name) = (element_type(element), area.slot(), name(area));
        match area {
            Area::Words => quote!(s.words),
            Area::NextWords => quote!(w.words),
            Area::Status => quote!(w.status),
            Area::Registers => quote!(f.registers),
            Area::Arguments => quote!(arguments),
            _ if self.is_active => quote!(#name),
            Area::Payloads(FunctionId(function)) => quote!(s.payloads::<#element>(#function)),
            Area::Tags(FunctionId(function)) => quote!(s.tags(#function)),
            Area::Keys(FunctionId(function)) => quote!(s.rows(#function).keys()),
            _ => quote!(w.area::<#element>(#slot)),
        }
    }

    pub(super) fn rows(&self, function: FunctionId) -> TokenStream {
        let (name, number) = (rows_name(function), function.0);
        if self.is_active { quote!(#name) } else { quote!(s.rows(#number)) }
    }

    fn element(&self, address: Address, get: &TokenStream) -> TokenStream {
        let (slice, position) = (self.slice(address.array), position(address));
        match address.array.area {
            Area::Words | Area::Registers => quote!(#slice[#position as usize]),
            _ => quote!(*#slice.#get(#position as usize)?),
        }
    }

    pub(super) fn load(&self, address: Address) -> TokenStream {
        let element = self.element(address, &quote!(get));
        if matches!(address.array.element, Element::I64 | Element::F64) {
            element
        } else {
            quote!(#element as i64)
        }
    }

    pub(super) fn store(&self, address: Address, value: Operand) -> TokenStream {
        let (element, value, of) = (
            self.element(address, &quote!(get_mut)),
            operand(value),
            element_type(address.array.element),
        );
        quote!(#element = #value as #of;)
    }

    pub(super) fn copy(&self, from: Array, to: Array) -> TokenStream {
        let (source, target, len) = (self.slice(from), self.slice(to), from.len);
        quote!(#target.get_mut(..#len)?.copy_from_slice(#source.get(..#len)?);)
    }
}

fn name(area: Area) -> Ident {
    format_ident!("a{}", area.slot())
}

fn rows_name(function: FunctionId) -> Ident {
    format_ident!("rows{}", function.0)
}

/// The elements that the code can use. A length below two is that of a sparse function, which grows.
fn known_range(Array { len, .. }: Array) -> TokenStream {
    if len < 2 { quote!(..) } else { quote!(..#len) }
}
