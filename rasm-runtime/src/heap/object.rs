//! One object of the heap.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering};

use rasm_semantics::{Collection, id};
use rasm_syntax::Value;

use super::entries::Entries;
use super::format::FormatId;
use super::indexes::Indexes;

id! {
    /// An object of a heap.
    Handle
}

impl Handle {
    /// An object without entries, which stands in where there is no value.
    pub(crate) const NONE: Self = Self(0);

    /// The handle that a word holds.
    #[inline]
    pub(crate) fn of(word: i64) -> Self {
        Self(word as u32)
    }

    #[inline]
    pub(crate) fn word(self) -> i64 {
        self.0.into()
    }
}

/// Who refers to an object, and so who may edit or free it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Ownership {
    /// Nobody. It waits to be used again.
    #[default]
    Free,
    /// Only the code that has built it, until that releases it.
    Temporary,
    /// One cell, whose commit may edit it in place, and frees it when it is replaced.
    Owned,
    /// Anybody. It never changes, and goes with the garbage.
    Shared,
}

/// A compound value, in a form for native code, as a [`Value`], or both.
///
/// Either form is made from the other when it is first needed. An edit keeps both up to date for as
/// long as the `Value` is read often enough to pay for that.
#[derive(Debug, Default)]
#[repr(C)]
pub(crate) struct Object {
    pub(super) entries: Entries,
    /// What the entries are, unless it has only its `Value`.
    pub(super) native: Option<Native>,
    pub(super) ownership: Ownership,
    /// The format as which it is the one object of its value.
    pub(super) interned_as: Option<FormatId>,
    /// The parts of each element, if it is a list whose elements refer to no object, and else 0.
    pub(super) parts_of_each: u32,
    /// Whether it is known to be a list without repeats.
    pub(super) is_distinct: bool,
    /// Whether it is on the heap's list of those that native code needs converted.
    pub(super) is_listed: bool,
    /// The format that it is to be converted to.
    pub(super) wanted: Option<FormatId>,
    /// The epoch of its last edit that may be undone. While that lasts, it cannot be shared.
    pub(super) edited_in: u64,
    /// Its elements, with the repeats of a multiset.
    pub(super) total: u64,
    /// Its parts and its levels, as the limits count them, but that an interned atom may count as one part.
    pub(super) size: u64,
    pub(super) depth: u32,
    /// What the heap has counted for its entries, and for its `Value`.
    pub(super) entry_bytes: u64,
    pub(super) value_bytes: u64,
    pub(super) value: OnceLock<Value>,
    /// The edits that may still be made to the `Value` before it is dropped.
    pub(super) value_credit: AtomicU32,
    pub(super) indexes: Option<Box<Indexes>>,
}

/// The form of an object's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Native {
    pub(super) sort: Collection,
    pub(super) element: FormatId,
}

impl Object {
    /// What an object takes beside its entries.
    pub(super) const BYTES: u64 = size_of::<Self>() as u64;

    /// Where its entries are in this type.
    #[cfg(feature = "jit")]
    pub(crate) const ENTRIES: usize = std::mem::offset_of!(Self, entries);

    /// Notes that its `Value` has been read.
    pub(super) fn credit_value(&self) {
        self.value_credit.store(4 + (self.entries.count() / 4) as u32, Ordering::Relaxed);
    }

    /// Drops the `Value`, after an edit of the entries alone.
    #[inline]
    pub(super) fn drop_value(&mut self) {
        if self.value.get().is_some() {
            self.value.take();
        }
    }

    /// Whether the next edit is to be made to the `Value` too. If not, that is dropped.
    #[inline(always)]
    pub(super) fn keeps_value(&mut self) -> bool {
        if self.value.get().is_none() {
            return false;
        }
        let credit = self.value_credit.get_mut();
        *credit = credit.saturating_sub(1);
        *credit > 0 || self.value.take().is_none()
    }
}

impl Clone for Object {
    fn clone(&self) -> Self {
        if self.ownership == Ownership::Free {
            return Self { is_listed: self.is_listed, ..Self::default() };
        }
        Self {
            entries: self.entries.clone(),
            value: self.value.clone(),
            value_credit: self.value_credit.load(Ordering::Relaxed).into(),
            indexes: self.indexes.clone(),
            ..*self
        }
    }
}
