//! The updates of a step in native code, and what undoes them.
//!
//! They are kept in one log, a stack of records. A record is first *pending*: it holds the next
//! value of a cell. A commit exchanges that with the cell's, and the record is then *applied*: it
//! holds the old value. So a step that stops is undone by exchanging again, from the top down.
//!
//! A sequence commits after each part. Only the first applied record of a cell is kept, so the log
//! grows with the cells that are touched and not with the rounds of a `while`. For this, and to find
//! clashes, a *marked* function has the stamp of each cell's latest record, and each record links
//! to the one before it.
//!
//! A collection is edited in place: see [`edits`].

mod commit;
mod edits;
mod record;
mod sequence;
mod undo;

use std::ops::Range;

use rasm_plan::Needs;
use rasm_plan::ir::Mark;
use rasm_plan::ir::log::{self, Cursor, Head};
use rasm_plan::layout::{Encoding, Word};
use rasm_semantics::FunctionId;

use crate::heap::{Handle, Heap};
use crate::store::{Array, Item, Tables};
pub(crate) use commit::Terms;
use record::Record;

/// What native code has written in one step. They must be adopted before any use.
#[derive(Default)]
pub struct Writes {
    /// [`Area::Log`](rasm_plan::ir::Area::Log)
    pub log: Vec<i64>,
    /// By [`Cursor`].
    pub cursors: [u32; Cursor::COUNT],
    /// By function.
    pub functions: Vec<FunctionWrites>,
    edits: edits::Edits,
    /// For each hidden sequence under way, where that around it began.
    sequences: Vec<sequence::Start>,
    /// The functions that have [`FunctionWrites::latest`] and may get rows.
    marked: Vec<FunctionId>,
    /// Whether an applied record may have a collection, which the end of the step has to free.
    has_handles: bool,
}

/// The arrays that one function has beside its table.
#[derive(Default)]
pub struct FunctionWrites {
    /// [`Area::Latest`](rasm_plan::ir::Area::Latest), if it is marked.
    pub latest: Vec<u32>,
    /// [`Area::NextColumn`](rasm_plan::ir::Area::NextColumn), if it is buffered.
    pub next: Vec<Array>,
    /// Whether the step has begun to write to those.
    is_buffering: bool,
    /// The cells that the last step to use those may have written, if it noted them.
    runs: Vec<Range<usize>>,
    /// The columns as they were when a sequence first wrote through that buffer.
    saved: Vec<Array>,
    /// The origin of the step in which it did.
    saved_in: usize,
    /// A bit for each word of a cell that is the handle of a collection.
    handles: u64,
}

/// The words of the longest record.
const LONGEST_RECORD: usize = log::HEADER + Encoding::WIDEST;
const FIRST_LENGTH: usize = 256;
/// One huge step must not leave the machine huge.
const LONGEST_KEPT: usize = 1 << 22;

impl Writes {
    /// One column of a function's second buffer, or no cells if it is not of this type.
    #[inline(always)]
    pub fn next<T: Item>(&mut self, function: u32, column: usize) -> &mut [T] {
        let own =
            self.functions.get_mut(function as usize).and_then(|own| own.next.get_mut(column));
        own.map_or(&mut [], T::of_mut)
    }

    /// The stamp of the latest record of each cell of a function.
    #[inline(always)]
    pub fn latest(&mut self, function: u32) -> &mut [u32] {
        self.functions.get_mut(function as usize).map_or(&mut [], |own| &mut own.latest)
    }

    /// Makes the arrays that `needs` call for, from those of the last program where it can.
    pub(crate) fn adopt(&mut self, needs: &Needs, tables: &mut Tables) {
        let mut old = std::mem::take(&mut self.functions);
        let last = needs.buffered.iter().chain(&needs.marked).max();
        self.functions
            .resize_with(last.map_or(0, |function| function.index() + 1), Default::default);
        let mut earlier = |function: FunctionId| {
            old.get_mut(function.index()).map(std::mem::take).unwrap_or_default()
        };
        for &function in &needs.buffered {
            let mut next = earlier(function).next;
            let columns = &tables[function].columns;
            let size = |column: &Array| (column.element(), column.len());
            if !next.iter().map(size).eq(columns.iter().map(size)) {
                next = columns
                    .iter()
                    .map(|column| Array::filled(column.element(), column.len(), 0))
                    .collect();
            }
            self.functions[function.index()].next = next;
            tables.fall_out_of_step(function);
        }
        for &function in &needs.marked {
            let words = tables[function].layout.encoding.words();
            let own = &mut self.functions[function.index()];
            own.handles = words
                .iter()
                .rev()
                .fold(0, |mask, &word| mask << 1 | u64::from(word == Word::Handle));
            own.latest = earlier(function).latest;
        }
        self.marked.clone_from(&needs.marked);
        self.prepare(tables);
        self.set_length(FIRST_LENGTH);
        // The stamps that were kept are below the origin that has been reached.
        let origin = self.cursor(Cursor::Origin).max(1);
        self.set_cursor(Cursor::Origin, origin);
        self.set_cursor(Cursor::Base, origin);
        tables.moved = None;
    }

