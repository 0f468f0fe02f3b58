//! Rolls a step back, and tells what it has touched.

use hashbrown::{HashMap, HashSet};
use rasm_semantics::{FunctionId, Update};

use super::Writes;
use super::edits::Applied;
use super::record::Record;
use crate::heap::{Handle, Heap, Undo, ValueWords};
use crate::native::Changes;
use crate::store::{Store, Tables};

impl Writes {
    /// Undoes all that has been applied, and forgets all that is pending.
    pub(crate) fn roll_back(&mut self, tables: &mut Tables, heap: &mut Heap) {
        if self.log.is_empty() {
            return;
        }
        self.edits.undo_from(0, heap);
        for record in self.records(0).collect::<Vec<_>>().into_iter().rev() {
            let function = record.function();
            match (record.head.is_buffer(), record.head.is_applied()) {
                (true, true) => tables.swap_columns(function, self.old_columns(function), false),
                (true, false) => {
                    self.functions[function.index()].is_buffering = false;
                    tables.fall_out_of_step(function);
                }
                (false, true) => tables.exchange(function, record.cell, self.words_mut(record)),
                (false, false) => {}
            }
        }
        self.sequences.clear();
        self.clear(tables, heap);
    }

    /// Whether a sequence has left changes in the state.
    pub(crate) fn has_applied(&self) -> bool {
        self.edits.has_any || self.records(0).any(|record| record.head.is_applied())
    }

    /// Whether native code may have updated the location of one of `updates`.
    pub(crate) fn meets(&self, updates: &[Update], store: &Store) -> bool {
        let functions: HashSet<FunctionId> =
            updates.iter().map(|update| update.location.function).collect();
        let records = self.records(0).filter(|record| functions.contains(&record.function()));
        let logged =
            records.map(|own| (own.function(), (!own.head.is_buffer()).then_some(own.cell)));
        let edited = self.edits.applied.iter().map(|own| (own.head.function(), Some(own.cell)));
        let written: HashSet<_> = logged.chain(edited).collect();
        let meets = |Update { location, .. }: &Update| {
            let table = &store.tables[location.function];

            written.contains(&(location.function, None))
                || written.contains(&(
                    location.function,
                    Some(table.cell(&location.arguments, &store.heap)),
                ))
        };
        !written.is_empty() && updates.iter().any(meets)
    }

    /// Lists the cells that the applied records have given another value.
    pub(crate) fn list_changes(&self, tables: &Tables, heap: &mut Heap, changes: &mut Changes) {
        let mut edits: HashMap<Handle, Vec<&Applied>> = HashMap::new();
        for applied in &self.edits.applied {
            edits.entry(applied.handle).or_default().push(applied);
        }
        let mut seen = HashSet::new();
        let mut seen_whole = HashSet::new();
        for record in self.records(0) {
            let function = record.function();
            let table = &tables[function];
            if record.head.is_buffer() {
                seen_whole.insert(function);
                let own = &self.functions[function.index()];
                let old = if self.has_saved(function) { &own.saved } else { &own.next };
                let differs = |&cell: &usize| {
                    table.columns.iter().zip(old).any(|(new, old)| new.get(cell) != old.get(cell))
                        && {
                            let old: ValueWords =
                                old.iter().map(|column| column.get(cell)).collect();
                            !heap.are_equal(
                                table.format,
                                &old,
                                &tables.cell_words(function, cell, old.len()),
                            )
                        }
                };
                // An earlier record has an older value of its cell.
                let cells = (0..table.len()).filter(differs).map(|cell| (function, cell));
                changes.add(cells.filter(|cell| !seen.contains(cell)));
            } else if !seen_whole.contains(&function)
                && seen.insert((function, record.cell))
                && self.has_changed(record, &edits, tables, heap)
            {
                changes.add([(function, record.cell)].into_iter());
            }
        }
    }

    /// Whether the cell of an applied record has another value than it had. `edits` has those of each collection.
    fn has_changed(
        &self,
        record: Record,
        edits: &HashMap<Handle, Vec<&Applied>>,
        tables: &Tables,
        heap: &mut Heap,
    ) -> bool {
        let mut old = ValueWords::from_slice(self.words(record));
        let new = tables.cell_words(record.function(), record.cell, old.len());
        for word in self.handles(record.function()) {
            let Some(own) = edits.get(&Handle::of(old[word])) else { continue };

            // Edits that only add, or only remove, cannot cancel out. That spares the copy.
            let adds = |own: &&Applied| {
                matches!(own.undo, Undo::Remove | Undo::DropFirst | Undo::DropLast)
            };
            if old[word] == new[word] && (own.iter().all(adds) || !own.iter().any(adds)) {
                return true;
            }
            let copy = heap.copy(Handle::of(old[word]));
            own.iter().rev().for_each(|applied| self.edits.undo(applied, copy, heap));
            old[word] = copy.word();
        }
        !heap.are_equal(tables[record.function()].format, &old, &new)
    }
}
