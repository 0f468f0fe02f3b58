//! How state lies in memory. It follows from a function's declaration alone, so every engine and
//! every later program of a machine finds the state where the last one left it.

use rasm_semantics::{Function, FunctionId, Initial, Statics, Type};
use rasm_syntax::{Enumeration, Value, Variant};

/// How one state function is stored.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Layout {
    /// How arguments lead to a cell.
    pub shape: Shape,
    /// How a cell holds a value.
    pub encoding: Encoding,
}

/// How arguments lead to a cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    /// No arguments: the cell is two of the store's words, at [`payload_word`] and [`tag_word`].
    Scalar,
    /// A row-major array.
    Dense(Vec<Ordinal>),
    /// A hash table from keys to rows. Row 0 holds the value of every absent key. A key is one word
    /// for each `Some`, and a tag and a payload for each `None`.
    Sparse(Vec<Option<Ordinal>>),
}

/// How a cell holds a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Encoding {
    /// As a number.
    Ordinal(Ordinal),
    /// As a number, beside a tag that is 1, or else 0 for `undef` with the lowest number.
    Optional(Ordinal),
    /// As a double, with a NaN for `undef` if the flag allows it.
    Float(bool),
    /// As a [`Tag`] and its payload.
    Tagged,
}

/// A type whose values are consecutive numbers: `Bool`, `Int`, a range or an enum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ordinal {
    /// [`Tag::Bool`], [`Tag::Int`] or [`Tag::Variant`].
    pub tag: Tag,
    /// The number of the first value.
    pub low: i64,
    /// The number of the last.
    pub high: i64,
}

/// Says what the 64-bit payload beside it means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tag {
    /// `undef`, with the payload 0.
    Undef,
    /// 0 or 1.
    Bool,
    /// The integer.
    Int,
    /// The bits of a double that is neither a NaN nor `-0.0`.
    Float,
    /// The position of a variant among those of all the machine's enums.
    Variant,
    /// The number of a reserve symbol.
    Reserve,
    /// Any other value. Whoever holds the tag knows where the value is kept.
    Boxed,
}

/// The type of the elements of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[expect(missing_docs, reason = "each is the Rust type of that name")]
pub enum Element {
    U8,
    I8,
    U16,
    I16,
    U32,
    I32,
    I64,
    F64,
}

/// A larger finite domain with one initial value is probably meant to stay nearly empty.
const LARGEST_UNIFORM_ARRAY: u128 = 1 << 27;

impl Layout {
    /// The layout of `function`, if it is state.
    pub fn of(function: &Function, statics: &Statics) -> Option<Self> {
        let initial = function.initial()?;
        let per_location = matches!(initial, Initial::Computed { per_location: true, .. });
        let keys: Vec<_> = function.parameters.iter().map(|t| Ordinal::of(t, statics)).collect();
        let shape = match keys.iter().copied().collect::<Option<Vec<_>>>() {
            Some(axes) if axes.is_empty() => Shape::Scalar,
            Some(axes) if is_array(&axes, per_location) => Shape::Dense(axes),
            _ => Shape::Sparse(keys),
        };
        let optional = matches!(function.result, Type::Optional(_));
        let encoding = match (Ordinal::of(&function.result, statics), function.result.required()) {
            (Some(ordinal), _) if optional => Encoding::Optional(ordinal),
            (Some(ordinal), _) => Encoding::Ordinal(ordinal),
            (None, Type::Float) => Encoding::Float(optional),
            (None, _) => Encoding::Tagged,
        };
        Some(Self { shape, encoding })
    }

    /// The number of cells, unless it changes as the machine runs.
    pub fn cells(&self) -> Option<usize> {
        match &self.shape {
            Shape::Scalar => Some(1),
            Shape::Dense(axes) => Some(axes.iter().map(|axis| axis.count() as usize).product()),
            Shape::Sparse(_) => None,
        }
    }
}

fn is_array(axes: &[Ordinal], per_location: bool) -> bool {
    let cells = axes.iter().fold(1, |all: u128, axis| all.saturating_mul(axis.count()));
    cells <= if per_location { u32::MAX.into() } else { LARGEST_UNIFORM_ARRAY }
}

/// The store's word that holds the payload of a nullary function.
#[inline]
pub const fn payload_word(function: FunctionId) -> usize {
    2 * function.0 as usize
}

/// The store's word that holds the tag of a nullary function.
#[inline]
pub const fn tag_word(function: FunctionId) -> usize {
    2 * function.0 as usize + 1
}

/// The number of words that one argument takes in the key of a sparse function.
pub fn width_of(key: Option<Ordinal>) -> usize {
    if key.is_some() { 1 } else { 2 }
}

