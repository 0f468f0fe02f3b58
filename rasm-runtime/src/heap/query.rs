//! Questions about a collection in its native form.

use rasm_semantics::Collection;

use super::object::{Native, Ownership};
use super::{Handle, Heap, with_known_width};

impl Heap {
    /// How often a set or a multiset has an element that has been [prepared](Self::prepare).
    #[inline]
    pub(crate) fn times(&mut self, handle: Handle, element: &[i64]) -> i64 {
        let entries = &mut self.object_mut(handle).entries;
        with_known_width!(element => entries.find(element))
            .map_or(0, |position| entries.times(position))
    }

    /// How often a list has an element, but no more than `most`.
    #[inline]
    pub(crate) fn occurrences(&mut self, list: Handle, element: &[i64], most: usize) -> usize {
        let Some(Native { element: format, .. }) = self.object(list).native else { return 0 };
        if self.is_canonical(format, element) {
            let entries = &self.object(list).entries;
            return if most == 1 {
                entries.scan(element).is_some().into()
            } else {
                entries.occurrences(element)
            };
        }
        let positions = 0..self.entry_count(list);
        let is_it = |&position: &usize| {
            self.are_equal(format, &self.copied_entry(list, position).0, element)
        };
        positions.filter(is_it).take(most).count()
    }

    /// Whether a collection is a list.
    #[inline]
    pub(crate) fn is_list(&self, handle: Handle) -> bool {
        self.object(handle).native.is_some_and(|native| native.sort == Collection::List)
    }

    /// Puts the entries of a set or a multiset in ascending order. Says whether that took work.
    #[inline]
    pub(crate) fn sort(&mut self, handle: Handle) -> bool {
        let entries = &mut self.object_mut(handle).entries;
        entries.want_order();
        let was_sorted = entries.is_sorted();
        if !was_sorted {
            self.sort_now(handle);
        }
        !was_sorted
    }

    #[inline(never)]
    fn sort_now(&mut self, handle: Handle) {
        let Some(native) = self.object(handle).native else { return };
        if self.object(handle).entries.ascends_by_words() {
            return self.object_mut(handle).entries.sort_by_words();
        }
        let order = self
            .object(handle)
            .entries
            .order_by(|one, other| self.compare(native.element, one, other));
        self.object_mut(handle).entries.rearrange(&order);
    }

    /// A list without its repeats. It is `list` itself if that has none.
    pub(crate) fn distinct(&mut self, list: Handle) -> Handle {
        let count = self.entry_count(list);
        if count < 2 {
            return list;
        }
        let format = self.native(list).element;
        let seen = self.new_native(Collection::Set, format, Ownership::Temporary);
        let distinct = self.new_native(Collection::List, format, Ownership::Temporary);
        for position in 0..count {
            let (mut element, _) = self.copied_entry(list, position);
            self.prepare(seen, &mut element);
            let entries = &mut self.object_mut(seen).entries;
            if entries.find(&element).is_none() {
                entries.push_unordered(&element, 1);
                self.object_mut(distinct).entries.push_back(&element, 1);
            }
        }
        self.account(seen);
        self.account(distinct);
        let is_distinct = self.entry_count(distinct) == count;
        self.object_mut(list).is_distinct = is_distinct;
        if is_distinct { list } else { distinct }
    }

    /// Whether [`distinct`](Self::distinct) has nothing to look at.
    #[inline]
    pub(crate) fn is_distinct(&self, list: Handle) -> bool {
        self.object(list).is_distinct || self.entry_count(list) < 2
    }
}
