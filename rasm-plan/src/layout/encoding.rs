//! How a value is held as words: in a cell, a key, a collection or the registers of a routine.
//!
//! An encoding also stands for the set of values that it can hold. With [`Encoding::join`] these
//! form the lattice on which types are inferred.

use std::fmt;
use std::sync::Arc;

use rasm_semantics::{Collection, Type};
use rasm_syntax::Value;
use smallvec::SmallVec;

use super::{Element, Numbering, Ordinal, Tag};

/// A set of values, and how each is held as words.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Encoding {
    /// The values other than `undef`.
    pub form: Form,
    /// Whether it holds `undef` too. A double is then a NaN, and an atom or a handle is 0. Any
    /// other form is followed by a flag, and has its blank words where that is 0.
    pub is_optional: bool,
}

/// The values of an [`Encoding`] other than `undef`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    /// None. Inference starts here, and nothing is stored in this form.
    Nothing,
    /// One number.
    Ordinal(Ordinal),
    /// One double.
    Float,
    /// The words of its parts, side by side.
    Tuple(Arc<[Encoding]>),
    /// A mask, for a set whose elements have [bits](Encoding::bits). Otherwise the handle of an
    /// object, which has the words of the elements.
    Collection(Collection, Arc<Encoding>),
    /// A [`Tag`] and a number. It holds every value.
    Tagged,
}

/// What one word of an encoding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Word {
    /// An integer from the first bound to the second.
    Number(i64, i64),
    /// A double.
    Float,
    /// A string or a symbol.
    Atom(Tag),
    /// The handle of an object, or 0.
    Handle,
    /// A [`Tag`].
    Tag,
    /// The number that the tag before it explains.
    Payload,
}

/// A tuple of more words is boxed.
const WIDEST_TUPLE: usize = 32;
/// What lies within more tuples and collections is boxed. So inference ends for a value that
/// contains earlier ones, and no walk over an encoding is deep.
const DEEPEST: usize = 5;

impl Word {
    /// The least and the greatest integer that it can be.
    pub fn bounds(self) -> (i64, i64) {
        match self {
            Self::Number(low, high) => (low, high),
            Self::Handle => (0, u32::MAX.into()),
            Self::Tag => (0, Tag::Boxed as i64),
            Self::Float | Self::Atom(_) | Self::Payload => (i64::MIN, i64::MAX),
        }
    }

    /// The narrowest element of an array that holds it.
    pub fn element(self) -> Element {
        let (low, high) = self.bounds();
        if self == Self::Float { Element::F64 } else { Element::holding(low, high) }
    }

    /// The tag of what it refers to, if it can refer to anything. That of a payload is the word `before` it.
    #[inline]
    pub fn tag(self, before: impl FnOnce() -> i64) -> Option<Tag> {
        match self {
            Self::Atom(tag) => Some(tag),
            Self::Handle => Some(Tag::Boxed),
            Self::Payload => Tag::ALL.get(before() as usize).copied(),
            Self::Number(..) | Self::Float | Self::Tag => None,
        }
    }

    /// Whether two of these may differ, though they stand for equal values.
    #[inline]
    pub fn is_loose(self) -> bool {
        matches!(self, Self::Atom(Tag::String) | Self::Handle | Self::Payload)
    }
}

impl From<Form> for Encoding {
    fn from(form: Form) -> Self {
        Self { is_optional: form == Form::Tagged, form }
    }
}

impl From<Ordinal> for Encoding {
    fn from(ordinal: Ordinal) -> Self {
        Form::Ordinal(ordinal).into()
    }
}

impl Encoding {
    /// The most words of any encoding.
    pub const WIDEST: usize = WIDEST_TUPLE + 1;
    /// No value.
    pub const NOTHING: Self = Self { form: Form::Nothing, is_optional: false };
    /// Only `undef`.
    pub const UNDEF: Self = Self { form: Form::Nothing, is_optional: true };
    /// Every value.
    pub const TAGGED: Self = Self { form: Form::Tagged, is_optional: true };
    /// The truth values.
    pub const BOOL: Self = Self { form: Form::Ordinal(Ordinal::BOOL), is_optional: false };
    /// The integers.
    pub const INT: Self = Self { form: Form::Ordinal(Ordinal::all(Tag::Int)), is_optional: false };
    /// The doubles.
    pub const FLOAT: Self = Self { form: Form::Float, is_optional: false };

    /// Tuples of these parts.
    pub fn tuple(parts: impl IntoIterator<Item = Self>) -> Self {
        let parts: Vec<Self> = parts.into_iter().map(|part| part.cut(DEEPEST - 1)).collect();
        // A part that is still nothing will take a word once it is settled.
        let width: usize = parts.iter().map(|part| part.width().max(1)).sum();
        if (1..=WIDEST_TUPLE).contains(&width) {
            Form::Tuple(parts.into()).into()
        } else {
            Self::TAGGED
        }
    }

