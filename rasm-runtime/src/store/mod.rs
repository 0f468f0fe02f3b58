//! The state of a machine, in one form for all engines.

mod array;
mod rows;
mod sweep;
mod table;
mod tables;
mod widen;

use std::sync::Arc;

use rasm_plan::layout::{Layout, Schema, Shape, first_word};
use rasm_semantics::{Arguments, Function, FunctionId, State};
use rasm_syntax::Value;

pub use array::{Array, Item};
pub use rows::Rows;
pub(crate) use rows::{are_same, hash_words, selected};
pub use table::Table;
pub use tables::Tables;

use crate::heap::{Heap, ValueWords};

/// Every location of a machine.
#[derive(Clone, Debug)]
pub struct Store {
    pub(crate) tables: Tables,
    pub(crate) heap: Heap,
    /// The layouts with which the functions of the first program start.
    first: Arc<Schema>,
    /// Whether native code can run without [`Store::prepare`] first.
    pub(crate) is_prepared: bool,
    /// Whether a layout has been widened since native code was last chosen.
    pub(crate) has_new_layout: bool,
}

/// The tables and the heap as a state to read, where they cannot be borrowed as one.
#[derive(Clone, Copy)]
pub(crate) struct View<'s> {
    pub(crate) tables: &'s Tables,
    pub(crate) heap: &'s Heap,
}

impl Store {
    /// A store without functions, for a machine whose first program has this schema.
    pub(crate) fn new(first: Arc<Schema>) -> Self {
        let heap = Heap::new(first.numbering.clone());
        Self { tables: Tables::default(), heap, first, is_prepared: false, has_new_layout: false }
    }

    /// Another for the same machine.
    #[cfg(feature = "serde")]
    pub(crate) fn emptied(&self) -> Self {
        Self::new(self.first.clone())
    }

