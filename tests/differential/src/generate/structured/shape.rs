//! The sets of values that the generator keeps to, their spelling as types, and their literals.

use super::{Form, Writer};
use crate::generate::types::{Collection, Span, number};

#[derive(Clone, PartialEq)]
pub(super) enum Shape {
    Bool,
    Int(Span),
    Float,
    Mode,
    Symbol,
    String,
    Tuple(Vec<Shape>),
    Collection(Collection, Box<Shape>),
    Optional(Box<Shape>),
    /// The values of several shapes, which only `Any` can declare.
    Union(Vec<Shape>),
}

/// Both sides of the 64 values that fit a bit mask, and ranges that let a set grow large.
const SPANS: [Span; 10] = [
    Span::new(0, 3),
    Span::new(0, 7),
    Span::new(-3, 4),
    Span::new(0, 63),
    Span::new(1, 64),
    Span::new(0, 64),
    Span::new(0, 255),
    Span::new(0, 999),
    Span::new(-1000, 1000),
    Span::new(-(1 << 40), 1 << 40),
];

/// Some are what `concat` and `string` also make, and must equal those.
const STRINGS: [&str; 7] = ["", "k", "k0", "k1", "k10", "2", "é"];
const SYMBOLS: [&str; 6] = ["#a", "#k0", "#k1", "#k10", "#z", "#_2"];

impl Shape {
    pub(super) const DIGIT: Self = Self::Int(Span::new(0, 9));

    /// The integers from 0 to below `count`.
    pub(super) fn index(count: usize) -> Self {
        Self::Int(Span::new(0, count as i128 - 1))
    }

    pub(super) fn collection(kind: Collection, element: &Self) -> Self {
        Self::Collection(kind, element.clone().into())
    }

    /// Whether each of its values is one of `wanted`.
    pub(super) fn fits(&self, wanted: &Self) -> bool {
        match (self, wanted) {
            _ if self == wanted => true,
            (Self::Int(span), Self::Int(wider)) => span.is_within(*wider),
            (_, Self::Optional(inner)) => self.fits(inner),
            (_, Self::Union(shapes)) => shapes.iter().any(|shape| self.fits(shape)),
            _ => false,
        }
    }

    /// Itself without `undef`, which would make the result of `insert` or `count` `undef` too.
    pub(super) fn required(&self) -> &Self {
        if let Self::Optional(inner) = self { inner.required() } else { self }
    }

    /// The shapes of the values that can be taken out of one of this shape.
    pub(super) fn parts(&self) -> &[Self] {
        match self {
            Self::Tuple(parts) => parts,
            Self::Collection(_, inner) | Self::Optional(inner) => std::slice::from_ref(inner),
            _ => &[],
        }
    }

    /// Whether it, or a part at any depth, passes `test`.
    pub(super) fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| part.has(test))
    }

    pub(super) fn is_collection(&self) -> bool {
        matches!(self, Self::Collection(..))
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self, Self::String | Self::Symbol)
    }

    /// Whether its values are of one kind, which `<`, `min` and `max` need.
    pub(super) fn is_ordered(&self) -> bool {
        !matches!(self, Self::Optional(_) | Self::Union(_))
    }

    /// How many values it has, if they can be counted.
    pub(super) fn cardinality(&self) -> Option<i128> {
        match self {
            Self::Bool => Some(2),
            Self::Mode => Some(3),
            Self::Int(span) => Some(span.count()),
            Self::Optional(inner) => Some(inner.cardinality()? + 1),
            Self::Tuple(parts) => {
                parts.iter().try_fold(1, |count: i128, part| count.checked_mul(part.cardinality()?))
            }
            _ => None,
        }
    }
}

impl Writer {
    pub(super) fn scalar_shape(&mut self) -> Shape {
        match self.below(16) {
            0 => Shape::Bool,
            1 => Shape::Mode,
            2 => Shape::Float,
            3 | 4 => Shape::Symbol,
            5 | 6 => Shape::String,
            _ => Shape::Int(self.pick(&SPANS)),
        }
    }

    /// Any shape, with at most `depth` levels of tuples and collections.
    pub(super) fn shape(&mut self, depth: usize) -> Shape {
        let Some(depth) = depth.checked_sub(1) else { return self.scalar_shape() };
        match self.below(16) {
            0..4 => self.tuple_shape(depth),
            4 | 5 => self.collection_shape(depth),
            6 => Shape::Optional(self.shape(depth).into()),
            7 => Shape::Union(vec![self.scalar_shape(), self.tuple_shape(0)]),
            _ => self.scalar_shape(),
        }
    }

    pub(super) fn tuple_shape(&mut self, depth: usize) -> Shape {
        let length = self.pick(&[1, 2, 2, 2, 2, 3, 3]);
        let part = |_| match self.below(8) {
            0 => Shape::Optional(self.scalar_shape().into()),
            1 | 2 => Shape::Int(self.pick(&SPANS[..3])),
            3 if depth > 0 => self.collection_shape(depth - 1),
            _ => self.shape(depth),
        };
        Shape::Tuple((0..length).map(part).collect())
    }

