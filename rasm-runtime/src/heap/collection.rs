//! Makes and edits lists, sets and multisets in their native form.

use rasm_plan::ir::Operation;
use rasm_plan::layout::Tag;
use rasm_semantics::Collection;
use rasm_syntax::Value;

use super::entries::Insertion;
use super::object::{Native, Ownership};
use super::{FormatForm, FormatId, Handle, Heap, ValueWords, with_known_width};

/// What takes an edit back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Undo {
    /// It changed nothing.
    Nothing,
    /// Removing its element again.
    Remove,
    /// Adding it again.
    Add,
    /// Dropping the first element of a list.
    DropFirst,
    /// Dropping the last.
    DropLast,
    /// Putting back the words that a slice has cut off.
    Restore,
}

/// The parts and the levels of some elements. An interned atom counts as one part, however long it is.
#[derive(Clone, Copy, Default)]
pub(super) struct Measure {
    pub(super) size: u64,
    pub(super) depth: u32,
}

impl Heap {
    #[inline(always)]
    pub(super) fn native(&self, handle: Handle) -> Native {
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
    pub(crate) fn entry(&self, handle: Handle, position: usize) -> (&[i64], i64) {
        let entries = &self.object(handle).entries;
        (entries.element(position), entries.times(position))
    }

    /// The same, to be used while the heap changes.
    #[inline]
    pub(crate) fn copied_entry(&self, handle: Handle, position: usize) -> (ValueWords, i64) {
        let (element, times) = self.entry(handle, position);
        (element.iter().copied().collect(), times)
    }

    /// A temporary collection without elements.
    #[inline]
    pub(crate) fn new_collection(&mut self, format: FormatId) -> Handle {
        match self.formats[format].form {
            FormatForm::Collection(sort, element) => {
                self.new_native(sort, element, Ownership::Temporary)
            }
            _ => unreachable!("the plan gives the format of a collection"),
        }
    }

    /// A compound value without elements.
    #[inline]
    pub(super) fn new_native(
        &mut self,
        sort: Collection,
        element: FormatId,
        ownership: Ownership,
    ) -> Handle {
        let handle = self.allocate(ownership);
        self.start_entries(handle, sort, element);
        handle
    }

    /// A temporary copy of an object.
    pub(crate) fn copy(&mut self, handle: Handle) -> Handle {
        let copy = self.allocate(Ownership::Temporary);
        if let Ok([own, original]) = self.objects.get_disjoint_mut([copy.index(), handle.index()]) {
            own.entries.copy_from(&original.entries);
            own.native = original.native;
            own.parts_of_each = original.parts_of_each;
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
    pub(super) fn account(&mut self, handle: Handle) {
        let object = &mut self.objects[handle.index()];
        let bytes = object.entries.bytes();
        self.bytes =
            (self.bytes + bytes).saturating_sub(std::mem::replace(&mut object.entry_bytes, bytes));
    }

    /// The measure of the `count` values that have these words.
    #[inline(always)]
    pub(super) fn measure(&self, id: FormatId, words: &[i64], count: usize) -> Measure {
        let format = &self.formats[id];
        let own = Measure { size: format.parts * count as u64, depth: format.levels };
        if format.has_objects { self.measure_objects(id, words, own) } else { own }
    }

    /// `own`, and on top of it the objects that the words refer to.
    fn measure_objects(&self, id: FormatId, words: &[i64], own: Measure) -> Measure {
        let mut all = own;
        let kinds = self.formats.words(id);
        for (offset, &kind) in kinds.iter().enumerate().filter(|(_, kind)| kind.is_loose()) {
            let mut position = offset;
            while let Some(&word) = words.get(position) {
                if let (Some(Tag::Boxed), _) | (Some(Tag::String), ..0) =
                    (kind.tag(|| words[position - 1]), word)
                {
                    let object = self.object(Handle::of(word.wrapping_abs()));
                    all.size = all.size.saturating_add(object.size.saturating_sub(1));
                    all.depth = all.depth.max(object.depth.saturating_add(own.depth - 1));
                }
                position += kinds.len();
            }
        }
        all
    }

    /// Changes the words of an element to those with which a collection holds it.
    #[inline]
    pub(crate) fn prepare(&mut self, handle: Handle, element: &mut [i64]) {
        let Native { sort, element: format } = self.native(handle);
        if !self.is_canonical(format, element) {
            match sort {
                Collection::Tuple | Collection::List => self.share_all(format, element),
                Collection::Set | Collection::Multiset => self.canonicalise(format, element),
            }
        }
    }

    /// Appends or inserts an element, so many `times` in a multiset. Says whether that changed anything.
    #[inline]
    pub(crate) fn add(&mut self, handle: Handle, element: &[i64], times: i64) -> bool {
        let format = self.native(handle).element;
        if self.is_canonical(format, element) {
            return self.add_prepared(handle, element, times);
        }
        let mut words = ValueWords::from_slice(element);
        self.prepare(handle, &mut words);
        self.add_prepared(handle, &words, times)
    }

    /// The same, for an element that has been [prepared](Self::prepare).
    pub(super) fn add_prepared(&mut self, handle: Handle, element: &[i64], times: i64) -> bool {
        with_known_width!(element => self.add_of_known_width(handle, element, times))
    }

    #[inline(always)]
    fn add_of_known_width(&mut self, handle: Handle, element: &[i64], times: i64) -> bool {
        let Native { sort, element: format } = self.native(handle);
        if let Collection::Tuple | Collection::List = sort {
            self.append(handle, element);
            return true;
        }
        let is_added = self.insert(handle, sort, format, element, times);
        if is_added {
            self.note_edit(handle, format, element, times);
        }
        is_added
    }

    #[inline(always)]
    fn insert(
        &mut self,
        handle: Handle,
        sort: Collection,
        format: FormatId,
        element: &[i64],
        times: i64,
    ) -> bool {
        let ascends = self.formats[format].is_plain || self.ascends_by_words(format, element);
        let entries = &mut self.object_mut(handle).entries;
        let found = match entries.insert(element, times, ascends) {
            Insertion::Added => None,
            Insertion::Found(position) => Some(position),
            Insertion::NeedsOrder => self.insert_in_order(handle, format, element, times),
        };
        let object = self.object_mut(handle);
        match (found, sort) {
            (Some(_), Collection::Set) => return false,
            (Some(position), _) => object
                .entries
                .set_times(position, object.entries.times(position).saturating_add(times)),
            (None, _) => {}
        }
        if object.indexes.is_some() {
            self.add_to_indexes(handle, element, times, found.is_none());
        }
        true
    }

    /// Inserts into sorted entries whose words do not tell their order, unless the element is found.
    fn insert_in_order(
        &mut self,
        handle: Handle,
        format: FormatId,
        element: &[i64],
        times: i64,
    ) -> Option<usize> {
        match self.object(handle).entries.search_by(|own| self.compare(format, own, element)) {
            Ok(position) => return Some(position),
            Err(position) => self.object_mut(handle).entries.insert_at(position, element, times),
        }
        None
    }

    /// Brings all but the entries up to date with an element that has been added so many `times`,
    /// or removed if that is negative.
    #[inline(always)]
    fn note_edit(&mut self, handle: Handle, format: FormatId, element: &[i64], times: i64) {
        let Measure { size, depth } = self.measure(format, element, 1);
        let object = self.object_mut(handle);
        object.total = object.total.saturating_add_signed(times);
        object.size = object
            .size
            .saturating_add_signed(times.saturating_mul(size.try_into().unwrap_or(i64::MAX)));
        object.depth = object.depth.max(depth.saturating_add(1));
        if object.keeps_value() {
            self.edit_value(handle, format, element, times);
        }
        self.account(handle);
    }

    #[inline(never)]
    pub(super) fn edit_value(
        &mut self,
        handle: Handle,
        format: FormatId,
        element: &[i64],
        times: i64,
    ) {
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

    /// Removes an element of a set, or up to so many `times` in a multiset. Says whether there was one.
    pub(super) fn remove(&mut self, handle: Handle, element: &[i64], times: i64) -> bool {
        with_known_width!(element => self.remove_of_known_width(handle, element, times))
    }

    #[inline(always)]
    fn remove_of_known_width(&mut self, handle: Handle, element: &[i64], times: i64) -> bool {
        let format = self.native(handle).element;
        let object = self.object_mut(handle);
        let Some(position) = object.entries.find(element) else { return false };
        let own = object.entries.times(position);
        if own <= times {
            object.entries.remove(position, element);
        } else {
            object.entries.set_times(position, own - times);
        }
        if object.indexes.is_some() {
            self.remove_from_indexes(handle, element, times);
        }
        self.note_edit(handle, format, element, -times.min(own));
        true
    }

    /// Makes an edit of one element that has been [prepared](Self::prepare), or a slice. Gives
    /// what undoes it. If it may be undone, the caller gives a place for the words that are `lost`.
    #[inline(always)]
    pub(crate) fn edit(
        &mut self,
        handle: Handle,
        operation: Operation,
        operand: &[i64],
        lost: Option<&mut Vec<i64>>,
    ) -> Option<Undo> {
        if lost.is_some() {
            self.object_mut(handle).edited_in = self.epoch;
        }
        Some(match operation {
            Operation::Add if self.is_list(handle) => {
                self.append(handle, operand);
                Undo::DropLast
            }
            Operation::Add if self.add_prepared(handle, operand, 1) => Undo::Remove,
            Operation::Add => Undo::Nothing,
            Operation::Remove if self.remove(handle, operand, 1) => Undo::Add,
            Operation::Remove => Undo::Nothing,
            Operation::Prepend => {
                self.extend_ends(handle, operand, 1);
                Undo::DropFirst
            }
            Operation::Keep => {
                self.keep(handle, operand[0].try_into().ok()?, operand[1].try_into().ok()?, lost)?
            }
            Operation::AddAll | Operation::RemoveAll => {
                unreachable!("these are made element by element")
            }
        })
    }

    /// Takes back the latest edit of a collection, which had `operand` and `lost` some words.
    pub(crate) fn undo(&mut self, handle: Handle, undo: Undo, operand: &[i64], lost: &[i64]) {
        let count = self.entry_count(handle);
        match undo {
            Undo::Nothing => {}
            Undo::Remove => _ = self.remove(handle, operand, 1),
            Undo::Add => _ = self.add_prepared(handle, operand, 1),
            Undo::DropFirst => _ = self.keep(handle, 1, count, None),
            Undo::DropLast => _ = self.keep(handle, 0, count - 1, None),
            Undo::Restore => self.extend_ends(handle, lost, operand[0] as usize),
        }
    }

    /// Notes that no edit so far will be undone.
    #[inline]
    pub(crate) fn settle_edits(&mut self) {
        self.epoch += 1;
    }
}
