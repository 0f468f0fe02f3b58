//! The size and depth that every compound value remembers, so that limits cost nothing to check.

use std::hash::{BuildHasher, Hash};
use std::mem;

use crate::deeper;

/// How large and how deep a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// Its parts, with shared ones counted each time, and with the elements of its ranges.
    pub size: u64,
    /// Its levels. After an element is removed this is an upper bound.
    pub depth: u32,
    /// Its memory in units of [`GRAIN`], as estimated, with shared parts counted each time.
    pub(super) grains: u32,
}

/// Recursion over values shallower than this needs no look at the stack.
const SHALLOW: u32 = 8;

const GRAIN: u64 = 16;
/// The grains that a part takes in the value that holds it, whose nodes may be half full.
const SLOT: u32 = 2;

impl Extent {
    /// The extent of a value without parts.
    pub const ATOM: Self = Self { size: 1, depth: 1, grains: 0 };
    /// That of an empty list, or of a tree without children.
    pub(super) const COMPOUND: Self = Self { grains: 8, ..Self::ATOM };
    /// That of an empty set or multiset, whose first element takes a whole node.
    pub(super) const SORTED: Self = Self { grains: 28, ..Self::ATOM };

    /// That of a range of so many integers. Equal sets have one size, be they listed or not.
    pub(super) fn of_range(len: u64) -> Self {
        /// No listed set is larger, and sums of such sizes do not overflow.
        const LARGEST: u64 = 1 << 36;
        Self { size: 1 + len.min(LARGEST), depth: 2, ..Self::COMPOUND }
    }

    /// Its size, as limits count it: without the elements of its ranges, which take no room.
    ///
    /// Every other part takes at least half a grain, so this is the size if there is no range. Beside
    /// a long range, a part may count a few times.
    #[inline]
    pub fn stored_size(self) -> u64 {
        match self.grains {
            u32::MAX => self.size,
            grains => self.size.min(2 * u64::from(grains) + 1),
        }
    }

    /// Whether the value has ranges, and more than `size` parts if they are listed.
    #[inline]
    pub fn lists_to_more_than(self, size: u64) -> bool {
        self.size > size && self.stored_size() < self.size
    }

    /// The memory that the value takes beside itself, as estimated.
    #[inline]
    pub fn bytes(self) -> u64 {
        u64::from(self.grains) * GRAIN
    }

    /// That of a string of so many bytes.
    #[inline]
    pub fn of_text(byte_len: usize) -> Self {
        let grains = (4 + byte_len as u64 / GRAIN).try_into().unwrap_or(u32::MAX);
        Self { size: 1 + byte_len as u64 / 8, depth: 1, grains }
    }

    /// This extent with `times` more parts of extent `part`.
    #[inline]
    pub(super) fn with(self, part: Self, times: u64) -> Self {
        Self {
            size: self.size.saturating_add(part.size.saturating_mul(times)),
            depth: self.depth.max(part.depth.saturating_add(1)),
            grains: self.grains.saturating_add(part.grains_as_parts(times)),
        }
    }

    pub(super) fn without(self, part: Self, times: u64) -> Self {
        Self {
            size: self.size.saturating_sub(part.size.saturating_mul(times)).max(1),
            depth: self.depth,
            grains: self.grains.saturating_sub(part.grains_as_parts(times)),
        }
    }

    pub(super) fn has_saturated(self) -> bool {
        self.size == u64::MAX || self.grains == u32::MAX
    }

    /// This extent with the memory of `other`, which is no part of the value.
    pub(super) fn holding(self, other: Self) -> Self {
        Self { grains: self.grains.saturating_add(other.grains), ..self }
    }

    /// The extent of this as an element of a set or a multiset, whose nodes take more room.
    pub(super) fn sorted(self) -> Self {
        Self { grains: self.grains.saturating_add(1), ..self }
    }

    fn grains_as_parts(self, times: u64) -> u32 {
        self.grains.saturating_add(SLOT).saturating_mul(times.try_into().unwrap_or(u32::MAX))
    }

    /// Visits the parts of a value of this extent without overflowing the stack.
    #[inline]
    pub fn descend<T>(self, visit: impl FnOnce() -> T) -> T {
        if self.depth < SHALLOW { visit() } else { deeper(visit) }
    }

    /// Drops the parts of a value of this extent without overflowing the stack.
    #[inline]
    pub(super) fn release<T: Default>(self, parts: &mut T) {
        if self.depth >= SHALLOW {
            deeper(|| drop(mem::take(parts)));
        }
    }
}

/// A hash that is the same in every run of one build.
pub(super) fn fixed_hash(value: impl Hash) -> u64 {
    foldhash::fast::FixedState::default().hash_one(value)
}

/// Implements equality and the partial order of a type from its total order.
macro_rules! ordered {
    ($type:ty) => {
        impl PartialOrd for $type {
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }
        }

        impl PartialEq for $type {
            fn eq(&self, other: &Self) -> bool {
                self.cmp(other).is_eq()
            }
        }

        impl Eq for $type {}
    };
}
pub(super) use ordered;