    /// Lists, sets or multisets of these elements.
    pub fn collection(sort: Collection, element: Self) -> Self {
        Form::Collection(sort, Arc::new(element.cut(DEEPEST - 1))).into()
    }

    /// This, with all that lies within more than `levels` compound values boxed.
    fn cut(self, levels: usize) -> Self {
        match levels.checked_sub(1) {
            _ if self.depth() <= levels => self,
            None => Self::TAGGED,
            Some(rest) => self.map_parts(|part| part.clone().cut(rest)),
        }
    }

    fn depth(&self) -> usize {
        self.parts().iter().map(|part| part.depth() + 1).max().unwrap_or(0)
    }

    /// The parts of a tuple, or the one element of a collection.
    pub fn parts(&self) -> &[Self] {
        match &self.form {
            Form::Tuple(parts) => parts,
            Form::Collection(_, element) => std::slice::from_ref(element),
            _ => &[],
        }
    }

    fn map_parts(&self, mut change: impl FnMut(&Self) -> Self) -> Self {
        let changed = match &self.form {
            Form::Tuple(parts) => Self::tuple(parts.iter().map(change)),
            Form::Collection(sort, element) => Self::collection(*sort, change(element)),
            _ => return self.clone(),
        };
        changed.optional_if(self.is_optional)
    }

    /// Combines the parts of two encodings one by one, if they are alike in their outermost form.
    fn zip_parts(&self, other: &Self, combine: impl Fn(&Self, &Self) -> Self) -> Option<Self> {
        match (&self.form, &other.form) {
            (Form::Tuple(own), Form::Tuple(other)) if own.len() == other.len() => {
                Some(Self::tuple(own.iter().zip(other.iter()).map(|(a, b)| combine(a, b))))
            }
            (Form::Collection(sort, own), Form::Collection(same, other)) if sort == same => {
                Some(Self::collection(*sort, combine(own, other)))
            }
            _ => None,
        }
    }

    /// This, and `undef` too if `condition` holds.
    #[must_use]
    pub fn optional_if(self, condition: bool) -> Self {
        Self { is_optional: self.is_optional || condition, ..self }
    }

    /// This without `undef`, as far as that can be said.
    #[must_use]
    pub fn required(&self) -> Self {
        self.form.clone().into()
    }

    /// The least encoding that holds every value of a type.
    pub fn of_type(of: &Type, numbering: &Numbering) -> Self {
        Self::of_type_within(of, numbering, DEEPEST)
    }

    /// Likewise for an argument of state, which is never `undef`.
    pub fn of_key(of: &Type, numbering: &Numbering) -> Self {
        Self::of_type(of, numbering).required()
    }

    fn of_type_within(of: &Type, numbering: &Numbering, levels: usize) -> Self {
        let part = |of: &Type| Self::of_type_within(of, numbering, levels - 1);
        let encoding = match of.required() {
            Type::Bool => Self::BOOL,
            Type::Int => Self::INT,
            &Type::Range(low, high) if low <= high => Ordinal { tag: Tag::Int, low, high }.into(),
            Type::Float => Self::FLOAT,
            Type::String => Ordinal::all(Tag::String).into(),
            Type::Symbol => Ordinal::all(Tag::Symbol).into(),
            Type::Enum(own) => numbering.enumeration(own).map_or(Self::TAGGED, Self::from),
            _ if levels == 0 => Self::TAGGED,
            Type::Tuple(parts) => Self::tuple(parts.iter().map(part)),
            Type::List(element) => Self::collection(Collection::List, part(element)),
            Type::Set(element) => Self::collection(Collection::Set, part(element)),
            Type::Multiset(element) => Self::collection(Collection::Multiset, part(element)),
            _ => Self::TAGGED,
        };
        encoding.optional_if(matches!(of, Type::Optional(_)))
    }

    /// The least encoding that holds `value`.
    pub fn of_value(value: &Value, numbering: &Numbering) -> Self {
        Self::of_value_within(value, numbering, DEEPEST)
    }

