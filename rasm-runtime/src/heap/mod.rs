//! All that words refer to: strings, symbols, collections and boxed values.
//!
//! Native code copies a handle as it does any number, so nothing is counted. An object is freed in
//! one of three ways, by its [`Ownership`]: a temporary when the iteration or the step that built
//! it ends, an owned one when its cell gets another, and any other by [`collect`], between steps.

mod atoms;
mod bulk;
mod collect;
mod collection;
mod compare;
mod convert;
mod encode;
mod entries;
mod format;
mod indexes;
mod intern;
mod list;
mod object;
mod query;
mod words;

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use rasm_plan::Constant;
use rasm_plan::layout::{LONGEST_INTERNED, Numbering, Tag, Word};
use rasm_semantics::Collection;
use rasm_syntax::{Limits, Symbol, Value};
use smallvec::SmallVec;

pub(crate) use collection::Undo;
pub(crate) use convert::Misfit;
pub(crate) use format::{FormatForm, FormatId};
pub(crate) use object::Handle;
pub(crate) use words::{push_words, with_known_width};
#[cfg(feature = "jit")]
pub(crate) use {entries::Entries, object::Object, words::Words};

use atoms::Atoms;
use format::{Format, Formats};
use object::{Native, Ownership};

/// The words of one value.
pub(crate) type ValueWords = SmallVec<[i64; 6]>;

/// The tag of a boxed value, as a word.
pub(crate) const BOXED: i64 = Tag::Boxed as i64;

/// A freed object keeps so many bytes for the next, or more if few are free.
const MOST_BYTES_KEPT: u64 = 1 << 10;
const MOST_BYTES_KEPT_BY_FEW: u64 = 1 << 20;

/// From so many objects on, their array grows by an eighth at a time.
const MANY_OBJECTS: usize = 1 << 16;

/// The atoms and the objects of one machine.
#[derive(Clone, Debug)]
pub struct Heap {
    objects: Vec<object::Object>,
    free: Vec<Handle>,
    /// The objects that were made as temporaries, the latest last. Some have been stored since.
    temporaries: Vec<Handle>,
    /// The objects that may have a format in [`Object::wanted`](object::Object).
    unconverted: Vec<Handle>,
    strings: Atoms,
    symbols: Atoms,
    /// The objects that are the one of their value, each with its hash.
    interned: HashTable<(Handle, u64)>,
    pub(crate) formats: Formats,
    pub(crate) numbering: Arc<Numbering>,
    /// The constants of the code that is in use, each with its word.
    constants: Vec<(Constant, i64)>,
    /// So many of those are of the program's code, and the rest of raised trees.
    own_constants: usize,
    seed: u64,
    /// Counts the steps whose edits have become final. It is never 0.
    epoch: u64,
    /// Where entries are merged.
    merged: Vec<i64>,
    /// Its estimated size, garbage included.
    bytes: u64,
    /// The size at which garbage is next collected.
    collect_at: u64,
    /// The elements of long ranges that the step has listed.
    listed: u64,
    /// Whether it stands in for the real one on another thread, and so must not be used.
    pub(crate) is_detached: bool,
}

impl Heap {
    pub(crate) fn new(numbering: Arc<Numbering>) -> Self {
        Self {
            objects: vec![object::Object { ownership: Ownership::Shared, ..Default::default() }],
            strings: Atoms::with_fixed(numbering.strings().iter().cloned().map(Value::String)),
            symbols: Atoms::with_fixed(numbering.symbols().cloned().map(Value::Symbol)),
            is_detached: false,
            ..Self::detached(numbering)
        }
    }

    /// A heap for a thread that only computes with numbers.
    pub(crate) fn detached(numbering: Arc<Numbering>) -> Self {
        Self {
            objects: Vec::new(),
            free: Vec::new(),
            temporaries: Vec::new(),
            unconverted: Vec::new(),
            strings: Atoms::default(),
            symbols: Atoms::default(),
            interned: HashTable::new(),
            formats: Formats::default(),
            numbering,
            constants: Vec::new(),
            own_constants: 0,
            seed: RandomState::default().hash_one(0),
            epoch: 1,
            merged: Vec::new(),
            bytes: 0,
            collect_at: collect::LEAST_GARBAGE,
            listed: 0,
            is_detached: true,
        }
    }

    /// The entries of an object. This is [`Expr::Length`](rasm_plan::ir::Expr::Length).
    #[inline(always)]
    pub fn length(&self, handle: i64) -> Option<i64> {
        Some(self.objects.get(handle as usize)?.entries.count() as i64)
    }

    /// A word of those entries. This is [`Expr::Element`](rasm_plan::ir::Expr::Element).
    #[inline(always)]
    pub fn element(&self, handle: i64, position: i64) -> Option<i64> {
        self.objects.get(handle as usize)?.entries.word(position as usize)
    }

    /// Every object, by its handle.
    #[cfg(feature = "jit")]
    #[inline]
    pub(crate) fn objects(&self) -> &[Object] {
        &self.objects
    }

    #[inline]
    fn object(&self, handle: Handle) -> &object::Object {
        &self.objects[handle.index()]
    }

