//! Multisets.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::iter;
use std::sync::Arc;

use imbl::OrdMap;

use super::extent::ordered;
use super::{Extent, Value};

/// A finite multiset of values.
#[derive(Clone)]
pub struct Multiset(Arc<Contents>);

#[derive(Clone)]
struct Contents {
    extent: Extent,
    len: u64,
    /// No multiplicity is zero.
    counts: OrdMap<Value, u64>,
}

impl Multiset {
    /// The number of elements, with repeats.
    pub fn len(&self) -> u64 {
        self.0.len
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.0.len == 0
    }

    /// How often `element` occurs.
    pub fn count(&self, element: &Value) -> u64 {
        self.0.counts.get(element).copied().unwrap_or(0)
    }

    /// The distinct elements in ascending order, each with its multiplicity.
    pub fn counts(&self) -> impl DoubleEndedIterator<Item = (&Value, u64)> {
        self.0.counts.iter().map(|(element, &count)| (element, count))
    }

    /// The elements in ascending order, with repeats.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value> {
        self.counts().flat_map(|(element, count)| iter::repeat_n(element, count as usize))
    }

    /// Adds `times` occurrences of an element.
    pub fn insert(&mut self, element: Value, times: u64) {
        if times > 0 {
            let contents = Arc::make_mut(&mut self.0);
            contents.extent = contents.extent.with(element.extent().sorted(), times);
            contents.len = contents.len.saturating_add(times);
            let count = contents.counts.entry(element.canonical()).or_insert(0);
            *count = count.saturating_add(times);
        }
    }

    /// Removes up to `times` occurrences of an element.
    pub fn remove(&mut self, element: &Value, times: u64) {
        let count = self.count(element);
        let times = times.min(count);
        if times > 0 {
            let contents = Arc::make_mut(&mut self.0);
            contents.extent = contents.extent.without(element.extent().sorted(), times);
            contents.len = contents.len.saturating_sub(times);
            match count - times {
                0 => contents.counts.remove(element),
                rest => contents.counts.insert(element.clone(), rest),
            };
        }
    }

    #[cfg(feature = "serde")]
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(super) fn extent(&self) -> Extent {
        self.0.extent
    }
}

impl Default for Multiset {
    fn default() -> Self {
        Self(Arc::new(Contents { extent: Extent::SORTED, len: 0, counts: OrdMap::new() }))
    }
}

impl Extend<Value> for Multiset {
    fn extend<I: IntoIterator<Item = Value>>(&mut self, elements: I) {
        elements.into_iter().for_each(|element| self.insert(element, 1));
    }
}

impl FromIterator<Value> for Multiset {
    fn from_iter<I: IntoIterator<Item = Value>>(elements: I) -> Self {
        let mut multiset = Self::default();
        multiset.extend(elements);
        multiset
    }
}

impl Ord for Multiset {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        self.extent().descend(|| self.iter().cmp(other.iter()))
    }
}

ordered!(Multiset);

impl Hash for Multiset {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.extent().descend(|| self.counts().for_each(|entry| entry.hash(state)));
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        self.extent.release(&mut self.counts);
    }
}
