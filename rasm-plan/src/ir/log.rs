//! The log, as far as native code writes it itself.
//!
//! It is a stack of records. Each has a [`Head`], a cell, a link, and some words:
//!
//! | record | words | link |
//! |---|---|---|
//! | pending | the next value of the cell | the stamp of the cell's record before it |
//! | applied | the old value of the cell | likewise |
//! | edit | the operand of an [`Operation`] | none |
//!
//! The *stamp* of a record is its position plus [`Cursor::Origin`], which grows with every step. So
//! the stamps that [`Area::Latest`] has from earlier steps are too low to count, and need no clearing.

use rasm_semantics::FunctionId;

use super::{Address, Area, Array, Mark, Operand, Operation};
use crate::layout::Element;

/// The words of a record before those of its value.
pub const HEADER: usize = 3;
/// Past this origin, the runtime clears all stamps and starts again.
pub const LAST_ORIGIN: u32 = 1 << 30;
/// The upper half of a link counts the shared updates of its record.
pub const ONE_UPDATE: i64 = 1 << 32;

/// An element of [`Area::Cursors`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cursor {
    /// The position after the last record.
    Top,
    /// The greatest top at which there is room for any record.
    Room,
    /// The position after the last record that waits for a commit, or 0.
    Pending,
    /// The stamp of position 0. It is never 0.
    Origin,
    /// The stamp at which the innermost hidden sequence began, or else the origin.
    Base,
}

impl Cursor {
    /// How many there are.
    pub const COUNT: usize = Self::Base as usize + 1;
}

impl From<Cursor> for Address {
    fn from(cursor: Cursor) -> Self {
        let element = Element::U32;
        let array =
            Array { area: Area::Cursors, element, len: Cursor::COUNT, bounds: element.bounds() };
        array.at(Operand::ZERO).plus(cursor as usize)
    }
}

/// The first word of a record. From its lowest bits upwards it has a [`Mark`], flags, the number
/// of its words, the operation and the target word of an edit, and its function.
#[derive(Clone, Copy, Debug)]
pub struct Head(pub i64);

const APPLIED: i64 = 1 << 8;
const BUFFER: i64 = 1 << 9;
const EDIT: i64 = 1 << 10;
const WIDTH_AT: u32 = 12;
const OPERATION_AT: u32 = 20;
const TARGET_AT: u32 = 24;
const FUNCTION_AT: u32 = 32;

impl Head {
    /// That of a pending record of `width` words.
    #[inline]
    pub fn pending(function: FunctionId, width: usize, mark: Mark) -> Self {
        Self(i64::from(function.0) << FUNCTION_AT | (width as i64) << WIDTH_AT).marked(mark)
    }

    /// That of a record that stands for all cells of a function, which are in its second buffer.
    #[inline]
    pub fn of_buffer(function: FunctionId) -> Self {
        Self(Self::pending(function, 0, Mark::empty()).0 | BUFFER)
    }

    /// That of an edit of the collection at the word `target` of a cell. It is to be marked
    /// [`Mark::EXCLUSIVE`] if it stands in for the record of that cell.
    #[inline]
    pub fn of_edit(
        function: FunctionId,
        target: usize,
        operation: Operation,
        width: usize,
    ) -> Self {
        let edit = EDIT | (operation as i64) << OPERATION_AT | (target as i64) << TARGET_AT;
        Self(Self::pending(function, width, Mark::empty()).0 | edit)
    }

    /// This head with more marks.
    #[inline]
    #[must_use]
    pub fn marked(self, mark: Mark) -> Self {
        Self(self.0 | i64::from(mark.bits()))
    }

    /// This head for another number of words.
    #[inline]
    #[must_use]
    pub fn with_width(self, width: usize) -> Self {
        Self(self.0 & !(0xff << WIDTH_AT) | (width as i64) << WIDTH_AT)
    }

    /// This head, once its record has been exchanged with its cell.
    #[inline]
    #[must_use]
    pub fn applied(self) -> Self {
        Self(self.0 | APPLIED)
    }

    /// Whose cell it is.
    #[inline]
    pub fn function(self) -> FunctionId {
        FunctionId((self.0 >> FUNCTION_AT) as u32)
    }

    /// The number of words after the header.
    #[inline]
    pub fn width(self) -> usize {
        usize::from((self.0 >> WIDTH_AT) as u8)
    }

    /// How the cell has been updated.
    #[inline]
    pub fn mark(self) -> Mark {
        Mark::from_bits_retain(self.0 as u8)
    }

    /// Whether its record has an old value.
    #[inline]
    pub fn is_applied(self) -> bool {
        self.0 & APPLIED != 0
    }

    /// See [`Head::of_buffer`].
    #[inline]
    pub fn is_buffer(self) -> bool {
        self.0 & BUFFER != 0
    }

    /// See [`Head::of_edit`].
    #[inline]
    pub fn is_edit(self) -> bool {
        self.0 & EDIT != 0
    }

    /// That of an edit.
    #[inline]
    pub fn operation(self) -> Operation {
        Operation::ALL[(self.0 >> OPERATION_AT & 0xf) as usize]
    }

    /// Which word of its cell an edit is of.
    #[inline]
    pub fn target(self) -> usize {
        usize::from((self.0 >> TARGET_AT) as u8)
    }
}