    #[inline]
    fn object_mut(&mut self, handle: Handle) -> &mut object::Object {
        &mut self.objects[handle.index()]
    }

    #[inline]
    pub(crate) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// Whether an object is as small and as shallow as `limits` demand.
    #[inline]
    pub(crate) fn is_within(&self, handle: Handle, limits: &Limits) -> bool {
        let object = self.object(handle);
        let most = limits.value_size.min(u32::MAX.into());
        let largest_atom = self.largest_atom();
        u64::from(object.depth) <= limits.value_depth
            && (object.size.saturating_mul(largest_atom) <= most || self.has_at_most(handle, most))
    }

    #[inline]
    fn largest_atom(&self) -> u64 {
        self.strings.largest().max(self.symbols.largest()).max(1)
    }

    /// Whether an object has at most so many parts, with those of its atoms.
    #[cold]
    fn has_at_most(&self, handle: Handle, parts: u64) -> bool {
        let object = self.object(handle);
        let may_have_atoms =
            object.native.is_some_and(|native| self.formats[native.element].has_references);
        object.size <= parts && (!may_have_atoms || self.value_of(handle).extent().size <= parts)
    }

    /// An object that has neither form yet.
    #[inline]
    fn allocate(&mut self, ownership: Ownership) -> Handle {
        let handle = self.free.pop().unwrap_or_else(|| {
            // Doubling would ask the system for up to twice what the limit on memory has counted.
            if self.objects.len() == self.objects.capacity() && self.objects.len() >= MANY_OBJECTS {
                self.objects.reserve_exact(self.objects.len() / 8);
            }
            self.objects.push(object::Object::default());
            Handle::new(self.objects.len() - 1)
        });
        self.object_mut(handle).ownership = ownership;
        self.bytes += object::Object::BYTES;
        if ownership == Ownership::Temporary {
            self.temporaries.push(handle);
        }
        handle
    }

    /// An object for `value`, of which no more than `new_bytes` are its own.
    fn allocate_value(&mut self, value: Value, new_bytes: u64, ownership: Ownership) -> Handle {
        let handle = self.allocate(ownership);
        let bytes = value.bytes().min(new_bytes);
        self.bytes = self.bytes.saturating_add(bytes);
        let object = self.object_mut(handle);
        object.size = value.extent().size;
        object.depth = value.extent().depth;
        object.value_bytes = bytes;
        object.value = value.into();
        handle
    }

    /// Gives an object an empty native form.
    #[inline]
    fn start_entries(&mut self, handle: Handle, sort: Collection, element: FormatId) {
        let Format { width, parts, has_objects, .. } = self.formats[element];
        let seed = self.seed;
        let object = self.object_mut(handle);
        object.native = Some(Native { sort, element });
        object.entries.reset(width, width + usize::from(sort == Collection::Multiset), seed);
        object.parts_of_each =
            if sort == Collection::List && !has_objects { parts as u32 } else { 0 };
        object.total = 0;
        object.size = 1;
        object.depth = 1;
    }

    #[inline]
    fn free(&mut self, handle: Handle) {
        let most_kept = if self.free.len() < 8 { MOST_BYTES_KEPT_BY_FEW } else { MOST_BYTES_KEPT };
        let object = &mut self.objects[handle.index()];
        let bytes =
            std::mem::take(&mut object.entry_bytes) + std::mem::take(&mut object.value_bytes);
        self.bytes = self.bytes.saturating_sub(object::Object::BYTES + bytes);
        object.ownership = Ownership::Free;
        object.native = None;
        object.parts_of_each = 0;
        object.wanted = None;
        object.interned_as = None;
        object.is_distinct = false;
        object.edited_in = 0;
        object.drop_value();
        if object.entries.bytes() > most_kept {
            object.entries = Default::default();
        }
        object.entries.reset(0, 0, 0);
        if let Some(indexes) = object.indexes.take() {
            self.free_groups(&indexes);
        }
        self.free.push(handle);
    }

    #[cold]
    fn free_groups(&mut self, indexes: &indexes::Indexes) {
        indexes.groups().for_each(|group| self.disown(group));
    }

    /// The number of temporary objects.
    #[inline]
    pub(crate) fn temporaries(&self) -> usize {
        self.temporaries.len()
    }

    /// Frees the temporaries that have not been stored, but for the first `kept`.
    #[inline]
    pub(crate) fn release(&mut self, kept: usize) {
        while self.temporaries.len() > kept
            && let Some(handle) = self.temporaries.pop()
        {
            if self.object(handle).ownership == Ownership::Temporary {
                self.free(handle);
            }
        }
    }

    /// Frees an object that its cell no longer has, unless others may refer to it.
    #[inline]
    pub(crate) fn disown(&mut self, handle: Handle) {
        if self.object(handle).ownership == Ownership::Owned {
            self.free(handle);
        }
    }

    /// Whether the cell that has an object may edit it in place.
    #[inline]
    pub(crate) fn is_owned(&self, handle: Handle) -> bool {
        self.object(handle).ownership == Ownership::Owned
    }

