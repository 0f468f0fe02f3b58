//! Arrays. Before a loop they are borrowed once and cut to their known lengths, which lets the
//! optimiser drop most bounds checks.
//!
//! A helper that may move arrays needs them all to itself. Where a loop calls one only seldom, it
//! still has them borrowed, and borrows them again after each such call.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use rasm_plan::ir::{Access, Address, Area, Array, Effects, Operand, Routine, Stmt, arrays_of};
use rasm_plan::layout::Element;
use rasm_semantics::FunctionId;

use crate::routine::operand;

/// No loop borrows its arrays again more often than this in all, so that its code stays small.
const MOST_BORROWS: usize = 192;
/// Nor after more calls than this that are not rare.
const MOST_FREQUENT_CALLS: usize = 4;

/// The arrays that have been borrowed for the loop around this point.
#[derive(Default)]
pub(crate) struct Borrows {
    /// Ascending by function.
    arrays: Vec<Array>,
    /// Whether the loop writes to the state.
    is_exclusive: bool,
}

pub(crate) fn element_type(element: Element) -> Ident {
    format_ident!("{}", element.to_string())
}

/// `index + offset`, as an `i64`.
pub(crate) fn position(Address { index, offset, .. }: Address) -> TokenStream {
    let start = operand(index);
    let rest = operand(offset.into());
    match (index, offset) {
        (Operand::ZERO, _) => rest,
        (_, 0) => start,
        _ => quote!(#start.wrapping_add(#rest)),
    }
}

impl Borrows {
    /// One check of the store's words, for all that `routine` uses.
    pub(crate) fn words_of(routine: &Routine) -> Option<TokenStream> {
        let len =
            arrays_of(routine.body.walk()).into_iter().find(|array| array.area == Area::Words)?.len;
        Some(quote!(if t.words.len() < #len { return stop(); }))
    }

    /// Borrows what the loop `stmt` uses, unless that has been done, or the loop too often needs all
    /// of the tables for something else.
    pub(crate) fn begin(&mut self, stmt: &Stmt) -> Option<TokenStream> {
        let mut arrays = arrays_of(stmt.walk());
        arrays.retain(|array| array.area.function().is_some());
        arrays.sort_by_key(|array| array.area.function());
        let is_exclusive = stmt.walk().any(|stmt| match stmt {
            Stmt::Store(Address { array, .. }, _) | Stmt::Copy { to: array, .. } => {
                matches!(array.area, Area::Column(..))
            }
            _ => false,
        });
        let interrupting = |stmt: &Stmt| match stmt {
            Stmt::Call(callee, ..) if interrupts(callee.access(), is_exclusive) => {
                Some(callee.effects())
            }
            _ => None,
        };
        let interruptions = stmt.walk().filter_map(interrupting).count();
        // Once for each iteration, borrowing again costs no more than finding each array at its use.
        let mut inner_loops = stmt.walk().skip(1).filter(|inner| matches!(inner, Stmt::For(_)));
        let is_frequent = |effects: Effects| !effects.contains(Effects::IS_RARE);
        let are_rare = stmt.walk().filter_map(interrupting).filter(|&own| is_frequent(own)).count()
            <= MOST_FREQUENT_CALLS
            && !inner_loops.any(|inner| inner.walk().filter_map(interrupting).any(is_frequent));
        if !self.arrays.is_empty()
            || arrays.is_empty()
            || !are_rare
            || interruptions * arrays.len() > MOST_BORROWS
        {
            return None;
        }
        *self = Self { arrays, is_exclusive };
        let names = self.arrays.iter().map(|array| name(array.area));
        let borrowing = self.borrowing();
        Some(quote!(#(let mut #names;)* #borrowing))
    }

    pub(crate) fn end(&mut self) {
        *self = Self::default();
    }

    /// What has to follow a call that has `access`.
    pub(crate) fn after_call(&self, access: Access) -> Option<TokenStream> {
        (!self.arrays.is_empty() && interrupts(access, self.is_exclusive)).then(|| self.borrowing())
    }

    /// Sets the variable of each array.
    fn borrowing(&self) -> TokenStream {
        let (pending, stored): (Vec<Array>, Vec<Array>) =
            self.arrays.iter().partition(|array| array.area.is_pending());
        let mut code = TokenStream::new();
        for (arrays, all, is_exclusive) in
            [(stored, quote!(t.all), self.is_exclusive), (pending, quote!(w.functions), true)]
        {
            let by_function: Vec<&[Array]> = arrays
                .chunk_by(|one, other| one.area.function() == other.area.function())
                .collect();
            let numbers: Vec<usize> = by_function
                .iter()
                .filter_map(|own| own[0].area.function())
                .map(FunctionId::index)
                .collect();
            let owners: Vec<Ident> =
                numbers.iter().map(|number| format_ident!("owner{number}")).collect();
            code.extend(match is_exclusive {
                _ if owners.is_empty() => continue,
                true => quote!(let [#(#owners),*] = #all.get_disjoint_mut([#(#numbers),*]).ok()?;),
                false => quote!(#(let #owners = #all.get(#numbers)?;)*),
            });
            by_function
                .iter()
                .zip(&owners)
                .for_each(|(own, owner)| code.extend(borrowing_from(owner, own, is_exclusive)));
        }
        quote!({ #code })
    }

    /// The elements of `array`, to read or to write to.
    pub(crate) fn slice(
        &self,
        Array { area, element, .. }: Array,
        is_written: bool,
    ) -> TokenStream {
        let element = element_type(element);
        let name = name(area);
        match area {
            Area::Words => quote!(t.words),
            Area::Registers => quote!(f.registers),
            Area::Random => quote!(f.random()),
            Area::Constants => quote!(f.constants),
            Area::Scratch => quote!(f.scratch),
            Area::Recorded => quote!(f.recorded),
            Area::Bindings => quote!(f.bindings),
            Area::Log => quote!(w.log),
            Area::Cursors => quote!(w.cursors),
            Area::Arguments => quote!(arguments),
            Area::Literals => unreachable!("a first program has no open literals"),
            _ if !self.arrays.is_empty() => quote!(#name),
            Area::Column(FunctionId(function), column) if is_written => {
                quote!(t.column_mut::<#element>(#function, #column as usize))
            }
            Area::Column(FunctionId(function), column) => {
                quote!(t.column::<#element>(#function, #column as usize))
            }
            Area::NextColumn(FunctionId(function), column) => {
                quote!(w.next::<#element>(#function, #column as usize))
            }
            Area::Latest(FunctionId(function)) => quote!(w.latest(#function)),
            Area::Keys(FunctionId(function)) => quote!(t.rows(#function).keys()),
            Area::Extents(FunctionId(function)) => quote!(t.rows(#function)),
        }
    }

    /// The rows of a sparse function.
    pub(crate) fn rows(&self, function: FunctionId) -> TokenStream {
        self.slice(Array::of_words(Area::Extents(function), 0), false)
    }

    fn element(&self, address: Address, is_written: bool) -> TokenStream {
        let slice = self.slice(address.array, is_written);
        let position = position(address);
        match address.array.area {
            Area::Words | Area::Registers | Area::Random | Area::Cursors => {
                quote!(#slice[#position as usize])
            }
            _ if is_written => quote!(*#slice.get_mut(#position as usize)?),
            _ => quote!(*#slice.get(#position as usize)?),
        }
    }

    pub(crate) fn load(&self, address: Address) -> TokenStream {
        let element = self.element(address, false);
        if address.array.area != Area::Random
            && matches!(address.array.element, Element::I64 | Element::F64)
        {
            element
        } else {
            quote!(#element as i64)
        }
    }

    pub(crate) fn copy(&self, from: Array, to: Array) -> TokenStream {
        let len = from.len;
        let from = self.slice(from, false);
        let to = self.slice(to, true);
        quote!(*#to.first_chunk_mut::<#len>()? = *#from.first_chunk::<#len>()?;)
    }

    pub(crate) fn store(&self, address: Address, value: Operand) -> TokenStream {
        let element = self.element(address, true);
        let value = operand(value);
        quote!(#element = #value as _;)
    }
}

/// Whether a call with `access` cannot be made while arrays are borrowed.
fn interrupts(access: Access, is_exclusive: bool) -> bool {
    access == Access::Write || access == Access::Read && is_exclusive
}

/// Sets the variables of the `arrays` of one function, whose table or pending writes are in `owner`.
fn borrowing_from(owner: &Ident, arrays: &[Array], is_exclusive: bool) -> TokenStream {
    let is_pending = arrays[0].area.is_pending();
    let mut code = match (is_pending, is_exclusive) {
        (true, _) => quote!(let FunctionWrites { latest, next: columns, .. } = #owner;),
        (false, true) => quote!(let Table { rows, columns, .. } = #owner.as_mut()?;),
        (false, false) => quote!(let Table { rows, columns, .. } = #owner.as_ref()?;),
    };
    let column_of = |array: &Array| match array.area {
        Area::Column(_, column) | Area::NextColumn(_, column) => Some(usize::from(column)),
        _ => None,
    };
    let count = arrays.iter().filter_map(column_of).max().map_or(0, |last| last + 1);
    let columns = (0..count).map(|column| format_ident!("column{column}"));
    let (reference, of, get) = if is_exclusive {
        (quote!(&mut), quote!(of_mut), quote!(get_mut))
    } else {
        (quote!(&), quote!(of), quote!(get))
    };
    code.extend(
        (count > 0).then(
            || quote!(let [#(#columns,)* ..] = #reference columns[..] else { return stop() };),
        ),
    );
    for array in arrays {
        let name = name(array.area);
        let element = element_type(array.element);
        let range = known_range(*array);
        code.extend(
            match (array.area, column_of(array).map(|column| format_ident!("column{column}"))) {
                (_, Some(column)) => {
                    quote!(#name = <#element as Item>::#of(#column).#get(#range)?;)
                }
                (Area::Latest(_), _) => quote!(#name = latest.get_mut(#range)?;),
                (Area::Keys(_), _) => quote!(#name = rows.keys();),
                _ => quote!(#name = &*rows;),
            },
        );
    }
    code
}

fn name(area: Area) -> Ident {
    format_ident!("array_{}", area.to_string())
}

/// The elements that the code can use. A length below two is that of a sparse function, which grows.
fn known_range(Array { len, .. }: Array) -> TokenStream {
    if len < 2 { quote!(..) } else { quote!(..#len) }
}