    #[inline]
    pub(crate) fn view(&self) -> View<'_> {
        View { tables: &self.tables, heap: &self.heap }
    }

    /// The number of functions, whether state or not.
    pub(crate) fn len(&self) -> usize {
        self.tables.all.len()
    }

    /// How each function lies now.
    pub(crate) fn schema(&self) -> Schema {
        self.tables.schema(self.first.numbering.clone())
    }

    /// Whether each function lies as `schema` says.
    pub(crate) fn has_schema(&self, schema: &Schema) -> bool {
        self.tables.has_schema(schema)
    }

    /// The layout for the next function, if that is state. An inferred array may take only a small
    /// share of `memory`, since the machine might have left it nearly empty.
    pub(crate) fn next_layout(&self, function: &Function, memory: u64) -> Option<Layout> {
        let Some(first) = self.first.layouts.get(self.len()) else {
            return Layout::guessed(function, &self.first.numbering);
        };
        let first = first.clone()?;
        let is_too_large = matches!(first.shape, Shape::Window(_))
            && first.cells().is_some_and(|cells| (cells * first.cell_bytes()) as u64 > memory / 8);
        if is_too_large { Layout::declared(function, &self.first.numbering) } else { Some(first) }
    }

    /// Adds the next function. If it is state, it has a layout, and perhaps one initial value.
    pub(crate) fn push(
        &mut self,
        declaration: &Function,
        layout: Option<Layout>,
        background: Option<Value>,
    ) {
        let function = FunctionId::new(self.len());
        self.tables.words.resize(first_word(FunctionId(function.0 + 1)), 0);
        let table = layout.map(|mut layout| {
            let format = self.heap.formats.id(&layout.encoding);
            if background.as_ref().is_some_and(|value| !self.heap.holds(format, value)) {
                let declared = Layout::declared(declaration, &self.first.numbering);
                layout =
                    Layout::new(layout.shape, declared.map_or(layout.encoding, |own| own.encoding));
            }
            self.new_table(function, layout, background)
        });
        self.tables.bytes += table.as_ref().map_or(0, Table::bytes);
        self.tables.all.push(table);
        self.tables.moved = None;
        self.is_prepared = false;
    }

    fn new_table(
        &mut self,
        function: FunctionId,
        layout: Layout,
        background: Option<Value>,
    ) -> Table {
        let format = self.heap.formats.id(&layout.encoding);
        let is_shared = layout.shape != Shape::Scalar;
        let words =
            background.as_ref().and_then(|value| self.heap.stored(format, value, is_shared));
        let words =
            words.unwrap_or_else(|| ValueWords::from_slice(self.heap.formats.blank(format)));
        let scalar =
            &mut self.tables.words[first_word(function)..first_word(FunctionId(function.0 + 1))];
        scalar.fill(0);
        if !is_shared {
            scalar[..words.len()].copy_from_slice(&words);
        }
        Table::new(layout, background, &words, &mut self.heap)
    }

    /// Removes all but the first `len` functions.
    pub(crate) fn truncate(&mut self, len: usize) {
        let tables = &mut self.tables;
        tables.bytes -= tables.all.drain(len..).flatten().map(|table| table.bytes()).sum::<u64>();
        tables.words.truncate(first_word(FunctionId::new(len)));
        tables.due.retain(|function| function.index() < len);
        tables.moved = None;
    }

    /// From now on, keeps the rows of a sparse function grouped as `index` says.
    pub(crate) fn index_by(&mut self, (function, bound): rasm_plan::Index) {
        if !self.tables[function].indexes.contains(&bound) {
            self.tables.restructure(function, |table| table.index_by(bound));
        }
    }

    #[inline]
    fn cell_words(&self, function: FunctionId, cell: usize) -> ValueWords {
        self.view().cell_words(function, cell)
    }

    /// The value of one cell.
    #[inline]
    pub(crate) fn value(&self, function: FunctionId, cell: usize) -> Value {
        self.view().value(function, cell)
    }

    /// The cell of a location that the layout has a place for. It stays the same until the store
    /// is next tidied or widened.
    #[inline]
    pub(crate) fn claim(&mut self, function: FunctionId, arguments: &[Value]) -> usize {
        let table = &self.tables[function];
        let cell = table.cell(arguments, &self.heap);
        if cell != 0 || table.key_formats.is_empty() {
            return cell;
        }
        let key = table.make_key(arguments, &mut self.heap);
        self.is_prepared = false;
        self.tables.claim(function, &key)
    }

    /// Sets a claimed cell to a value that the layout holds.
    #[inline]
    pub(crate) fn set(&mut self, function: FunctionId, cell: usize, value: &Value) {
        let format = self.tables[function].format;
        let mut words =
            self.heap.stored(format, value, false).expect("the layout has been widened for it");
        self.tables.exchange(function, cell, &mut words);
        self.tables.fall_out_of_step(function);
        if self.heap.formats[format].has_references {
            for position in 0..words.len() {
                self.heap
                    .object_at(format, &words, position)
                    .into_iter()
                    .for_each(|old| self.heap.disown(old));
            }
            self.is_prepared &= !self.heap.has_unconverted() && !self.heap.is_due();
        }
    }

    /// Sets a location in the domain of `declaration` to a value of its type.
    #[inline]
    pub(crate) fn write(
        &mut self,
        function: FunctionId,
        declaration: &Function,
        arguments: &[Value],
        value: &Value,
    ) {
        self.make_room(function, declaration, arguments, value);
        let cell = self.claim(function, arguments);
        self.set(function, cell, value);
    }

    /// Gives back the memory of rows and of objects that no longer say anything, if that is due.
    /// No step may be under way. The state may take `memory` in all.
    #[inline]
    pub(crate) fn tidy(&mut self, memory: u64) {
        while let Some(function) = self.tables.due.pop() {
            self.tables.restructure(function, |table| table.sweep(&mut self.heap));
            self.is_prepared = false;
        }
        if self.heap.is_due() {
            self.collect_garbage(memory);
        }
    }

    pub(crate) fn collect_garbage(&mut self, memory: u64) {
        let tables = &self.tables;
        let keys = |table: &Table| {
            table
                .key_formats
                .iter()
                .map(|&format| (format, self.heap.formats[format].width))
                .collect()
        };
        let keys: Vec<Vec<_>> =
            tables.all.iter().map(|table| table.as_ref().map_or(Vec::new(), keys)).collect();
        self.heap.collect(memory.saturating_sub(tables.bytes), |marker| {
            for (index, (table, keys)) in tables.all.iter().zip(&keys).enumerate() {
                let Some(table) = table else { continue };
                let width = table.layout.encoding.width();
                let cells = if marker.has_references(table.format) { table.len() } else { 0 };
                for cell in 0..cells {
                    marker.mark_value(
                        table.format,
                        &tables.cell_words(FunctionId::new(index), cell, width),
                    );
                }
                if keys.iter().any(|&(format, _)| marker.has_references(format)) {
                    for row in (1..table.len()).filter(|&row| table.has_key_in_use(row)) {
                        let mut rest = table.rows.key(row);
                        keys.iter().for_each(|&(format, width)| {
                            marker.mark_value(format, rest.split_off(..width).unwrap_or_default())
                        });
                    }
                }
            }
        });
    }

    /// Tidies, and gives every collection its native form.
    pub(crate) fn prepare(&mut self, memory: u64) {
        self.tidy(memory);
        while !self.heap.convert_stored() {
            self.widen_misfits();
            self.tidy(memory);
        }
    }

    /// The memory that the state takes, as estimated.
    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        self.tables.bytes.saturating_add(self.heap.bytes())
    }

    /// See [`View::entries`].
    pub(crate) fn entries<'a>(
        &'a self,
        function: FunctionId,
        pattern: &'a [Option<Value>],
    ) -> impl Iterator<Item = (Arguments, Value)> + 'a {
        self.view().entries(function, pattern)
    }
}

