//! The size and depth that every compound value remembers, so that limits cost nothing to check.

use std::hash::{BuildHasher, Hash};
use std::mem;

use crate::deeper;

/// How large and how deep a value is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extent {
    /// Its parts, with shared ones counted each time.
    pub size: u64,
    /// Its levels. After an element is removed this is an upper bound.
    pub depth: u32,
}

/// Recursion over values shallower than this needs no look at the stack.
const SHALLOW: u32 = 8;

impl Extent {
    /// The extent of a value without parts.
    pub const ATOM: Self = Self { size: 1, depth: 1 };

    pub(super) fn of_text(text: &str) -> Self {
        Self { size: 1 + text.len() as u64 / 8, depth: 1 }
    }

    /// This extent with `times` more parts of extent `part`.
    pub(super) fn with(self, part: Self, times: u64) -> Self {
        Self {
            size: self.size.saturating_add(part.size.saturating_mul(times)),
            depth: self.depth.max(part.depth.saturating_add(1)),
        }
    }

    pub(super) fn without(self, part: Self) -> Self {
        Self { size: self.size.saturating_sub(part.size).max(1), ..self }
    }

    /// Visits the parts of a value of this extent without overflowing the stack.
    #[inline]
    pub(super) fn descend<T>(self, visit: impl FnOnce() -> T) -> T {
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
