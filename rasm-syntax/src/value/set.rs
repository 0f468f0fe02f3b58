//! Sets.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::Arc;

use imbl::OrdSet;

use super::census::{self, Census, ElementType};
use super::extent::ordered;
use super::{Extent, Value};

/// A finite set of values. A range of integers takes no room for its elements.
#[derive(Clone)]
pub struct Set(Arc<Contents>);

#[derive(Clone)]
struct Contents {
    extent: Extent,
    /// Not empty. Where there is a range, nothing is `listed`.
    range: Option<RangeInclusive<i64>>,
    listed: OrdSet<Value>,
    /// Of the listed elements, once they have been more than a few.
    census: Option<Census>,
}

impl Set {
    /// The integers of `range`.
    pub fn from_range(range: RangeInclusive<i64>) -> Self {
        if range.is_empty() {
            return Self::default();
        }
        let extent = Extent::of_range(span(&range));
        Self(Arc::new(Contents { extent, range: Some(range), listed: OrdSet::new(), census: None }))
    }

    /// The range that this set was made from, unless it is empty or has been changed since.
    #[doc(hidden)]
    pub fn as_range(&self) -> Option<RangeInclusive<i64>> {
        self.0.range.clone()
    }

    /// The number of elements, or `u64::MAX` for the set of all integers.
    pub fn len(&self) -> u64 {
        self.0.range.as_ref().map_or(self.0.listed.len() as u64, span)
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether `element` is a member.
    pub fn contains(&self, element: &Value) -> bool {
        match (&self.0.range, element) {
            (Some(range), Value::Int(number)) => range.contains(number),
            _ => self.0.listed.contains(element),
        }
    }

    /// The elements in ascending order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Value> {
        let range = self.as_range().into_iter().flatten().map(Value::Int);
        range.chain(self.0.listed.iter().cloned())
    }

    /// The element that has `index` others before it. Unless this is a range, it is sought from the
    /// nearer end.
    #[doc(hidden)]
    pub fn nth(&self, index: u64) -> Option<Value> {
        if let Some(range) = &self.0.range {
            let number = range.start().checked_add_unsigned(index)?;
            return range.contains(&number).then_some(Value::Int(number));
        }
        let after = self.len().checked_sub(index)?.checked_sub(1)?;
        let mut elements = self.0.listed.iter();
        if index <= after {
            elements.nth(index as usize).cloned()
        } else {
            elements.nth_back(after as usize).cloned()
        }
    }

    /// The elements from `least` on, in ascending order.
    #[doc(hidden)]
    pub fn iter_from(&self, least: Value) -> impl Iterator<Item = Value> {
        let range = self.as_range().and_then(|range| match least {
            Value::Int(number) => Some(number.max(*range.start())..=*range.end()),
            _ => (least < Value::Int(*range.start())).then_some(range),
        });
        range.into_iter().flatten().map(Value::Int).chain(self.0.listed.range(least..).cloned())
    }

    /// Adds an element. This lists the elements of a range, so mind its [`len`](Self::len).
    pub fn insert(&mut self, element: Value) {
        let element = element.canonical();
        if !self.contains(&element) {
            let contents = self.listed_mut();
            contents.extent = contents.extent.with(element.extent().sorted(), 1);
            if let Some(census) = &mut contents.census {
                census.add(&element);
            }
            contents.listed.insert(element);
        }
    }

    /// Removes an element. This lists the elements of a range, so mind its [`len`](Self::len).
    pub fn remove(&mut self, element: &Value) {
        if self.contains(element) {
            let contents = self.listed_mut();
            contents.extent = contents.extent.without(element.extent().sorted(), 1);
            if let Some(census) = &mut contents.census {
                census.remove(element);
            }
            contents.listed.remove(element);
        }
    }

    /// Whether every element is of the type `of`. A large set remembers that through changes.
    /// This visits all of a range, so mind its [`len`](Self::len).
    #[doc(hidden)]
    pub fn all_of<T: ElementType + Eq>(&self, of: &Arc<T>) -> bool {
        match self.as_range() {
            Some(mut range) => range.all(|number| of.admits(&Value::Int(number))),
            None => census::all_of(self.0.census.as_ref(), of, || self.0.listed.iter()),
        }
    }

    fn listed_mut(&mut self) -> &mut Contents {
        if let Some(census) = &self.0.census {
            census.complete(|| self.0.listed.iter());
        }
        let contents = Arc::make_mut(&mut self.0);
        if let Some(range) = contents.range.take() {
            contents.extent = Extent::SORTED.with(Extent::ATOM.sorted(), span(&range));
            contents.listed = range.map(Value::Int).collect();
        }
        if contents.listed.len() >= census::FEW {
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

fn span(range: &RangeInclusive<i64>) -> u64 {
    range.end().abs_diff(*range.start()).saturating_add(1)
}

impl Default for Set {
    fn default() -> Self {
        Self(Arc::new(Contents {
            extent: Extent::SORTED,
            range: None,
            listed: OrdSet::new(),
            census: None,
        }))
    }
}

impl Extend<Value> for Set {
    fn extend<I: IntoIterator<Item = Value>>(&mut self, elements: I) {
        elements.into_iter().for_each(|element| self.insert(element));
    }
}

impl FromIterator<Value> for Set {
    fn from_iter<I: IntoIterator<Item = Value>>(elements: I) -> Self {
        let mut set = Self::default();
        set.extend(elements);
        set
    }
}

impl Ord for Set {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0.range, &other.0.range) {
            _ if Arc::ptr_eq(&self.0, &other.0) => Ordering::Equal,
            (Some(a), Some(b)) => (a.start(), a.end()).cmp(&(b.start(), b.end())),
            _ => self.extent().descend(|| self.iter().cmp(other.iter())),
        }
    }
}

ordered!(Set);

impl Hash for Set {
    fn hash<H: Hasher>(&self, state: &mut H) {
        // A range hashes as its listed twin does, and may be too long to walk.
        const SAMPLE: usize = 64;
        self.len().hash(state);
        self.extent().descend(|| self.iter().take(SAMPLE).for_each(|element| element.hash(state)));
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        self.extent.release(&mut self.listed);
    }
}
