//! Edits and questions of lists, sets and multisets in their native form.

use rasm_plan::ir::Operation;
use rasm_plan::layout::{Tag, Word};
use rasm_semantics::Collection;
use rasm_syntax::Value;
use smallvec::SmallVec;

use super::entries::Entries;
use super::object::{Grouping, Native, Ownership};
use super::{FormatForm, FormatId, Handle, Heap, ValueWords};
use crate::store::selected;

/// A set of so many elements is searched whole for those with some bound parts.
const LARGEST_SCANNED: usize = 24;

/// What takes an edit back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Undo {
    /// It changed nothing.
    Nothing,
    /// Removing its element again, or adding it.
    Remove,
    Add,
    /// Dropping the first or the last element of a list.
    DropFirst,
    DropLast,
    /// Putting back the words that a list lost, of which so many were at its front.
    Restore(ValueWords, usize),
}

impl Heap {
    #[inline]
    fn native(&self, handle: Handle) -> Native {
        self.object(handle)
            .native
            .expect("native code edits only objects that have their native form")
    }

    /// The format of a collection.
    pub(super) fn format_of(&self, handle: Handle) -> FormatId {
        match self.object(handle).wanted {
            Some(wanted) => wanted,
            None => self.formats.collection(self.native(handle).sort, self.native(handle).element),
        }
    }

    /// The number of a collection's entries.
    #[inline]
    pub(crate) fn entry_count(&self, handle: Handle) -> usize {
        self.object(handle).entries.count()
    }

    /// The elements of a collection, with the repeats of a multiset.
    #[inline]
    pub(crate) fn total(&self, handle: Handle) -> u64 {
        self.object(handle).total
    }

    /// The words of the element of one entry, and how often it occurs.
    #[inline]
    pub(crate) fn entry(&self, handle: Handle, position: usize) -> (ValueWords, i64) {
        let entries = &self.object(handle).entries;
        (ValueWords::from_slice(entries.element(position)), entries.times(position))
    }

    /// A temporary collection without elements.
    #[inline]
    pub(crate) fn new_collection(&mut self, format: FormatId) -> Handle {
        let handle = self.allocate(Ownership::Temporary);
        if let FormatForm::Collection(sort, element) = self.formats[format].form {
            self.start_entries(handle, sort, element);
        }
        handle
    }

    /// A temporary copy of an object.
    pub(crate) fn copy(&mut self, handle: Handle) -> Handle {
        let copy = self.allocate(Ownership::Temporary);
        if let Ok([own, original]) = self.objects.get_disjoint_mut([copy.index(), handle.index()]) {
            own.entries.copy_from(&original.entries);
            own.native = original.native;
            own.total = original.total;
            own.size = original.size;
            own.depth = original.depth;
            if original.native.is_none() {
                own.value = original.value.clone();
            }
        }
        self.account(copy);
        copy
    }

    /// Counts what the entries of an object take now.
    #[inline]
    fn account(&mut self, handle: Handle) {
        let object = &mut self.objects[handle.index()];
        let bytes = object.entries.bytes() * (1 + 2 * object.groupings.len() as u64);
        self.bytes =
            (self.bytes + bytes).saturating_sub(std::mem::replace(&mut object.entry_bytes, bytes));
    }

    /// The parts and the levels of one value.
    #[inline]
    fn extent(&self, id: FormatId, words: &[i64]) -> (u64, u32) {
        let mut size = self.formats[id].parts;
        let mut depth = 1;
        for (position, word) in
            self.formats.words(id).iter().enumerate().filter(|_| self.formats[id].has_references)
        {
            let tag = match *word {
                Word::Atom(tag) => tag,
                Word::Payload => Tag::ALL[words[position - 1] as usize],
                Word::Handle => Tag::Boxed,
                _ => continue,
            };
            if tag == Tag::Boxed {
                let object = self.object(Handle::of(words[position]));
                size = size.saturating_add(object.size.saturating_sub(1));
                depth = depth.max(object.depth);
            } else if tag.is_atom() {
                size += self.named_atom(tag, words[position]).extent().size - 1;
            }
        }
        (size, depth + u32::from(self.formats[id].parts > 1))
    }

    /// The words with which a collection holds an element.
    #[inline]
    pub(crate) fn prepare(&mut self, handle: Handle, element: &mut [i64]) {
        let Native { sort, element: format } = self.native(handle);
        if self.formats[format].has_references && !self.is_canonical(format, element) {
            match sort {
                Collection::Tuple | Collection::List => self.share_all(format, element),
                Collection::Set | Collection::Multiset => self.canonicalise(format, element),
            }
        }
    }

