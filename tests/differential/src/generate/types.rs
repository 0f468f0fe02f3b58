//! The types that the generator thinks in, and their literals.

use std::fmt;

use super::Generator;

#[derive(Clone, PartialEq)]
pub(super) enum Type {
    Bool,
    Int(Span),
    Float,
    Mode,
    Symbol,
    String,
    /// The tree of a term whose value is in [`Span::SMALL`].
    Code,
    Pair(Box<[Type; 2]>),
    Collection(Collection, Box<Type>),
    Optional(Box<Type>),
    Any,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Collection {
    List,
    Set,
    Multiset,
}

/// The integers from `low` to `high`. They are wide enough to tell when an `Int` overflows.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Span {
    pub(super) low: i128,
    pub(super) high: i128,
}

/// Both sides of each change in the width of an element or a lane.
const RANGES: [Span; 16] = [
    Span::new(0, 1),
    Span::new(0, 3),
    Span::new(0, 9),
    Span::new(1, 40),
    Span::new(-5, 5),
    Span::new(0, 127),
    Span::new(0, 255),
    Span::new(-128, 127),
    Span::new(0, 256),
    Span::new(-1000, 1000),
    Span::new(0, 65_535),
    Span::new(-32_768, 32_767),
    Span::new(0, 100_000),
    Span::new(0, u32::MAX as i128),
    Span::new(i32::MIN as i128, i32::MAX as i128),
    Span::new(-(1 << 40), 1 << 40),
];

impl Span {
    pub(super) const SMALL: Self = Self::new(-2, 9);
    pub(super) const ALL: Self = Self::new(i64::MIN as i128, i64::MAX as i128);

    pub(super) const fn new(low: i128, high: i128) -> Self {
        Self { low, high }
    }

    /// The least span that holds all of `numbers`.
    pub(super) fn around(numbers: &[i128]) -> Self {
        let all = numbers.iter().copied();
        Self::new(all.clone().fold(i128::MAX, i128::min), all.fold(i128::MIN, i128::max))
    }

    pub(super) fn count(self) -> i128 {
        self.high - self.low + 1
    }

    pub(super) fn is_within(self, other: Self) -> bool {
        other.low <= self.low && self.high <= other.high
    }

    pub(super) fn magnitude(self) -> i128 {
        self.low.abs().max(self.high.abs())
    }
}

impl Type {
    pub(super) const SMALL: Self = Self::Int(Span::SMALL);

    pub(super) fn required(&self) -> &Self {
        if let Self::Optional(inner) = self { inner } else { self }
    }

    pub(super) fn is_finite(&self) -> bool {
        matches!(self, Self::Bool | Self::Mode | Self::Int(_))
    }

    /// About how many values a variable of this type ranges over.
    pub(super) fn count(&self) -> i128 {
        if let Self::Int(span) = self { span.count() } else { 3 }
    }
}

impl Collection {
    pub(super) const ALL: [Self; 3] = [Self::List, Self::Set, Self::Multiset];

    pub(super) fn of(self, element: Type) -> Type {
        Type::Collection(self, element.into())
    }

    pub(super) fn around(self, inner: &str) -> String {
        match self {
            Self::List => format!("[{inner}]"),
            Self::Set => format!("{{{inner}}}"),
            Self::Multiset => format!("{{| {inner} |}}"),
        }
    }
}

impl Generator {
    /// A type for a value, among those of the machine's features.
    pub(super) fn value_type(&mut self) -> Type {
        match self.below(16) {
            0..4 if self.features.boxes => self.pick(&Collection::ALL).of(self.element_type()),
            4 if self.features.boxes => {
                self.pick(&[Type::String, Type::Symbol, Type::Symbol, pair()])
            }
            5..8 if self.features.undef => Type::Optional(self.plain_type().into()),
            8 if self.features.undef || self.features.boxes => Type::Any,
            9..12 if self.features.raises => Type::Code,
            _ => self.plain_type(),
        }
    }

    /// A type whose values need no box.
    pub(super) fn plain_type(&mut self) -> Type {
        match self.below(12) {
            0..5 if self.features.floats => Type::Float,
            5 | 6 => Type::Bool,
            7 => Type::Mode,
            _ => Type::Int(self.range()),
        }
    }