    fn set_length(&mut self, length: usize) {
        self.log.resize(length, 0);
        self.set_cursor(Cursor::Room, length - LONGEST_RECORD);
    }

    /// Brings the arrays up to date with the rows that others have added or removed.
    pub(crate) fn prepare(&mut self, tables: &mut Tables) {
        for &function in &self.marked {
            let latest = &mut self.functions[function.index()].latest;
            let cells = tables[function].len();
            if latest.len() != cells {
                // None counts any more, and fresh zeros take no memory until they are written.
                *latest = if latest.is_empty() || cells < latest.len() / 2 {
                    vec![0; cells]
                } else {
                    std::mem::take(latest)
                };
                latest.resize(cells, 0);
                tables.note_move(function);
            }
        }
    }

    /// Notes that a function has got a row.
    #[inline]
    pub(crate) fn add_row(&mut self, function: FunctionId, row: usize, tables: &mut Tables) {
        let Some(own) =
            self.functions.get_mut(function.index()).filter(|own| own.latest.len() == row)
        else {
            return;
        };
        if own.latest.len() == own.latest.capacity() {
            tables.note_move(function);
        }
        own.latest.push(0);
    }

    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        8 * self.log.len() as u64 + self.edits.bytes()
    }

    /// Whether the next record needs [`grow`](Self::grow) first.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.top() > self.cursor(Cursor::Room)
    }

    /// Doubles the log, unless stamps would no longer fit a link.
    pub(crate) fn grow(&mut self) -> Option<()> {
        (self.log.len() <= log::LAST_ORIGIN as usize).then(|| self.set_length(2 * self.log.len()))
    }

    /// The pending record that a cell has at this level, if it has one.
    #[inline]
    fn pending(&self, function: FunctionId, cell: usize) -> Option<Record> {
        self.latest_record(function, cell).filter(|record| !record.head.is_applied())
    }

    /// Adds a record for which there is room, and gives it. Its words are still to be written.
    #[inline]
    fn push(&mut self, head: Head, cell: usize) -> Record {
        let record = self.start_record(self.top(), head, cell);
        self.raise_top(record);
        record
    }

    #[inline]
    fn raise_top(&mut self, last: Record) {
        self.set_cursor(Cursor::Top, last.end());
        if !last.head.is_applied() {
            self.set_cursor(Cursor::Pending, last.end());
        }
    }

    /// Logs the next value of a cell. It gives `None` if that meets an update that it may not.
    #[inline]
    pub(crate) fn assign(
        &mut self,
        tables: &Tables,
        heap: &mut Heap,
        function: FunctionId,
        cell: usize,
        mark: Mark,
        words: &[i64],
    ) -> Option<()> {
        if let Some(earlier) = self.pending(function, cell) {
            let are_assignments = mark == Mark::ASSIGNED && earlier.head.mark() == mark;
            return (are_assignments
                && heap.are_equal(tables[function].format, self.words(earlier), words))
            .then_some(());
        }
        let record = self.push(Head::pending(function, words.len(), mark), cell);
        self.words_mut(record).iter_mut().zip(words).for_each(|(own, &word)| *own = word);
        for word in self.handles(function) {
            if words[word] != 0 && words[word] != tables.cell_word(function, cell, word) {
                self.words_mut(record)[word] = heap.adopt(Handle::of(words[word])).word();
            }
        }
        Some(())
    }

    /// Logs the next value of a cell that has been checked against all other updates.
    pub(crate) fn spill(&mut self, function: FunctionId, cell: usize, words: &[i64]) {
        let record = self.pending(function, cell).unwrap_or_else(|| {
            self.push(Head::pending(function, words.len(), Mark::ASSIGNED), cell)
        });
        self.words_mut(record).copy_from_slice(words);
    }

    /// The position of the record with a cell's next value, for a shared update with `mark`.
    #[inline]
    pub(crate) fn accumulate(
        &mut self,
        tables: &Tables,
        heap: &Heap,
        function: FunctionId,
        cell: usize,
        mark: Mark,
    ) -> Option<usize> {
        let Some(earlier) = self.pending(function, cell) else {
            let record = self.push_present(tables, heap, (function, cell), mark);
            self.count_update(record);
            return Some(record.position);
        };
        if earlier.head.mark() != mark {
            self.mix(earlier, mark)?;
        }
        self.count_update(earlier);
        Some(earlier.position)
    }

    /// Logs the present value of a cell that the commit of a step is about to change.
    #[inline]
    pub(crate) fn save(&mut self, tables: &Tables, heap: &Heap, function: FunctionId, cell: usize) {
        let record = self.push_present(tables, heap, (function, cell), Mark::ASSIGNED);
        self.set_head(record, record.head.applied());
        self.set_cursor(Cursor::Pending, 0);
    }

    #[inline]
    fn push_present(
        &mut self,
        tables: &Tables,
        heap: &Heap,
        (function, cell): (FunctionId, usize),
        mark: Mark,
    ) -> Record {
        let width = heap.formats[tables[function].format].width;
        let record = self.push(Head::pending(function, width, mark), cell);
        self.words_mut(record)
            .iter_mut()
            .enumerate()
            .for_each(|(word, own)| *own = tables.cell_word(function, cell, word));
        record
    }

    /// Starts to use a function's second buffer, unless the step has already.
    #[inline]
    pub(crate) fn buffer(&mut self, tables: &Tables, function: FunctionId, is_steady: bool) {
        let own = &mut self.functions[function.index()];
        if !std::mem::replace(&mut own.is_buffering, true) {
            if !(is_steady && tables[function].is_in_step) {
                own.next
                    .iter_mut()
                    .zip(&tables[function].columns)
                    .for_each(|(next, column)| next.copy_from(column));
            }
            self.push_unlinked(Head::of_buffer(function));
        }
    }

    /// The same where all that is written gets [noted](Self::note_run). After the last commit, the
    /// buffer had the state before that, and so it differs from the array only in those runs.
    pub(crate) fn buffer_runs(&mut self, tables: &Tables, function: FunctionId) {
        let own = &mut self.functions[function.index()];
        if !own.is_buffering {
            for run in own.runs.drain(..).filter(|_| tables[function].is_in_step) {
                let columns = own.next.iter_mut().zip(&tables[function].columns);
                columns.for_each(|(next, column)| next.copy_run_from(column, run.clone()));
            }
            self.buffer(tables, function, true);
        }
    }

    pub(crate) fn note_run(&mut self, function: FunctionId, run: Range<usize>) {
        const MOST_RUNS: usize = 64;
        let runs = &mut self.functions[function.index()].runs;
        match runs.get_mut(MOST_RUNS - 1) {
            Some(last) => *last = last.start.min(run.start)..last.end.max(run.end),
            None => runs.push(run),
        }
    }

    /// Logs a second buffer that native code has filled without notice.
    pub(crate) fn spill_buffer(&mut self, function: FunctionId) {
        self.functions[function.index()].is_buffering = true;
        self.push_unlinked(Head::of_buffer(function));
    }

    /// Starts to use a second buffer in a part of a sequence. The buffer may be needed again, so
    /// the columns are saved elsewhere.
    pub(crate) fn buffer_in_sequence(&mut self, tables: &Tables, function: FunctionId) {
        self.save_array(tables, function);
        self.buffer(tables, function, false);
    }

    /// Saves the columns of a function, unless the step has. One applied record stands for that.
    pub(crate) fn save_array(&mut self, tables: &Tables, function: FunctionId) {
        let origin = self.cursor(Cursor::Origin);
        let own = &mut self.functions[function.index()];
        let columns = &tables[function].columns;
        if std::mem::replace(&mut own.saved_in, origin) != origin {
            if own.saved.is_empty() {
                own.saved.clone_from(columns);
            } else {
                own.saved
                    .iter_mut()
                    .zip(columns)
                    .for_each(|(saved, column)| saved.copy_from(column));
            }
            self.push_unlinked(Head::of_buffer(function).applied());
        }
    }

    /// Adds a record that is of no one cell.
    fn push_unlinked(&mut self, head: Head) {
        let record = Record { position: self.top(), head, cell: 0 };
        self.log[record.position..][..log::HEADER].copy_from_slice(&[head.0, 0, 0]);
        self.raise_top(record);
    }

    /// Whether this step has saved the columns of `function`.
    #[inline]
    fn has_saved(&self, function: FunctionId) -> bool {
        self.functions[function.index()].saved_in == self.cursor(Cursor::Origin)
    }

    /// The columns that an applied record of a function's buffer stands for.
    fn old_columns(&mut self, function: FunctionId) -> &mut Vec<Array> {
        let has_saved = self.has_saved(function);
        let own = &mut self.functions[function.index()];
        if has_saved { &mut own.saved } else { &mut own.next }
    }

    /// The positions of the words of a function's cells that are the handles of collections.
    #[inline]
    fn handles(&self, function: FunctionId) -> impl Iterator<Item = usize> + use<> {
        let mask = self.functions.get(function.index()).map_or(0, |own| own.handles);
        let lowest_cleared = |bits: &u64| Some(bits & (bits - 1)).filter(|&rest| rest != 0);
        std::iter::successors(Some(mask).filter(|&mask| mask != 0), lowest_cleared)
            .map(|bits| bits.trailing_zeros() as usize)
    }
}