    /// Appends or inserts an element, so many `times` in a multiset. Says whether that changed anything.
    #[inline]
    pub(crate) fn add(&mut self, handle: Handle, element: &[i64], times: i64) -> bool {
        if self.formats[self.native(handle).element].is_plain {
            return self.add_prepared(handle, element, times);
        }
        let mut words = ValueWords::from_slice(element);
        self.prepare(handle, &mut words);
        self.add_prepared(handle, &words, times)
    }

    #[inline]
    fn add_prepared(&mut self, handle: Handle, element: &[i64], times: i64) -> bool {
        let Native { sort, element: format } = self.native(handle);
        match sort {
            Collection::Tuple | Collection::List => {
                self.object_mut(handle).entries.push_back(element, 1)
            }
            _ if !self.insert(handle, sort, format, element, times) => return false,
            _ => {}
        }
        self.note_edit(handle, format, element, times);
        true
    }

    fn insert(
        &mut self,
        handle: Handle,
        sort: Collection,
        format: FormatId,
        element: &[i64],
        times: i64,
    ) -> bool {
        let ascends = self.formats[format].is_plain || self.ascends_by_words(format, element);
        let seed = self.seed;
        let object = self.object_mut(handle);
        match (object.entries.find(element), sort) {
            (Some(_), Collection::Set) => return false,
            (Some(position), _) => object
                .entries
                .set_times(position, object.entries.times(position).saturating_add(times)),
            (None, Collection::Set) => object.entries.insert(element, ascends),
            (None, _) => object
                .entries
                .insert(&element.iter().copied().chain([times]).collect::<ValueWords>(), ascends),
        }
        object.groupings.iter_mut().for_each(|grouping| grouping.insert(element, ascends, seed));
        true
    }

    /// Brings all but the entries up to date with an element that has been added so many `times`,
    /// or removed if that is negative. In a list, it was added at the end.
    #[inline]
    fn note_edit(&mut self, handle: Handle, format: FormatId, element: &[i64], times: i64) {
        let (size, depth) = self.extent(format, element);
        let object = self.object_mut(handle);
        object.total = object.total.saturating_add_signed(times);
        object.size = object
            .size
            .saturating_add_signed(times.saturating_mul(size.try_into().unwrap_or(i64::MAX)));
        object.depth = object.depth.max(depth.saturating_add(1));
        object.is_distinct = false;
        if object.keeps_value() {
            self.edit_value(handle, format, element, times);
        }
        self.account(handle);
    }

    #[inline(never)]
    fn edit_value(&mut self, handle: Handle, format: FormatId, element: &[i64], times: i64) {
        let element = self.decode(format, element);
        match self.object_mut(handle).value.get_mut() {
            Some(Value::List(list)) => list.push(element),
            Some(Value::Set(set)) if times > 0 => set.insert(element),
            Some(Value::Set(set)) => set.remove(&element),
            Some(Value::Multiset(multiset)) if times > 0 => {
                multiset.insert(element, times.unsigned_abs())
            }
            Some(Value::Multiset(multiset)) => multiset.remove(&element, times.unsigned_abs()),
            _ => {}
        }
    }

    /// Removes an element of a set, or one occurrence in a multiset. Says whether there was one.
    fn remove(&mut self, handle: Handle, element: &[i64]) -> bool {
        let format = self.native(handle).element;
        let object = self.object_mut(handle);
        let Some(position) = object.entries.find(element) else { return false };
        match object.entries.times(position) {
            1 => {
                object.entries.remove(position);
                object.groupings.iter_mut().for_each(|grouping| grouping.remove(element));
            }
            times => object.entries.set_times(position, times - 1),
        }

        self.note_edit(handle, format, element, -1);
        true
    }

    /// Changes the ends of a list, which `lost` the words of some elements and `gained` those of others.
    fn change_ends(
        &mut self,
        handle: Handle,
        lost: &[i64],
        gained: &[i64],
        change: impl FnOnce(&mut Entries),
    ) {
        let format = self.native(handle).element;
        let width = self.formats[format].width;
        let [lost, gained] = [lost, gained].map(|words| {
            let extents = words.chunks_exact(width).map(|element| self.extent(format, element));
            extents.fold((0, 0), |(size, depth): (u64, u32), own| {
                (size.saturating_add(own.0), depth.max(own.1))
            })
        });
        let object = self.object_mut(handle);
        change(&mut object.entries);
        object.total = object.entries.count() as u64;
        object.size = object.size.saturating_sub(lost.0).saturating_add(gained.0);
        object.depth = object.depth.max(gained.1.saturating_add(1));
        object.is_distinct &= gained.0 == 0;
        object.value.take();
        self.account(handle);
    }