/// A bit for each of the first 64 words of a key that belongs to a `chosen` argument.
pub fn key_words(keys: &[Option<Ordinal>], chosen: impl Fn(usize) -> bool) -> u64 {
    let words = keys.iter().enumerate().flat_map(|(i, key)| std::iter::repeat_n(i, width_of(*key)));
    words.take(64).enumerate().fold(0, |bits, (word, i)| bits | u64::from(chosen(i)) << word)
}

impl Encoding {
    /// The narrowest element that holds the payload.
    pub fn element(self) -> Element {
        match self {
            Self::Ordinal(ordinal) | Self::Optional(ordinal) => {
                Element::holding(ordinal.low, ordinal.high)
            }
            Self::Float(_) => Element::F64,
            Self::Tagged => Element::I64,
        }
    }

    /// Whether a tag goes with the payload.
    pub fn has_tag(self) -> bool {
        matches!(self, Self::Optional(_) | Self::Tagged)
    }
}

impl Ordinal {
    /// The numbering of `of`, if it has one and is not empty. `undef` has no number.
    pub fn of(of: &Type, statics: &Statics) -> Option<Self> {
        let (tag, low, high) = match of.required() {
            Type::Bool => (Tag::Bool, 0, 1),
            Type::Int => (Tag::Int, i64::MIN, i64::MAX),
            Type::Range(low, high) => (Tag::Int, *low, *high),
            Type::Enum(enumeration) => return Self::of_enum(enumeration, statics),
            _ => return None,
        };
        (low <= high).then_some(Self { tag, low, high })
    }

    /// The numbering of an enum of this machine, unless it is empty.
    pub fn of_enum(enumeration: &Enumeration, statics: &Statics) -> Option<Self> {
        let low = variant_number(enumeration.variants().first()?, statics)?;
        Some(Self { tag: Tag::Variant, low, high: low + enumeration.variants().len() as i64 - 1 })
    }

    /// How many values there are.
    pub fn count(self) -> u128 {
        u128::from(self.high.abs_diff(self.low)) + 1
    }

    /// The number of `value`, which is of this type.
    #[inline]
    pub fn number(self, value: &Value) -> i64 {
        match value {
            Value::Int(number) => *number,
            Value::Bool(truth) => i64::from(*truth),
            Value::Variant(variant) => self.low + variant.index() as i64,
            _ => self.low,
        }
    }
}

/// The payload of a variant, unless it belongs to another machine.
pub fn variant_number(variant: &Variant, statics: &Statics) -> Option<i64> {
    let position = statics.enums.iter().position(|e| e.contains(variant))?;
    let before: usize = statics.enums[..position].iter().map(|e| e.variants().len()).sum();
    Some((before + variant.index()) as i64)
}

impl Tag {
    /// Every tag, in the order of their numbers.
    pub const ALL: [Self; 7] = [
        Self::Undef,
        Self::Bool,
        Self::Int,
        Self::Float,
        Self::Variant,
        Self::Reserve,
        Self::Boxed,
    ];

    /// The tag and the payload of a value that needs no box.
    #[inline]
    pub fn split(value: &Value, statics: &Statics) -> Option<(Self, i64)> {
        Some(match value {
            Value::Undef => (Self::Undef, 0),
            Value::Bool(truth) => (Self::Bool, i64::from(*truth)),
            Value::Int(number) => (Self::Int, *number),
            Value::Float(number) => (Self::Float, number.to_bits() as i64),
            Value::Variant(variant) => (Self::Variant, variant_number(variant, statics)?),
            Value::Symbol(symbol) => (Self::Reserve, symbol.reserve_number()?.try_into().ok()?),
            _ => return None,
        })
    }
}

impl Element {
    /// The integer elements, narrowest first.
    pub const INTEGERS: [Self; 7] =
        [Self::U8, Self::I8, Self::U16, Self::I16, Self::U32, Self::I32, Self::I64];

    /// The narrowest element that holds every integer from `low` to `high`.
    pub fn holding(low: i64, high: i64) -> Self {
        let holds = |element: &Self| element.bounds().0 <= low && high <= element.bounds().1;
        Self::INTEGERS.into_iter().find(holds).unwrap_or(Self::I64)
    }

    /// The least and the greatest integer that it holds.
    pub fn bounds(self) -> (i64, i64) {
        let unused = 64 - 8 * self.bytes() as u32;
        if self.is_signed() {
            (i64::MIN >> unused, i64::MAX >> unused)
        } else {
            (0, (u64::MAX >> unused) as i64)
        }
    }

    /// Whether it holds negative numbers.
    pub fn is_signed(self) -> bool {
        !matches!(self, Self::U8 | Self::U16 | Self::U32)
    }

    /// Its size.
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 | Self::I8 => 1,
            Self::U16 | Self::I16 => 2,
            Self::U32 | Self::I32 => 4,
            Self::I64 | Self::F64 => 8,
        }
    }
}
