//! Reclaims the atoms and the objects that no state holds, by marking and sweeping.
//!
//! It runs only between steps, so the tables and the constants of the code are all the roots. It is
//! due once the heap has grown by half, and by enough to pay for a look at every root. So its cost
//! is a constant for each byte that is allocated.

use rasm_plan::Constant;
use rasm_plan::layout::{Tag, Word};

use super::object::{Object, Ownership};
use super::{FormatId, Handle, Heap};

/// No collection is due for less growth.
pub(super) const LEAST_GARBAGE: u64 = 1 << 18;
/// The growth that pays for a look at one root, or at one place of the heap.
const BYTES_PER_ROOT: u64 = 16;

/// A collection under way.
pub(crate) struct Marker<'h> {
    heap: &'h mut Heap,
    marks: Vec<bool>,
    /// The objects whose entries are still to be looked at.
    waiting: Vec<Handle>,
    roots: u64,
}

impl Heap {
    /// Whether it has grown enough for [`collect`](Self::collect).
    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.bytes >= self.collect_at
    }

    /// Frees all but what `mark_roots` marks. The heap may grow by `room` before it meets the limit on memory.
    pub(crate) fn collect(&mut self, room: u64, mark_roots: impl FnOnce(&mut Marker)) {
        self.temporaries.clear();
        self.merged = Vec::new();
        self.strings.start_marking();
        self.symbols.start_marking();
        let constants = std::mem::take(&mut self.constants);
        let mut marker = Marker {
            marks: vec![false; self.objects.len()],
            heap: self,
            waiting: vec![],
            roots: 0,
        };
        marker.mark_object(Handle::NONE);
        mark_roots(&mut marker);
        for (constant, word) in &constants {
            if let Constant::Value(_, encoding) = constant {
                marker.mark(
                    encoding.words().last().copied().unwrap_or(Word::Float),
                    super::BOXED,
                    *word,
                );
            }
        }
        marker.mark_entries();
        let Marker { marks, roots, .. } = marker;
        self.constants = constants;
        self.sweep(&marks);
        let places = (self.objects.len() + self.strings.len() + self.symbols.len()) as u64 / 2;
        let growth = (self.bytes / 2).max(LEAST_GARBAGE).max((roots + places) * BYTES_PER_ROOT);
        self.collect_at =
            self.bytes.saturating_add(growth.min(room.saturating_sub(self.bytes) / 2).max(1));
    }

    fn sweep(&mut self, marks: &[bool]) {
        self.interned.retain(|(handle, _)| marks[handle.index()]);
        self.unconverted.retain(|handle| marks[handle.index()]);
        self.objects
            .truncate(marks.iter().rposition(|&is_marked| is_marked).map_or(0, |last| last + 1));
        self.free.clear();
        self.bytes = self.strings.sweep() + self.symbols.sweep();
        for (index, object) in self.objects.iter_mut().enumerate().skip(1).rev() {
            if !marks[index] {
                *object = Object::default();
                self.free.push(Handle::new(index));
                continue;
            }
            // A part of another value is counted with that, and has counted nothing so far.
            if object.value_bytes > 0 {
                object.value_bytes = object.value.get().map_or(0, |value| value.bytes());
            }
            self.bytes =
                self.bytes.saturating_add(Object::BYTES + object.entry_bytes + object.value_bytes);
        }
        if self.objects.capacity() > 4 * self.objects.len() + 4096 {
            self.objects.shrink_to(2 * self.objects.len());
        }
    }
}

impl Marker<'_> {
    /// Marks what the words of one value refer to.
    pub(crate) fn mark_value(&mut self, format: FormatId, words: &[i64]) {
        self.roots += 1;
        let mut before = 0;
        for (position, &word) in words.iter().enumerate() {
            self.mark(self.heap.formats.words(format)[position], before, word);
            before = word;
        }
    }

    /// Marks what one word refers to. A payload has its tag `before` it.
    #[inline]
    fn mark(&mut self, kind: Word, before: i64, word: i64) {
        let Some(tag) = kind.tag(|| before) else { return };
        match (tag, word) {
            (Tag::String, 1..) => self.heap.strings.mark(word as usize - 1),
            (Tag::String, ..=-1) => self.mark_object(Handle::of(word.wrapping_neg())),
            (Tag::Symbol, ..0) => self.heap.symbols.mark(!word as usize),
            (Tag::Boxed, _) => self.mark_object(Handle::of(word)),
            _ => {}
        }
    }

    fn mark_object(&mut self, handle: Handle) {
        let is_live = self
            .heap
            .objects
            .get(handle.index())
            .is_some_and(|own| own.ownership != Ownership::Free);
        if is_live && !std::mem::replace(&mut self.marks[handle.index()], true) {
            self.waiting.push(handle);
        }
    }

    fn mark_entries(&mut self) {
        while let Some(handle) = self.waiting.pop() {
            let groups = self.heap.object(handle).indexes.iter().flat_map(|own| own.groups());
            groups.collect::<Vec<_>>().into_iter().for_each(|group| self.mark_object(group));
            let object = self.heap.object(handle);
            let Some(native) =
                object.native.filter(|own| self.heap.formats[own.element].has_references)
            else {
                continue;
            };
            for position in 0..object.entries.count() {
                let (element, _) = self.heap.copied_entry(handle, position);
                self.mark_value(native.element, &element);
            }
        }
    }

    /// Whether the values of a format may refer to anything.
    pub(crate) fn has_references(&self, format: FormatId) -> bool {
        self.heap.formats[format].has_references
    }
}