    /// Keeps the elements of a list from one position up to another, unless it lacks one of them.
    fn keep(&mut self, handle: Handle, from: usize, to: usize) -> Option<Undo> {
        let entries = &self.object(handle).entries;
        (from <= to && to <= entries.count()).then_some(())?;
        let front = &entries.words()[..from * entries.width()];
        let mut lost = ValueWords::from_slice(front);
        let at_front = lost.len();
        lost.extend_from_slice(&entries.words()[to * entries.width()..]);
        self.change_ends(handle, &lost, &[], |entries| entries.keep(from, to));
        Some(if lost.is_empty() { Undo::Nothing } else { Undo::Restore(lost, at_front) })
    }

    /// Makes an edit of one element that has been [prepared](Self::prepare), or a slice. Gives what undoes it.
    #[inline]
    pub(crate) fn edit(
        &mut self,
        handle: Handle,
        operation: Operation,
        operand: &[i64],
    ) -> Option<Undo> {
        Some(match operation {
            Operation::Add if !self.add_prepared(handle, operand, 1) => Undo::Nothing,
            Operation::Add if self.native(handle).sort == Collection::List => Undo::DropLast,
            Operation::Add => Undo::Remove,
            Operation::Remove if self.remove(handle, operand) => Undo::Add,
            Operation::Remove => Undo::Nothing,
            Operation::Prepend => {
                self.change_ends(handle, &[], operand, |entries| entries.push_front(operand));
                Undo::DropFirst
            }
            Operation::Keep => {
                self.keep(handle, operand[0].try_into().ok()?, operand[1].try_into().ok()?)?
            }
            Operation::AddAll | Operation::RemoveAll => {
                unreachable!("these are made element by element")
            }
        })
    }

    /// Takes back the latest edit of a collection, which had `operand`.
    pub(crate) fn undo(&mut self, handle: Handle, undo: &Undo, operand: &[i64]) {
        let count = self.entry_count(handle);
        match undo {
            Undo::Nothing => {}
            Undo::Remove => _ = self.remove(handle, operand),
            Undo::Add => _ = self.add_prepared(handle, operand, 1),
            Undo::DropFirst => _ = self.keep(handle, 1, count),
            Undo::DropLast => _ = self.keep(handle, 0, count - 1),
            Undo::Restore(lost, at_front) => self.change_ends(handle, &[], lost, |entries| {
                let (front, back) = lost.split_at(*at_front);
                entries.push_front(front);
                entries.push_back(back, back.len() / entries.width());
            }),
        }
    }

    /// Counts an edit that the end of a sequence is going to undo, or one that it has.
    pub(crate) fn count_provisional_edit(&mut self, handle: Handle, change: i32) {
        let edits = &mut self.object_mut(handle).provisional_edits;
        *edits = edits.saturating_add_signed(change);
    }

    /// How often a collection has an element, but no more than `most`.
    #[inline]
    pub(crate) fn count(&mut self, handle: Handle, element: &[i64], most: usize) -> i64 {
        let Some(Native { sort, element: format }) = self.object(handle).native else { return 0 };
        let is_canonical =
            !self.formats[format].has_references || self.is_canonical(format, element);
        if sort == Collection::List || !is_canonical {
            return self.count_slowly(handle, element, is_canonical, most);
        }
        let entries = &mut self.object_mut(handle).entries;
        entries.find(element).map_or(0, |position| entries.times(position))
    }

    fn count_slowly(
        &mut self,
        handle: Handle,
        element: &[i64],
        is_canonical: bool,
        most: usize,
    ) -> i64 {
        let Native { sort, element: format } = self.native(handle);
        if sort != Collection::List {
            let mut words = ValueWords::from_slice(element);
            self.canonicalise(format, &mut words);
            let entries = &mut self.object_mut(handle).entries;
            return entries.find(&words).map_or(0, |position| entries.times(position));
        } else if is_canonical && most == 1 {
            return self.object(handle).entries.scan(element).is_some().into();
        }
        let positions = 0..self.entry_count(handle);
        let is_it = |&position: &usize| match is_canonical {
            true => self.object(handle).entries.element(position) == element,
            false => self.are_equal(format, &self.entry(handle, position).0, element),
        };
        positions.filter(is_it).take(most).count() as i64
    }

    /// Whether a collection is a list, which is searched from end to end.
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

