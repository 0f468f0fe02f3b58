//! What a large set or multiset keeps beside its entries, once it has been asked such a question.
//!
//! - A *grouping* answers `(a, y) in s` with `a` bound. It has an object for each value of the bound
//!   parts, with the elements that have it.
//! - A *queue* answers `min` or `max`. It is a binary heap with lazy deletion: an element that is
//!   removed stays in it until it comes to the top.
//!
//! Each edit keeps them up to date. A copy starts without them.

use std::collections::BinaryHeap;

use hashbrown::HashTable;
use smallvec::SmallVec;

use super::object::{Native, Object, Ownership};
use super::{FormatId, Handle, Heap, ValueWords, with_known_width};
use crate::store::{are_same, hash_words, selected};

/// A set of so many elements is searched whole for those with some bound parts.
const LARGEST_SCANNED: usize = 24;
/// One of so many stays sorted to have its least element at hand.
const LARGEST_SORTED: usize = 96;
/// The most words of an element in a queue.
const WIDEST_QUEUED: usize = 4;

type Part = SmallVec<[i64; 2]>;

/// The indexes of one collection.
#[derive(Clone, Debug, Default)]
pub(super) struct Indexes {
    groupings: Vec<Grouping>,
    queues: Vec<Queue>,
}

#[derive(Clone, Debug)]
struct Grouping {
    /// A bit for each word of an element that is bound.
    mask: u64,
    groups: HashTable<(Part, Handle)>,
}

#[derive(Clone, Debug)]
struct Queue {
    /// All ones if the least element is to come first, since flipping all bits reverses the order.
    flip: i64,
    keys: BinaryHeap<Key>,
}

impl Indexes {
    /// The objects that it owns.
    pub(super) fn groups(&self) -> impl Iterator<Item = Handle> {
        self.groupings.iter().flat_map(|grouping| grouping.groups.iter().map(|&(_, group)| group))
    }
}

impl Grouping {
    #[inline]
    fn find(&self, part: &[i64], seed: u64) -> Option<Handle> {
        self.groups
            .find(hash_words(seed, part), |(own, _)| are_same(own, part))
            .map(|&(_, group)| group)
    }
}

/// The words of an element, two by two, in a form that compares without a branch for each word.
type Key = (u128, u128);

fn key_of(element: &[i64], flip: i64) -> Key {
    let unsigned = |position: usize| {
        u128::from(element.get(position).map_or(0, |word| word ^ flip ^ i64::MIN) as u64)
    };
    (unsigned(0) << 64 | unsigned(1), unsigned(2) << 64 | unsigned(3))
}

fn element_of((first, second): Key, flip: i64) -> [i64; WIDEST_QUEUED] {
    [first >> 64, first, second >> 64, second].map(|word| word as i64 ^ flip ^ i64::MIN)
}

impl Object {
    fn indexes(&mut self) -> &mut Indexes {
        self.indexes.get_or_insert_default()
    }
}

impl Heap {
    /// Notes that an element has been added so many `times`, and whether it `is_new`.
    pub(super) fn add_to_indexes(
        &mut self,
        handle: Handle,
        element: &[i64],
        times: i64,
        is_new: bool,
    ) {
        let object = self.object_mut(handle);
        let Some(mut indexes) = object.indexes.take() else { return };
        // A queue that is mostly removed elements is seldom asked.
        let most = 2 * object.entries.count() + LARGEST_SORTED;
        indexes
            .queues
            .retain(|queue| object.entries.ascends_by_words() && queue.keys.len() <= most);
        for queue in indexes.queues.iter_mut().filter(|_| is_new) {
            queue.keys.push(key_of(element, queue.flip));
        }
        for grouping in &mut indexes.groupings {
            self.add_to_grouping(grouping, self.native(handle), element, times);
        }
        self.object_mut(handle).indexes = Some(indexes);
    }

    fn add_to_grouping(
        &mut self,
        grouping: &mut Grouping,
        native: Native,
        element: &[i64],
        times: i64,
    ) {
        let part: Part = selected(element, grouping.mask).collect();
        let seed = self.seed;
        let group = grouping.find(&part, seed).unwrap_or_else(|| {
            let group = self.new_native(native.sort, native.element, Ownership::Owned);
            grouping.groups.insert_unique(hash_words(seed, &part), (part, group), |(own, _)| {
                hash_words(seed, own)
            });
            group
        });
        self.add_prepared(group, element, times);
    }

