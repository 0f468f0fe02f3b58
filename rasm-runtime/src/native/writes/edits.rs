//! Edits of stored collections, which a commit makes in place.
//!
//! A cell that does not own its collection first gets a copy, which it does own. An edit is kept
//! for undoing only if it was made to the collection that the cell had when its record was
//! applied: any other is simply dropped when that handle is put back.

use std::ops::Range;

use rasm_plan::ir::{Mark, Operation};
use rasm_semantics::{Collection, FunctionId};
use rasm_syntax::Limits;

use super::Writes;
use super::record::Record;
use crate::heap::{FormatForm, Handle, Heap, Undo, ValueWords};
use crate::store::Tables;

/// The shared updates of a collection.
pub(super) const SHARED: Mark = Mark::GROWN.union(Mark::SHRUNK);
/// The most shared updates of different families that the language lets meet at a multiset.
const LARGEST_MIX: usize = 6;
/// Past so many edits to undo beyond its own length, it is cheaper to go on with a copy of a collection.
const SPARE_EDITS: usize = 64;
/// One huge step must not leave the machine huge.
const MOST_KEPT: usize = 1 << 16;

/// One edit of one element, or a slice.
#[derive(Clone)]
pub(super) struct Edit {
    pub(super) function: FunctionId,
    pub(super) cell: usize,
    /// Which word of the cell the collection is.
    pub(super) word: usize,
    pub(super) operation: Operation,
    pub(super) operand: ValueWords,
}

/// An edit that has been made.
pub(super) struct Applied {
    pub(super) edit: Edit,
    /// The collection that it changed, and what takes that back, if that will be needed.
    pub(super) undo: Option<(Handle, Undo)>,
}

/// The edits of a step.
#[derive(Default)]
pub(super) struct Edits {
    /// Each with the top of the log when it was made.
    pub(super) pending: Vec<(usize, Edit)>,
    pub(super) applied: Vec<Applied>,
    /// Whether some collection has both grown and shrunk by shared updates.
    pub(super) has_mixed: bool,
}

impl Edits {
    /// The first pending edit whose record is at `position` or above.
    #[inline]
    pub(super) fn first_pending_above(&self, position: usize) -> usize {
        self.pending.iter().rposition(|&(top, _)| top <= position).map_or(0, |last| last + 1)
    }

    #[inline]
    pub(super) fn bytes(&self) -> u64 {
        ((self.pending.len() + self.applied.len()) * 2 * size_of::<Applied>()) as u64
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.pending.clear();
        self.applied.clear();
        self.has_mixed = false;
    }

    pub(super) fn shrink(&mut self) {
        self.pending.shrink_to(MOST_KEPT);
        self.applied.shrink_to(MOST_KEPT);
    }
}

/// The cells at which some of `edits` add an element that others remove.
pub(super) fn conflicts<'e>(edits: impl Iterator<Item = &'e Edit>) -> Vec<(FunctionId, usize)> {
    let key = |edit: &'e Edit| (edit.function, edit.cell, &edit.operand);
    let mut edits: Vec<&Edit> = edits.collect();
    edits.sort_unstable_by_key(|&edit| key(edit));
    let conflicting = edits
        .windows(2)
        .filter(|pair| key(pair[0]) == key(pair[1]) && pair[0].operation != pair[1].operation);
    conflicting.map(|pair| (pair[0].function, pair[0].cell)).collect()
}

/// Whether `function` holds multisets.
pub(super) fn holds_multisets(function: FunctionId, tables: &Tables, heap: &Heap) -> bool {
    matches!(
        heap.formats[tables[function].format].form,
        FormatForm::Collection(Collection::Multiset, _)
    )
}

impl Writes {
    /// The latest record of the cell of an edit.
    #[inline]
    pub(super) fn record_of(&self, edit: &Edit) -> Record {
        self.record(self.functions[edit.function.index()].latest[edit.cell] as usize)
    }

    /// Lets a shared update with `mark` meet a record with another, if the commit can check them.
    pub(super) fn mix(&mut self, record: Record, mark: Mark) -> Option<()> {
        SHARED.contains(record.head.mark() | mark).then(|| {
            self.set_head(record, record.head.marked(mark));
            self.edits.has_mixed = true;
        })
    }

