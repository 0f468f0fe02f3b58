//! The elements of a collection, one by one or by their positions.

use rasm_semantics::Collection;
use rasm_syntax::Value;

use super::fit::Contents;
use super::loops::LoopStyle;
use super::value::Vals;
use super::{Lower, Val};
use crate::build::Branching;
use crate::ir::{Binary, Effects, Operand, Unary, helper};
use crate::layout::{Encoding, Ordinal, Tag};

/// The most elements of a domain that is unrolled.
pub(super) const MOST_UNROLLED: u64 = 8;

/// Whether an element counts as often as a list or a multiset has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repeats {
    Each,
    Once,
    /// Nothing can tell.
    Either,
}

/// Consecutive values, unless they are not `defined`.
#[derive(Clone, Copy)]
pub(super) struct Numbers {
    pub(super) tag: Tag,
    pub(super) first: Operand,
    pub(super) last: Operand,
    pub(super) defined: Operand,
}

/// A collection whose elements can be had by position.
#[derive(Clone, Copy)]
pub(super) enum Source<'a> {
    Numbers(Numbers),
    /// A mask, which is 0 for `undef`.
    Bits(Ordinal, Operand),
    /// An object, whose handle is 0 for `undef`.
    Object {
        sort: Collection,
        element: &'a Encoding,
        handle: Operand,
    },
}

impl<'a> Source<'a> {
    /// Its object as a value, if it is one.
    pub(super) fn object(self) -> Option<Val<'a>> {
        let Self::Object { sort, element, handle } = self else { return None };
        Some(Val::Object { sort, element, handle, defined: Operand::TRUE })
    }
}

/// What runs for an element.
pub(super) type Each<'e, 'a> = &'e mut dyn FnMut(&mut Lower<'a>, Val<'a>);

impl<'a> Lower<'a> {
    /// The elements of `collection`, if they are known to be consecutive.
    pub(super) fn numbers_of(&self, collection: Val<'a>) -> Option<Numbers> {
        let set = match collection {
            Val::Range { first, last, defined } => {
                return Some(Numbers { tag: Tag::Int, first, last, defined });
            }
            Val::Constant(known) if let Value::Set(set) = &known.value => set,
            _ => return None,
        };
        let (tag, first) = self.numbering().split(&set.iter().next()?)?;
        let (other, last) = self.numbering().split(&set.iter().next_back()?)?;
        let is_whole = tag == other
            && matches!(tag, Tag::Bool | Tag::Int | Tag::Variant)
            && last.abs_diff(first) == set.len() - 1;
        is_whole.then_some(Numbers {
            tag,
            first: first.into(),
            last: last.into(),
            defined: Operand::TRUE,
        })
    }