    pub(super) fn element_type(&mut self) -> Type {
        match self.below(10) {
            0 => pair(),
            1 => Type::Mode,
            2 if self.features.floats => Type::Float,
            3 if self.features.undef => Type::Any,
            _ => Type::SMALL,
        }
    }

    pub(super) fn range(&mut self) -> Span {
        let Span { low, high } = Span::ALL;
        if self.features.edge_values && self.chance(0.4) {
            let ends = [Span::new(high - 9, high), Span::new(low, low + 9), Span::new(0, high)];
            return if self.chance(0.6) { Span::ALL } else { self.pick(&ends) };
        }
        let widest = self.pick(&[5, 9, 16, 16]);
        self.pick(&RANGES[..widest])
    }

    pub(super) fn literal(&mut self, of: &Type) -> String {
        const FLOATS: [&str; 8] = ["0.0", "1.0", "(-1.0)", "0.5", "0.1", "2.5", "(-3.75)", "100.0"];
        const EDGES: [&str; 6] =
            ["1e308", "(-1e308)", "5e-324", "(-0.0)", "9007199254740993.0", "9.223372036854776e18"];
        match of {
            Type::Bool => self.random.bool().to_string(),
            Type::Int(span) => number(self.telling_number(*span)),
            Type::Float if self.features.edge_values && self.chance(0.2) => {
                self.pick(&EDGES).into()
            }
            Type::Float => self.pick(&FLOATS).into(),
            Type::Mode => self.pick(&["Idle", "Heat", "Cool"]).into(),
            Type::Symbol => self.pick(&["#a", "#b", "#tick", "#_2"]).into(),
            Type::String => self.pick(&["\"\"", "\"a\"", "\"é\\n\""]).into(),
            Type::Code => format!("drop({})", self.literal(&Type::SMALL)),
            Type::Pair(parts) => {
                format!("({}, {})", self.literal(&parts[0]), self.literal(&parts[1]))
            }
            Type::Collection(collection, element) => {
                let elements: Vec<_> = (0..self.below(4)).map(|_| self.literal(element)).collect();
                collection.around(&elements.join(", "))
            }
            Type::Optional(_) | Type::Any if self.chance(0.3) => "undef".into(),
            Type::Optional(inner) => self.literal(inner),
            Type::Any => {
                let of =
                    self.pick(&[Type::SMALL, Type::Bool, Type::Float, Type::Mode, Type::Symbol]);
                self.literal(&of)
            }
        }
    }

    /// A number of `span`: often one at an end of it, or near zero.
    pub(super) fn telling_number(&mut self, span: Span) -> i128 {
        let number = match self.below(8) {
            0 => span.low + self.within(Span::new(0, 1)),
            1 => span.high - self.within(Span::new(0, 1)),
            2..5 => self.within(Span::SMALL),
            _ => self.within(span),
        };
        number.clamp(span.low, span.high)
    }

    /// `of`, as a declaration writes it: exactly, or as a type that admits more.
    pub(super) fn spelling(&mut self, of: &Type) -> String {
        let is_vague = self.chance(self.features.vagueness);
        match of {
            _ if is_vague && self.chance(0.7) => "Any".into(),
            Type::Int(span) if is_vague || span.count() > 1 << 16 && self.chance(0.5) => {
                "Int".into()
            }
            _ => of.to_string(),
        }
    }
}

pub(super) fn pair() -> Type {
    Type::Pair([Type::SMALL, Type::Bool].into())
}

/// An integer as an operand.
pub(super) fn number(value: i128) -> String {
    if value < 0 { format!("({value})") } else { value.to_string() }
}

impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}..={}", self.low, self.high)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => f.write_str("Bool"),
            Self::Int(Span::ALL) => f.write_str("Int"),
            Self::Int(span) => span.fmt(f),
            Self::Float => f.write_str("Float"),
            Self::Mode => f.write_str("Mode"),
            Self::Symbol => f.write_str("Symbol"),
            Self::String => f.write_str("String"),
            Self::Code => f.write_str("Tree"),
            Self::Pair(parts) => write!(f, "({}, {})", parts[0], parts[1]),
            Self::Collection(collection, element) => write!(f, "{collection:?}<{element}> "),
            Self::Optional(inner) => write!(f, "{inner}?"),
            Self::Any => f.write_str("Any"),
        }
    }
}