    /// Keeps an object as it is from now on.
    #[inline]
    pub(crate) fn pin(&mut self, handle: Handle) {
        self.object_mut(handle).ownership = Ownership::Shared;
    }

    /// An object with the value of `handle`, that anybody may refer to.
    #[inline]
    pub(crate) fn share(&mut self, handle: Handle) -> Handle {
        let shared =
            if self.object(handle).edited_in == self.epoch { self.copy(handle) } else { handle };
        self.pin(shared);
        shared
    }

    /// An object with the value of `handle`, for a cell. A temporary becomes the cell's own.
    #[inline]
    pub(crate) fn adopt(&mut self, handle: Handle) -> Handle {
        let object = self.object_mut(handle);
        if object.ownership != Ownership::Temporary {
            return self.share(handle);
        }
        object.ownership = Ownership::Owned;
        handle
    }

    /// Shares each object that the words of a value refer to.
    fn share_all(&mut self, format: FormatId, words: &mut [i64]) {
        for position in 0..words.len() {
            if let Some(handle) = self.object_at(format, words, position) {
                words[position] = self.share(handle).word();
            }
        }
    }

    /// The collection or the box that one word of a value refers to.
    #[inline]
    pub(crate) fn object_at(
        &self,
        format: FormatId,
        words: &[i64],
        position: usize,
    ) -> Option<Handle> {
        let is_handle = match self.formats.words(format)[position] {
            Word::Handle => words[position] != 0,
            Word::Payload => words[position - 1] == BOXED,
            _ => false,
        };
        is_handle.then(|| Handle::of(words[position]))
    }

    /// The string or the symbol that a word stands for, unless it is an element of the reserve.
    #[inline]
    fn named_atom(&self, tag: Tag, number: i64) -> &Value {
        match (tag, number) {
            (Tag::String, 1..) => self.strings.get(number as usize - 1),
            (Tag::String, ..=-1) => self.value_of(Handle::of(-number)),
            (Tag::Symbol, ..0) => self.symbols.get(!number as usize),
            _ => &Value::Undef,
        }
    }

    /// The value of a tag and a payload.
    #[inline]
    pub(crate) fn untag(&self, tag: Tag, payload: i64) -> Value {
        match tag {
            Tag::Undef => Value::Undef,
            Tag::Bool => Value::Bool(payload != 0),
            Tag::Int => Value::Int(payload),
            Tag::Float => Value::float(f64::from_bits(payload as u64)),
            Tag::Symbol if payload > 0 => Value::Symbol(Symbol::reserve(payload as u64)),
            Tag::String | Tag::Symbol => self.named_atom(tag, payload).clone(),
            Tag::Variant => {
                self.numbering.variant(payload).cloned().map_or(Value::Undef, Value::Variant)
            }
            Tag::Boxed => self.value_of(Handle::of(payload)).clone(),
        }
    }

    /// The text of a short string.
    #[inline]
    pub(crate) fn short_text(&self, number: i64) -> Option<&str> {
        self.strings.text((number as usize).wrapping_sub(1))
    }

    /// The number of a short string.
    #[inline]
    pub(crate) fn short_string(&mut self, text: &str) -> i64 {
        let position = self.strings.find(text).unwrap_or_else(|| {
            let (position, bytes) = self.strings.add_text(text);
            self.bytes += bytes;
            position
        });
        position as i64 + 1
    }

    /// The number of a string or a symbol, if it has one that needs no object.
    #[inline]
    fn find_atom(&self, atom: &Value) -> Option<i64> {
        match atom {
            Value::String(text) if text.byte_len() <= LONGEST_INTERNED => {
                Some(self.strings.find(text)? as i64 + 1)
            }
            Value::Symbol(symbol) => {
                match symbol.reserve_number().and_then(|own| i64::try_from(own).ok()) {
                    Some(number @ 1..) => Some(number),
                    _ => Some(!(self.symbols.find(&symbol.name())? as i64)),
                }
            }
            _ => None,
        }
    }

    /// The number of a string or a symbol, of which no more than `new_bytes` are its own.
    fn atom(&mut self, atom: &Value, new_bytes: u64) -> i64 {
        if let Some(number) = self.find_atom(atom) {
            return number;
        }
        let (number, bytes) = match atom {
            Value::String(text) if text.byte_len() > LONGEST_INTERNED => {
                return -self.allocate_value(atom.clone(), new_bytes, Ownership::Shared).word();
            }
            Value::String(_) => {
                let (position, bytes) = self.strings.add(atom.clone());
                (position as i64 + 1, bytes)
            }
            _ => {
                let (position, bytes) = self.symbols.add(atom.clone());
                (!(position as i64), bytes)
            }
        };
        self.bytes += bytes;
        number
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_objects_take_little_more_room_than_is_counted() {
        let machine = crate::Machine::from_source("rule main = skip").unwrap();
        let mut heap = Heap::new(machine.schema().numbering);
        for _ in 0..2 * MANY_OBJECTS + 1 {
            heap.allocate(Ownership::Shared);
        }
        assert!(heap.objects.capacity() <= heap.objects.len() * 9 / 8);
    }
}
