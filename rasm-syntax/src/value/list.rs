//! Lists, which also hold the components of tuples.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use imbl::Vector;

use super::census::{self, Census, ElementType};
use super::extent::ordered;
use super::{Extent, Value};

/// A sequence of values. A long one shares its elements with the lists that it was made from.
#[derive(Clone)]
pub struct List(Arc<Contents>);

#[derive(Clone)]
struct Contents {
    extent: Extent,
    /// All but the last few elements. A persistent vector has large nodes, so short lists have none.
    front: Option<Box<Front>>,
    back: Vec<Value>,
}

/// What only a long list has.
#[derive(Clone, Default)]
struct Front {
    elements: Vector<Value>,
    /// Of the whole list.
    census: Census,
}

/// The most elements that a change copies.
const BACK: usize = 32;

impl List {
    /// The number of elements.
    pub fn len(&self) -> usize {
        self.front_len() + self.0.back.len()
    }

    /// Whether there are no elements.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The element at `index`, from 0.
    pub fn get(&self, index: usize) -> Option<&Value> {
        match index.checked_sub(self.front_len()) {
            Some(rest) => self.0.back.get(rest),
            None => self.0.front.as_ref()?.elements.get(index),
        }
    }

    /// The elements in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value> {
        // The iterator of a vector is large, and that of a tuple is on the stack of many recursions.
        let front = self.0.front.as_ref().map(|front| Box::new(front.elements.iter()));
        front.into_iter().flatten().chain(&self.0.back)
    }

    /// Adds an element at the end.
    pub fn push(&mut self, element: Value) {
        let element = element.canonical();
        let contents = self.contents_for(&element);
        if contents.back.len() == BACK {
            contents.front.get_or_insert_default().elements.extend(contents.back.drain(..));
        }
        contents.back.push(element);
    }

    /// The elements of this list and then those of `other`, at the cost of the shorter of the two.
    #[doc(hidden)]
    pub fn concat(&self, other: &Self) -> Self {
        if self.len() >= other.len() || other.0.front.is_none() {
            let mut joined = self.clone();
            joined.extend(other.iter().cloned());
            return joined;
        }
        let mut joined = other.clone();
        for element in self.iter().rev() {
            let front = joined.contents_for(element).front.get_or_insert_default();
            front.elements.push_front(element.clone());
        }
        joined
    }

    /// Whether every element is of the type `of`. A long list remembers that through changes.
    #[doc(hidden)]
    pub fn all_of<T: ElementType + Eq>(&self, of: &Arc<T>) -> bool {
        census::all_of(self.census(), of, || self.iter())
    }

    /// The contents, unshared, with `element` accounted for but not yet added.
    fn contents_for(&mut self, element: &Value) -> &mut Contents {
        if let Some(census) = self.census() {
            census.complete(|| self.iter());
        }
        let contents = Arc::make_mut(&mut self.0);
        contents.extent = contents.extent.with(element.extent(), 1);
        if let Some(front) = &mut contents.front {
            front.census.add(element);
        }
        contents
    }

    fn census(&self) -> Option<&Census> {
        self.0.front.as_ref().map(|front| &front.census)
    }

    fn front_len(&self) -> usize {
        self.0.front.as_ref().map_or(0, |front| front.elements.len())
    }

    #[cfg(feature = "serde")]
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub(super) fn extent(&self) -> Extent {
        self.0.extent
    }
}

impl Default for List {
    fn default() -> Self {
        Self(Arc::new(Contents { extent: Extent::COMPOUND, front: None, back: Vec::new() }))
    }
}

impl Extend<Value> for List {
    fn extend<I: IntoIterator<Item = Value>>(&mut self, elements: I) {
        elements.into_iter().for_each(|element| self.push(element));
    }
}

impl FromIterator<Value> for List {
    fn from_iter<I: IntoIterator<Item = Value>>(elements: I) -> Self {
        let mut back: Vec<Value> = elements.into_iter().map(Value::canonical).collect();
        let extent = back.iter().fold(Extent::COMPOUND, |all, part| all.with(part.extent(), 1));
        let front = (back.len() > BACK).then(|| {
            let elements = std::mem::take(&mut back).into();
            Box::new(Front { elements, census: Census::default() })
        });
        Self(Arc::new(Contents { extent, front, back }))
    }
}

impl Ord for List {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        self.extent().descend(|| match (&self.0.front, &other.0.front) {
            // Sets of tuples spend their time here.
            (None, None) => self.0.back.cmp(&other.0.back),
            _ => self.iter().cmp(other.iter()),
        })
    }
}

ordered!(List);

impl Hash for List {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.extent().descend(|| self.iter().for_each(|element| element.hash(state)));
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        self.extent.release(&mut self.front);
        self.extent.release(&mut self.back);
    }
}
