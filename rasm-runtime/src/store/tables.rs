//! The words of all locations.

use std::sync::Arc;

use rasm_plan::layout::{Numbering, Schema, first_word};
use rasm_semantics::FunctionId;
use smallvec::SmallVec;

use super::{Item, Rows, Table};
use crate::heap::ValueWords;

/// Swapping so many bytes takes less time than it takes the JIT to find two arrays again.
const LARGEST_SWAPPED_IN_PLACE: u64 = 512;

/// A table for each function that is state, and the words of the scalars.
#[derive(Debug, Default)]
pub struct Tables {
    /// See [`Area::Words`](rasm_plan::ir::Area::Words).
    pub words: Vec<i64>,
    /// By function. Whoever changes one in a way that may move an array has to call `note_move`.
    pub all: Vec<Option<Table>>,
    /// The estimated size of all tables.
    pub(super) bytes: u64,
    /// The tables that are to be swept.
    pub(super) due: Vec<FunctionId>,
    /// The functions whose arrays may have moved since the JIT last looked, unless that is any.
    pub(crate) moved: Option<SmallVec<[FunctionId; 8]>>,
}

impl std::ops::Index<FunctionId> for Tables {
    type Output = Table;

    #[inline(always)]
    fn index(&self, function: FunctionId) -> &Table {
        self.all[function.index()].as_ref().expect("the checker lets only state be read")
    }
}

impl Clone for Tables {
    fn clone(&self) -> Self {
        Self {
            words: self.words.clone(),
            all: self.all.clone(),
            bytes: self.bytes,
            due: self.due.clone(),
            moved: None,
        }
    }
}

impl Tables {
    /// One column of a function, or no cells if it is not of this type.
    #[inline(always)]
    pub fn column<T: Item>(&self, function: u32, column: usize) -> &[T] {
        let table = self.all.get(function as usize).and_then(Option::as_ref);
        table.and_then(|table| table.columns.get(column)).map_or(&[], T::of)
    }

    /// The same, to write to.
    #[inline(always)]
    pub fn column_mut<T: Item>(&mut self, function: u32, column: usize) -> &mut [T] {
        let table = self.all.get_mut(function as usize).and_then(Option::as_mut);
        table.and_then(|table| table.columns.get_mut(column)).map_or(&mut [], T::of_mut)
    }

    /// The keys of a sparse function.
    #[inline(always)]
    pub fn rows(&self, function: u32) -> &Rows {
        &self[FunctionId(function)].rows
    }

    #[inline]
    fn table_mut(&mut self, function: FunctionId) -> &mut Table {
        self.all[function.index()].as_mut().expect("the checker lets only state be updated")
    }

    #[inline]
    pub(crate) fn note_move(&mut self, function: FunctionId) {
        match &mut self.moved {
            Some(moved) if moved.len() < moved.inline_size() => moved.push(function),
            moved => *moved = None,
        }
    }

    /// Changes a table in any way.
    #[inline]
    pub(crate) fn restructure<T>(
        &mut self,
        function: FunctionId,
        change: impl FnOnce(&mut Table) -> T,
    ) -> T {
        self.note_move(function);
        let table = self.table_mut(function);
        let before = table.bytes();
        let result = change(table);
        self.bytes = self.bytes + self[function].bytes() - before;
        result
    }

    /// Makes a function's columns change places with others of the same sizes.
    #[inline]
    pub(crate) fn swap_columns(
        &mut self,
        function: FunctionId,
        columns: &mut Vec<super::Array>,
        is_in_step: bool,
    ) {
        let table = self.table_mut(function);
        table.is_in_step = is_in_step;
        if table.len() as u64 * table.cell_bytes <= LARGEST_SWAPPED_IN_PLACE {
            table.columns.iter_mut().zip(columns).for_each(|(own, other)| own.swap_elements(other));
        } else {
            std::mem::swap(&mut table.columns, columns);
            self.note_move(function);
        }
    }

    /// Notes that a function's second buffer no longer agrees with it where the program does not write.
    pub(crate) fn fall_out_of_step(&mut self, function: FunctionId) {
        self.table_mut(function).is_in_step = false;
    }

    /// The row of a key, which gets one that holds the background if it has none.
    #[inline]
    pub(crate) fn claim(&mut self, function: FunctionId, key: &[i64]) -> usize {
        let row = self[function].rows.find(key);
        if row != 0 {
            return row;
        }
        let table = self.table_mut(function);
        let may_move = table.is_full();
        let before = table.rows.bytes();
        let row = table.push_row(key);
        let is_due = table.rows.hashed() == table.sweep_at;
        let bytes = table.rows.bytes() - before + table.cell_bytes;
        self.bytes += bytes;
        if may_move {
            self.note_move(function);
        }
        if is_due {
            self.due.push(function);
        }
        row
    }

    /// The words of one cell.
    #[inline]
    pub(crate) fn cell_words(&self, function: FunctionId, cell: usize, width: usize) -> ValueWords {
        match &self[function].columns[..] {
            [] => ValueWords::from_slice(&self.words[first_word(function)..][..width]),
            columns => columns.iter().map(|column| column.get(cell)).collect(),
        }
    }

    /// One of those.
    #[inline(always)]
    pub(crate) fn cell_word(&self, function: FunctionId, cell: usize, word: usize) -> i64 {
        match self[function].columns.get(word) {
            Some(column) => column.get(cell),
            None => self.words[first_word(function) + word],
        }
    }

    #[inline]
    pub(crate) fn set_cell_word(
        &mut self,
        function: FunctionId,
        cell: usize,
        position: usize,
        word: i64,
    ) {
        match self.table_mut(function).columns.get_mut(position) {
            Some(column) => column.set(cell, word),
            None => self.words[first_word(function) + position] = word,
        }
    }

    /// Exchanges the words of one cell with `words`.
    #[inline(always)]
    pub(crate) fn exchange(&mut self, function: FunctionId, cell: usize, words: &mut [i64]) {
        match &mut self.table_mut(function).columns[..] {
            [only] => words[0] = only.replace(cell, words[0]),
            [] => self.words[first_word(function)..]
                .iter_mut()
                .zip(words)
                .for_each(|(own, word)| std::mem::swap(own, word)),
            columns => columns
                .iter_mut()
                .zip(words)
                .for_each(|(column, word)| *word = column.replace(cell, *word)),
        }
    }

    /// How each function lies now.
    pub(crate) fn schema(&self, numbering: Arc<Numbering>) -> Schema {
        let layouts = self.all.iter().map(|table| Some(table.as_ref()?.layout.clone()));
        Schema { numbering, layouts: layouts.collect() }
    }

    /// Whether each function lies as `schema` says.
    pub(crate) fn has_schema(&self, schema: &Schema) -> bool {
        let own = self.all.iter().map(|table| table.as_ref().map(|table| &table.layout));
        own.eq(schema.layouts.iter().map(Option::as_ref))
    }

    /// Whether a table is to be swept.
    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        !self.due.is_empty()
    }

    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }
}
