//! The words of a record of the log: its head, its cell, its link, and a value.

use rasm_plan::ir::{Mark, log};
use rasm_semantics::FunctionId;

use super::Writes;

/// The first word of a record: its function, the width of its value, its mark and its state.
#[derive(Clone, Copy)]
pub(super) struct Head(i64);

const APPLIED: i64 = 1 << 8;
/// The record stands for all cells of a function, which are in its second buffer.
const BUFFER: i64 = 1 << 9;

impl Head {
    #[inline]
    pub(super) fn pending(function: FunctionId, width: usize, mark: Mark) -> Self {
        Self(log::head(function, width, mark))
    }

    #[inline]
    pub(super) fn of_buffer(function: FunctionId) -> Self {
        Self(log::head(function, 0, Mark::empty()) | BUFFER)
    }

    #[inline]
    pub(super) fn word(self) -> i64 {
        self.0
    }

    #[inline]
    pub(super) fn function(self) -> FunctionId {
        FunctionId((self.0 >> 32) as u32)
    }

    #[inline]
    pub(super) fn width(self) -> usize {
        (self.0 >> 16) as u8 as usize
    }

    #[inline]
    pub(super) fn mark(self) -> Mark {
        Mark::from_bits_retain(self.0 as u8)
    }

    #[inline]
    pub(super) fn is_applied(self) -> bool {
        self.0 & APPLIED != 0
    }

    #[inline]
    pub(super) fn is_buffer(self) -> bool {
        self.0 & BUFFER != 0
    }

    #[inline]
    pub(super) fn applied(self) -> Self {
        Self(self.0 | APPLIED)
    }

    /// This head, which has no width yet, with one.
    #[inline]
    pub(super) fn with_width(self, width: usize) -> Self {
        Self(self.0 | (width as i64) << 16)
    }

    /// This head with more marks.
    #[inline]
    pub(super) fn marked(self, mark: Mark) -> Self {
        Self(self.0 | i64::from(mark.bits()))
    }
}

/// A record, as it was when it was read.
#[derive(Clone, Copy)]
pub(super) struct Record {
    pub(super) position: usize,
    pub(super) head: Head,
    pub(super) cell: usize,
}

impl Record {
    /// The position of the next.
    #[inline]
    pub(super) fn end(self) -> usize {
        self.position + log::HEADER + self.head.width()
    }

    #[inline]
    pub(super) fn function(self) -> FunctionId {
        self.head.function()
    }
}

impl Writes {
    #[inline]
    pub(super) fn record(&self, position: usize) -> Record {
        Record { position, head: Head(self.log[position]), cell: self.log[position + 1] as usize }
    }

    /// The records from a position on.
    pub(super) fn records(&self, from: usize) -> impl Iterator<Item = Record> {
        let at = |position: usize| (position < self.top()).then(|| self.record(position));
        std::iter::successors(at(from), move |record| at(record.end()))
    }

    #[inline]
    pub(super) fn words(&self, record: Record) -> &[i64] {
        &self.log[record.position + log::HEADER..record.end()]
    }

    #[inline]
    pub(super) fn words_mut(&mut self, record: Record) -> &mut [i64] {
        &mut self.log[record.position + log::HEADER..record.end()]
    }

    #[inline]
    pub(super) fn set_head(&mut self, record: Record, head: Head) {
        self.log[record.position] = head.0;
    }

    /// The position of the record of the same cell before this one, or 0. Only that of a marked function has a link.
    #[inline]
    pub(super) fn link(&self, record: Record) -> usize {
        self.log[record.position + 2] as u32 as usize
    }

    /// The shared updates of a pending record, or the edits that an applied one has to undo.
    #[inline]
    pub(super) fn count(&self, record: Record) -> usize {
        (self.log[record.position + 2] >> 32) as u32 as usize
    }

    #[inline]
    pub(super) fn set_count(&mut self, record: Record, count: usize) {
        self.log[record.position + 2] =
            (count.min(i32::MAX as usize) << 32 | self.link(record)) as i64;
    }

    #[inline]
    pub(super) fn count_update(&mut self, record: Record) {
        self.set_count(record, self.count(record) + 1);
    }

    /// Moves a record down to `position` with another head, and gives it there.
    #[inline]
    pub(super) fn relocate(&mut self, record: Record, position: usize, head: Head) -> Record {
        if position != record.position {
            self.log.copy_within(record.position..record.end(), position);
            self.latest_mut(record.function(), record.cell)
                .into_iter()
                .for_each(|latest| *latest = position as u32);
        }
        self.log[position] = head.0;
        Record { position, head, cell: record.cell }
    }
}