    /// Logs an edit of a cell that has a pending record. Gives the elements that it names.
    #[inline]
    pub(crate) fn edit(
        &mut self,
        tables: &Tables,
        heap: &mut Heap,
        (function, cell, word): (FunctionId, usize, usize),
        operation: Operation,
        operand: &[i64],
    ) -> usize {
        let top = self.top();
        let is_object = self.functions[function.index()].handles >> word & 1 == 1;
        let mut push = |heap: &mut Heap, operation, mut operand: ValueWords| {
            if is_object && operation != Operation::Keep {
                heap.prepare(Handle::of(tables.cell_word(function, cell, word)), &mut operand);
            }
            self.edits.pending.push((top, Edit { function, cell, word, operation, operand }));
        };
        let each = match operation {
            Operation::AddAll => Operation::Add,
            Operation::RemoveAll => Operation::Remove,
            _ => {
                push(heap, operation, ValueWords::from_slice(operand));
                return 1;
            }
        };
        let other = Handle::of(operand[0]);
        for position in 0..heap.entry_count(other) {
            let (element, times) = heap.entry(other, position);
            (0..times).for_each(|_| push(heap, each, element.clone()));
        }
        heap.total(other) as usize
    }

    /// Gives `None` unless the pending edits from `first` on come to the same in every order.
    pub(super) fn check_mixed_edits(
        &self,
        first: usize,
        tables: &Tables,
        heap: &Heap,
    ) -> Option<()> {
        let edits = self.edits.pending[first..].iter().map(|(_, edit)| edit);
        let mixed = || edits.clone().filter(|edit| self.record_of(edit).head.mark() == SHARED);
        let is_too_large = |edit: &Edit| {
            holds_multisets(edit.function, tables, heap)
                && self.count(self.record_of(edit)) > LARGEST_MIX
        };
        (!mixed().any(is_too_large) && conflicts(mixed()).is_empty()).then_some(())
    }

    /// Makes the pending edits from `first` on, whose records have been applied.
    #[inline]
    pub(super) fn apply_edits(
        &mut self,
        first: usize,
        tables: &mut Tables,
        heap: &mut Heap,
        limits: &Limits,
    ) -> Option<()> {
        let mut pending = std::mem::take(&mut self.edits.pending);
        let outcome = pending
            .drain(first..)
            .try_for_each(|(_, edit)| self.apply_edit(edit, tables, heap, limits));
        self.edits.pending = pending;
        outcome
    }

    #[inline]
    fn apply_edit(
        &mut self,
        edit: Edit,
        tables: &mut Tables,
        heap: &mut Heap,
        limits: &Limits,
    ) -> Option<()> {
        let Edit { function, cell, word, .. } = edit;
        let record = self.record_of(&edit);
        let is_hidden = !self.sequences.is_empty();
        let present = tables.cell_word(function, cell, word);
        let mut undo = None;
        let mut is_within_limits = true;
        if let FormatForm::Bits(of) = heap.formats[tables[function].format].form {
            // Only an element that is removed may be one that the mask has no bit for.
            let bit = if of.contains(edit.operand[0]) {
                1 << (edit.operand[0] - of.first_bit())
            } else {
                0
            };
            let mask =
                if edit.operation == Operation::Add { present | bit } else { present & !bit };
            tables.set_cell_word(function, cell, word, mask);
        } else {
            let mut handle = Handle::of(present);
            let is_worn =
                !is_hidden && self.count(record) > 2 * heap.entry_count(handle) + SPARE_EDITS;
            let mut is_original = present == self.words(record)[word];
            if !heap.is_owned(handle) || is_original && is_worn {
                let copy = heap.copy(handle);
                handle = heap.adopt(copy);
                tables.set_cell_word(function, cell, word, handle.word());
                is_original = false;
            }
            let own = heap.edit(handle, edit.operation, &edit.operand)?;
            is_within_limits = heap.is_within(handle, limits);
            if is_original && own != Undo::Nothing {
                self.count_update(record);
                heap.count_provisional_edit(handle, is_hidden.into());
                undo = Some((handle, own));
            }
        }
        // The end of a hidden sequence makes shared updates pending again, even if they changed nothing.
let may_be_redone = is_hidden && SHARED.contains(record.head.mark());
        if undo.is_some() || may_be_redone {
            self.edits.applied.push(Applied { edit, undo });
        }
        is_within_limits.then_some(())
    }

    /// Takes back the applied edits in a range, from the last to the first.
    pub(super) fn undo_edits(&self, range: Range<usize>, heap: &mut Heap) {
        for Applied { edit, undo } in self.edits.applied[range].iter().rev() {
            if let Some((handle, undo)) = undo {
                heap.undo(*handle, undo, &edit.operand);
                heap.count_provisional_edit(*handle, -1);
            }
        }
    }
}
