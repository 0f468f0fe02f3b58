//! Edits of stored collections, which a commit makes in place.
//!
//! A cell that does not own its collection first gets a copy, which it does own. An edit is kept
//! for undoing only if it was made to the collection that the cell had at first: any other is
//! simply dropped when that handle is put back.
//!
//! An edit that is the only update of its cell comes without a record of that cell. It needs none
//! if the handle stays and nobody asks about the cell. Otherwise the commit makes one in its place.

use std::ops::Range;

use rasm_plan::ir::log::{self, Head};
use rasm_plan::ir::{Mark, Operation};
use rasm_plan::layout::Ordinal;
use rasm_semantics::{Collection, FunctionId};
use smallvec::SmallVec;

use super::record::Record;
use super::{Terms, Writes};
use crate::heap::{FormatForm, Handle, Heap, Undo, ValueWords, push_words, with_known_width};
use crate::store::{Tables, are_same};

/// The shared updates of a collection.
pub(super) const SHARED: Mark = Mark::GROWN.union(Mark::SHRUNK);
/// The most shared updates of different families that the language lets meet at a multiset.
const LARGEST_MIX: usize = 6;
/// Past so many edits to undo beyond its own length, it is cheaper to go on with a copy of a collection.
const SPARE_EDITS: usize = 64;
/// The edits of a step are counted for each collection once there are so many in all.
const MOST_UNCOUNTED: usize = 1 << 10;
/// So few edits are compared pairwise, and more are sorted.
const FEW_EDITS: usize = 16;
/// One huge step must not leave the machine huge.
const MOST_KEPT: usize = 1 << 16;

/// An edit that has been made.
#[derive(Clone)]
pub(super) struct Applied {
    pub(super) head: Head,
    pub(super) cell: usize,
    /// The collection that it changed.
    pub(super) handle: Handle,
    pub(super) undo: Undo,
    /// Where [`Edits::words`] has its operand, and after that the words that a slice has cut off.
    pub(super) words: Range<usize>,
}

/// The edits that a step has made.
#[derive(Default)]
pub(super) struct Edits {
    pub(super) applied: Vec<Applied>,
    pub(super) words: Vec<i64>,
    /// Whether there has been any, kept or not.
    pub(super) has_any: bool,
    /// Whether some collection has both grown and shrunk by shared updates.
    pub(super) has_mixed: bool,
}

/// An edit with its cell and its operand.
pub(super) type Edit<'e> = (Head, usize, &'e [i64]);

impl Edits {
    #[inline]
    pub(super) fn bytes(&self) -> u64 {
        (self.applied.capacity() * size_of::<Applied>() + 8 * self.words.capacity()) as u64
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.applied.clear();
        self.words.clear();
        self.has_any = false;
        self.has_mixed = false;
    }

    pub(super) fn shrink(&mut self) {
        self.applied.shrink_to(MOST_KEPT);
        self.words.shrink_to(MOST_KEPT);
    }

    pub(super) fn operand(&self, applied: &Applied) -> &[i64] {
        &self.words[applied.words.start..][..applied.head.width()]
    }

    /// Takes one back, in `collection`.
    pub(super) fn undo(&self, applied: &Applied, collection: Handle, heap: &mut Heap) {
        let (operand, lost) = self.words[applied.words.clone()].split_at(applied.head.width());
        heap.undo(collection, applied.undo, operand, lost);
    }

    /// Takes back those from `first` on, from the last to the first.
    pub(super) fn undo_from(&self, first: usize, heap: &mut Heap) {
        self.applied[first..]
            .iter()
            .rev()
            .for_each(|applied| self.undo(applied, applied.handle, heap));
    }
}

/// The cells at which some of `edits` add an element that others remove.
pub(super) fn conflicts(edits: &mut SmallVec<[Edit; FEW_EDITS]>) -> Vec<(FunctionId, usize)> {
    let reach = if edits.spilled() { 1 } else { FEW_EDITS };
    if edits.spilled() {
        edits.sort_unstable_by_key(|&(head, cell, operand)| (head.function(), cell, operand));
    }
    let mut cells = Vec::new();
    for (position, &(head, cell, operand)) in edits.iter().enumerate() {
        let is_opposite = |&(other, at, element): &Edit| {
            (other.function(), at) == (head.function(), cell)
                && other.operation() != head.operation()
                && are_same(element, operand)
        };
        if edits[position + 1..].iter().take(reach).any(is_opposite) {
            cells.push((head.function(), cell));
        }
    }
    cells
}