impl<'s> View<'s> {
    #[inline]
    fn cell_words(self, function: FunctionId, cell: usize) -> ValueWords {
        self.tables.cell_words(
            function,
            cell,
            self.heap.formats[self.tables[function].format].width,
        )
    }

    #[inline]
    fn value(self, function: FunctionId, cell: usize) -> Value {
        self.heap.decode(self.tables[function].format, &self.cell_words(function, cell))
    }

    /// The value of a function without arguments.
    #[inline]
    pub(crate) fn scalar(self, function: FunctionId) -> Value {
        self.value(function, 0)
    }

    /// The locations of `function` that agree with `pattern` and differ from the background, with
    /// their values, in no particular order.
    fn entries(
        self,
        function: FunctionId,
        pattern: &'s [Option<Value>],
    ) -> impl Iterator<Item = (Arguments, Value)> + 's {
        let table = &self.tables[function];
        table.candidates(pattern, self.heap).into_iter().filter_map(move |cell| {
            let value = self.value(function, cell as usize);
            if table.background.as_ref() == Some(&value) {
                return None;
            }
            let arguments = table.arguments(cell as usize, self.heap);
            let agrees = |(wanted, own): (&Option<Value>, _)| {
                wanted.as_ref().is_none_or(|wanted| wanted == own)
            };
            pattern.iter().zip(&arguments).all(agrees).then_some((arguments, value))
        })
    }
}

impl State for View<'_> {
    #[inline]
    fn read(&self, function: FunctionId, arguments: &[Value]) -> Value {
        self.value(function, self.tables[function].cell(arguments, self.heap))
    }

    fn background(&self, function: FunctionId) -> Option<Value> {
        self.tables[function].background.clone()
    }

    fn stored(&self, function: FunctionId, pattern: &[Option<Value>]) -> Vec<Arguments> {
        self.entries(function, pattern).map(|(arguments, _)| arguments).collect()
    }
}

impl State for Store {
    #[inline]
    fn read(&self, function: FunctionId, arguments: &[Value]) -> Value {
        self.view().read(function, arguments)
    }

    fn background(&self, function: FunctionId) -> Option<Value> {
        self.view().background(function)
    }

    fn stored(&self, function: FunctionId, pattern: &[Option<Value>]) -> Vec<Arguments> {
        self.view().stored(function, pattern)
    }
}