    fn of_value_within(value: &Value, numbering: &Numbering, levels: usize) -> Self {
        let part = |value: &Value| Self::of_value_within(value, numbering, levels - 1);
        let add = |all: Self, element: &Value| all.join(&part(element));
        match (numbering.split(value), value) {
            (Some((Tag::Undef, _)), _) => Self::UNDEF,
            (Some((Tag::Bool, _)), _) => Self::BOOL,
            (Some((Tag::Float, _)), _) => Self::FLOAT,
            (Some((Tag::Variant, number)), _) => {
                numbering.enumeration_at(number).map_or(Self::TAGGED, Self::from)
            }
            (Some((tag, number)), _) => Ordinal { tag, low: number, high: number }.into(),
            (_, Value::String(_)) => Ordinal::all(Tag::String).into(),
            (_, Value::Symbol(_)) => Ordinal::all(Tag::Symbol).into(),
            _ if levels == 0 => Self::TAGGED,
            (_, Value::Tuple(parts)) => Self::tuple(parts.iter().map(part)),
            (_, Value::List(list)) => {
                Self::collection(Collection::List, list.iter().fold(Self::NOTHING, add))
            }
            (_, Value::Set(set)) => {
                let element = match set.as_range().map(|range| range.into_inner()) {
                    Some((low, high)) => Ordinal { tag: Tag::Int, low, high }.into(),
                    None => set.iter().fold(Self::NOTHING, |all, element| add(all, &element)),
                };
                Self::collection(Collection::Set, element)
            }
            (_, Value::Multiset(multiset)) => {
                let elements = multiset.counts().map(|(element, _)| element);
                Self::collection(Collection::Multiset, elements.fold(Self::NOTHING, add))
            }
            _ => Self::TAGGED,
        }
    }

    /// The least encoding that holds the values of both.
    #[must_use]
    pub fn join(&self, other: &Self) -> Self {
        let joined = match (&self.form, &other.form) {
            (own, other) if own == other => self.clone(),
            (Form::Nothing, _) => other.clone(),
            (_, Form::Nothing) => self.clone(),
            (Form::Ordinal(own), Form::Ordinal(other)) if own.tag == other.tag => Ordinal {
                tag: own.tag,
                low: own.low.min(other.low),
                high: own.high.max(other.high),
            }
            .into(),
            _ => self.zip_parts(other, Self::join).unwrap_or(Self::TAGGED),
        };
        joined.optional_if(self.is_optional || other.is_optional)
    }

    /// An encoding that holds all that both do, and no more than this one.
    #[must_use]
    pub fn meet(&self, other: &Self) -> Self {
        let form = match (&self.form, &other.form) {
            (Form::Tagged, _) | (_, Form::Nothing) => other.form.clone(),
            (Form::Ordinal(own), Form::Ordinal(other))
                if own.tag == other.tag && own.low.max(other.low) <= own.high.min(other.high) =>
            {
                let low = own.low.max(other.low);
                Form::Ordinal(Ordinal { tag: own.tag, low, high: own.high.min(other.high) })
            }
            _ => self.zip_parts(other, Self::meet).map_or(self.form.clone(), |met| met.form),
        };
        Self::from(form).optional_if(self.is_optional && other.is_optional)
    }

    /// Whether `outer` holds every value that this does.
    pub fn is_within(&self, outer: &Self) -> bool {
        let are_parts_within =
            || self.parts().iter().zip(outer.parts()).all(|(own, outer)| own.is_within(outer));
        (outer.is_optional || !self.is_optional)
            && match (&self.form, &outer.form) {
                (Form::Nothing, _) | (_, Form::Tagged) | (Form::Float, Form::Float) => true,
                (Form::Ordinal(own), Form::Ordinal(outer)) => {
                    own.tag == outer.tag && outer.contains(own.low) && outer.contains(own.high)
                }
                (Form::Tuple(own), Form::Tuple(outer)) => {
                    own.len() == outer.len() && are_parts_within()
                }
                (Form::Collection(own, _), Form::Collection(outer, _)) => {
                    own == outer && are_parts_within()
                }
                _ => false,
            }
    }

    /// This without the bounds of integers and atoms, but for those that make a set a mask.
    ///
    /// The elements of an object are held in this form, so collections whose bounds differ can
    /// stand for each other without a conversion.
    #[must_use]
    pub fn erased(&self) -> Self {
        let erased = match (&self.form, self.bits()) {
            (_, Some(of)) if of.tag == Tag::Int && of.first_bit() == 0 => {
                Self::collection(Collection::Set, Ordinal { low: 0, high: 63, ..of }.into())
            }
            (_, Some(_)) => self.clone(),
            (Form::Ordinal(of), _) if of.tag == Tag::Int || of.tag.is_atom() => {
                Ordinal::all(of.tag).into()
            }
            _ => self.map_parts(Self::erased),
        };
        erased.optional_if(self.is_optional)
    }

    /// This with an integer wherever it has no value, so that it can be held.
    #[must_use]
    pub fn settled(&self) -> Self {
        match self.form {
            Form::Nothing => {
                Self::from(Ordinal { tag: Tag::Int, low: 0, high: 0 }).optional_if(self.is_optional)
            }
            _ => self.map_parts(Self::settled),
        }
    }