    /// The elements of `collection`, if they are few and each can have code of its own.
    pub(super) fn few_elements(
        &mut self,
        collection: Val<'a>,
        repeats: Repeats,
        is_ordered: bool,
    ) -> Option<Vals<'a>> {
        match collection {
            Val::Constant(known) if known.len() <= MOST_UNROLLED => {
                let all = known.elements();
                let is_wanted = |&(position, (_, own)): &(usize, &(usize, Value))| {
                    repeats == Repeats::Each
                        || all[..position].iter().all(|(_, earlier)| earlier != own)
                };
                Some(
                    all.iter()
                        .enumerate()
                        .filter(is_wanted)
                        .map(|(_, own)| self.element_of_known(known, own))
                        .collect(),
                )
            }
            // Which of these are equal, and how they ascend, is known only at run time.
            Val::Listed(sort, elements) if elements.len() as u64 <= MOST_UNROLLED => {
                let has_right_repeats = repeats == Repeats::Either
                    || repeats == Repeats::Each && sort != Collection::Set;
                let has_right_order = !is_ordered || sort == Collection::List;
                (elements.len() == 1 || has_right_repeats && has_right_order)
                    .then(|| elements.into())
            }
            _ => None,
        }
    }

    /// The elements of any value. It stops for one that is neither a collection nor `undef`.
    pub(super) fn source(&mut self, collection: Val<'a>) -> Source<'a> {
        if let Some(numbers) = self.numbers_of(collection) {
            return Source::Numbers(numbers);
        }
        match collection {
            Val::Bits { of, mask, defined } => Source::Bits(of, self.b.select(defined, mask, 0)),
            Val::Object { sort, element, handle, defined } => {
                self.here.effects |= Effects::USES_HEAP;
                Source::Object { sort, element, handle: self.b.select(defined, handle, 0) }
            }
            Val::Constant(_) | Val::Listed(..) | Val::Edited(_) => {
                let built = self.materialised(collection);
                self.source(built)
            }
            _ => {
                let tagged = self.tagged(collection);
                let handle = self.call(helper::elements(tagged));
                Source::Object { sort: Collection::List, element: &Encoding::TAGGED, handle }
            }
        }
    }

    /// The same without the repeats of a list. Those of a multiset are left out by the enumeration.
    pub(super) fn distinct_source(&mut self, collection: Val<'a>) -> Source<'a> {
        match self.source(collection) {
            source if matches!(collection, Val::Constant(known) if known.is_distinct()) => source,
            Source::Object { sort: sort @ Collection::List, element, handle } => {
                Source::Object { sort, element, handle: self.call(helper::distinct(handle)) }
            }
            other => other,
        }
    }

    /// The indexes of [`Numbers`]: the first, and that after the last.
    pub(super) fn bounds(&mut self, Numbers { first, last, defined, .. }: Numbers) -> [Operand; 2] {
        let end = self.b.binary(Binary::CheckedAdd, last, 1);
        [first, self.b.select(defined, end, first)]
    }

    /// The number of positions, which counts each element of a multiset once.
    pub(super) fn positions(&mut self, source: Source<'a>) -> Operand {
        match source {
            Source::Numbers(numbers) => {
                let [from, to] = self.bounds(numbers);
                self.count(from, to)
            }
            Source::Bits(_, mask) => self.b.unary(Unary::CountOnes, mask),
            Source::Object { handle, .. } => self.b.length(handle),
        }
    }

    /// The element at a position that `source` has.
    pub(super) fn nth(&mut self, source: Source<'a>, position: Operand) -> Val<'a> {
        match source {
            Source::Numbers(Numbers { tag, first, last, .. }) => {
                let number = self.b.binary(Binary::Add, first, position);
                // Clamping changes nothing, but tells range analysis where the number stays.
                let number = self.b.binary(Binary::Max, number, first);
                let number = self.b.binary(Binary::Min, number, last);
                self.numbered(tag, number, Operand::TRUE)
            }
            Source::Bits(of, mask) => {
                let bit = self.call(helper::nth_bit(mask, position));
                self.element_at_bit(bit, of, Operand::TRUE)
            }
            Source::Object { sort, element, handle } => {
                if sort != Collection::List {
                    self.call(helper::sort(handle));
                }
                self.entry(sort, element, handle, position)
            }
        }
    }

    /// The element of an entry of an object. That of a multiset is followed by its count.
    pub(super) fn entry(
        &mut self,
        sort: Collection,
        element: &'a Encoding,
        handle: Operand,
        position: Operand,
    ) -> Val<'a> {
        let words: Contents = (0..element.width())
            .map(|word| self.entry_word(sort, element, handle, position, word))
            .collect();
        let value = self.decoded(element, &words);
        self.within_bounds(value, element)
    }

    fn entry_word(
        &mut self,
        sort: Collection,
        element: &Encoding,
        handle: Operand,
        position: Operand,
        word: usize,
    ) -> Operand {
        let stride = element.width() + usize::from(sort == Collection::Multiset);
        let start = self.b.binary(Binary::Multiply, position, Operand::index(stride));
        let index = self.b.binary(Binary::Add, start, Operand::index(word));
        self.b.element(handle, index)
    }

    /// Runs `each` for the elements of `source`, of which a list has the repeats that are wanted.
    pub(super) fn walk(
        &mut self,
        source: Source<'a>,
        repeats: Repeats,
        is_ordered: bool,
        style: LoopStyle,
        each: Each<'_, 'a>,
    ) {
        match source {
            Source::Numbers(numbers) => {
                let [from, to] = self.bounds(numbers);
                self.counted(from, to, style, &mut |this, number| {
                    let element = this.numbered(numbers.tag, number, Operand::TRUE);
                    each(this, element);
                });
            }
            Source::Bits(of, mask) => {
                let rest = self.b.var_with(mask);
                let count = self.positions(source);
                self.counted(Operand::ZERO, count, style, &mut |this, _| {
                    let bits = this.b.get(rest);
                    let below = this.b.binary(Binary::Subtract, bits, 1);
                    this.b.update(rest, Binary::And, below);
                    let lowest = this.b.unary(Unary::TrailingZeros, bits);
                    let element = this.element_at_bit(lowest, of, Operand::TRUE);
                    each(this, element);
                });
            }
            Source::Object { sort, element, handle } => {
                let open = self.b.open();

                let ((), effects) = self.observing(Effects::empty(), |this| {
                    this.with_live(source.object().as_slice(), |this| {
                        this.walk_entries(sort, element, handle, repeats, style, each)
                    });
                });
                // Once it is sorted, no sort within the loop can disturb the loop.
                let may_be_sorted = effects.intersects(Effects::SORTS | Effects::CHANGES_STATE);
                if sort == Collection::List || !(is_ordered || may_be_sorted) {
                    return self.b.keep(open);
                }
                let entries = self.b.close(open);
                self.call(helper::sort(handle));
                self.b.append(entries);
            }
        }
    }

    fn walk_entries(
        &mut self,
        sort: Collection,
        element: &'a Encoding,
        handle: Operand,
        repeats: Repeats,
        style: LoopStyle,
        each: Each<'_, 'a>,
    ) {
        let count = self.b.length(handle);
        self.counted(
            Operand::ZERO,
            count,
            LoopStyle { is_over_memory: true, ..style },
            &mut |this, position| {
                let value = this.entry(sort, element, handle, position);
                if sort != Collection::Multiset || repeats != Repeats::Each {
                    return each(this, value);
                }
                let times = this.entry_word(sort, element, handle, position, element.width());
                this.counted(
                    Operand::ZERO,
                    times,
                    LoopStyle { note: None, ..style },
                    &mut |this, _| each(this, value),
                );
            },
        );
    }

    /// Runs `each` for the elements of a collection, in their order and with their repeats.
    pub(super) fn in_order(&mut self, collection: Val<'a>, each: Each<'_, 'a>) {
        self.for_each(collection, Repeats::Each, true, each);
    }

    /// Likewise, where neither can be told.
    pub(super) fn in_any_order(&mut self, collection: Val<'a>, each: Each<'_, 'a>) {
        self.for_each(collection, Repeats::Either, false, each);
    }

    pub(super) fn for_each(
        &mut self,
        collection: Val<'a>,
        repeats: Repeats,
        is_ordered: bool,
        each: Each<'_, 'a>,
    ) {
        let defined = self.is_defined(collection);
        match self.few_elements(collection, repeats, is_ordered) {
            Some(elements) => {
                self.when(defined, |this| elements.iter().for_each(|&element| each(this, element)))
            }
            None => {
                let source = self.source(collection);
                self.walk(source, repeats, is_ordered, LoopStyle::default(), each);
            }
        }
    }
}
