//! A vector that is cheap both to index and to copy with a small change.

use std::ops::Index;
use std::sync::Arc;

/// The elements in a chunk.
const CHUNK: usize = 64;

/// A vector in chunks, which its clones share until they change them. An index takes two loads,
/// which the engines need, and which the deeper tree of `imbl::Vector` cannot match.
#[derive(Clone, Debug)]
pub struct Chunked<T> {
    /// All but the last are full, and none is empty.
    chunks: Vec<Arc<[T]>>,
}

impl<T: Clone> Chunked<T> {
    /// The number of elements.
    #[inline]
    pub fn len(&self) -> usize {
        self.chunks.last().map_or(0, |last| (self.chunks.len() - 1) * CHUNK + last.len())
    }

    /// Whether there is no element.
    pub fn is_empty(&self) -> bool {
        self.chunks.is_empty()
    }

    /// The element at `index`.
    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.chunks.get(index / CHUNK)?.get(index % CHUNK)
    }

    /// The elements in order.
    pub fn iter(&self) -> impl Iterator<Item = &T> + Clone {
        self.chunks.iter().flat_map(|chunk| chunk.iter())
    }

    /// The elements with their positions, but for those in a chunk that `other` shares.
    pub fn apart_from<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (usize, &'a T)> {
        let is_own = |&(position, chunk): &(usize, &Arc<[T]>)| {
            other.chunks.get(position).is_none_or(|twin| !Arc::ptr_eq(chunk, twin))
        };
        let own = self.chunks.iter().enumerate().filter(is_own);
        own.flat_map(|(position, chunk)| (position * CHUNK..).zip(chunk.iter()))
    }

    /// The element at `index`, in a chunk that no clone shares.
    pub fn make_mut(&mut self, index: usize) -> &mut T {
        &mut Arc::make_mut(&mut self.chunks[index / CHUNK])[index % CHUNK]
    }

    /// Adds an element at the end.
    pub fn push(&mut self, element: T) {
        match self.chunks.last_mut().filter(|last| last.len() < CHUNK) {
            Some(last) => *last = last.iter().cloned().chain([element]).collect(),
            None => self.chunks.push(Arc::new([element])),
        }
    }
}

impl<T> Default for Chunked<T> {
    fn default() -> Self {
        Self { chunks: Vec::new() }
    }
}

impl<T: Clone> FromIterator<T> for Chunked<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let elements: Vec<T> = elements.into_iter().collect();
        Self { chunks: elements.chunks(CHUNK).map(Arc::from).collect() }
    }
}

impl<T> Index<usize> for Chunked<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        &self.chunks[index / CHUNK][index % CHUNK]
    }
}
