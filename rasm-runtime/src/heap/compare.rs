//! Equality and order of values, from their words.

use std::cmp::Ordering;

use rasm_plan::layout::{Tag, Word};
use rasm_semantics::Collection;
use rasm_syntax::deeper;

use super::{BOXED, FormatForm, FormatId, Handle, Heap, ValueWords};
use crate::store::are_same;

/// Deeper objects are compared as `Value`s, which know their exact extents. A value that nests
/// deeper in every step would otherwise be walked to its bottom each time.
const DEEPEST_WALKED: u32 = 16;

impl Heap {
    /// Whether two values of one format are equal.
    pub(crate) fn are_equal(&mut self, id: FormatId, one: &[i64], other: &[i64]) -> bool {
        let is_tagged_alike = |position: usize| one[position - 1] == other[position - 1];
        (0..one.len()).all(|position| {
            let [own, theirs] = [one[position], other[position]];
            let are_long = own < 0 && theirs < 0;
            own == theirs
                || match self.formats.words(id)[position] {
                    Word::Float => {
                        [own, theirs].iter().all(|&bits| f64::from_bits(bits as u64).is_nan())
                    }
                    Word::Handle => own != 0 && theirs != 0 && self.are_objects_equal(own, theirs),
                    Word::Atom(Tag::String) => are_long && self.are_objects_equal(-own, -theirs),
                    Word::Payload if is_tagged_alike(position) && one[position - 1] == BOXED => {
                        self.are_objects_equal(own, theirs)
                    }
                    Word::Payload
                        if is_tagged_alike(position) && one[position - 1] == Tag::String as i64 =>
                    {
                        are_long && self.are_objects_equal(-own, -theirs)
                    }
                    _ => false,
                }
        })
    }

    fn are_objects_equal(&mut self, one: i64, other: i64) -> bool {
        let [one, other] = [one, other].map(Handle::of);
        let [own, theirs] = [one, other].map(|handle| self.object(handle));
        if own.interned_as.is_some() && own.interned_as == theirs.interned_as {
            return false;
        }
        let is_walked = own.native == theirs.native && own.depth <= DEEPEST_WALKED;
        let Some(native) = own.native.filter(|_| is_walked) else {
            return self.value_of(one) == self.value_of(other);
        };
        if own.entries.count() != theirs.entries.count() {
            return false;
        } else if are_same(own.entries.words(), theirs.entries.words()) {
            return true;
        }
        (0..own.entries.count()).all(|position| {
            let element = ValueWords::from_slice(self.object(one).entries.element(position));
            if let Collection::Tuple | Collection::List = native.sort {
                let twin = ValueWords::from_slice(self.object(other).entries.element(position));
                return deeper(|| self.are_equal(native.element, &element, &twin));
            }
            let times = self.object(one).entries.times(position);
            let entries = &mut self.object_mut(other).entries;
            entries.find(&element).is_some_and(|found| entries.times(found) == times)
        })
    }

    /// The order of two values of one format.
    pub(crate) fn compare(&self, id: FormatId, one: &[i64], other: &[i64]) -> Ordering {
        let format = &self.formats[id];
        match format.form {
            _ if format.is_undef(one) || format.is_undef(other) => {
                format.is_undef(other).cmp(&format.is_undef(one))
            }
            FormatForm::Ordinal(of) => self.compare_payloads(of.tag, one[0], other[0]),
            FormatForm::Float => self.compare_payloads(Tag::Float, one[0], other[0]),
            FormatForm::Collection(..) => self.compare_payloads(Tag::Boxed, one[0], other[0]),
            FormatForm::Tuple { first, len } => {
                let mut orders = self
                    .parts(first, len)
                    .map(|(part, range)| self.compare(part, &one[range.clone()], &other[range]));
                orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
            }
            FormatForm::Tagged if one[0] == other[0] => {
                self.compare_payloads(Tag::ALL[one[0] as usize], one[1], other[1])
            }
            // A variant of another machine is boxed, and still comes among the variants.
            FormatForm::Tagged if one[0].min(other[0]) != Tag::Variant as i64 => {
                one[0].cmp(&other[0])
            }
            FormatForm::Tagged | FormatForm::Bits(_) => {
                self.decode(id, one).cmp(&self.decode(id, other))
            }
        }
    }

    #[inline]
    fn compare_payloads(&self, tag: Tag, one: i64, other: i64) -> Ordering {
        match tag {
            _ if one == other => Ordering::Equal,
            Tag::Float => f64::from_bits(one as u64).total_cmp(&f64::from_bits(other as u64)),
            Tag::String
                if let Some((own, theirs)) = self.short_text(one).zip(self.short_text(other)) =>
            {
                own.cmp(theirs)
            }
            Tag::String | Tag::Symbol
                if !self.is_ordered(tag, one) || !self.is_ordered(tag, other) =>
            {
                match tag == Tag::Symbol && one.max(other) > 0 {
                    true => self.untag(tag, one).cmp(&self.untag(tag, other)),
                    false => self.named_atom(tag, one).cmp(self.named_atom(tag, other)),
                }
            }
            Tag::Boxed => self.compare_objects(Handle::of(one), Handle::of(other)),
            _ => one.cmp(&other),
        }
    }

    fn compare_objects(&self, one: Handle, other: Handle) -> Ordering {
        let [own, theirs] = [one, other].map(|handle| self.object(handle));
        match own.native.filter(|_| own.native == theirs.native) {
            Some(native) if matches!(native.sort, Collection::Tuple | Collection::List) => {
                deeper(|| {
                    let common = 0..own.entries.count().min(theirs.entries.count());
                    let mut orders = common.map(|at| {
                        self.compare(
                            native.element,
                            own.entries.element(at),
                            theirs.entries.element(at),
                        )
                    });
                    orders
                        .find(|order| order.is_ne())
                        .unwrap_or(own.entries.count().cmp(&theirs.entries.count()))
                })
            }
            _ => self.value_of(one).cmp(self.value_of(other)),
        }
    }

    /// Whether a payload ascends as its value does, among those of its tag for which this holds too.
    #[inline]
    fn is_ordered(&self, tag: Tag, payload: i64) -> bool {
        match tag {
            Tag::Float => (0..=f64::INFINITY.to_bits() as i64).contains(&payload),
            Tag::String => (0..=self.strings.fixed() as i64).contains(&payload),
            Tag::Symbol => payload != 0 && payload >= -(self.symbols.fixed() as i64),
            Tag::Boxed => false,
            _ => true,
        }
    }

    /// Whether a value is one of those of its format that ascend as their words do.
    #[inline(always)]
    pub(super) fn ascends_by_words(&self, id: FormatId, words: &[i64]) -> bool {
        let is_ordered = |(position, (kind, &word)): (usize, (&Word, &i64))| match *kind {
            Word::Number(..) | Word::Tag => true,
            Word::Float => self.is_ordered(Tag::Float, word),
            _ => kind.tag(|| words[position - 1]).is_none_or(|tag| self.is_ordered(tag, word)),
        };
        self.formats[id].may_ascend
            && self.formats.words(id).iter().zip(words).enumerate().all(is_ordered)
    }
}
