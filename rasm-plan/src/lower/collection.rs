//! The background functions on tuples and collections whose sort is known.

use rasm_semantics::{Builtin, Collection};

use super::edit::{Edit, HEAVIEST_LAZY};
use super::elements::{Repeats, Source};
use super::{Lower, Val};
use crate::build::Interval;
use crate::ir::{Binary, Operand, Unary, helper};
use crate::layout::{Encoding, Form, Ordinal, Tag};

impl<'a> Lower<'a> {
    /// A tuple, list, set or multiset that is written out.
    pub(super) fn listed(&mut self, sort: Collection, elements: &[Val<'a>]) -> Val<'a> {
        let value = match sort {
            Collection::Tuple => self.tuple(elements, Operand::TRUE),
            _ => Val::Listed(sort, self.arenas.values.alloc_extend(elements.iter().copied())),
        };
        self.note_unchecked(value.weight() as u64);
        if value.weight() <= HEAVIEST_LAZY {
            return value;
        }
        let encoding = self.encoding_of(value).settled();
        self.coerce(value, self.keep(encoding))
    }

    /// `first..end` or `first..=end`.
    pub(super) fn range(&mut self, builtin: Builtin, first: Val<'a>, end: Val<'a>) -> Val<'a> {
        let [first, has_first] = self.integer(first);
        let [mut last, has_last] = self.integer(end);
        if builtin == Builtin::Range {
            last = self.b.binary(Binary::CheckedSubtract, last, 1);
        }
        Val::Range { first, last, defined: self.b.and(has_first, has_last) }
    }

    /// `tuple.position`
    pub(super) fn field(&mut self, tuple: Val<'a>, position: usize) -> Val<'a> {
        let defined = self.is_defined(tuple);
        match tuple {
            Val::Tuple { parts, .. } if position < parts.len() => {
                self.only_if(parts[position], defined)
            }
            _ => self.provided(defined, &Encoding::TAGGED, |this| {
                let (handle, count) = this.components(tuple);
                let has_it = this.b.binary(
                    Binary::Less,
                    Operand::index(position.min(u32::MAX as usize)),
                    count,
                );
                this.b.check(has_it);
                this.component(handle, position.min(u32::MAX as usize))
            }),
        }
    }

    /// An object with the components of any value, and their number. Only a tuple has some.
    pub(super) fn components(&mut self, value: Val<'a>) -> (Operand, Operand) {
        let tagged = self.tagged(value);
        let handle = self.call(helper::components(tagged));
        (handle, self.b.length(handle))
    }

    pub(super) fn component(&mut self, handle: Operand, position: usize) -> Val<'a> {
        self.entry(Collection::Tuple, &Encoding::TAGGED, handle, Operand::index(position))
    }

    /// `builtin`, if `first` is known to be a compound value that it takes.
    pub(super) fn on_collections(
        &mut self,
        builtin: Builtin,
        first: Val<'a>,
        rest: &[Val<'a>],
    ) -> Option<Val<'a>> {
        use Builtin::*;
        use Collection::{List, Multiset, Set, Tuple};
        let sort = first.sort()?;
        Some(match (builtin, sort, rest) {
            (Size, ..) => self.size(first),
            (At, Tuple, &[index]) => {
                let parts = Val::Listed(List, self.arenas.values.alloc_extend(first.parts()));
                let part = self.at(parts, index);
                let defined = self.is_defined(first);
                self.only_if(part, defined)
            }
            (_, Tuple, _) => return None,
            (At, List | Set, &[index]) => self.at(first, index),
            (Count, _, &[element]) => self.occurrences(first, element),
            (MinOf | MaxOf, ..) => self.extreme_of(builtin, first)?,
            (Sum | FloatSum, ..) => self.sum_of(builtin, first)?,
            (Append, List, &[element]) | (Insert, Set | Multiset, &[element]) => {
                self.edited(first, &[Edit::Add(element)])
            }
            (Remove, Set | Multiset, &[element]) => self.edited(first, &[Edit::Remove(element)]),
            (Concat, List, &[other]) | (Union, Set | Multiset, &[other])
                if other.sort() == Some(sort) =>
            {
                self.joined_collections(first, other)
            }
            (Difference, Set | Multiset, &[other])
                if other.sort() == Some(sort) && !self.is_long_range(other) =>
            {
                self.edited(first, &[Edit::RemoveAll(other)])
            }
            (Intersect, Set | Multiset, &[other]) if other.sort() == Some(sort) => {
                self.intersection(first, other)?
            }
            (ToList, ..) => self.with_sort(first, List),
            (ToSet, ..) => self.with_sort(first, Set),
            (ToMultiset, ..) => self.with_sort(first, Multiset),
            _ => return None,
        })
    }

    fn is_long_range(&mut self, set: Val<'a>) -> bool {
        matches!(set, Val::Range { .. }) && self.encoding_of(set).bits().is_none()
    }

    /// `size` of a tuple or a collection.
    pub(super) fn size(&mut self, whole: Val<'a>) -> Val<'a> {
        let defined = self.is_defined(whole);
        let size = match whole {
            Val::Tuple { parts, .. }
            | Val::Listed(Collection::List | Collection::Multiset, parts) => {
                Operand::index(parts.len())
            }
            Val::Constant(known) => Operand::Int(known.len() as i64),
            _ => match self.source(whole) {
                Source::Object { sort: Collection::Multiset, handle, .. } => {
                    let total = self.call(helper::total(handle));
                    self.b.bounded(total, Interval::new(0, i64::MAX))
                }
                source => self.positions(source),
            },
        };
        Val::int(size, defined)
    }

    /// `at` of a list or a set.
    fn at(&mut self, collection: Val<'a>, index: Val<'a>) -> Val<'a> {
        let [position, has_index] = self.integer(index);
        if let (Operand::Int(position), Some(elements)) =
            (position, self.few_elements(collection, Repeats::Each, true))
        {
            let element =
                usize::try_from(position).ok().and_then(|position| elements.get(position));
            return element.map_or(Val::Undef, |&element| self.only_if(element, has_index));
        }
        let encoding = self.element_encoding(collection).settled();
        let source = self.source(collection);
        let count = self.positions(source);
        let is_after_start = self.b.binary(Binary::LessOrEqual, Operand::ZERO, position);
        let is_before_end = self.b.binary(Binary::Less, position, count);
        let has_it = self.b.all([has_index, is_after_start, is_before_end]);
        // Merging checks no bounds, and takes those that the element has along.
        let encoding = self.keep(encoding);
        self.provided(has_it, encoding, |this| this.nth(source, position))
    }

    /// The language's `in`, if `collection` is known to be one.
    pub(super) fn is_in(&mut self, element: Val<'a>, collection: Val<'a>) -> Option<Val<'a>> {
        collection.sort().filter(|&sort| sort != Collection::Tuple)?;
        let defined = self.is_defined(collection);
        let is_cheap = |this: &mut Self| {
            this.numbers_of(collection).is_some() || this.encoding_of(collection).bits().is_some()
        };
        let few = if is_cheap(self) {
            None
        } else {
            self.few_elements(collection, Repeats::Either, false)
        };
        if let Some(elements) = few {
            let element = self.force(element);
            return Some(Val::bool(elements.into_iter().fold(Operand::FALSE, |any, own| {
                let is_it = self.are_equal(element, own);
                self.b.or(any, is_it)
            })));
        }
        let truth = match self.source(collection) {
            Source::Numbers(numbers) => {
                let [number, has_one] = self.ordinal(element, Ordinal::all(numbers.tag));
                let above = self.b.binary(Binary::LessOrEqual, numbers.first, number);
                let below = self.b.binary(Binary::LessOrEqual, number, numbers.last);
                self.b.all([has_one, above, below, defined])
            }
            Source::Bits(of, mask) => self.has_bit(mask, of, element),
            Source::Object { sort, element: encoding, handle } => {
                let found = self.asking(element, sort, encoding, handle, helper::contains);
                self.b.is_set(found)
            }
        };
        Some(Val::Bool { truth, defined })
    }

