//! The state of a machine, in one form for all engines.

mod array;
mod codec;
mod rows;
mod table;

use rasm_plan::layout::{Encoding, Layout, Shape, payload_word, tag_word};
use rasm_semantics::{Arguments, FunctionId, Program, State};
use rasm_syntax::Value;

pub use array::{Array, Item};
pub use codec::Words;
pub(crate) use codec::{BOXED, Codec};
pub use rows::Rows;
pub(crate) use table::Table;

/// Every location of a machine.
#[derive(Clone, Debug)]
pub struct Store {
    /// The tags and payloads of nullary functions.
    pub words: Vec<i64>,
    /// The rest.
    pub tables: Tables,
    pub(crate) codec: Codec,
    /// The estimated size of all tables.
    bytes: u64,
    /// Tables that got rows since the last sweep.
    grown: Vec<FunctionId>,
}

/// A table for each function that is state.
#[derive(Clone, Debug)]
pub struct Tables(Vec<Option<Table>>);

impl std::ops::Index<FunctionId> for Tables {
    type Output = Table;

    #[inline]
    fn index(&self, function: FunctionId) -> &Table {
        self.0[function.index()].as_ref().expect("the checker lets only state be read")
    }
}

impl std::ops::IndexMut<FunctionId> for Tables {
    #[inline]
    fn index_mut(&mut self, function: FunctionId) -> &mut Table {
        self.0[function.index()].as_mut().expect("the checker lets only state be updated")
    }
}

impl Store {
    /// A store without functions.
    pub(crate) fn new(program: &Program) -> Self {
        let (tables, codec) = (Tables(Vec::new()), Codec::new(&program.statics));
        Self { words: Vec::new(), tables, codec, bytes: 0, grown: Vec::new() }
    }

    /// The number of functions, whether state or not.
    pub(crate) fn len(&self) -> usize {
        self.tables.0.len()
    }

    /// Adds the next function. If it is state, it has a layout, and perhaps one initial value.
    pub(crate) fn push(&mut self, layout: Option<Layout>, background: Option<Value>) {
        let encode = |layout: &Layout| {
            self.codec.encode(layout.encoding, &background.clone().unwrap_or_default())
        };
        let words = layout.as_ref().map(encode).unwrap_or_default();
        self.words.extend([words.payload, words.tag]);
        let table = layout.map(|layout| Table::new(layout, background, &self.codec));
        self.bytes += table.as_ref().map_or(0, Table::bytes);
        self.tables.0.push(table);
    }

    /// Removes all but the first `len` functions.
    pub(crate) fn truncate(&mut self, len: usize) {
        self.bytes -= self.tables.0.drain(len..).flatten().map(|table| table.bytes()).sum::<u64>();
        self.words.truncate(2 * len);
        self.grown.retain(|function| function.index() < len);
    }

    /// The payloads of a function with arguments, or none if they are not of this type.
    #[inline(always)]
    pub fn payloads<T: Item>(&self, function: u32) -> &[T] {
        T::of(&self.tables[FunctionId(function)].payloads)
    }

    /// The tags beside them.
    #[inline(always)]
    pub fn tags(&self, function: u32) -> &[u8] {
        u8::of(&self.tables[FunctionId(function)].tags)
    }

    /// The keys of a sparse function.
    #[inline(always)]
    pub fn rows(&self, function: u32) -> &Rows {
        &self.tables[FunctionId(function)].rows
    }

    /// From now on, keeps the rows of a sparse function grouped as `index` says.
    pub(crate) fn index_by(&mut self, (function, words): rasm_plan::Index) {
        let table = &mut self.tables[function];
        self.bytes -= table.bytes();
        table.rows.index_by(words);
        self.bytes += table.bytes();
    }

    /// The value of one cell.
    #[inline]
    pub(crate) fn value(&self, function: FunctionId, cell: usize) -> Value {
        let table = &self.tables[function];
        let words = match table.layout.shape {
            Shape::Scalar => Words {
                tag: self.words[tag_word(function)],
                payload: self.words[payload_word(function)],
            },
            _ => table.words(cell),
        };
        table.value(cell, words, &self.codec)
    }

