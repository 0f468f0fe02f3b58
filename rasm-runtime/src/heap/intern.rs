//! Gives equal values equal words, as a key or an element of a set needs them.
//!
//! Numbers, symbols and short strings have such words anyway. For any other value, one object is
//! chosen to stand for all that are equal. A boxed tuple of such simple parts is known by its
//! words, so that a message costs no `Value`. Any other object is known by its `Value`.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use rasm_plan::layout::{LONGEST_INTERNED, Tag, Word};
use rasm_semantics::Collection;
use rasm_syntax::Value;

use super::encode::{References, encode};
use super::{BOXED, FormatId, Handle, Heap, ValueWords};
use crate::store::hash_words;

/// Finds the words that are in use, and makes none.
struct Interned<'h>(&'h Heap);

impl References for Interned<'_> {
    fn heap(&self) -> &Heap {
        self.0
    }

    fn atom(&mut self, atom: &Value) -> Option<i64> {
        match atom {
            Value::String(text) if text.byte_len() > LONGEST_INTERNED => {
                Some(-self.object(atom, FormatId::TAGGED)?.word())
            }
            _ => self.0.find_atom(atom),
        }
    }

    fn object(&mut self, value: &Value, format: FormatId) -> Option<Handle> {
        let heap = self.0;
        match value {
            Value::Tuple(parts) if parts.iter().all(|part| heap.is_simple(part)) => {
                let mut words = ValueWords::new();
                parts
                    .iter()
                    .try_for_each(|part| encode(self, FormatId::TAGGED, part, &mut words))?;
                heap.find_tuple(&words).1
            }
            _ => heap.find_value(value, format).1,
        }
    }
}

/// Whether a tag and a payload are the only ones of their value.
fn is_simple(tagged: &[i64]) -> bool {
    tagged[0] != BOXED && !(tagged[0] == Tag::String as i64 && tagged[1] < 0)
}

impl Heap {
    fn is_simple(&self, value: &Value) -> bool {
        match value {
            Value::String(text) => text.byte_len() <= LONGEST_INTERNED,
            other => matches!(other, Value::Symbol(_)) || self.numbering.split(other).is_some(),
        }
    }

    /// The hash of a tuple of simple parts, and its object if it has one.
    fn find_tuple(&self, words: &[i64]) -> (u64, Option<Handle>) {
        let hash = hash_words(self.seed, words);
        let is_it = |&(handle, own): &(Handle, u64)| {
            let object = self.object(handle);
            own == hash
                && object.native.is_some_and(|own| own.sort == Collection::Tuple)
                && object.entries.words() == words
        };
        (hash, self.interned.find(hash, is_it).map(|&(handle, _)| handle))
    }

    /// Likewise for any other value in a format.
    fn find_value(&self, value: &Value, format: FormatId) -> (u64, Option<Handle>) {
        let hash = FixedState::with_seed(self.seed).hash_one(value);
        let is_it = |&(handle, own): &(Handle, u64)| {
            own == hash
                && self.object(handle).interned_as == Some(format)
                && self.value_of(handle) == value
        };
        (hash, self.interned.find(hash, is_it).map(|&(handle, _)| handle))
    }

    /// Appends the words that `value` has as a key, unless no key has it or a part of it.
    #[inline]
    pub(crate) fn find_key(
        &self,
        format: FormatId,
        value: &Value,
        words: &mut ValueWords,
    ) -> Option<()> {
        encode(&mut Interned(self), format, value, words)
    }

    /// The one object with the value of `handle`, as a tagged value or else in its own format.
    fn intern(&mut self, handle: Handle, is_tagged: bool) -> Handle {
        let object = self.object(handle);
        if object.interned_as.is_some_and(|format| (format == FormatId::TAGGED) == is_tagged) {
            return handle;
        }
        let format = if is_tagged { FormatId::TAGGED } else { self.format_of(handle) };
        let is_tuple = self.components(handle) != Handle::NONE;
        let words = self.object(handle).entries.words();
        let (hash, found) = match is_tuple && words.chunks_exact(2).all(is_simple) {
            true => self.find_tuple(words),
            false => self.find_value(self.value_of(handle), format),
        };
        found.unwrap_or_else(|| {
            let own =
                if self.object(handle).interned_as.is_some() { self.copy(handle) } else { handle };
            let own = self.share(own);
            self.object_mut(own).interned_as = Some(format);
            self.interned.insert_unique(hash, (own, hash), |&(_, hash)| hash);
            own
        })
    }

    /// Changes the words of a value to those that all equal values have.
    #[inline]
    pub(crate) fn canonicalise(&mut self, format: FormatId, words: &mut [i64]) {
        for position in 0..words.len() {
            let word = words[position];
            words[position] = match self.formats.words(format)[position] {
                Word::Handle if word != 0 => self.intern(Handle::of(word), false).word(),
                Word::Atom(Tag::String) if word < 0 => -self.intern(Handle::of(-word), true).word(),
                Word::Payload if words[position - 1] == BOXED => {
                    self.intern(Handle::of(word), true).word()
                }
                Word::Payload if !is_simple(&words[position - 1..]) => {
                    -self.intern(Handle::of(-word), true).word()
                }
                _ => word,
            };
        }
    }

    /// Whether the words of a value are the only ones that it can have.
    #[inline]
    pub(super) fn is_canonical(&self, format: FormatId, words: &[i64]) -> bool {
        let mut kinds = self.formats.words(format).iter().enumerate();
        !self.formats[format].has_objects
            || kinds.all(|(position, word)| match word {
                Word::Handle => false,
                Word::Atom(Tag::String) => words[position] >= 0,
                Word::Payload => is_simple(&words[position - 1..]),
                _ => true,
            })
    }
}
