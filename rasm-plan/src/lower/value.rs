//! Values while they are compiled.

use rasm_semantics::Collection;
use smallvec::{SmallVec, smallvec};

use super::Lower;
use super::constant::Known;
use super::edit::Edited;
use crate::build::Interval;
use crate::ir::{Operand, Ty, Unary};
use crate::layout::{Encoding, Form, Ordinal, Tag};

/// What a term has become. Where `defined` is false it is `undef`, whatever its other operands are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Val<'a> {
    Undef,
    /// A truth value, or `undef` with `truth` false.
    Bool {
        truth: Operand,
        defined: Operand,
    },
    /// An `Int`, a variant, a string or a symbol.
    Ordinal {
        tag: Tag,
        number: Operand,
        defined: Operand,
    },
    /// A double, which may be `-0.0`. A NaN is `undef`, and there is none if it `is_defined`.
    Float {
        number: Operand,
        is_defined: bool,
    },
    /// Any value.
    Tagged {
        tag: Operand,
        payload: Operand,
    },
    Tuple {
        parts: &'a [Val<'a>],
        defined: Operand,
    },
    /// A set with a bit for each value of `of`.
    Bits {
        of: Ordinal,
        mask: Operand,
        defined: Operand,
    },
    /// The set of the integers from `first` to `last`.
    Range {
        first: Operand,
        last: Operand,
        defined: Operand,
    },
    /// A collection on the heap. The handle is that of some object, or 0, even if it is `undef`.
    Object {
        sort: Collection,
        element: &'a Encoding,
        handle: Operand,
        defined: Operand,
    },
    /// A list, a set or a multiset that is the same whenever the code runs.
    Constant(&'a Known),
    /// A collection that is written out. It is built only if it has to be.
    Listed(Collection, &'a [Val<'a>]),
    /// A collection with some edits. It is copied only if they cannot be made in place.
    Edited(&'a Edited<'a>),
}

/// The values of a few terms.
pub(super) type Vals<'a> = SmallVec<[Val<'a>; 4]>;

impl From<Tag> for Operand {
    fn from(tag: Tag) -> Self {
        Self::Int(tag as i64)
    }
}

impl<'a> Val<'a> {
    pub(super) fn bool(truth: Operand) -> Self {
        Self::Bool { truth, defined: Operand::TRUE }
    }

    pub(super) fn int(number: Operand, defined: Operand) -> Self {
        Self::Ordinal { tag: Tag::Int, number, defined }
    }

    pub(super) fn float(number: Operand) -> Self {
        Self::Float { number, is_defined: false }
    }

    /// The tag that it has unless it is `undef`, if that is known.
    pub(super) fn tag(self) -> Option<Tag> {
        match self {
            Self::Undef => Some(Tag::Undef),
            Self::Bool { .. } => Some(Tag::Bool),
            Self::Ordinal { tag, .. } => Some(tag),
            Self::Float { .. } => Some(Tag::Float),
            Self::Tagged { .. } => None,
            _ => Some(Tag::Boxed),
        }
    }

    /// Which compound value it is unless it is `undef`, if that is known.
    pub(super) fn sort(self) -> Option<Collection> {
        match self {
            Self::Tuple { .. } => Some(Collection::Tuple),
            Self::Bits { .. } | Self::Range { .. } => Some(Collection::Set),
            Self::Object { sort, .. } | Self::Listed(sort, _) => Some(sort),
            Self::Constant(known) => Some(known.sort),
            Self::Edited(edited) => edited.base.sort(),
            _ => None,
        }
    }

    /// The values within it.
    pub(super) fn parts(self) -> Vals<'a> {
        match self {
            Self::Tuple { parts, .. } | Self::Listed(_, parts) => parts.into(),
            Self::Edited(edited) => edited.values().collect(),
            _ => Vals::new(),
        }
    }

    /// Whether some collection in it has yet to be built.
    pub(super) fn is_lazy(self) -> bool {
        matches!(self, Self::Listed(..) | Self::Edited(_))
            || self.parts().into_iter().any(Self::is_lazy)
    }

    /// Whether it may refer to an object that can be released or edited.
    pub(super) fn may_hold_object(self) -> bool {
        matches!(self, Self::Object { .. } | Self::Tagged { .. })
            || self.parts().into_iter().any(Self::may_hold_object)
    }

    /// The values that it is made of, itself included.
    pub(super) fn weight(self) -> usize {
        1 + self.parts().into_iter().map(Self::weight).sum::<usize>()
    }

    /// Its operands, unless it is lazy.
    pub(super) fn operands(self) -> SmallVec<[Operand; 4]> {
        match self {
            Self::Undef | Self::Constant(_) | Self::Listed(..) | Self::Edited(_) => smallvec![],
            Self::Float { number, .. } => smallvec![number],
            Self::Bool { truth: first, defined: second }
            | Self::Ordinal { number: first, defined: second, .. }
            | Self::Tagged { tag: first, payload: second }
            | Self::Bits { mask: first, defined: second, .. }
            | Self::Object { handle: first, defined: second, .. } => smallvec![first, second],
            Self::Range { first, last, defined } => smallvec![first, last, defined],
            Self::Tuple { parts, defined } => {
                parts.iter().flat_map(|part| part.operands()).chain([defined]).collect()
            }
        }
    }
}

/// Values on their way to other code, as integers. Their kinds, ranges and constants stay known.
pub(super) struct Packing<'a> {
    values: Vec<Val<'a>>,
    words: Vec<(Ty, Interval)>,
}

impl Packing<'_> {
    pub(super) fn len(&self) -> usize {
        self.words.len()
    }
}

