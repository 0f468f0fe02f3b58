//! Applies the pending records of a level, and makes a step final.

use rasm_plan::ir::log;
use rasm_syntax::Limits;

use super::record::Record;
use super::{FIRST_LENGTH, LONGEST_KEPT, Writes};
use crate::heap::{Handle, Heap};
use crate::store::Tables;

impl Writes {
    /// Applies the pending records from a position on, and then their edits. It gives `None` if
    /// those do not commute or pass a limit, and the step then has to be rolled back.
    #[inline]
    pub(crate) fn commit(
        &mut self,
        from: usize,
        tables: &mut Tables,
        heap: &mut Heap,
        limits: &Limits,
    ) -> Option<()> {
        let first_edit = self.edits.first_pending_above(from);
        if self.edits.has_mixed {
            self.check_mixed_edits(first_edit, tables, heap)?;
        }
        let top = self.top();
        let mut read = from;
        let mut kept = from;
        while read < top {
            let record = self.record(read);
            read = record.end();
            if record.head.is_applied() || self.apply(record, tables, heap) {
                kept = self.relocate(record, kept, record.head.applied()).end();
            }
        }
        self.log[log::TOP] = kept as i64;
        if first_edit < self.edits.pending.len() {
            self.apply_edits(first_edit, tables, heap, limits)
        } else {
            Some(())
        }
    }

    /// Exchanges a pending record with its cell. Says whether it has the first old value of that.
    #[inline]
    fn apply(&mut self, record: Record, tables: &mut Tables, heap: &mut Heap) -> bool {
        let function = record.function();
        if record.head.is_buffer() {
            tables.swap_columns(function, &mut self.functions[function.index()].next, true);
            return true;
        }
        tables.exchange(function, record.cell, self.words_mut(record));
        let link = self.link(record);
        let base = self.base();
        let Some(latest) = self.latest_mut(function, record.cell) else { return true };
        if link < base {
            self.set_count(record, 0);
            return true;
        }
        *latest = link as u32;
        let first = self.record(link);
        self.set_head(first, first.head.marked(record.head.mark()));
        for word in self.handles(function) {
            let replaced = self.words(record)[word];
            if replaced != self.words(first)[word]
                && replaced != tables.cell_word(function, record.cell, word)
            {
                heap.disown(Handle::of(replaced));
            }
        }
        false
    }

    /// Makes the applied records final, and frees the collections that they have replaced.
    #[inline]
    pub(crate) fn finish(&mut self, tables: &Tables, heap: &mut Heap) {
        let mut position = if self.has_links { log::START } else { self.top() };
        while position < self.top() {
            let record = self.record(position);
            position = record.end();
            self.unlink(record, 0);
            for word in self.handles(record.function()) {
                let old = self.words(record)[word];
                if old != tables.cell_word(record.function(), record.cell, word) {
                    heap.disown(Handle::of(old));
                }
            }
        }
        self.clear();
    }

    /// Takes away what leads to a record. `link` is to be the latest of its cell.
    #[inline]
    pub(super) fn unlink(&mut self, record: Record, link: usize) {
        if record.head.is_buffer() {
            self.functions[record.function().index()].is_buffering = false;
        } else if let Some(latest) = self.latest_mut(record.function(), record.cell) {
            *latest = link as u32;
        }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.log[log::TOP] = log::START as i64;
        self.has_links = false;
        self.edits.clear();
    }

    /// Gives back the memory of a huge step. No code may be running.
    pub(crate) fn shrink(&mut self) {
        if self.log.len() > LONGEST_KEPT {
            self.start_log(FIRST_LENGTH);
        }
        self.edits.shrink();
    }
}
