//! A sequence whose changes the rules beside it must not see.
//!
//! It writes in place like any other. At its end each applied record is exchanged with its cell
//! again, which restores the state and makes the record pending with the cell's last value. Where
//! the level around has a pending record of that cell already, the two are combined.

use rasm_plan::ir::Mark;
use rasm_plan::ir::log::{Cursor, Head};

use super::Writes;
use super::edits::{Applied, SHARED, conflicts, holds_multisets};
use super::record::Record;
use crate::heap::{Handle, Heap, Undo, ValueWords};
use crate::store::Tables;

/// What was so when a hidden sequence began.
pub(super) struct Start {
    /// The stamp at which the one around it began.
    outer_base: usize,
    applied_edits: usize,
}

impl Writes {
    #[inline]
    pub(crate) fn begin_sequence(&mut self) {
        let outer_base = self.cursor(Cursor::Base);
        self.sequences.push(Start { outer_base, applied_edits: self.edits.applied.len() });
        self.set_cursor(Cursor::Base, self.cursor(Cursor::Origin) + self.top());
    }

    /// Gives `None` if one of its updates meets another in a way that only the interpreter can judge.
    pub(crate) fn end_sequence(&mut self, tables: &mut Tables, heap: &mut Heap) -> Option<()> {
        let Start { outer_base, applied_edits } = self.sequences.pop()?;
        let has_edits = applied_edits < self.edits.applied.len();
        let redone =
            if has_edits { self.take_edits_back(applied_edits, tables, heap) } else { Vec::new() };
        let top = self.top();
        let start = self.cursor(Cursor::Base) - self.cursor(Cursor::Origin);
        let mut read = start;
        let mut kept = start;
        let mut is_consistent = true;
        while read < top {
            let record = self.record(read);
            read = record.end();
            let head = self.make_pending(record, tables, heap);
            let link = self.link(record);
            match self.stamped(link, outer_base).filter(|outer| !outer.head.is_applied()) {
                Some(outer) => {
                    is_consistent &=
                        self.combine(outer, Record { head, ..record }, tables, heap).is_some();
                    self.replace_latest(record.function(), record.cell, link);
                }
                None => kept = self.relocate(record, kept, head),
            }
        }
        self.set_cursor(Cursor::Top, kept);
        self.set_cursor(Cursor::Base, outer_base);
        if kept > start {
            self.set_cursor(Cursor::Pending, kept);
        }
        for (head, cell, operand) in redone {
            if self.is_full() {
                self.grow()?;
            }
            self.push_edit(head, cell, &operand);
        }
        is_consistent.then_some(())
    }

    /// Undoes the applied edits from `first` on, and gives those that have to be made again.
    fn take_edits_back(
        &mut self,
        first: usize,
        tables: &Tables,
        heap: &mut Heap,
    ) -> Vec<(Head, usize, ValueWords)> {
        self.edits.undo_from(first, heap);
        let applied: Vec<Applied> = self.edits.applied.drain(first..).collect();
        let mixed =
            applied.iter().filter(|own| self.mixed_record(own.head.function(), own.cell).is_some());
        // Shared updates that do not commute come out of a sequence as an assignment.
        let mut ordered = conflicts(
            &mut mixed.clone().map(|own| (own.head, own.cell, self.edits.operand(own))).collect(),
        );
        let cells = mixed.map(|own| (own.head.function(), own.cell));
        ordered.extend(cells.filter(|&(function, _)| holds_multisets(function, tables, heap)));
        let mut redone = Vec::new();
        for own @ &Applied { head, cell, undo, .. } in &applied {
            let Some(record) = self.latest_record(head.function(), cell) else { continue };
            let is_shared = SHARED.contains(record.head.mark() - Mark::REDONE);
            let present = tables.cell_word(head.function(), cell, head.target());
            if is_shared || undo != Undo::Nothing && present == self.words(record)[head.target()] {
                self.set_head(record, record.head.marked(Mark::REDONE));
                let unmarked = Head::of_edit(head.function(), head.target(), head.operation(), 0);
                redone.push((unmarked, cell, self.edits.operand(own).into()));
            }
        }
        self.edits.words.truncate(applied[0].words.start);
        for (function, cell) in ordered {
            let Some(record) = self.latest_record(function, cell) else { continue };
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
