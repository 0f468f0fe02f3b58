//! Widens the layout of a function for a location or a value that inference did not foresee.
//!
//! The new layout holds all that the old one did, and the newcomer, without the bounds that were
//! inferred. So a function is widened only a few times, and never beyond its declaration. Native
//! code for the old layout is not used again.

use rasm_plan::layout::{Encoding, Layout, Shape};
use rasm_semantics::{Function, FunctionId};
use rasm_syntax::Value;

use super::Store;

/// An encoding, within `declared`, for the values of `own` and of `other`.
fn widened(own: &Encoding, other: &Encoding, declared: &Encoding) -> Encoding {
    if other.is_within(own) {
        return own.clone();
    }
    let joined = declared.specialised(&own.join(other));
    if own.is_within(&joined) && other.is_within(&joined) { joined } else { own.join(declared) }
}

impl Store {
    /// Whether the layout of `function` has room for a value at a location.
    #[inline]
    pub(crate) fn holds(&self, function: FunctionId, arguments: &[Value], value: &Value) -> bool {
        let table = &self.tables[function];
        table.has_place(arguments, &self.heap) && self.heap.holds(table.format, value)
    }

    /// Makes that room. The location and the value are of the types of `declaration`.
    #[inline]
    pub(crate) fn make_room(
        &mut self,
        function: FunctionId,
        declaration: &Function,
        arguments: &[Value],
        value: &Value,
    ) {
        if !self.holds(function, arguments, value) {
            self.widen(function, declaration, arguments, value);
        }
    }

    #[cold]
    fn widen(
        &mut self,
        function: FunctionId,
        declaration: &Function,
        arguments: &[Value],
        value: &Value,
    ) {
        let numbering = self.heap.numbering.clone();
        let Some(declared) = Layout::declared(declaration, &numbering) else { return };
        let table = &self.tables[function];
        let encoding = widened(
            &table.layout.encoding,
            &Encoding::of_value(value, &numbering),
            &declared.encoding,
        );
        let keys: Vec<Encoding> = match &table.layout.shape {
            Shape::Window(axes) => axes.iter().map(|&axis| Encoding::from(axis)).collect(),
            Shape::Sparse(keys) => keys.clone(),
            Shape::Scalar | Shape::Dense(_) => Vec::new(),
        };
        let shape = match declared.shape {
            Shape::Sparse(domains) if !table.has_place(arguments, &self.heap) => {
                let key = |((own, argument), domain): ((&Encoding, &Value), &Encoding)| {
                    let own = domain.specialised(own).join(own);
                    widened(&own, &Encoding::of_value(argument, &numbering), domain)
                };
                Shape::Sparse(keys.iter().zip(arguments).zip(&domains).map(key).collect())
            }
            _ => table.layout.shape.clone(),
        };
        self.lay_out_again(function, Layout::new(shape, encoding));
    }

    /// Boxes each function that has a collection which native code cannot be given: one with an
    /// element that inference did not foresee, or a range that is too long to list.
    pub(super) fn widen_misfits(&mut self) {
        let mut wider = Vec::new();
        for function in (0..self.len()).map(FunctionId::new) {
            let Some(table) = &self.tables.all[function.index()] else { continue };
            let has_misfit = |format, words: &[i64]| {
                let mut objects = (0..words.len())
                    .filter_map(|position| self.heap.object_at(format, words, position));
                objects.any(|handle| self.heap.is_misfit(handle))
            };
            let mut layout = table.layout.clone();
            let mut cells = (0..table.len()).filter(|_| layout.encoding.has_collection());
            if cells.any(|cell| has_misfit(table.format, &self.cell_words(function, cell))) {
                let add = |all: Encoding, cell| {
                    all.join(&Encoding::of_value(&self.value(function, cell), &self.heap.numbering))
                };
                let joined = Encoding::TAGGED
                    .specialised(&(0..table.len()).fold(layout.encoding.clone(), add));
                // If nothing is new, it is the length of a range that does not fit.
                layout.encoding = if joined.erased() == layout.encoding.erased() {
                    Encoding::TAGGED
                } else {
                    joined
                };
            }
            if let Shape::Sparse(keys) = &mut layout.shape
                && keys.iter().any(Encoding::has_collection)
                && (1..table.len()).filter(|&row| table.has_key_in_use(row)).any(|row| {
                    table
                        .key_parts(row, &self.heap)
                        .into_iter()
                        .any(|(format, words)| has_misfit(format, words))
                })
            {
                keys.fill(Encoding::TAGGED);
            }
            if layout != table.layout {
                wider.push((function, Layout::new(layout.shape, layout.encoding)));
            }
        }
        // The new tables have new objects, which wait to be converted in their turn.
        self.heap.forget_misfits();
        wider.into_iter().for_each(|(function, layout)| self.lay_out_again(function, layout));
    }

    /// Moves every location of `function` to a table with `layout`, which holds them all.
    fn lay_out_again(&mut self, function: FunctionId, layout: Layout) {
        let table = &self.tables[function];
        let arity = match &table.layout.shape {
            Shape::Scalar => 0,
            Shape::Dense(axes) | Shape::Window(axes) => axes.len(),
            Shape::Sparse(keys) => keys.len(),
        };
        let entries: Vec<_> = self.entries(function, &vec![None; arity]).collect();
        let indexes = table.indexes.clone();
        let new = self.new_table(function, layout, table.background.clone());
        self.tables.restructure(function, |table| {
            *table = new;
            indexes.into_iter().for_each(|bound| table.index_by(bound));
        });
        self.tables.due.retain(|&own| own != function);
        for (arguments, value) in entries {
            let cell = self.claim(function, &arguments);
            self.set(function, cell, &value);
        }
        self.has_new_layout = true;
        self.is_prepared = false;
    }
}