impl<'a> Lower<'a> {
    pub(super) fn tuple(&self, parts: &[Val<'a>], defined: Operand) -> Val<'a> {
        Val::Tuple { parts: self.arenas.values.alloc_extend(parts.iter().copied()), defined }
    }

    /// The same kind of value, with what `change` makes of each of its [operands](Val::operands).
    pub(super) fn map(
        &mut self,
        value: Val<'a>,
        change: &mut dyn FnMut(&mut Self, Operand) -> Operand,
    ) -> Val<'a> {
        let mut new = |operand| change(self, operand);
        match value {
            Val::Undef | Val::Constant(_) | Val::Listed(..) | Val::Edited(_) => value,
            Val::Bool { truth, defined } => Val::Bool { truth: new(truth), defined: new(defined) },
            Val::Ordinal { tag, number, defined } => {
                Val::Ordinal { tag, number: new(number), defined: new(defined) }
            }
            Val::Float { number, is_defined } => Val::Float { number: new(number), is_defined },
            Val::Tagged { tag, payload } => Val::Tagged { tag: new(tag), payload: new(payload) },
            Val::Bits { of, mask, defined } => {
                Val::Bits { of, mask: new(mask), defined: new(defined) }
            }
            Val::Range { first, last, defined } => {
                Val::Range { first: new(first), last: new(last), defined: new(defined) }
            }
            Val::Object { sort, element, handle, defined } => {
                Val::Object { sort, element, handle: new(handle), defined: new(defined) }
            }
            Val::Tuple { parts, defined } => {
                let parts: Vals = parts.iter().map(|&part| self.map(part, change)).collect();
                let defined = change(self, defined);
                self.tuple(&parts, defined)
            }
        }
    }

    /// The least encoding that is known to hold `value` here.
    pub(super) fn encoding_of(&mut self, value: Val<'a>) -> Encoding {
        let integers = |low, high| Encoding::from(Ordinal { tag: Tag::Int, low, high });
        let encoding = match value {
            Val::Undef => Encoding::UNDEF,
            Val::Bool { .. } => Encoding::BOOL,
            Val::Ordinal { tag, number, .. } => self.ordinal_of(tag, number).into(),
            Val::Float { is_defined, .. } => return Encoding::FLOAT.optional_if(!is_defined),
            Val::Tagged { .. } => return Encoding::TAGGED,
            Val::Tuple { parts, .. } => {
                Encoding::tuple(parts.iter().map(|&part| self.encoding_of(part)))
            }
            Val::Bits { of, .. } => Encoding::collection(Collection::Set, of.into()),
            Val::Range { first, last, .. } => {
                let low = self.b.range(first).low;
                Encoding::collection(
                    Collection::Set,
                    integers(low, self.b.range(last).high.max(low)),
                )
            }
            Val::Object { sort, element, .. } => {
                Form::Collection(sort, element.clone().into()).into()
            }
            Val::Constant(known) => known.encoding.clone(),
            Val::Listed(sort, elements) => {
                let join = |all: Encoding, &element: &Val<'a>| all.join(&self.encoding_of(element));
                Encoding::collection(sort, elements.iter().fold(Encoding::NOTHING, join))
            }
            Val::Edited(edited) => self.encoding_of_edited(edited),
        };
        encoding.optional_if(self.is_defined(value) != Operand::TRUE)
    }

    fn ordinal_of(&self, tag: Tag, number: Operand) -> Ordinal {
        let Interval { low, high } = self.b.range(number);
        let own = Ordinal { tag, low, high };
        match tag {
            // Whole enums, so that collections of the same variants have the same format.
            Tag::Variant => self.numbering().enumerations_of(own),
            _ if own.is_ordered() => own,
            _ => Ordinal::all(tag),
        }
    }

    /// The integers that carry `values`, and how to get the values back.
    pub(super) fn pack(&mut self, values: &[Val<'a>]) -> (Packing<'a>, Vec<Operand>) {
        let known = |&value: &Val<'a>| {
            let value = self.force(value);
            self.map(value, &mut |this, operand| this.b.known(operand))
        };
        let values: Vec<Val> = values.iter().map(known).collect();
        let operands = values.iter().flat_map(|value| value.operands());
        let varying: Vec<Operand> = operands.filter(|own| matches!(own, Operand::Reg(_))).collect();
        let words = varying.iter().map(|&own| (self.b.ty(own), self.b.range(own))).collect();
        let integer = |&operand: &Operand| match self.b.ty(operand) {
            Ty::Bool => self.b.unary(Unary::Count, operand),
            Ty::Float => self.b.unary(Unary::ToBits, operand),
            Ty::Int => operand,
        };
        (Packing { values, words }, varying.iter().map(integer).collect())
    }

    /// The values that were packed, given the integer at each position.
    pub(super) fn unpack(
        &mut self,
        packing: &Packing<'a>,
        mut integer: impl FnMut(&mut Self, usize) -> Operand,
    ) -> Vec<Val<'a>> {
        let mut words = packing.words.iter().enumerate();
        let mut restore = |this: &mut Self, operand: Operand| {
            let next = matches!(operand, Operand::Reg(_)).then(|| words.next()).flatten();
            let Some((position, &(ty, range))) = next else { return operand };
            let word = integer(this, position);
            match ty {
                Ty::Bool => this.b.is_set(word),
                Ty::Float => this.b.unary(Unary::FromBits, word),
                Ty::Int => this.b.bounded(word, range),
            }
        };
        packing.values.iter().map(|&value| self.map(value, &mut restore)).collect()
    }
}