    /// How often an object has `element`. Of a list, that is what `ask_list` says.
    fn asking(
        &mut self,
        element: Val<'a>,
        sort: Collection,
        encoding: &Encoding,
        handle: Operand,
        ask_list: fn(Operand, &[Operand]) -> helper::Call<Operand>,
    ) -> Operand {
        let (fits, words) = self.sought(element, encoding);
        self.operand_if(fits, Operand::ZERO, |this| {
            if sort == Collection::List {
                return this.call(ask_list(handle, &words));
            }
            let words = this.interned(&words, &encoding.erased(), Operand::TRUE);
            this.call(helper::find(handle, &words))
        })
    }

    /// `count`
    fn occurrences(&mut self, collection: Val<'a>, element: Val<'a>) -> Val<'a> {
        let defined = self.are_defined(&[collection, element]);
        let is_set = collection.sort() == Some(Collection::Set);
        let count = match is_set.then(|| self.is_in(element, collection)).flatten() {
            Some(is_in) => self.b.unary(Unary::Count, is_in.operands()[0]),
            None => match self.source(collection) {
                Source::Object { sort, element: encoding, handle } => {
                    self.asking(element, sort, encoding, handle, helper::count)
                }
                _ => unreachable!("only a set is a range or a mask"),
            },
        };
        Val::int(self.b.bounded(count, Interval::new(0, i64::MAX)), defined)
    }

    /// `min` or `max` of a collection whose elements are of one kind.
    fn extreme_of(&mut self, builtin: Builtin, collection: Val<'a>) -> Option<Val<'a>> {
        let encoding = self.element_encoding(collection).settled();
        let encoding = self.keep(encoding);
        let is_greatest = builtin == Builtin::MaxOf;
        if !self.is_of_one_kind(encoding) {
            return None;
        } else if collection.sort() == Some(Collection::List) || encoding.is_optional {
            return Some(
                self.best(builtin, encoding, |this, each| this.in_any_order(collection, each)),
            );
        }
        let source = self.source(collection);
        let count = self.positions(source);
        let has_any = self.b.is_set(count);
        Some(self.provided(has_any, encoding, |this| match source {
            Source::Numbers(own) => this.numbered(
                own.tag,
                if is_greatest { own.last } else { own.first },
                Operand::TRUE,
            ),
            Source::Bits(of, mask) => {
                let position = if is_greatest {
                    let above = this.b.unary(Unary::LeadingZeros, mask);
                    this.b.binary(Binary::Subtract, Operand::Int(63), above)
                } else {
                    this.b.unary(Unary::TrailingZeros, mask)
                };
                this.element_at_bit(position, of, Operand::TRUE)
            }
            Source::Object { sort, element, handle } => {
                let position = this.call(helper::extreme(handle, i64::from(is_greatest).into()));
                this.entry(sort, element, handle, position)
            }
        }))
    }

    /// `sum` of a collection of numbers of one kind.
    fn sum_of(&mut self, builtin: Builtin, collection: Val<'a>) -> Option<Val<'a>> {
        let sum = match self.element_encoding(collection).form {
            // The runtime has a formula for it.
            _ if matches!(collection, Val::Range { .. }) => return None,
            Form::Ordinal(Ordinal { tag: Tag::Int, .. }) if builtin == Builtin::Sum => {
                self.integer_sum(|this, each| this.for_each(collection, Repeats::Each, false, each))
            }
            Form::Float => self.float_sum(builtin == Builtin::FloatSum, |this, each| {
                this.in_order(collection, each)
            }),
            _ => return None,
        };
        let defined = self.is_defined(collection);
        Some(self.only_if(sum, defined))
    }

    /// `concat` of two lists, or `union`. The one that is likely to be stored is the one that is edited.
    fn joined_collections(&mut self, first: Val<'a>, second: Val<'a>) -> Val<'a> {
        let is_stored = |own: Val| matches!(own, Val::Object { .. } | Val::Edited(_));
        if is_stored(first) || !is_stored(second) {
            return self.edited(first, &[Edit::AddAll(second)]);
        } else if first.sort() != Some(Collection::List) {
            return self.edited(second, &[Edit::AddAll(first)]);
        }
        // `prepend` takes no `undef`, which a list may well have.
        let are_proper =
            |elements: &[Val<'a>], this: &mut Self| this.are_defined(elements) == Operand::TRUE;
        match self.few_elements(first, Repeats::Each, true) {
            Some(elements) if are_proper(&elements, self) => {
                let edits: Vec<Edit> = elements.into_iter().rev().map(Edit::Prepend).collect();
                self.edited(second, &edits)
            }
            _ => self.edited(first, &[Edit::AddAll(second)]),
        }
    }

    fn intersection(&mut self, first: Val<'a>, second: Val<'a>) -> Option<Val<'a>> {
        if self.is_long_range(first) || self.is_long_range(second) {
            return None;
        }
        let sort = first.sort()?;
        let defined = self.are_defined(&[first, second]);
        let [first, second] = [first, second].map(|set| self.materialised(set));
        if let (Val::Bits { of, mask, .. }, other) | (other, Val::Bits { of, mask, .. }) =
            (first, second)
        {
            let (others, _) =
                self.mask_of(other, of).unwrap_or_else(|| self.gathered_mask(other, of));
            return Some(Val::Bits { of, mask: self.b.and(mask, others), defined });
        }
        let encoding = self.encoding_of(first).join(&self.encoding_of(second));
        let encoding = self.keep(encoding);
        Some(self.provided(defined, encoding, |this| {
            let [first, second] =
                [first, second].map(|set| this.coerce(set, encoding).operands()[0]);
            let handle = this.call(helper::intersect(first, second));
            Val::Object { sort, element: &encoding.parts()[0], handle, defined: Operand::TRUE }
        }))
    }

    /// `to_list`, `to_set` or `to_multiset`.
    fn with_sort(&mut self, collection: Val<'a>, sort: Collection) -> Val<'a> {
        if collection.sort() == Some(sort) {
            return collection;
        }
        let encoding = Encoding::collection(sort, self.element_encoding(collection)).settled();
        let gathering = self.start_gathering(self.keep(encoding));
        self.for_each(collection, Repeats::Each, sort == Collection::List, &mut |this, element| {
            this.gather(&gathering, element)
        });
        let gathered = self.gathered(&gathering);
        let defined = self.is_defined(collection);
        self.only_if(gathered, defined)
    }
}