    /// The cell of a location in the domain. It stays the same until the next [`Self::sweep`].
    pub(crate) fn claim(&mut self, function: FunctionId, arguments: &[Value]) -> usize {
        let table = &mut self.tables[function];
        let before = table.bytes();
        let cell = table.claim(arguments, &self.codec);
        if table.bytes() != before {
            self.bytes += table.bytes() - before;
            if !self.grown.contains(&function) {
                self.grown.push(function);
            }
        }
        cell
    }

    /// Gives rows to keys that have none, but not for the background. Says which rows those are.
    pub(crate) fn add_rows<'k>(
        &mut self,
        function: FunctionId,
        rows: impl ExactSizeIterator<Item = (&'k [i64], Words)>,
    ) -> std::ops::Range<usize> {
        let table = &mut self.tables[function];
        let (before, first, background) = (table.bytes(), table.rows.len(), table.words(0));
        table.rows.reserve(rows.len());
        table.resize(first + rows.len());
        for (key, words) in rows {
            if table.differ(words, background) {
                let row = table.rows.push(key);
                table.set_words(row, words);
            }
        }
        table.resize(table.rows.len());
        self.bytes += table.bytes() - before;
        if !self.grown.contains(&function) {
            self.grown.push(function);
        }
        first..table.rows.len()
    }

    /// Sets a claimed cell to a value of its function's type.
    pub(crate) fn set(&mut self, function: FunctionId, cell: usize, value: Value) {
        let table = &mut self.tables[function];
        let words = self.codec.encode(table.layout.encoding, &value);
        if table.layout.shape == Shape::Scalar {
            self.words[tag_word(function)] = words.tag;
            self.words[payload_word(function)] = words.payload;
        } else {
            table.set_words(cell, words);
        }
        if table.layout.encoding == Encoding::Tagged {
            self.bytes -= table.boxed_bytes;
            table.set_boxed(cell, (words.tag == BOXED).then_some(value));
            self.bytes += table.boxed_bytes;
        }
    }

    /// Sets a location in the domain to a value of its function's type.
    pub(crate) fn write(&mut self, function: FunctionId, arguments: &[Value], value: Value) {
        let cell = self.claim(function, arguments);
        self.set(function, cell, value);
    }

    /// Gives back the memory of rows that no longer say anything.
    #[inline]
    pub(crate) fn sweep(&mut self) {
        while let Some(function) = self.grown.pop() {
            let table = &mut self.tables[function];
            self.bytes -= table.bytes();
            table.sweep(&self.codec);
            self.bytes += table.bytes();
        }
    }

    /// The memory that the state takes, as estimated.
    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The locations of `function` that agree with `pattern` and differ from the background, with
    /// their values, in no particular order.
    pub(crate) fn entries<'a>(
        &'a self,
        function: FunctionId,
        pattern: &'a [Option<Value>],
    ) -> impl Iterator<Item = (Arguments, Value)> + 'a {
        let table = &self.tables[function];
        table.candidates(pattern, &self.codec).into_iter().filter_map(move |cell| {
            let value = self.value(function, cell as usize);
            if table.background.as_ref() == Some(&value) {
                return None;
            }
            let arguments = table.arguments(cell as usize, &self.codec);
            let agrees =
                |(wanted, own): (&Option<Value>, _)| wanted.as_ref().is_none_or(|v| v == own);
            pattern.iter().zip(&arguments).all(agrees).then_some((arguments, value))
        })
    }
}

impl State for Store {
    #[inline]
    fn read(&self, function: FunctionId, arguments: &[Value]) -> Value {
        self.value(function, self.tables[function].cell(arguments, &self.codec))
    }

    fn background(&self, function: FunctionId) -> Option<Value> {
        self.tables[function].background.clone()
    }

    fn stored(&self, function: FunctionId, pattern: &[Option<Value>]) -> Vec<Arguments> {
        self.entries(function, pattern).map(|(arguments, _)| arguments).collect()
    }
}

/// A rough size of a boxed value, with shared parts counted each time.
pub(crate) fn bytes_of(value: &Value) -> u64 {
    /// Its entry in a hash table.
    const ENTRY_BYTES: u64 = 48;
    value.bytes() + ENTRY_BYTES
}