    /// Notes that an element has been removed up to so many `times`.
    pub(super) fn remove_from_indexes(&mut self, handle: Handle, element: &[i64], times: i64) {
        let Some(mut indexes) = self.object_mut(handle).indexes.take() else { return };
        for grouping in &mut indexes.groupings {
            let part: Part = selected(element, grouping.mask).collect();
            let found = grouping
                .groups
                .find_entry(hash_words(self.seed, &part), |(own, _)| are_same(own, &part));
            let Ok(found) = found else { continue };
            let group = found.get().1;
            self.remove(group, element, times);
            if self.entry_count(group) == 0 {
                found.remove();
                self.disown(group);
            }
        }
        self.object_mut(handle).indexes = Some(indexes);
    }

    /// A collection with at least those elements of `handle` that have `part` at the words of
    /// `mask`. It is good until `handle` is next edited.
    #[inline]
    pub(crate) fn narrow(&mut self, handle: Handle, mask: u64, part: &[i64]) -> Handle {
        if self.entry_count(handle) <= LARGEST_SCANNED {
            return handle;
        }
        let format = self.native(handle).element;
        let canonical =
            self.formats[format].has_objects.then(|| self.canonical_part(format, mask, part));
        let part = canonical.as_deref().unwrap_or(part);
        let seed = self.seed;
        let known = self.object_mut(handle).indexes().groupings.iter().find(|own| own.mask == mask);
        match known {
            Some(grouping) => grouping.find(part, seed),
            None => self.group(handle, mask).find(part, seed),
        }
        .unwrap_or(Handle::NONE)
    }

    /// `part`, which is the words of `mask` of an element, as a set holds it.
    fn canonical_part(&mut self, format: FormatId, mask: u64, part: &[i64]) -> ValueWords {
        let mut element = ValueWords::from_slice(self.formats.blank(format));
        let places =
            element.iter_mut().enumerate().filter(|(position, _)| mask >> position & 1 == 1);
        places.zip(part).for_each(|((_, place), &word)| *place = word);
        self.canonicalise(format, &mut element);
        selected(&element, mask).collect()
    }

    /// Starts to keep a collection grouped by the words of `mask`.
    #[inline(never)]
    fn group(&mut self, handle: Handle, mask: u64) -> &Grouping {
        let mut grouping = Grouping { mask, groups: HashTable::new() };
        for position in 0..self.entry_count(handle) {
            let (element, times) = self.copied_entry(handle, position);
            self.add_to_grouping(&mut grouping, self.native(handle), &element, times);
        }
        self.object_mut(handle).indexes().groupings.push_mut(grouping)
    }

    /// The position of the least or the greatest entry of a set or a multiset that has one, and
    /// the work that it took to find.
    #[inline]
    pub(crate) fn extreme(&mut self, handle: Handle, is_greatest: bool) -> (usize, usize) {
        let entries = &self.object(handle).entries;
        let count = entries.count();
        let at_end = if is_greatest { count - 1 } else { 0 };
        if count <= LARGEST_SORTED || !entries.ascends_by_words() || entries.width() > WIDEST_QUEUED
        {
            (at_end, if self.sort(handle) { count } else { 0 })
        } else if entries.is_sorted() {
            (at_end, 0)
        } else {
            self.first_in_queue(handle, if is_greatest { 0 } else { -1 })
        }
    }

    fn first_in_queue(&mut self, handle: Handle, flip: i64) -> (usize, usize) {
        let Object { entries, indexes, .. } = self.object_mut(handle);
        let queues = &mut indexes.get_or_insert_default().queues;
        let mut work = 0;
        let own = queues.iter().position(|queue| queue.flip == flip).unwrap_or_else(|| {
            work = entries.count();
            let keys = (0..entries.count()).map(|position| key_of(entries.element(position), flip));
            queues.push(Queue { flip, keys: keys.collect() });
            queues.len() - 1
        });
        let keys = &mut queues[own].keys;
        while let Some(first) = keys.peek() {
            let element = element_of(*first, flip);
            let element = &element[..entries.width()];
            if let Some(position) = with_known_width!(element => entries.find(element)) {
                return (position, work);
            }
            keys.pop();
        }
        unreachable!("a queue has every element of its collection")
    }
}
