//! Reads and moves the records of the [log](rasm_plan::ir::log).

use rasm_plan::ir::log::{self, Cursor, Head};
use rasm_semantics::FunctionId;

use super::Writes;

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

    /// The positions of its words.
    #[inline]
    pub(super) fn words(self) -> std::ops::Range<usize> {
        self.position + log::HEADER..self.end()
    }

    #[inline]
    pub(super) fn function(self) -> FunctionId {
        self.head.function()
    }
}

impl Writes {
    #[inline]
    pub(super) fn cursor(&self, cursor: Cursor) -> usize {
        self.cursors[cursor as usize] as usize
    }

    #[inline]
    pub(super) fn set_cursor(&mut self, cursor: Cursor, value: usize) {
        self.cursors[cursor as usize] = value as u32;
    }

    #[inline]
    pub(super) fn top(&self) -> usize {
        self.cursor(Cursor::Top)
    }

    #[inline]
    pub(super) fn record(&self, position: usize) -> Record {
        let cell = self.log[position + 1] as usize;
        Record { position, head: Head(self.log[position]), cell }
    }

    /// The record with `stamp`, unless that is below `base`.
    #[inline]
    pub(super) fn stamped(&self, stamp: usize, base: usize) -> Option<Record> {
        (stamp >= base).then(|| self.record(stamp - self.cursor(Cursor::Origin)))
    }

    /// The latest record of a cell since the innermost hidden sequence or the step began. Only
    /// that of a marked function is found.
    #[inline]
    pub(super) fn latest_record(&self, function: FunctionId, cell: usize) -> Option<Record> {
        let stamp = *self.functions.get(function.index())?.latest.get(cell)?;
        self.stamped(stamp as usize, self.cursor(Cursor::Base))
    }

    /// Makes `stamp` the latest of a cell, if its function is marked. Gives the one before, or 0.
    #[inline]
    pub(super) fn replace_latest(
        &mut self,
        function: FunctionId,
        cell: usize,
        stamp: usize,
    ) -> usize {
        let latest =
            self.functions.get_mut(function.index()).and_then(|own| own.latest.get_mut(cell));
        latest.map_or(0, |latest| std::mem::replace(latest, stamp as u32) as usize)
    }

    /// The records from a position on.
    pub(super) fn records(&self, from: usize) -> impl Iterator<Item = Record> + Clone {
        let at = |position: usize| (position < self.top()).then(|| self.record(position));
        std::iter::successors(at(from), move |record| at(record.end()))
    }

    #[inline]
    pub(super) fn words(&self, record: Record) -> &[i64] {
        &self.log[record.words()]
    }

    #[inline]
    pub(super) fn words_mut(&mut self, record: Record) -> &mut [i64] {
        &mut self.log[record.words()]
    }

    #[inline]
    pub(super) fn set_head(&mut self, record: Record, head: Head) {
        self.log[record.position] = head.0;
    }

    /// Writes the header of a record at `position`, which becomes the latest of its cell.
    #[inline]
    pub(super) fn start_record(&mut self, position: usize, head: Head, cell: usize) -> Record {
        let link =
            self.replace_latest(head.function(), cell, self.cursor(Cursor::Origin) + position);
        self.log[position..][..log::HEADER].copy_from_slice(&[head.0, cell as i64, link as i64]);
        Record { position, head, cell }
    }

    /// The stamp of the record of the same cell before this one. Only that of a marked function has one.
    #[inline]
    pub(super) fn link(&self, record: Record) -> usize {
        self.log[record.position + 2] as u32 as usize
    }

    /// The shared updates of a pending record, or the edits that an applied one has to undo.
    #[inline]
    pub(super) fn count(&self, record: Record) -> usize {
        (self.log[record.position + 2] / log::ONE_UPDATE) as usize
    }

    #[inline]
    pub(super) fn set_count(&mut self, record: Record, count: usize) {
        let count = count.min(i32::MAX as usize) as i64;
        self.log[record.position + 2] = count * log::ONE_UPDATE + self.link(record) as i64;
    }

    #[inline]
    pub(super) fn count_update(&mut self, record: Record) {
        self.set_count(record, self.count(record) + 1);
    }

    /// Moves a record down to `position` with another head. Gives the position after it.
    #[inline]
    pub(super) fn relocate(&mut self, record: Record, position: usize, head: Head) -> usize {
        let length = record.end() - record.position;
        if position != record.position {
            (1..length)
                .for_each(|word| self.log[position + word] = self.log[record.position + word]);
            if !head.is_buffer() {
                self.replace_latest(
                    record.function(),
                    record.cell,
                    self.cursor(Cursor::Origin) + position,
                );
            }
        }
        self.log[position] = head.0;
        position + length
    }
}
