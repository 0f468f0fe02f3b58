//! Edits of many elements at once, in a collection that is being built.

use rasm_semantics::Collection;

use super::collection::Measure;
use super::entries::Merge;
use super::object::{Native, Ownership};
use super::{Handle, Heap};

/// Two sorted sets are merged unless one is so many times as large as the other.
const MOST_UNEVEN: usize = 16;

impl Heap {
    /// Adds the elements that have these words, which have been [prepared](Self::prepare).
    #[inline]
    pub(crate) fn add_words(&mut self, handle: Handle, words: &[i64]) {
        if words.is_empty() {
            return;
        }
        let Native { sort, element: format } = self.native(handle);
        let width = self.formats[format].width;
        match sort {
            Collection::List | Collection::Tuple => self.extend_ends(handle, words, 0),
            Collection::Set if self.entry_count(handle) == 0 && self.formats[format].is_plain => {
                self.object_mut(handle).entries.fill_sorted(words, words.len() / width);
                self.note_plain_entries(handle);
            }
            _ => words
                .chunks_exact(width)
                .for_each(|element| _ = self.add_prepared(handle, element, 1)),
        }
    }

    /// Brings all but the entries of a set of plain numbers up to date.
    fn note_plain_entries(&mut self, set: Handle) {
        let count = self.entry_count(set);
        let Measure { size, depth } = self.measure(self.native(set).element, &[], count);
        let object = self.object_mut(set);
        object.total = count as u64;
        object.size = 1 + size;
        object.depth = 1 + depth;
        object.drop_value();
        self.account(set);
    }

    /// Merges `other` into a set of the same format if that is quick, and says whether it did.
    fn merge(&mut self, set: Handle, other: Handle, merge: Merge) -> bool {
        let Native { sort, element } = self.native(set);
        let is_plain = sort == Collection::Set && self.formats[element].is_plain;
        let Ok([own, theirs]) = self.objects.get_disjoint_mut([set.index(), other.index()]) else {
            return false;
        };
        let is_even = own.entries.count() <= MOST_UNEVEN * theirs.entries.count();
        let has_merged =
            is_plain && is_even && own.entries.merge(&theirs.entries, merge, &mut self.merged);
        if has_merged {
            self.note_plain_entries(set);
        }
        has_merged
    }

    /// Adds all elements of `other`, which has the same format.
    pub(crate) fn add_all(&mut self, handle: Handle, other: Handle) {
        if self.is_list(handle) {
            let mut words = std::mem::take(&mut self.merged);
            words.clear();
            words.extend_from_slice(self.object(other).entries.words());
            self.add_words(handle, &words);
            self.merged = words;
        } else if !self.merge(handle, other, Merge::Union) {
            for position in 0..self.entry_count(other) {
                let (element, times) = self.copied_entry(other, position);
                self.add_prepared(handle, &element, times);
            }
        }
    }

    /// Removes them.
    pub(crate) fn remove_all(&mut self, handle: Handle, other: Handle) {
        if !self.merge(handle, other, Merge::Difference) {
            for position in 0..self.entry_count(other) {
                let (element, times) = self.copied_entry(other, position);
                self.remove(handle, &element, times);
            }
        }
    }

    /// The elements that two sets or multisets of one format have in common.
    pub(crate) fn intersect(&mut self, one: Handle, other: Handle) -> Handle {
        let is_smaller = self.entry_count(one) <= self.entry_count(other);
        let (smaller, larger) = if is_smaller { (one, other) } else { (other, one) };
        let Native { sort, element } = self.native(one);
        let common = self.new_native(sort, element, Ownership::Temporary);
        for position in 0..self.entry_count(smaller) {
            let (element, times) = self.copied_entry(smaller, position);
            let entries = &mut self.object_mut(larger).entries;
            if let Some(theirs) = entries.find(&element).map(|found| entries.times(found)) {
                self.add_prepared(common, &element, times.min(theirs));
            }
        }
        common
    }
}
