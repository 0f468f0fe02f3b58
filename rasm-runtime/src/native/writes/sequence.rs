//! A sequence whose changes the rules beside it must not see.
//!
//! It writes in place like any other. At its end each applied record is exchanged with its cell
//! again, which restores the state and makes the record pending with the cell's last value. Where
//! the level around has a pending record of that cell already, the two are combined.

use rasm_plan::ir::{Mark, log};

use super::Writes;
use super::edits::{Applied, Edit, SHARED, conflicts, holds_multisets};
use super::record::{Head, Record};
use crate::heap::{Handle, Heap};
use crate::store::Tables;

/// What was so when a hidden sequence began.
pub(super) struct Start {
    /// Where the one around it began.
    outer_base: usize,
    applied_edits: usize,
}

impl Writes {
    #[inline]
    pub(crate) fn begin_sequence(&mut self) {
        self.sequences
            .push(Start { outer_base: self.base(), applied_edits: self.edits.applied.len() });
        self.log[log::SEQUENCE] = self.log[log::TOP];
    }

    /// Gives `None` if one of its updates meets another in a way that only the interpreter can judge.
    pub(crate) fn end_sequence(&mut self, tables: &mut Tables, heap: &mut Heap) -> Option<()> {
        let Start { outer_base, applied_edits } = self.sequences.pop()?;
        let redone = if applied_edits < self.edits.applied.len() {
            self.take_edits_back(applied_edits, tables, heap)
        } else {
            Vec::new()
        };
        let top = self.top();
        let mut read = self.base();
        let mut kept = read;
        let mut is_consistent = true;
        while read < top {
            let record = self.record(read);
            read = record.end();
            let head = self.make_pending(record, tables, heap);
            let link = self.link(record);
            match (link >= outer_base)
                .then(|| self.record(link))
                .filter(|outer| !outer.head.is_applied())
            {
                Some(outer) => {
                    is_consistent &=
                        self.combine(outer, Record { head, ..record }, tables, heap).is_some();
                    self.unlink(record, link);
                }
                None => kept = self.relocate(record, kept, head).end(),
            }
        }
        self.log[log::TOP] = kept as i64;
        self.log[log::SEQUENCE] = outer_base as i64;
        self.edits.pending.extend(redone.into_iter().map(|edit| (kept, edit)));
        is_consistent.then_some(())
    }

    /// Undoes the applied edits from `first` on, and gives those that have to be made again.
    fn take_edits_back(&mut self, first: usize, tables: &Tables, heap: &mut Heap) -> Vec<Edit> {
        self.undo_edits(first..self.edits.applied.len(), heap);
        let applied: Vec<Applied> = self.edits.applied.drain(first..).collect();
let edits = || applied.iter().map(|applied| &applied.edit);
        let is_mixed = |edit: &&Edit| self.record_of(edit).head.mark() == SHARED;
        // Shared updates that do not commute come out of a sequence as an assignment.
        let mut ordered = conflicts(edits().filter(is_mixed));
        let multisets = edits()
            .filter(is_mixed)
            .filter(|edit| holds_multisets(edit.function, tables, heap));
        ordered.extend(multisets.map(|edit| (edit.function, edit.cell)));
        let mut redone = Vec::new();
        for Applied { edit, undo } in applied {
            let record = self.record_of(&edit);
            let is_shared = SHARED.contains(record.head.mark() - Mark::REDONE);
            
            let is_same = undo.is_some()
                && tables.cell_word(edit.function, edit.cell, edit.word)
                    == self.words(record)[edit.word];
            if is_shared || is_same {
                self.set_head(record, record.head.marked(Mark::REDONE));
                redone.push(edit);
            }
        }
        for (function, cell) in ordered {
            let record = self.record(self.functions[function.index()].latest[cell] as usize);
            self.set_head(record, record.head.marked(Mark::ORDERED));
        }
        redone
    }

    /// Restores the cell of an applied record, and gives the head with which that is now pending.
    #[inline]
    fn make_pending(&mut self, record: Record, tables: &mut Tables, heap: &mut Heap) -> Head {
        let function = record.function();
        let marks = record.head.mark();
        let is_shared = SHARED.contains(marks - Mark::REDONE - Mark::ORDERED);
        tables.exchange(function, record.cell, self.words_mut(record));
        if is_shared {
            // Its edits are pending, and start from the value that the cell has again.
            let old = tables.cell_word(function, record.cell, 0);
            let last = std::mem::replace(&mut self.words_mut(record)[0], old);
            if last != old && self.handles(function).next().is_some() {
                heap.disown(Handle::of(last));
            }
        }
        let mark = match marks {
            _ if is_shared && !marks.contains(Mark::ORDERED) => marks & SHARED,
            _ if marks.intersects(Mark::REDONE | Mark::EXCLUSIVE) => Mark::EXCLUSIVE,
            _ if marks.contains(Mark::ASSIGNED) => Mark::ASSIGNED,
            _ => marks,
        };
        self.edits.has_mixed |= mark == SHARED;
        // How many updates it stands for is lost, which matters only to a mix at a multiset.
        self.set_count(record, usize::MAX);
        Head::pending(function, record.head.width(), mark)
    }

    /// Combines the pending record of a sequence with an `outer` one of the same cell.
    fn combine(
        &mut self,
        outer: Record,
        own: Record,
        tables: &Tables,
        heap: &mut Heap,
    ) -> Option<()> {
        let table = &tables[own.function()];
        match (outer.head.mark(), own.head.mark()) {
            (Mark::ASSIGNED, Mark::ASSIGNED) => {
                heap.are_equal(table.format, self.words(outer), self.words(own)).then_some(())
            }
            (Mark::ADDED, Mark::ADDED) => {
                let added = self.words(own)[0].checked_sub(tables.cell_word(
                    own.function(),
                    own.cell,
                    0,
                ))?;
                let sum = self.words(outer)[0].checked_add(added)?;
                self.words_mut(outer)[0] =
                    table.layout.encoding.ordinal()?.contains(sum).then_some(sum)?;
                Some(())
            }
            (_, mark) => {
                self.set_count(outer, usize::MAX);
                self.mix(outer, mark)
            }
        }
    }
}