    /// This declared encoding, with what it leaves open taken from the `expected` values. Declared
    /// bounds stay, and expected ones are kept only where they make a set a mask.
    #[must_use]
    pub fn specialised(&self, expected: &Self) -> Self {
        let is_mask = || self.bits().is_none() && self.meet(expected).bits().is_some();
        let specialised = match (&self.form, &expected.form) {
            (_, Form::Nothing) => return self.clone(),
            (Form::Tagged, _) if expected.bits().is_some() => return expected.erased(),
            (Form::Tagged, _) => {
                return expected.map_parts(|part| Self::TAGGED.specialised(part)).erased();
            }
            _ if is_mask() => self.meet(&self.meet(expected).erased()),
            _ => self.zip_parts(expected, Self::specialised).unwrap_or_else(|| self.clone()),
        };
        specialised.optional_if(self.is_optional)
    }

    /// Its values, if they are one number each and none is `undef`.
    pub fn ordinal(&self) -> Option<Ordinal> {
        match self.form {
            Form::Ordinal(of) if !self.is_optional => Some(of),
            _ => None,
        }
    }

    /// The elements, if this is a set that has a bit for each.
    #[inline]
    pub fn bits(&self) -> Option<Ordinal> {
        let Form::Collection(Collection::Set, element) = &self.form else { return None };
        element.ordinal().filter(|of| of.count() <= 64)
    }

    /// Whether its last word is a flag that says if there is a value.
    #[inline]
    pub fn has_flag(&self) -> bool {
        self.is_optional
            && match &self.form {
                Form::Ordinal(of) => !of.tag.is_atom(),
                Form::Nothing | Form::Tuple(_) => true,
                Form::Collection(..) => self.bits().is_some(),
                Form::Float | Form::Tagged => false,
            }
    }

    /// The number of its words.
    pub fn width(&self) -> usize {
        let own = match &self.form {
            Form::Nothing => 0,
            Form::Tuple(parts) => parts.iter().map(Self::width).sum(),
            Form::Tagged => 2,
            _ => 1,
        };
        own + usize::from(self.has_flag())
    }

    /// Its words, in order.
    pub fn words(&self) -> SmallVec<[Word; 4]> {
        let mut words = SmallVec::new();
        match &self.form {
            Form::Nothing => {}
            Form::Ordinal(of) if of.tag.is_atom() => words.push(Word::Atom(of.tag)),
            Form::Ordinal(of) => words.push(Word::Number(of.low, of.high)),
            Form::Float => words.push(Word::Float),
            Form::Tuple(parts) => words.extend(parts.iter().flat_map(Self::words)),
            Form::Collection(..) if self.bits().is_some() => {
                words.push(Word::Number(i64::MIN, i64::MAX));
            }
            Form::Collection(..) => words.push(Word::Handle),
            Form::Tagged => words.extend([Word::Tag, Word::Payload]),
        }
        words.extend(self.has_flag().then_some(Word::Number(0, 1)));
        words
    }

    /// The words that are stored where there is no value. If it is optional, they are `undef`.
    pub fn blank(&self) -> SmallVec<[i64; 4]> {
        let mut words = SmallVec::new();
        match &self.form {
            Form::Nothing => {}
            Form::Ordinal(of) => words.push(of.blank()),
            Form::Float if self.is_optional => words.push(f64::NAN.to_bits() as i64),
            Form::Float | Form::Collection(..) => words.push(0),
            Form::Tuple(parts) => words.extend(parts.iter().flat_map(Self::blank)),
            Form::Tagged => words.extend([0, 0]),
        }
        words.extend(self.has_flag().then_some(0));
        words
    }

    /// Whether it has the handle of a collection, which its location may own and edit in place.
    pub fn has_collection(&self) -> bool {
        self.words().contains(&Word::Handle)
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.form {
            Form::Nothing => f.write_str("nothing")?,
            Form::Ordinal(Ordinal { tag: Tag::String, .. }) => f.write_str("string")?,
            Form::Ordinal(Ordinal { tag: Tag::Symbol, .. }) => f.write_str("symbol")?,
            Form::Ordinal(of) => write!(f, "{}", Element::holding(of.low, of.high))?,
            Form::Float => f.write_str("f64")?,
            Form::Tuple(parts) => {
                let parts: Vec<String> = parts.iter().map(Self::to_string).collect();
                write!(f, "({})", parts.join(", "))?;
            }
            Form::Collection(..) if self.bits().is_some() => f.write_str("bit set")?,
            Form::Collection(sort, element) => write!(f, "{sort:?}<{}>", element.erased())?,
            Form::Tagged => return f.write_str("tagged value"),
        }
        f.write_str(if self.is_optional { "?" } else { "" })
    }
}