    /// A collection with at least those elements of `handle` that have `part` at the words of `mask`.
    pub(crate) fn narrow(&mut self, handle: Handle, mask: u64, part: &[i64]) -> Handle {
        if self.entry_count(handle) <= LARGEST_SCANNED {
            return handle;
        }
        let Native { sort, element: format } = self.native(handle);
        let part = self.canonical_part(format, mask, part);
        let narrowed = self.allocate(Ownership::Temporary);
        self.start_entries(narrowed, sort, format);
        let grouping = self.grouping(handle, mask);
        let count =
            self.object(handle).groupings[grouping].groups.get(&part[..]).map_or(0, Entries::count);
        let Ok([own, whole]) = self.objects.get_disjoint_mut([narrowed.index(), handle.index()])
        else {
            return handle;
        };
        match (whole.groupings[grouping].groups.get(&part[..]), sort) {
            (Some(group), Collection::Set) => own.entries.copy_from(group),
            (Some(group), _) => {
                for element in (0..count).map(|position| group.element(position)) {
                    let times = whole
                        .entries
                        .find(element)
                        .map_or(0, |position| whole.entries.times(position));
                    own.entries.insert(&[element, &[times]].concat(), group.ascends_by_words());
                }
            }
            (None, _) => {}
        }
        self.account(narrowed);
        narrowed
    }

    /// `part`, which is the words of `mask` of an element, as a set holds it.
    fn canonical_part(&mut self, format: FormatId, mask: u64, part: &[i64]) -> ValueWords {
        if !self.formats[format].has_references {
            return part.into();
        }
        let mut element = ValueWords::from_slice(self.formats.blank(format));
        let places =
            element.iter_mut().enumerate().filter(|(position, _)| mask >> position & 1 == 1);
        places.zip(part).for_each(|((_, place), &word)| *place = word);
        self.canonicalise(format, &mut element);
        selected(&element, mask).collect()
    }

    /// The position of the grouping of a collection by the words of `mask`, which is kept from now on.
    fn grouping(&mut self, handle: Handle, mask: u64) -> usize {
        let seed = self.seed;
        let object = self.object_mut(handle);
        object.groupings.iter().position(|own| own.mask == mask).unwrap_or_else(|| {
            let mut grouping = Grouping { mask, groups: Default::default() };
            let entries = &object.entries;
            (0..entries.count()).for_each(|position| {
                grouping.insert(entries.element(position), entries.ascends_by_words(), seed)
            });
            object.groupings.push(grouping);
            object.groupings.len() - 1
        })
    }

    /// A list without its repeats. It is `list` itself if that has none.
    pub(crate) fn distinct(&mut self, list: Handle) -> Handle {
        let count = self.entry_count(list);
        if count < 2 || self.object(list).is_distinct {
            return list;
        }
        let format = self.native(list).element;
        let [seen, distinct] = [Collection::Set, Collection::List].map(|sort| {
            let handle = self.allocate(Ownership::Temporary);
            self.start_entries(handle, sort, format);
            handle
        });
        for position in 0..count {
            let (mut element, _) = self.entry(list, position);
            self.prepare(seen, &mut element);
            let entries = &mut self.object_mut(seen).entries;
            if entries.find(&element).is_none() {
                entries.insert(&element, false);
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
        self.object(list).is_distinct
    }

    /// The elements that two sets of one format have in common.
    pub(crate) fn intersect(&mut self, one: Handle, other: Handle) -> Handle {
        let (smaller, larger) = if self.entry_count(one) <= self.entry_count(other) {
            (one, other)
        } else {
            (other, one)
        };
        let common = self.allocate(Ownership::Temporary);
        self.start_entries(common, Collection::Set, self.native(one).element);
        for position in 0..self.entry_count(smaller) {
            let (element, _) = self.entry(smaller, position);
            if self.object_mut(larger).entries.find(&element).is_some() {
                self.add_prepared(common, &element, 1);
            }
        }
        common
    }
}

impl Grouping {
    /// Adds an element, unless it has it.
    fn insert(&mut self, element: &[i64], ascends_by_words: bool, seed: u64) {
        let group =
            self.groups.entry(selected(element, self.mask).collect()).or_insert_with(|| {
                let mut group = Entries::default();
                group.reset(element.len(), element.len(), seed);
                group
            });
        if group.find(element).is_none() {
            group.insert(element, ascends_by_words);
        }
    }

    fn remove(&mut self, element: &[i64]) {
        let part: SmallVec<[i64; 2]> = selected(element, self.mask).collect();
        let Some(group) = self.groups.get_mut(&part) else { return };
        group.find(element).into_iter().for_each(|position| group.remove(position));
        if group.count() == 0 {
            self.groups.remove(&part);
        }
    }
}
