//! Multisets.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::iter;
use std::sync::Arc;

use imbl::OrdMap;

use super::census::{self, Census, ElementType};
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
    /// Of the distinct elements, once they have been more than a few.
    census: Option<Census>,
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

    /// The [`counts`](Self::counts) from the element `least` on.
    #[doc(hidden)]
    pub fn counts_from(&self, least: Value) -> impl Iterator<Item = (&Value, u64)> {
        self.0.counts.range(least..).map(|(element, &count)| (element, count))
    }

    /// The elements in ascending order, with repeats.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value> {
        self.counts().flat_map(|(element, count)| iter::repeat_n(element, count as usize))
    }

    /// Adds `times` occurrences of an element.
    pub fn insert(&mut self, element: Value, times: u64) {
        if times > 0 {
            let element = element.canonical();
            let contents = self.contents_mut();
            contents.extent = contents.extent.with(element.extent().sorted(), times);
            contents.len = contents.len.saturating_add(times);
            let count = contents.counts.entry(element.clone()).or_insert(0);
            if let (0, Some(census)) = (*count, &mut contents.census) {
                census.add(&element);
            }
            *count = count.saturating_add(times);
        }
    }

    /// Removes up to `times` occurrences of an element.
    pub fn remove(&mut self, element: &Value, times: u64) {
        let count = self.count(element);
        let times = times.min(count);
        if times > 0 {
            let contents = self.contents_mut();
            contents.extent = contents.extent.without(element.extent().sorted(), times);
            contents.len = contents.len.saturating_sub(times);
            if times < count {
                contents.counts.insert(element.clone(), count - times);
                return;
            }
            if let Some(census) = &mut contents.census {
                census.remove(element);
            }
            contents.counts.remove(element);
        }
    }

    /// Whether every element is of the type `of`. A large multiset remembers that through changes.
    #[doc(hidden)]
    pub fn all_of<T: ElementType + Eq>(&self, of: &Arc<T>) -> bool {
        census::all_of(self.0.census.as_ref(), of, || self.0.counts.keys())
    }

    fn contents_mut(&mut self) -> &mut Contents {
        if let Some(census) = &self.0.census {
            census.complete(|| self.0.counts.keys());
        }
        let contents = Arc::make_mut(&mut self.0);
        if contents.counts.len() >= census::FEW {
            contents.census.get_or_insert_default();
        }
        contents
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
        Self(Arc::new(Contents {
            extent: Extent::SORTED,
            len: 0,
            counts: OrdMap::new(),
            census: None,
        }))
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