/// Whether `function` holds multisets.
pub(super) fn holds_multisets(function: FunctionId, tables: &Tables, heap: &Heap) -> bool {
    matches!(
        heap.formats[tables[function].format].form,
        FormatForm::Collection(Collection::Multiset, _)
    )
}

/// What an edit makes of a mask.
fn edited_mask(mask: i64, of: Ordinal, operation: Operation, element: i64) -> i64 {
    // Only an element that is removed may be one that the mask has no bit for.
    let bit = if of.contains(element) { 1 << (element - of.first_bit()) } else { 0 };
    if operation == Operation::Add { mask | bit } else { mask & !bit }
}

impl Writes {
    /// Lets a shared update with `mark` meet a record with another, if the commit can check them.
    pub(super) fn mix(&mut self, record: Record, mark: Mark) -> Option<()> {
        SHARED.contains(record.head.mark() | mark).then(|| {
            self.set_head(record, record.head.marked(mark));
            self.edits.has_mixed = true;
        })
    }

    /// Logs an edit, for which there is room.
    #[inline]
    pub(crate) fn push_edit(&mut self, head: Head, cell: usize, operand: &[i64]) {
        let head = head.with_width(operand.len());
        let record = Record { position: self.top(), head, cell };
        self.log[record.position..][..log::HEADER].copy_from_slice(&[head.0, cell as i64, 0]);
        self.words_mut(record).iter_mut().zip(operand).for_each(|(own, &word)| *own = word);
        self.raise_top(record);
    }

    /// The record of a cell, if shared updates have both grown and shrunk its collection.
    pub(super) fn mixed_record(&self, function: FunctionId, cell: usize) -> Option<Record> {
        self.latest_record(function, cell).filter(|record| record.head.mark() == SHARED)
    }

    /// Gives `None` unless the edits from a position of the log on come to the same in every order.
    pub(super) fn check_mixed_edits(
        &self,
        from: usize,
        tables: &Tables,
        heap: &Heap,
    ) -> Option<()> {
        let mut mixed = SmallVec::new();
        let mut position = from;
        while position < self.top() {
            let edit = self.record(position);
            position = edit.end();
            if let Some(record) =
                edit.head.is_edit().then(|| self.mixed_record(edit.function(), edit.cell)).flatten()
            {
                let is_too_large = self.count(record) > LARGEST_MIX
                    && holds_multisets(edit.function(), tables, heap);
                (!is_too_large).then_some(())?;
                mixed.push((edit.head, edit.cell, self.words(edit)));
            }
        }
        conflicts(&mut mixed).is_empty().then_some(())
    }

    /// Makes an edit. A record that its cell needs is put at `kept`, which is not above the edit.
    #[inline(always)]
    pub(super) fn apply_edit(
        &mut self,
        edit: Record,
        kept: &mut usize,
        tables: &mut Tables,
        heap: &mut Heap,
        terms: Terms,
    ) -> Option<()> {
        self.edits.has_any = true;
        let handle = Handle::of(tables.cell_word(edit.function(), edit.cell, edit.head.target()));
        let record = self.latest_record(edit.function(), edit.cell);
        let is_object = self.functions[edit.function().index()].handles != 0;
        let needs_undo =
            record.is_none_or(|record| self.words(record)[edit.head.target()] == handle.word());
        // The usual case needs neither a copy nor a new record.
        let is_usual = is_object
            && self.sequences.is_empty()
            && heap.is_owned(handle)
            && (record.is_some() || !terms.is_observed)
            && (!needs_undo || self.edits.applied.len() < MOST_UNCOUNTED);
        if !is_usual {
            return self.apply_unusual_edit(edit, record, kept, tables, heap, terms);
        }
        let Edits { applied, words, .. } = &mut self.edits;
        let start = words.len();
        match heap.edit_quickly(
            handle,
            edit.head.operation(),
            &self.log[edit.words()],
            words,
            terms.limits,
        ) {
            None => return self.apply_usual_edit(edit, handle, needs_undo, heap, terms),
            Some(_) if !needs_undo => words.truncate(start),
            Some(undo) => {
                let head = if undo == Undo::Restore { edit.head } else { edit.head.with_width(0) };
                applied.push(Applied {
                    head,
                    cell: edit.cell,
                    handle,
                    undo,
                    words: start..words.len(),
                });
            }
        }
        Some(())
    }

