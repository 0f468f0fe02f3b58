//! Lists, which also hold the components of tuples.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use imbl::Vector;

use super::extent::ordered;
use super::{Extent, Value};

/// A sequence of values. A long one shares its elements with the lists that it was made from.
#[derive(Clone)]
pub struct List(Arc<Contents>);

#[derive(Clone)]
struct Contents {
    extent: Extent,
    /// All but the last few elements. A persistent vector has large nodes, so short lists have none.
    front: Option<Box<Vector<Value>>>,
    back: Vec<Value>,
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
            None => self.0.front.as_ref()?.get(index),
        }
    }

    /// The elements in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &Value> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// Adds an element at the end.
    pub fn push(&mut self, element: Value) {
        let contents = Arc::make_mut(&mut self.0);
        if contents.back.len() == BACK {
            contents.front.get_or_insert_default().extend(contents.back.drain(..));
        }
        contents.extent = contents.extent.with(element.extent(), 1);
        contents.back.push(element.canonical());
    }

    fn front_len(&self) -> usize {
        self.0.front.as_ref().map_or(0, |front| front.len())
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
        let front = (back.len() > BACK).then(|| Box::new(std::mem::take(&mut back).into()));
        Self(Arc::new(Contents { extent, front, back }))
    }
}

impl Ord for List {
    fn cmp(&self, other: &Self) -> Ordering {
        if Arc::ptr_eq(&self.0, &other.0) {
            return Ordering::Equal;
        }
        self.extent().descend(|| self.iter().cmp(other.iter()))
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