    pub(super) fn collection_shape(&mut self, depth: usize) -> Shape {
        use Collection::*;
        let kind = self.pick(&[List, List, Set, Set, Set, Multiset]);
        let element = match (kind, self.below(10)) {
            (Set, 0) => {
                // One is a prefix of the other, so their order rests on their lengths.
                let part = self.scalar_shape();
                Shape::Union(
                    (1..4).map(|length| Shape::Tuple(vec![part.clone(); length])).collect(),
                )
            }
            // A slice that passes an end of such a list is no fault.
            (List, 0 | 1) => Shape::Optional(self.scalar_shape().into()),
            (_, 2) | (Set, 1) => {
                Shape::Tuple(vec![Shape::Int(self.pick(&SPANS[..3])), self.scalar_shape()])
            }
            (_, 3) if depth > 0 => self.collection_shape(depth - 1),
            _ => self.shape(depth),
        };
        Shape::collection(kind, &element)
    }

    /// A shape for an argument. Its integers are few, since the function may be an array.
    pub(super) fn key_shape(&mut self) -> Shape {
        let small = Shape::Int(self.pick(&SPANS[..3]));
        match self.below(16) {
            0 => Shape::Mode,
            1 | 2 => Shape::Symbol,
            3 | 4 => Shape::String,
            5 => Shape::Tuple(vec![small, self.pick(&[Shape::Bool, Shape::Symbol, Shape::String])]),
            6 => Shape::Tuple(vec![Shape::String, self.shape(1)]),
            7 | 8 => Shape::collection(self.pick(&Collection::ALL), &small),
            9 => Shape::Union(vec![small, Shape::Symbol, Shape::Tuple(vec![Shape::Bool; 2])]),
            _ => small,
        }
    }

    /// `shape` as a type: exactly, or as one that admits more.
    pub(super) fn spelling(&mut self, shape: &Shape) -> String {
        if self.is_untyped || self.chance(self.vagueness) {
            return "Any".into();
        }
        match shape {
            Shape::Bool => "Bool".into(),
            Shape::Int(_) if self.chance(0.25) => "Int".into(),
            Shape::Int(span) => span.to_string(),
            Shape::Float => "Float".into(),
            Shape::Mode => "Mode".into(),
            Shape::Symbol => "Symbol".into(),
            Shape::String => "String".into(),
            Shape::Tuple(parts) => tuple(parts.iter().map(|part| self.spelling(part))),
            Shape::Collection(kind, element) => format!("{kind:?}<{}> ", self.spelling(element)),
            Shape::Optional(inner) => format!("{}?", self.spelling(inner).trim_end_matches('?')),
            Shape::Union(_) => "Any".into(),
        }
    }

    /// What follows a name that is declared to have `shape`.
    pub(super) fn annotation(&mut self, shape: &Shape) -> String {
        let spelling = self.spelling(shape);
        self.typed(&spelling)
    }

    /// What follows a name that is declared to have exactly this type, if the machine has types.
    pub(super) fn typed(&self, spelling: &str) -> String {
        if self.is_untyped { String::new() } else { format!(": {spelling}") }
    }

    pub(super) fn literal(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Bool => self.random.bool().to_string(),
            Shape::Int(span) => {
                let near_zero = self.random.i128(0..4).clamp(span.low, span.high);
                number(self.pick(&[span.low, span.high, near_zero, near_zero]))
            }
            Shape::Float => self.pick(&["0.0", "0.25", "(-1.5)", "2.0"]).into(),
            Shape::Mode => self.pick(&["Idle", "Heat", "Cool"]).into(),
            Shape::Symbol => self.pick(&SYMBOLS).into(),
            Shape::String if self.chance(0.04) => self.long_string(),
            Shape::String => format!("\"{}\"", self.pick(&STRINGS)),
            Shape::Tuple(parts) => tuple(parts.iter().map(|part| self.literal(part))),
            Shape::Collection(kind, element) => {
                let elements: Vec<_> = (0..self.below(4)).map(|_| self.literal(element)).collect();
                kind.around(&elements.join(", "))
            }
            Shape::Optional(_) if self.chance(0.4) => "undef".into(),
            Shape::Optional(inner) => self.literal(inner),
            Shape::Union(shapes) => {
                let shape = self.pick(shapes);
                self.literal(&shape)
            }
        }
    }

    /// A literal near the length past which strings are not interned. A suffix may take it across.
    pub(super) fn long_string(&mut self) -> String {
        let bytes = self.pick(&[254, 255, 256, 257]);
        self.noted(Form::LongString, format!("\"é{}\"", "k".repeat(bytes - 2)))
    }
}

/// The tuple of `parts`, as a term or as a type.
pub(super) fn tuple(parts: impl IntoIterator<Item = String>) -> String {
    match &parts.into_iter().collect::<Vec<_>>()[..] {
        [only] => format!("({only},)"),
        parts => format!("({})", parts.join(", ")),
    }
}