    #[inline(never)]
    fn apply_usual_edit(
        &mut self,
        edit: Record,
        handle: Handle,
        needs_undo: bool,
        heap: &mut Heap,
        terms: Terms,
    ) -> Option<()> {
        let Record { head, cell, .. } = edit;
        let operand = &self.log[edit.words()];
        if !needs_undo {
            with_known_width!(operand => heap.edit(handle, head.operation(), operand, None))?;
        } else if !with_known_width!(operand => self.edits.make(head, cell, handle, operand, heap))?
            && head.mark() == Mark::EXCLUSIVE
        {
            // Nothing else would tell that the cell has been updated.
            self.edits.note(head, cell, operand);
        }
        heap.is_within(handle, terms.limits).then_some(())
    }

    #[inline(never)]
    fn apply_unusual_edit(
        &mut self,
        edit: Record,
        record: Option<Record>,
        kept: &mut usize,
        tables: &mut Tables,
        heap: &mut Heap,
        terms: Terms,
    ) -> Option<()> {
        let Record { head, cell, .. } = edit;
        let function = head.function();
        let word = head.target();
        let operand = ValueWords::from_slice(self.words(edit));
        let present = tables.cell_word(function, cell, word);
        let record = record.unwrap_or_else(|| {
            let record =
                self.start_record(*kept, Head::pending(function, 1, Mark::empty()).applied(), cell);
            self.words_mut(record)[0] = present;
            self.has_handles = true;
            *kept = record.end();
            record
        });
        self.set_head(record, record.head.marked(head.mark()));
        let is_hidden = !self.sequences.is_empty();
        // The end of a hidden sequence makes shared updates pending again, even if they changed nothing.
        let is_to_be_redone = is_hidden && SHARED.contains(record.head.mark() | head.mark());
        if let FormatForm::Bits(of) = heap.formats[tables[function].format].form {
            tables.set_cell_word(
                function,
                cell,
                word,
                edited_mask(present, of, head.operation(), operand[0]),
            );
            if is_to_be_redone {
                self.edits.note(head, cell, &operand);
            }
            return Some(());
        }
        let mut handle = Handle::of(present);
        let mut is_original = present == self.words(record)[word];
        let is_worn = !is_hidden && self.count(record) > 2 * heap.entry_count(handle) + SPARE_EDITS;
        if !heap.is_owned(handle) || is_original && is_worn {
            let copy = heap.copy(handle);
            handle = heap.adopt(copy);
            tables.set_cell_word(function, cell, word, handle.word());
            is_original = false;
        }
        let has_changed = match is_original {
            true => self.edits.make(head, cell, handle, &operand, heap)?,
            false => heap.edit(handle, head.operation(), &operand, None).map(|_| false)?,
        };
        if has_changed {
            self.count_update(record);
        } else if is_to_be_redone {
            self.edits.note(head, cell, &operand);
        }
        heap.is_within(handle, terms.limits).then_some(())
    }
}

impl Edits {
    /// Makes an edit, and keeps what undoes it if it changed anything. Says whether it did.
    #[inline(always)]
    fn make(
        &mut self,
        head: Head,
        cell: usize,
        handle: Handle,
        operand: &[i64],
        heap: &mut Heap,
    ) -> Option<bool> {
        let start = self.words.len();
        push_words(&mut self.words, operand);
        let undo = heap.edit(handle, head.operation(), operand, Some(&mut self.words))?;
        if undo == Undo::Nothing {
            self.words.truncate(start);
        } else {
            self.applied.push(Applied { head, cell, handle, undo, words: start..self.words.len() });
        }
        Some(undo != Undo::Nothing)
    }

    /// Keeps an edit that needs no undoing.
    fn note(&mut self, head: Head, cell: usize, operand: &[i64]) {
        let start = self.words.len();
        self.words.extend_from_slice(operand);
        self.applied.push(Applied {
            head,
            cell,
            handle: Handle::NONE,
            undo: Undo::Nothing,
            words: start..self.words.len(),
        });
    }
}
