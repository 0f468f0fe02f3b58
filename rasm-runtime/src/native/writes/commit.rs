//! Applies the pending records of a level, and makes a step final.

use rasm_plan::ir::log::{self, Cursor};
use rasm_syntax::Limits;

use super::record::Record;
use super::{FIRST_LENGTH, LONGEST_KEPT, Writes};
use crate::heap::{Handle, Heap};
use crate::store::Tables;

/// What a commit has to mind beside the log.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub(crate) limits: &'a Limits,
    /// Whether each cell that changes has to have a record, so that it can be listed.
    pub(crate) is_observed: bool,
}

impl Writes {
    /// Applies the pending records from a position on, and closes the gaps that those leave which
    /// are not needed any more. It gives `None` if edits do not commute or pass a limit, and the
    /// step then has to be rolled back.
    #[inline]
    pub(crate) fn commit(
        &mut self,
        from: usize,
        tables: &mut Tables,
        heap: &mut Heap,
        terms: Terms,
    ) -> Option<()> {
        if self.edits.has_mixed {
            self.check_mixed_edits(from, tables, heap)?;
        }
        let top = self.top();
        let mut read = from;
        let mut kept = from;
        let mut has_failed = false;
        while read < top {
            let record = self.record(read);
            read = record.end();
            if record.head.is_edit() {
                // After a failure the loop goes on, so that the log stays whole for the roll-back.
                has_failed =
                    has_failed || self.apply_edit(record, &mut kept, tables, heap, terms).is_none();
            } else if record.head.is_applied() || self.apply(record, tables, heap) {
                kept = self.relocate(record, kept, record.head.applied());
            }
        }
        self.set_cursor(Cursor::Top, kept);
        (!has_failed).then_some(())
    }

    /// Exchanges a pending record with its cell. Says whether it has the first old value of that.
    #[inline]
    fn apply(&mut self, record: Record, tables: &mut Tables, heap: &mut Heap) -> bool {
        let function = record.function();
        if record.head.is_buffer() {
            let own = &mut self.functions[function.index()];
            own.is_buffering = false;
            tables.swap_columns(function, &mut own.next, true);
            return !self.has_saved(function);
        }
        tables.exchange(function, record.cell, &mut self.log[record.words()]);
        let Some(own) = self.functions.get(function.index()).filter(|own| !own.latest.is_empty())
        else {
            return true;
        };
        self.has_handles |= own.handles != 0;
        match self.stamped(self.link(record), self.cursor(Cursor::Base)) {
            Some(first) => self.merge_into(first, record, tables, heap),
            None => {
                self.set_count(record, 0);
                return true;
            }
        }
        false
    }

    /// Drops a record that has been applied, since the `first` of its cell has an older value.
    fn merge_into(&mut self, first: Record, record: Record, tables: &Tables, heap: &mut Heap) {
        let function = record.function();
        self.replace_latest(function, record.cell, self.link(record));
        self.set_head(first, first.head.marked(record.head.mark()));
        for word in self.handles(function) {
            let replaced = self.words(record)[word];
            if replaced != self.words(first)[word]
                && replaced != tables.cell_word(function, record.cell, word)
            {
                heap.disown(Handle::of(replaced));
            }
        }
    }

    /// Whether the end of the step has more to do than to drop the records.
    #[inline]
    pub(crate) fn needs_finishing(&self) -> bool {
        self.has_handles || self.edits.has_any
    }

    /// Makes the applied records final, and frees the collections that they have replaced.
    #[inline]
    pub(crate) fn finish(&mut self, tables: &mut Tables, heap: &mut Heap) {
        let mut position = if self.has_handles { 0 } else { self.top() };
        while position < self.top() {
            let record = self.record(position);
            position = record.end();
            for word in self.handles(record.function()) {
                let old = self.words(record)[word];
                if old != tables.cell_word(record.function(), record.cell, word) {
                    heap.disown(Handle::of(old));
                }
            }
        }
        self.clear(tables, heap);
    }

    /// Drops all records and edits.
    #[inline]
    pub(super) fn clear(&mut self, tables: &mut Tables, heap: &mut Heap) {
        let origin = self.cursor(Cursor::Origin) + self.top();
        let origin =
            if origin <= log::LAST_ORIGIN as usize { origin } else { self.clear_stamps(tables) };
        self.set_cursor(Cursor::Top, 0);
        self.set_cursor(Cursor::Pending, 0);
        self.set_cursor(Cursor::Origin, origin);
        self.set_cursor(Cursor::Base, origin);
        self.has_handles = false;
        self.edits.clear();
        heap.settle_edits();
    }

    /// Gives the first origin.
    #[cold]
    fn clear_stamps(&mut self, tables: &mut Tables) -> usize {
        for &function in &self.marked {
            // Fresh zeros take no memory until they are written.
            let own = &mut self.functions[function.index()];
            own.latest = vec![0; own.latest.len()];
            own.saved_in = 0;
            tables.note_move(function);
        }
        1
    }

    /// Gives back the memory of a huge step. No code may be running.
    pub(crate) fn shrink(&mut self) {
        if self.log.len() > LONGEST_KEPT {
            self.set_length(FIRST_LENGTH);
            self.log.shrink_to_fit();
        }
        self.edits.shrink();
    }
}
